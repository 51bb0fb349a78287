//! One attribute in one clip set.

use std::sync::Arc;

use super::contents::Animation;
use super::placement::Placement;
use super::set::ClipSet;
use crate::asset::LoadedLayer;
use crate::stage::stored::{ClipValue, Place, Stored};
use crate::stage::{Attribute, ResolvedValue, Stage, ValueSource};
use crate::{LayerOffset, Path, Result, Scalar, Spec, SpecKind, Variability};

/// An attribute that the manifest of a set declares.
#[derive(Clone, Debug)]
pub(in crate::stage) struct Track<'a> {
    pub(super) attribute: Attribute<'a>,
    placement: &'a Placement,
    /// Its path in the clips.
    pub(super) path: Path,
    animation: Animation,
    /// The manifest and its spec in that, unless the manifest is generated.
    pub(super) declared: Option<(&'a Arc<LoadedLayer>, Spec<'a>)>,
}

impl<'a> Track<'a> {
    /// `None` if the set has nothing to say of the attribute.
    pub(in crate::stage) fn new(
        attribute: Attribute<'a>,
        placement: &'a Placement,
    ) -> Result<Option<Self>> {
        let (stage, set) = (attribute.prim().stage(), &placement.set);
        let path = placement.path.with_property(attribute.name().clone());
        let declared = set.manifest(stage)?.and_then(|layer| Some((layer, layer.spec(&path)?)));
        let declaration = match declared {
            Some((_, spec)) if spec.kind() == SpecKind::Attribute => {
                let is_spline = spec.field("spline").is_some() && spec.time_samples().is_none();
                Some((
                    if is_spline { Animation::Spline } else { Animation::Samples },
                    spec.variability(),
                ))
            }
            _ if set.manifest.is_some() => None,
            _ => set.files.declaration(stage, &path).map(|it| (it.animation, it.variability)),
        };
        let varying = declaration.filter(|(_, variability)| *variability == Variability::Varying);
        Ok(varying.map(|(animation, _)| Self { attribute, placement, path, animation, declared }))
    }

    pub(super) fn set(&self) -> &'a ClipSet {
        &self.placement.set
    }

    /// From the times of the set to those of the stage.
    pub(in crate::stage) fn offset(&self) -> LayerOffset {
        self.placement.offset
    }

    /// What takes the time codes or durations in `spec` to the stage, at the set's `time`.
    pub(super) fn offset_of_values(&self, spec: Spec<'_>, time: f64) -> LayerOffset {
        let is_duration = spec.value_type().is_some_and(|ty| ty.scalar() == Scalar::Duration);
        let offset = self.set().times.offset_at(time);
        // While a clip stands still, all its time codes are one, and its durations stay.
        if is_duration && offset.scale() == 0.0 { self.offset() } else { self.offset() * offset }
    }

    pub(super) fn stage(&self) -> &'a Stage {
        self.attribute.prim().stage()
    }

    /// Whether its values come from splines. Then it has no samples.
    pub(in crate::stage) fn is_spline(&self) -> bool {
        self.animation == Animation::Spline
    }

    /// Whether the set has several clips, or one with a sample or an entry of `times` away from
    /// its start.
    pub(in crate::stage) fn might_vary(&self) -> Result<bool> {
        let set = self.set();
        let [only] = set.clips[..] else { return Ok(true) };
        set.files.with_sample_times(self.stage(), only.file, &self.path, |samples| {
            set.times.stage_times(set.range(0), samples).any(|time| time != only.start)
        })
    }

    pub(super) fn has_default(&self) -> bool {
        self.declared.is_some_and(|(_, spec)| spec.field("default").is_some())
    }

    /// The manifest's value for the clips that have none.
    pub(super) fn default(&self) -> Option<ResolvedValue<'a>> {
        let (manifest, spec) = self.declared?;
        self.value_in(manifest, spec, Place::Field("default"), self.offset())
    }

    /// A value of `spec`, which is in `layer`, unless it is a block.
    pub(super) fn value_in(
        &self,
        layer: &Arc<LoadedLayer>,
        spec: Spec<'_>,
        place: Place,
        offset: LayerOffset,
    ) -> Option<ResolvedValue<'a>> {
        let node = self.placement.node(self.attribute.prim());
        let declaration = self.attribute.declaration()?;
        let stored = Stored::Clip(ClipValue::new(layer, spec, place, offset, node, declaration)?);
        let is_block = stored.lazy().is_block() || stored.lazy().is_animation_block();
        (!is_block).then(|| ResolvedValue::new(self.attribute.prim(), ValueSource::Clips, stored))
    }
}
