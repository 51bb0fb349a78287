//! One value as a layer, a schema or a clip stores it, and what it takes to bring it to the stage.

use std::sync::Arc;

use super::localize::{Node, Origin, localize};
use super::{Opinion, Prim};
use crate::asset::LoadedLayer;
use crate::compose::ClipSite;
use crate::layer::{ComputedValue, SpecId};
use crate::{LayerOffset, LazyValue, Result, Spec, Value};

#[derive(Clone, Debug)]
pub(super) enum Stored<'a> {
    /// With its opinion, unless it is a fallback.
    Layer(LazyValue<'a>, Option<Opinion<'a>>),
    Clip(ClipValue<'a>),
}

/// Which value of an attribute's spec is meant.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Field(&'static str),
    Sample(usize),
}

impl Place {
    fn of(self, spec: Spec<'_>) -> Option<LazyValue<'_>> {
        match self {
            Self::Field(name) => spec.field(name),
            Self::Sample(index) => spec.time_samples()?.get(index),
        }
    }
}

/// A value in a clip or a manifest. The stage may close a clip at any moment, so this cannot borrow
/// from it, and keeps it open itself.
#[derive(Clone, Debug)]
pub(super) struct ClipValue<'a> {
    layer: Arc<LoadedLayer>,
    spec: SpecId,
    place: Place,
    offset: LayerOffset,
    site: &'a ClipSite,
    /// The attribute's spec on the stage, which errors name once the value is computed.
    declaration: Spec<'a>,
}

impl<'a> ClipValue<'a> {
    /// `None` if `spec`, which is in `layer`, has no value at `place`.
    pub(super) fn new(
        layer: &Arc<LoadedLayer>,
        spec: Spec<'_>,
        place: Place,
        offset: LayerOffset,
        site: &'a ClipSite,
        declaration: Spec<'a>,
    ) -> Option<Self> {
        place.of(spec)?;
        Some(Self { layer: Arc::clone(layer), spec: spec.id(), place, offset, site, declaration })
    }
}

impl<'a> Stored<'a> {
    #[inline]
    pub(super) fn lazy(&self) -> LazyValue<'_> {
        match self {
            Self::Layer(value, _) => *value,
            Self::Clip(clip) => {
                let value = clip.place.of(clip.layer.by_id(clip.spec));
                value.expect("a clip value is made only where its layer has one")
            }
        }
    }

    /// The value, if it lasts as long as the stage does.
    pub(super) fn borrowed(&self) -> Option<LazyValue<'a>> {
        match self {
            Self::Layer(value, _) => Some(*value),
            Self::Clip(_) => None,
        }
    }

    /// `None` for a fallback.
    pub(super) fn origin(&self) -> Option<Origin<'_>> {
        match self {
            Self::Layer(_, opinion) => opinion.map(Origin::from),
            Self::Clip(ClipValue { layer, offset, site, .. }) => {
                Some(Origin { layer, offset: *offset, node: Node::Anchor(site) })
            }
        }
    }

    /// From the time codes in the value to those of the stage.
    pub(super) fn offset(&self) -> LayerOffset {
        match self {
            Self::Layer(_, opinion) => opinion.map(Opinion::offset).unwrap_or_default(),
            Self::Clip(clip) => clip.offset,
        }
    }

    /// Gives `value`, which is or was in this one, the meaning that it has on `prim`.
    pub(super) fn localize(&self, value: &mut Value, prim: Prim<'_>) -> Result<()> {
        let localized = self.origin().map_or(Ok(()), |origin| localize(value, prim, origin));
        localized.map_err(|error| error.at(self.lazy().location()))
    }

    /// `value`, in the place of this one.
    pub(super) fn replaced_by(&self, value: Value) -> ComputedValue<'a> {
        match self {
            Self::Layer(stored, _) => ComputedValue::new(*stored, value),
            Self::Clip(clip) => ComputedValue::of_spec(clip.declaration, value),
        }
    }
}
