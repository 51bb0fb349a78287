//! The box around all points, found a chunk at a time.

use usda_stream::{Literal, Result, Scalar, ValueType};

use crate::numbers::{Buffer, Chunk, Number};

#[derive(Debug)]
pub(super) struct Bounds {
    pub(super) points: usize,
    min: [f64; 3],
    max: [f64; 3],
    /// `Float`, until a point needs the digits of a `Double`.
    widest: Scalar,
    buffer: Buffer,
}

impl Default for Bounds {
    fn default() -> Self {
        let (min, max) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        Self { points: 0, min, max, widest: Scalar::Float, buffer: Buffer::default() }
    }
}

impl Bounds {
    /// Takes in an array of real triples, and returns their number.
    pub(super) fn add(&mut self, points: Literal<'_>, ty: ValueType) -> Result<usize> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let components = buffer.decode(&points, ty, |chunk| {
            match chunk {
                Chunk::Half(all) | Chunk::Float(all) => self.extend(all, f32::INFINITY),
                Chunk::Double(all) => {
                    self.widest = Scalar::Double;
                    self.extend(all, f64::INFINITY);
                }
                _ => {}
            }
            Ok(())
        })?;
        self.buffer = buffer;
        self.points += components / 3;
        Ok(components / 3)
    }

    /// The least and the greatest corner, unless there were no points. NaN is passed over.
    pub(super) fn corners(&self) -> Option<[[Number; 3]; 2]> {
        let number = |value| Number::Real(self.widest, value);
        let is_box = self.min.iter().zip(self.max).all(|(&min, max)| min <= max);
        is_box.then(|| [self.min.map(number), self.max.map(number)])
    }

    fn extend<T>(&mut self, components: &[T], infinity: T)
    where
        T: Copy + PartialOrd + Into<f64> + std::ops::Neg<Output = T>,
    {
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
