//! Implicit shapes, as their parameters.

mod tessellate;

pub(super) use self::tessellate::Polygons;
use super::primvar::Holder;
use super::read::authored_token;
use crate::error::Result;
use crate::stage::Prim;
use crate::types::TimeCode;

/// One of the three axes of a space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
}

/// An implicit shape, centred on the origin of its prim. No length is negative.
///
/// For triangles, give it to [`MeshBuffers::append_shape`](super::MeshBuffers::append_shape).
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::geom::Shape;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from("#usda 1.0\ndef Sphere 'Ball' { double radius = 3; }\n"))?;
/// let ball = stage.root().child("Ball").unwrap();
/// assert_eq!(Shape::new(ball, 0.0)?, Some(Shape::Sphere { radius: 3.0 }));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Shape {
    /// A `Cube`, with edges of length `size`.
    Cube { size: f64 },
    /// A `Sphere`.
    Sphere { radius: f64 },
    /// A `Cylinder` or `Cylinder_1`, closed at both ends. Its top is on the positive side of `axis`.
    Cylinder { axis: Axis, height: f64, bottom_radius: f64, top_radius: f64 },
    /// A `Cone`, with its tip on the positive side of `axis`.
    Cone { axis: Axis, height: f64, radius: f64 },
    /// A `Capsule` or `Capsule_1`: the convex hull of two spheres whose centres are `height` apart.
    Capsule { axis: Axis, height: f64, bottom_radius: f64, top_radius: f64 },
    /// A `Plane`: a rectangle that faces along `axis`. Its `width` runs along X, or along Z if it
    /// faces X.
    Plane { axis: Axis, width: f64, length: f64 },
}

/// A [`Shape`] in a form that can be hashed.
pub(super) type ShapeKey = (std::mem::Discriminant<Shape>, Axis, [u64; 3]);

impl Shape {
    /// How many straight pieces stand for a circle, unless the caller says otherwise.
    pub const DEFAULT_SEGMENTS: u32 = 32;

    /// The most pieces that can be asked for.
    pub const MAX_SEGMENTS: u32 = 4096;

    /// The shape of `prim` at `time`, if it is one.
    ///
    /// # Errors
    ///
    /// If a parameter cannot be read as a number.
    pub fn new(prim: Prim<'_>, time: impl Into<TimeCode>) -> Result<Option<Self>> {
        let holder = Holder { prim, time: time.into(), boundary: None };
        let length = |name| holder.field(name)?.map_or(Ok(0.0), |it| it.double().map(f64::abs));
        let axis = || -> Result<Axis> {
            Ok(match authored_token(prim, "axis", holder.time)?.as_deref() {
                Some("X") => Axis::X,
                Some("Y") => Axis::Y,
                _ => Axis::Z,
            })
        };
        const TYPES: [&str; 8] =
            ["Cube", "Sphere", "Cone", "Plane", "Cylinder", "Cylinder_1", "Capsule", "Capsule_1"];
        let Some(name) = TYPES.into_iter().find(|name| prim.is_a(name)) else { return Ok(None) };
        Ok(Some(match name {
            "Cube" => Self::Cube { size: length("size")? },
            "Sphere" => Self::Sphere { radius: length("radius")? },
            "Cone" => {
                Self::Cone { axis: axis()?, height: length("height")?, radius: length("radius")? }
            }
            "Plane" => {
                Self::Plane { axis: axis()?, width: length("width")?, length: length("length")? }
            }
            _ => {
                let (axis, height) = (axis()?, length("height")?);
                let (bottom_radius, top_radius) = match name.ends_with("_1") {
                    true => (length("radiusBottom")?, length("radiusTop")?),
                    false => length("radius").map(|radius| (radius, radius))?,
                };
                match name.starts_with("Capsule") {
                    true => Self::Capsule { axis, height, bottom_radius, top_radius },
                    false => Self::Cylinder { axis, height, bottom_radius, top_radius },
                }
            }
        }))
    }

    pub(super) fn key(&self) -> ShapeKey {
        let (axis, lengths) = match *self {
            Self::Cube { size: length } | Self::Sphere { radius: length } => (Axis::Z, [length; 3]),
            Self::Cone { axis, height, radius } => (axis, [height, radius, 0.0]),
            Self::Plane { axis, width, length } => (axis, [width, length, 0.0]),
            Self::Cylinder { axis, height, bottom_radius, top_radius }
            | Self::Capsule { axis, height, bottom_radius, top_radius } => {
                (axis, [height, bottom_radius, top_radius])
            }
        };
        (std::mem::discriminant(self), axis, lengths.map(f64::to_bits))
    }

    /// How far its extent reaches from the centre. As in OpenUSD, both ends of a capsule count with
    /// the larger radius.
    pub(super) fn half_size(&self) -> [f64; 3] {
        let (axis, [x, y, z]) = match *self {
            Self::Cube { size } => (Axis::Z, [size / 2.0; 3]),
            Self::Sphere { radius } => (Axis::Z, [radius; 3]),
            Self::Cone { axis, height, radius } => (axis, [radius, radius, height / 2.0]),
            Self::Plane { axis, width, length } => (axis, [width / 2.0, length / 2.0, 0.0]),
            Self::Cylinder { axis, height, bottom_radius, top_radius } => {
                let radius = bottom_radius.max(top_radius);
                (axis, [radius, radius, height / 2.0])
            }
            Self::Capsule { axis, height, bottom_radius, top_radius } => {
                let radius = bottom_radius.max(top_radius);
                (axis, [radius, radius, height / 2.0 + radius])
            }
        };
        match axis {
            Axis::X => [z, y, x],
            Axis::Y => [x, z, y],
            Axis::Z => [x, y, z],
        }
    }
}

/// How many pieces stand for a quarter of a circle. With whole quarters, a round shape touches each
/// side of its box.
pub(super) fn quarter_segments(segments: u32) -> usize {
    segments.clamp(1, Shape::MAX_SEGMENTS).div_ceil(4) as usize
}
