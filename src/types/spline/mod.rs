//! Animation curves, as authored. An [`Evaluator`] gives their values.
//!
//! ```
//! use usda_stream::spline::{Knot, Spline};
//! use usda_stream::{Specifier, Writer};
//!
//! let mut knot = Knot::default();
//! (knot.time, knot.value) = (24.0, 0.5);
//! let mut spline = Spline::default();
//! spline.knots.push(knot);
//!
//! let mut writer = Writer::new(Vec::new());
//! writer.start_prim(Specifier::Def, None, "Door")?;
//! writer.attribute(("double", "angle"), spline)?;
//! writer.end()?;
//! assert!(String::from_utf8_lossy(&writer.finish()?).contains("24: 0.5"));
//! # Ok::<(), usda_stream::Error>(())
//! ```

mod cubic;
mod evaluator;
mod extrapolation;
mod part;
mod repetition;
mod resolved_knot;
mod retime;
mod segment;
mod unrolled;

pub use self::evaluator::Evaluator;
pub(crate) use self::resolved_knot::round;
#[cfg(feature = "stage")]
pub(crate) use self::{part::Part, part::Shape, retime::offset_of_values, unrolled::Unrolled};
use super::Dictionary;

pub(crate) const CONFLICTING_LOOPS: &str =
    "a spline cannot have both an inner loop and a boundary time";

/// The value of `attribute.spline`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spline {
    /// Whether the segments are Hermite curves, not Bézier curves.
    pub hermite: bool,
    /// What the value does before the first knot.
    pub pre_extrapolation: Extrapolation,
    /// What the value does after the last knot.
    pub post_extrapolation: Extrapolation,
    /// A stretch of knots that repeats.
    pub inner_loop: Option<InnerLoop>,
    /// The knots, in time order.
    pub knots: Vec<Knot>,
}

impl Spline {
    /// Whether it has an inner loop and a boundary time, which OpenUSD refuses.
    pub(crate) fn has_conflicting_loops(&self) -> bool {
        let sides = [self.pre_extrapolation, self.post_extrapolation];
        self.inner_loop.is_some_and(|inner| inner != InnerLoop::default())
            && sides.iter().any(|side| side.boundary().flatten().is_some())
    }
}

/// What a [`Spline`] does beyond its knots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Extrapolation {
    /// It has no value.
    None,
    /// It keeps the value of the outer knot.
    #[default]
    Held,
    /// It goes on along the outer segment.
    Linear,
    /// It goes on at this slope.
    Sloped(f64),
    /// It repeats, joined end to end, up to an optional boundary time.
    Repeat(Option<f64>),
    /// It repeats exactly, up to an optional boundary time.
    Reset(Option<f64>),
    /// It runs back and forth, up to an optional boundary time.
    Oscillate(Option<f64>),
}

impl Extrapolation {
    /// For a loop, its optional boundary time.
    pub(crate) fn boundary(self) -> Option<Option<f64>> {
        match self {
            Self::Repeat(time) | Self::Reset(time) | Self::Oscillate(time) => Some(time),
            _ => None,
        }
    }
}

/// A stretch of a [`Spline`] that repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct InnerLoop {
    /// When the stretch starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// How many copies come before it.
    pub pre_loops: u32,
    /// How many copies come after it.
    pub post_loops: u32,
    /// How much each copy adds to the value.
    pub value_offset: f64,
}

/// One key of a [`Spline`]. Values are rounded to the attribute's type.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Knot {
    /// When.
    pub time: f64,
    /// The value from this time on.
    pub value: f64,
    /// The value just before, where the curve jumps.
    pub pre_value: Option<f64>,
    /// The tangent that arrives.
    pub pre_tangent: Option<Tangent>,
    /// The tangent that leaves.
    pub post_tangent: Option<Tangent>,
    /// The segment that follows.
    pub segment: Segment,
    /// Attached data.
    pub custom_data: Dictionary,
}

/// How a [`Spline`] gets from one knot to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Segment {
    /// It has no value.
    None,
    /// It keeps the value.
    #[default]
    Held,
    /// In a straight line.
    Linear,
    /// Along the tangents.
    Curve,
}

/// The direction of a curve at a [`Knot`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tangent {
    /// Its reach in time. Hermite tangents have none.
    pub width: Option<f64>,
    /// Value over time.
    pub slope: f64,
    /// What keeps it up to date when knots move.
    pub algorithm: Option<TangentAlgorithm>,
}

/// What keeps a [`Tangent`] up to date when knots move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TangentAlgorithm {
    /// The application that wrote it.
    Custom,
    /// A blend of the slopes to the neighbouring knots.
    AutoEase,
}
