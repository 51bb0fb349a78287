//! Fast conversion of the regular stretches of an array.
//!
//! A kernel never reports an error. It converts whole elements as long as it is sure of what the
//! plain decoder would make of them, and says how far it got.

mod batch;
mod convert;
mod digits;
mod indices;
mod long;
mod places;
mod portable;
mod scientific;
mod short;
mod structure;
mod template;

use std::any::Any;

use crate::types::{Component, Number, Scalar, Shape, ValueType, round_to_half};
use crate::vector::{Native, Processor};

/// What is left of an array.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    /// The whole source, since loads reach a little to both sides of a number.
    text: &'a [u8],
    /// Where an element starts, or the space before it.
    at: usize,
    shape: Shape,
}

/// How far a kernel got.
pub(super) struct Run {
    pub(super) elements: usize,
    /// A place after the last element and not after the comma or bracket that follows it.
    pub(super) end: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Vector(Native),
    Portable,
}

impl Kernel {
    #[inline]
    pub(super) fn best() -> Self {
        Native::detect().map_or(Self::Portable, Self::Vector)
    }

    /// Converts elements of `ty` from `at` on, as many as it can and `out` has room for.
    #[inline]
    pub(super) fn decode<C: Component>(
        self,
        text: &[u8],
        at: usize,
        ty: ValueType,
        out: &mut [C],
    ) -> Run {
        let stretch = Stretch { text, at, shape: ty.shape() };
        let run = match self {
            Self::Vector(cpu) => batch::decode(cpu, stretch, out),
            Self::Portable => portable::decode(stretch, out),
        };
        if ty.scalar() == Scalar::Half {
            let taken = out[..run.elements * ty.width()].iter_mut();
            let singles = taken.filter_map(|number| (number as &mut dyn Any).downcast_mut());
            singles.for_each(|single: &mut f32| *single = round_to_half(*single));
        }
        run
    }
}

/// How the kernels make a component. The conversions are the plain decoder's own.
trait Lane: Component {
    const IS_REAL: bool = Self::SCALAR.is_real();

    /// Only for a type that [is real](Self::IS_REAL), which has room for any.
    #[inline(always)]
    fn from_real(value: f64) -> Self {
        Self::from_number(Number::Real(value)).unwrap_or(Self::ZERO)
    }

    #[inline(always)]
    fn from_integer(value: i64) -> Option<Self> {
        Self::from_number(Number::Negative(value))
    }
}

impl<C: Component> Lane for C {}

/// `array::map`, which is not always inlined.
#[inline(always)]
fn each<A, B>([a, b, c, d]: [A; 4], convert: impl Fn(A) -> B) -> [B; 4] {
    [convert(a), convert(b), convert(c), convert(d)]
}
