//! The kinds of arc, and what one arc does to paths and times.

use std::fmt;
use std::sync::Arc;

use super::layer_stack::LayerStack;
use super::path_map::PathMap;
use crate::asset::LoadedLayer;
use crate::layer::SpecId;
use crate::{LayerOffset, Location};

/// How opinions reach a prim. The kinds sort from the strongest to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    /// No arc: the session layer, the root layer or one of their sublayers.
    Local,
    /// `inherits`, as written or as implied in a layer stack that refers to the one where it is.
    Inherit,
    /// A selected variant.
    Variant,
    /// `relocates`.
    Relocate,
    /// `references`.
    Reference,
    /// `payload`.
    Payload,
    /// `specializes`, as written or as implied.
    Specialize,
}

impl ArcKind {
    /// The name in lower case.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Inherit => "inherit",
            Self::Variant => "variant",
            Self::Relocate => "relocate",
            Self::Reference => "reference",
            Self::Payload => "payload",
            Self::Specialize => "specialize",
        }
    }

    /// The field that lists arcs of this kind.
    pub(super) const fn field(self) -> &'static str {
        match self {
            Self::Local => "subLayers",
            Self::Inherit => "inheritPaths",
            Self::Variant => "variantSetNames",
            Self::Relocate => "layerRelocates",
            Self::Reference => "references",
            Self::Payload => "payload",
            Self::Specialize => "specializes",
        }
    }

    /// Whether the arc leads to a class, which stronger layer stacks can add to.
    pub(super) const fn is_class(self) -> bool {
        matches!(self, Self::Inherit | Self::Specialize)
    }
}

impl fmt::Display for ArcKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The spec on which an arc is written.
#[derive(Clone, Debug)]
pub(super) struct Author {
    pub(super) layer: Arc<LoadedLayer>,
    pub(super) spec: SpecId,
}

impl Author {
    /// Where the arc that mentions `item` stands, or else the list of such arcs.
    pub(super) fn locate(&self, kind: ArcKind, item: &str) -> Location {
        let spec = self.layer.by_id(self.spec);
        spec.field(kind.field()).map_or_else(|| spec.location(), |list| list.locate(item))
    }
}

/// What stays the same about an arc for the prim that has it and for all below.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) kind: ArcKind,
    /// The layer stack that the arc leads to.
    pub(super) stack: Arc<LayerStack>,
    /// From the paths at the far end to those at the near end.
    pub(super) map: PathMap,
    /// From the times at the far end to those at the near end.
    pub(super) offset: LayerOffset,
    /// The arc's place in the list that it was written in.
    pub(super) ordinal: usize,
    pub(super) author: Option<Author>,
}

impl Edge {
    /// An arc that changes neither paths nor times.
    pub(super) fn new(kind: ArcKind, stack: Arc<LayerStack>) -> Self {
        let (map, offset) = (PathMap::IDENTITY, LayerOffset::IDENTITY);
        Self { kind, stack, map, offset, ordinal: 0, author: None }
    }
}
