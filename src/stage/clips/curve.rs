//! The value of an attribute whose clips have splines.

use super::track::Track;
use crate::spline::Segment;
use crate::stage::stored::Place;
use crate::stage::{ResolvedValue, spline};
use crate::{Result, Value};

impl<'a> Track<'a> {
    /// The active clip's spline at `time`. If the clip has none, it is the manifest's default, or
    /// with `interpolateMissingClipValues` a line between the splines on both sides.
    pub(in crate::stage) fn spline_value(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        self.spline_value_in_set(self.offset().inverse().apply(time))
    }

    /// The same at a `time` of the set.
    pub(super) fn spline_value_in_set(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        let set = self.set();
        let (active, blocked) = (set.active(time), self.blocked_starts()?);
        let is_open = |&clip: &usize| {
            blocked.binary_search_by(|it| it.total_cmp(&set.clips[clip].start)).is_err()
        };
        if is_open(&active)
            && let Some(value) = self.evaluate(active, time, false)?
        {
            return Ok(value);
        }
        if let default @ Some(_) = self.default() {
            return Ok(default);
        }
        if !set.interpolates_missing {
            return Ok(None);
        }
        let nearest = |clips: &mut dyn Iterator<Item = usize>| -> Result<_> {
            for clip in clips.filter(is_open) {
                if set.files.contents(self.stage(), set.clips[clip].file)?.has_spline(&self.path) {
                    let edge =
                        if clip < active { set.range(clip).end } else { set.range(clip).start };
                    return Ok(self
                        .evaluate(clip, edge, clip < active)?
                        .map(|value| (edge, value)));
                }
            }
            Ok(None)
        };
        match (nearest(&mut (0..active).rev())?, nearest(&mut (active + 1..set.clips.len()))?) {
            (Some((start, Some(before))), Some((end, Some(after)))) => {
                before.blended(after, (time - start) / (end - start)).map(Some)
            }
            (before, after) => Ok(before.or(after).and_then(|(_, value)| value)),
        }
    }

    /// The times at which the manifest says, with a blocked knot, that a clip has no spline.
    pub(super) fn blocked_starts(&self) -> Result<Vec<f64>> {
        let field = self.declared.and_then(|(_, spec)| spec.field("spline"));
        let Some(Value::Spline(spline)) = field.map(|field| field.to_value()).transpose()? else {
            return Ok(Vec::new());
        };
        let blocks = spline.knots.iter().filter(|knot| knot.segment == Segment::None);
        Ok(blocks.map(|knot| knot.time).collect())
    }

    /// What a clip's spline gives as the set's time leaves `time`, or `arrives` there.
    /// `None` if the clip has no spline.
    fn evaluate(
        &self,
        clip: usize,
        time: f64,
        arrives: bool,
    ) -> Result<Option<Option<ResolvedValue<'a>>>> {
        let (set, file) = (self.set(), self.set().clips[clip].file);
        let Some(layer) = set.files.open(self.stage(), file)? else { return Ok(None) };
        let found = layer.spec(&self.path).and_then(|spec| Some((spec, spec.field("spline")?)));
        let Some((spec, field)) = found else { return Ok(None) };
        let ty = spline::value_type(spec, field)?;
        let curve =
            set.files.spline(file, &self.path, || spline::read(field, ty, layer.is_crate()))?;
        let offset = self.offset_of_values(spec, time);
        let (clip_time, before) = set.times.limit(time, arrives);
        Ok(Some(curve.value_from(clip_time, before).and_then(|number| {
            let stored = self.value_in(&layer, spec, Place::Field("spline"), offset)?;
            Some(stored.with_computed(spline::to_value(ty, number, offset)))
        })))
    }
}
