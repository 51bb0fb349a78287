//! The box around all points, found a chunk at a time.

use usda_stream::{Decode, Element, Result, Scalar, ValueType};

/// Components in a chunk: whole groups of four points, and few enough to stay in the cache.
const CHUNK_LEN: usize = 12 * 3072;

/// `f32` or `f64`.
trait Real: Element + bytemuck::Pod + PartialOrd + Into<f64> + std::ops::Neg<Output = Self> {}

impl Real for f32 {}
impl Real for f64 {}

#[derive(Debug)]
pub(super) struct PointBounds {
    pub(super) points: usize,
    min: [f64; 3],
    max: [f64; 3],
    /// `Float`, until a point needs the digits of a `Double`.
    pub(super) widest: Scalar,
    /// Memory to decode into, kept from one array to the next.
    buffer: Vec<f64>,
}

impl Default for PointBounds {
    fn default() -> Self {
        let (min, max) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        Self { points: 0, min, max, widest: Scalar::Float, buffer: Vec::new() }
    }
}

impl PointBounds {
    /// Takes in an array of real triples, and returns their number.
    pub(super) fn add(&mut self, points: &impl Decode, ty: ValueType) -> Result<usize> {
        let is_double = !matches!(ty.scalar(), Scalar::Half | Scalar::Float);
        let count = match is_double {
            true => self.add_as(points, f64::INFINITY)?,
            false => self.add_as(points, f32::INFINITY)?,
        };
        if is_double && count > 0 {
            self.widest = Scalar::Double;
        }
        self.points += count;
        Ok(count)
    }

    /// The least and the greatest corner, unless there were no points. NaN is passed over.
    pub(super) fn corners(&self) -> Option<[[f64; 3]; 2]> {
        let is_box = self.min.iter().zip(self.max).all(|(&min, max)| min <= max);
        is_box.then_some([self.min, self.max])
    }

    fn add_as<T: Real>(&mut self, points: &impl Decode, infinity: T) -> Result<usize> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.resize(CHUNK_LEN, 0.0);
        let chunk = &mut bytemuck::cast_slice_mut(&mut buffer)[..CHUNK_LEN];
        let components = points.decode_chunks(chunk, |chunk| {
            self.extend(chunk, infinity);
            Ok(())
        })?;
        self.buffer = buffer;
        Ok(components / 3)
    }

    fn extend<T: Real>(&mut self, components: &[T], infinity: T) {
        // Four points side by side fill whole vector registers.
        const LANES: usize = 12;
        let (mut min, mut max) = ([infinity; LANES], [-infinity; LANES]);
        let mut take = |group: &[T]| {
            for ((&it, min), max) in group.iter().zip(&mut min).zip(&mut max) {
                *min = if it < *min { it } else { *min };
                *max = if it > *max { it } else { *max };
            }
        };
        let (groups, rest) = components.as_chunks::<LANES>();
        groups.iter().for_each(|group| take(group));
        take(rest);
        for lane in 0..LANES {
            self.min[lane % 3] = self.min[lane % 3].min(min[lane].into());
            self.max[lane % 3] = self.max[lane % 3].max(max[lane].into());
        }
    }
}
