//! The splines that an attribute has in its clips, joined to one in the time of the stage.

use super::track::Track;
use crate::spline::{Part, Shape, Spline, Unrolled, offset_of_values};
use crate::stage::sparse::ascending;
use crate::stage::spline;
use crate::{LayerOffset, Result, Value, ValueType};

impl Track<'_> {
    /// The spline and its type, which is that of the first clip to have one.
    pub(in crate::stage) fn joined_spline(&self) -> Result<(Spline, Option<ValueType>)> {
        let (set, blocked) = (self.set(), self.blocked_starts()?);
        // Between two edges, one clip is active and its time runs evenly.
        let edges = set.clips.iter().map(|clip| clip.start).chain(set.times.knot_times());
        let edges = ascending(edges.chain([f64::NEG_INFINITY, f64::INFINITY]).collect());
        let (mut parts, mut ty, mut open) = (Vec::new(), None, None);
        for times in edges.windows(2).map(|pair| [pair[0], pair[1]]) {
            let inside = match times.map(f64::is_finite) {
                [true, true] => f64::midpoint(times[0], times[1]),
                [true, false] => times[0] + times[0].abs().max(1.0),
                _ => times[1] - times[1].abs().max(1.0),
            };
            let clip = set.clips[set.active(inside)];
            let is_blocked = blocked.binary_search_by(|it| it.total_cmp(&clip.start)).is_ok();
            let layer = if is_blocked { None } else { set.files.open(self.stage(), clip.file)? };
            let spec = layer.as_ref().and_then(|layer| layer.spec(&self.path));
            let found = spec.and_then(|spec| Some((spec, spec.field("spline")?)));
            let clip_times = set.times.clip_times(times);
            let Some((spec, field)) = found.filter(|_| clip_times[0] != clip_times[1]) else {
                parts.push(self.straight_part(times, inside, found.is_some(), &mut ty)?);
                continue;
            };
            let own = spline::value_type(spec, field)?;
            ty.get_or_insert(own);
            let unrolled = match open.take() {
                Some((file, unrolled)) if file == clip.file => unrolled,
                _ => Unrolled::new(&spline::read(field, own, spec.layer().is_crate())?)?,
            };
            let (first, [from, to]) = (parts.len(), clip_times);
            unrolled.parts_in([from.min(to), from.max(to)], &mut parts)?;
            open = Some((clip.file, unrolled));
            let time = match clip_times == times {
                true => LayerOffset::IDENTITY,
                false => {
                    let scale = (times[1] - times[0]) / (to - from);
                    LayerOffset::new(times[0] - scale * from, scale)
                }
            };
            let values = offset_of_values(own.scalar(), self.offset_of_values(spec, inside));
            Part::move_all(&mut parts[first..], time, values);
            // The edge is exact, where the way to the clip's time and back is not.
            if let Some(part) = parts.get_mut(first) {
                part.times[0] = times[0];
            }
        }
        Part::move_all(&mut parts, self.offset(), LayerOffset::IDENTITY);
        let scalar =
            ty.or(self.attribute.value_type()).map_or(crate::Scalar::Double, ValueType::scalar);
        Ok((Spline::joined(&parts, scalar), ty))
    }

    /// A stretch in which a clip stands still or has no spline. Its value is then constant, or goes
    /// straight from one clip to another.
    fn straight_part(
        &self,
        times: [f64; 2],
        inside: f64,
        stands_still: bool,
        ty: &mut Option<ValueType>,
    ) -> Result<Part> {
        let mut number = |time| -> Result<Option<f64>> {
            let Some(value) = self.spline_value_in_set(time)? else { return Ok(None) };
            *ty = ty.or(value.value_type());
            let value: Value = value.to_value()?;
            Ok(value.get::<f64>().or(value.get::<f32>().map(f64::from)))
        };
        let shape = match number(inside)? {
            None => Shape::Gap,
            Some(middle) if stands_still || (times[1] - times[0]).is_infinite() => {
                Shape::Line { value: middle, slope: 0.0 }
            }
            Some(middle) => {
                let value = number(times[0])?.unwrap_or(middle);
                let slope =
                    if value == middle { 0.0 } else { (middle - value) / (inside - times[0]) };
                Shape::Line { value, slope }
            }
        };
        Ok(Part { times, shape })
    }
}
