//! The kinds of arc, and where in a layer an arc is authored.

use std::fmt;
use std::sync::Arc;

use crate::asset::LoadedLayer;
use crate::layer::SpecId;
use crate::{Error, ErrorKind, Location, Path};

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

    /// Whether the arc leads to a class. Such an arc is implied in every stronger layer stack.
    pub(super) const fn is_class_based(self) -> bool {
        matches!(self, Self::Inherit | Self::Specialize)
    }
}

impl fmt::Display for ArcKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The spec on which an arc is authored, kept so that a problem can point at its line.
#[derive(Clone, Debug)]
pub(super) struct AuthoringSpec {
    pub(super) layer: Arc<LoadedLayer>,
    pub(super) spec: SpecId,
}

impl AuthoringSpec {
    /// Where the text `item` stands in the spec's list of `kind` arcs, or else where that list
    /// stands.
    pub(super) fn locate(&self, kind: ArcKind, item: &str) -> Location {
        let spec = self.layer.by_id(self.spec);
        spec.field(kind.field()).map_or_else(|| spec.location(), |list| list.locate(item))
    }
}

/// The problem to report when `cause` keeps the arc authored at `location` from being composed.
/// `arc` names it in the message.
pub(super) fn arc_problem(arc: &str, cause: &Error, location: Location) -> Error {
    let message = format!("cannot compose {arc}: {}", cause.message());
    let mut problem = Error::new(cause.kind(), message).at(location);
    if let Some(fault) = cause.location() {
        problem = problem.with_related(fault.clone(), "the fault is here");
    }
    match cause.help() {
        Some(help) => problem.with_help(help),
        None => problem,
    }
}

/// Why no arc can lead to `path`, if so. Text is refused for such a path, but a crate file is not.
pub(super) fn bad_target(path: &Path) -> Option<Error> {
    let is_bad = !path.is_prim() || path.has_variant_selection();
    is_bad
        .then(|| Error::new(ErrorKind::Composition, "it does not name a prim outside any variant"))
}
