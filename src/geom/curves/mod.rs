//! `BasisCurves` as polylines.

mod basis;

use std::ops::Range;

use self::basis::{CurveKind, Stencil, between};
use super::deformation::Deformation;
use super::primvar::{Holder, optional};
use super::read::{Field, Floats};
use super::shape::quarter_segments;
use super::{Channels, Primvar, PrimvarInterpolation};
use crate::error::{Error, ErrorKind, Result};

/// The curves of a `BasisCurves` prim as runs of straight lines, in the prim's own space, from
/// [`Placement::polylines`](super::Placement::polylines).
///
/// Each channel has a value for every position, or none. A closed curve ends on its first position.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::geom::{Channels, Placements};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def BasisCurves "Hair" {
///         int[] curveVertexCounts = [4]
///         point3f[] points = [(0, 0, 0), (0, 1, 0), (1, 1, 0), (1, 0, 0)]
///         float[] widths = [0.5, 0] (interpolation = "varying")
///     }
///     "#,
/// ))?;
/// let hair = Placements::new(stage.root(), 0.0).shapes(true).next().unwrap()?;
/// let lines = hair.polylines(Channels::ALL, 8)?.unwrap();
/// assert_eq!(lines.positions(), [[0.0; 3], [0.5, 0.75, 0.0], [1.0, 0.0, 0.0]]);
/// assert_eq!((lines.widths(), lines.curves()), (&[0.5, 0.25, 0.0][..], &[0..3][..]));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polylines {
    positions: Vec<[f32; 3]>,
    double_positions: Vec<[f64; 3]>,
    widths: Vec<f32>,
    colors: Vec<[f32; 3]>,
    curves: Vec<Range<u32>>,
    warnings: Vec<Error>,
}

impl Polylines {
    /// The positions of all curves, one curve after another.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// The same with all their digits, if the points are authored as doubles.
    pub fn double_positions(&self) -> &[[f64; 3]] {
        &self.double_positions
    }

    /// The width of the curve at each position.
    pub fn widths(&self) -> &[f32] {
        &self.widths
    }

    /// The display colour at each position, in linear RGB.
    pub fn colors(&self) -> &[[f32; 3]] {
        &self.colors
    }

    /// The positions of each curve. One with too few control points has none.
    pub fn curves(&self) -> &[Range<u32>] {
        &self.curves
    }

    /// What was left out and why.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    pub(super) fn read<'a>(
        holder: &Holder<'a>,
        deformation: &Deformation<'a>,
        channels: Channels,
        segments: u32,
    ) -> Result<Self> {
        let mut lines = Self::default();
        let Some((points, layout)) = Layout::read(holder, segments, &mut lines.warnings)? else {
            return Ok(lines);
        };
        let controls = match deformation.open(holder, &points, &mut lines.warnings)? {
            Some(mut deformed) => deformed.read(layout.point_count)?,
            None => points.to_doubles()?,
        };
        let is_double = points.is_double(3)?;
        layout.evaluate(&controls, Spread::Vertex, |position| {
            lines.positions.push(<[f32; 3]>::narrow(position));
            lines.double_positions.extend(is_double.then_some(position));
        });
        let mut end = 0;
        for count in layout.counts.iter().map(|&points| layout.position_count(points) as u32) {
            lines.curves.push(end..end + count);
            end += count;
        }
        if channels.widths {
            let read =
                |it: &Primvar<'_>| Ok(it.to_floats()?.into_iter().map(|x: f32| [x]).collect());
            let widths = layout.channel(holder.built_in("widths"), read, &mut lines.warnings);
            lines.widths = widths.into_flattened();
        }
        if channels.colors {
            lines.colors = layout.channel(holder.colors(), Primvar::to_floats, &mut lines.warnings);
        }
        Ok(lines)
    }
}

/// How the values of a channel are laid over the curves.
#[derive(Clone, Copy)]
enum Spread {
    Constant,
    Uniform,
    Varying { is_short: bool },
    Vertex,
}

/// The curves of a prim, checked against its points.
struct Layout {
    kind: CurveKind,
    /// The control points of each curve, and of all.
    counts: Vec<usize>,
    point_count: usize,
    /// How many lines stand for one segment.
    steps: usize,
}

impl Layout {
    /// The points and their layout. `None` if there is nothing to draw.
    fn read<'a>(
        holder: &Holder<'a>,
        segments: u32,
        warnings: &mut Vec<Error>,
    ) -> Result<Option<(Field<'a>, Self)>> {
        let filled = |name| -> Result<_> {
            let Some(field) = holder.field(name)? else { return Ok(None) };
            Ok((field.count()? > 0).then_some(field))
        };
        let (points, field) = match (filled("points")?, filled("curveVertexCounts")?) {
            (Some(points), Some(counts)) => (points, counts),
            (points, counts) => {
                let missing = if points.is_some() { "curveVertexCounts" } else { "points" };
                let message =
                    format!("the curves are left out: they have no `{missing}` at this time");
                warnings.extend(points.or(counts).map(|there| there.error(message)));
                return Ok(None);
            }
        };
        let mut counts = Vec::new();
        for (at, count) in field.to_vec::<i32>()?.into_iter().enumerate() {
            let negative =
                || field.error(format!("a curve cannot have {count} points")).with_index(at);
            counts.push(usize::try_from(count).map_err(|_| negative())?);
        }
        let needed: u64 = counts.iter().map(|&count| count as u64).sum();
        let point_count = points.count()?;
        if needed != point_count as u64 {
            let message =
                format!("the counts add up to {needed}, but there are {point_count} points");
            if needed > point_count as u64 {
                return Err(field.error(message));
            }
            warnings.push(field.error(message).with_help("the first are used"));
        }
        let kind = CurveKind::read(holder.prim)?;
        if let short @ 1.. = counts.iter().filter(|&&it| it > 0 && kind.segments(it) == 0).count() {
            warnings.push(field.error(format!("curves with too few points are left out: {short}")));
        }
        let steps = if kind.is_linear() { 1 } else { quarter_segments(segments) };
        let layout = Self { kind, counts, point_count, steps };
        let positions: u64 = layout.counts.iter().map(|&it| layout.position_count(it) as u64).sum();
        if u32::try_from(positions).is_err() {
            let message = "the curves would have more positions than 32-bit indices can number";
            return Err(Error::new(ErrorKind::Limit, message).with_subject(holder.prim.path()));
        }
        Ok(Some((points, layout)))
    }

    fn position_count(&self, points: usize) -> usize {
        let segments = self.kind.segments(points);
        segments * self.steps + usize::from(segments > 0)
    }

    /// How many values a curve with `points` control points takes for itself.
    fn value_count(&self, spread: Spread, points: usize) -> usize {
        match spread {
            Spread::Constant => 0,
            Spread::Uniform => 1,
            Spread::Varying { is_short } => self.kind.varying_count(points, is_short),
            Spread::Vertex => points,
        }
    }

    /// The values of a primvar at each position, or none if it is missing or does not fit.
    fn channel<'a, const N: usize>(
        &self,
        primvar: Result<Option<Primvar<'a>>>,
        decode: fn(&Primvar<'a>) -> Result<Vec<[f32; N]>>,
        warnings: &mut Vec<Error>,
    ) -> Vec<[f32; N]> {
        let total = |spread| self.counts.iter().map(|&it| self.value_count(spread, it)).sum();
        let channel = primvar.and_then(|primvar| {
            let Some(primvar) = primvar else { return Ok(None) };
            let values = decode(&primvar)?;
            let is_short = values.len() != total(Spread::Varying { is_short: false });
            let (spread, expected) = match primvar.interpolation() {
                PrimvarInterpolation::Constant => (Spread::Constant, 1),
                PrimvarInterpolation::Uniform => (Spread::Uniform, self.counts.len()),
                PrimvarInterpolation::Vertex => (Spread::Vertex, self.point_count),
                _ => (Spread::Varying { is_short }, total(Spread::Varying { is_short })),
            };
            let spread = match primvar.spread(values.len(), expected, warnings)? {
                None => return Ok(None),
                Some(PrimvarInterpolation::Constant) => Spread::Constant,
                Some(_) => spread,
            };
            let mut channel = Vec::new();
            self.evaluate(&values, spread, |value| channel.push(value.map(|it| it as f32)));
            Ok(Some(channel))
        });
        optional(channel, warnings).unwrap_or_default()
    }

    /// Gives `take` the value at each position.
    fn evaluate<T: Copy + Into<f64>, const N: usize>(
        &self,
        mut values: &[[T; N]],
        spread: Spread,
        mut take: impl FnMut([f64; N]),
    ) {
        for &points in &self.counts {
            let (count, segments) = (self.value_count(spread, points), self.kind.segments(points));
            for position in 0..self.position_count(points) {
                let segment = (position / self.steps).min(segments - 1);
                let t = (position - segment * self.steps) as f64 / self.steps as f64;
                let stencil = match spread {
                    Spread::Constant | Spread::Uniform => between(0, 0, 0.0),
                    Spread::Varying { .. } => self.kind.varying_stencil(points, count, segment, t),
                    Spread::Vertex => self.kind.vertex_stencil(points, segment, t),
                };
                take(weigh(values, stencil));
            }
            values = &values[count..];
        }
    }
}

/// A value with no weight is not looked at, so that a `nan` spoils only its own segments.
fn weigh<T: Copy + Into<f64>, const N: usize>(values: &[[T; N]], stencil: Stencil) -> [f64; N] {
    let terms = stencil.into_iter().filter(|&(_, weight)| weight != 0.0);
    terms.fold([0.0; N], |sum, (at, weight)| {
        std::array::from_fn(|axis| sum[axis] + values[at][axis].into() * weight)
    })
}
