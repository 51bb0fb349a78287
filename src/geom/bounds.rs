//! Boxes around geometry.

use glam::{DMat3, DVec3};

use super::deformation::Deformation;
use super::primvar::Holder;
use super::read::{Field, FieldReader};
use super::shape::Polygons;
use super::{Shape, Splats, Transform};
use crate::error::Result;
use crate::types::Element;

/// How many numbers are read at a time.
const CHUNK: usize = 1024;

/// A box with its sides along the axes. [`Placements::bounds`](super::Placements::bounds) finds the
/// one around a subtree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    min: DVec3,
    max: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// The corner with the least coordinates.
    pub fn min(&self) -> [f64; 3] {
        self.min.into()
    }

    /// The corner with the greatest coordinates.
    pub fn max(&self) -> [f64; 3] {
        self.max.into()
    }

    /// The box around both.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The box around this one when it has been moved.
    #[must_use]
    pub fn transformed(&self, transform: &Transform) -> Self {
        let (linear, shift) = (DMat3::from_mat4(transform.0), transform.0.w_axis.truncate());
        (0..3).fold(Self { min: shift, max: shift }, |Self { min, max }, axis| {
            let (from, to) = (linear.col(axis) * self.min[axis], linear.col(axis) * self.max[axis]);
            Self { min: min + from.min(to), max: max + from.max(to) }
        })
    }

    /// The box around a prim in its own space. An authored `extent` is often out of date, so it
    /// counts only where nothing else tells.
    pub(super) fn of<'a>(
        holder: &Holder<'a>,
        deformation: &Deformation<'a>,
    ) -> Result<Option<Self>> {
        if let Some(shape) = Shape::new(holder.prim, holder.time)? {
            let half = DVec3::from(shape.half_size());
            if deformation.deformers.is_empty() {
                return Ok(Some(Self { min: -half, max: half }));
            }
            let mut points = Polygons::of(&shape, Shape::DEFAULT_SEGMENTS).points;
            deformation.deform(&mut points);
            return Ok(Self::EMPTY.with(&points).if_any());
        }
        let points = match Splats::new(holder.prim, holder.time) {
            Some(splats)
                if !deformation.deformers.is_empty() || holder.field("extent")?.is_none() =>
            {
                splats.array("positions")?.map(|(positions, _)| positions)
            }
            _ if holder.prim.is_a("PointBased") => holder.field("points")?,
            _ => return holder.field("extent")?.map_or(Ok(None), |extent| Self::around(&extent)),
        };
        let Some(points) = points else { return Ok(None) };
        let mut radius = 0.0f32;
        if !holder.prim.is_a("Mesh")
            && let Some(widths) = holder.built_in("widths")?
        {
            for_each(widths.values.float_reader()?, |width: f32| radius = radius.max(width / 2.0))?;
        }
        let bounds = match deformation.open(holder, &points, &mut Vec::new())? {
            Some(mut deformed) => {
                let mut bounds = Self::EMPTY;
                while let chunk @ [_, ..] = &deformed.read(CHUNK)?[..] {
                    bounds = bounds.with(chunk);
                }
                bounds.if_any()
            }
            None => Self::around(&points)?,
        };
        let margin = f64::from(radius);
        Ok(bounds.map(|Self { min, max }| Self { min: min - margin, max: max + margin }))
    }

    fn around(points: &Field<'_>) -> Result<Option<Self>> {
        let mut bounds = Self::EMPTY;
        for_each(points.double_reader()?, |point| bounds = bounds.with(&[point]))?;
        Ok(bounds.if_any())
    }

    /// Points that are not finite mark gaps in a scan, and have no place.
    fn with(self, points: &[[f64; 3]]) -> Self {
        let finite = points.iter().map(|&it| DVec3::from(it)).filter(|it| it.is_finite());
        finite.fold(self, |bounds, point| bounds.union(&Self { min: point, max: point }))
    }

    fn if_any(self) -> Option<Self> {
        self.min.is_finite().then_some(self)
    }
}

fn for_each<T: Element>(mut reader: FieldReader<'_, T>, mut visit: impl FnMut(T)) -> Result<()> {
    let mut chunk = [T::ZERO; CHUNK];
    while let count @ 1.. = reader(&mut chunk)? {
        chunk[..count].iter().copied().for_each(&mut visit);
    }
    Ok(())
}
