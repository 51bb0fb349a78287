//! Fast conversion of the regular stretches of an array.
//!
//! A kernel never reports an error. It converts whole elements for as long as it is sure of what
//! the plain decoder would make of them, and says how far it got. A comment, a rare spelling and a
//! real error all just stop it.
//!
//! There are three kernels. [`portable`] reads one number after another, on any processor. `avx512`
//! is for the processors that have those instructions, and has a folder of its own. The one for AVX2
//! and NEON works in [`batch`]es of two passes: the first lists where the numbers are, and the second
//! converts them four at a time.
//!
//! | Pass | File | Takes |
//! | --- | --- | --- |
//! | List | [`structure`] | Any spacing |
//! | List | [`template`] | Elements that are all spaced alike |
//! | Convert | [`short`] | Up to 15 characters, with no exponent: `-12.375` |
//! | Convert | [`scientific`] | The same, with or without an exponent: `-1.2345e-17` |
//! | Convert | [`long`] | Up to 23 digits, with or without an exponent |
//! | Both | [`indices`] | Small integers with no sign: `7, 1024, 35` |
//!
//! Each of these files opens with a worked example, which a test compares with the code. In the
//! examples the first byte is on the left, bytes are in hexadecimal, and a mask shows `1` under
//! each byte whose bit is set and `_` under the others. So `mask << 1` moves the ones to the
//! *right*, and so does a carry.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod batch;
mod convert;
mod digits;
mod indices;
mod lanes;
mod long;
mod portable;
mod powers;
mod scientific;
mod short;
mod spans;
mod structure;
mod template;
#[cfg(test)]
mod trace;

use std::sync::LazyLock;

use crate::types::{
    Component, ComponentSlice, Number, Scalar, Shape, ValueType, round_to_half, with_slice,
};
#[cfg(target_arch = "x86_64")]
use crate::vector::Avx512;
use crate::vector::{Native, Processor};

/// The part of an array that a kernel is to read.
#[derive(Clone, Copy)]
struct ArrayText<'a> {
    /// The whole source, since loads reach a little to both sides of a number.
    text: &'a [u8],
    /// Where an element starts, or the space before it.
    at: usize,
    shape: Shape,
}

/// How far a kernel got.
pub(super) struct Converted {
    pub(super) elements: usize,
    /// An offset between the end of the last element and the comma or bracket that follows it.
    pub(super) end: usize,
}

/// Which kernel to use. Tests choose each in turn, and all other code takes the [best](Self::best).
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    Vector(Native),
    Portable,
}

impl Kernel {
    #[inline]
    pub(super) fn best() -> Self {
        static BEST: LazyLock<Kernel> =
            LazyLock::new(|| Kernel::available().next().unwrap_or(Kernel::Portable));
        *BEST
    }

    /// Those that this processor can run, the fastest first.
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let kernels = [
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Self::Avx512),
            Native::detect().map(Self::Vector),
            Some(Self::Portable),
        ];
        kernels.into_iter().flatten()
    }

    /// Converts elements of `ty` from `at` on, as many as it can and `out` has room for.
    #[inline(always)]
    pub(super) fn decode(
        self,
        text: &[u8],
        at: usize,
        ty: ValueType,
        out: &mut ComponentSlice<'_>,
    ) -> Converted {
        let input = ArrayText { text, at, shape: ty.shape() };
        let converted = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(cpu) => avx512::decode(cpu, input, out),
            Self::Vector(cpu) => batch::decode(cpu, input, out),
            Self::Portable => with_slice!(out, out => portable::decode(input, out)),
        };
        if let (Scalar::Half, ComponentSlice::Float(singles)) = (ty.scalar(), out) {
            round_to_halves(&mut singles[..converted.elements * ty.width()]);
        }
        converted
    }
}

/// A `half` that is decoded to `f32` still has only the precision of its declared type.
#[inline(never)]
fn round_to_halves(singles: &mut [f32]) {
    for single in singles {
        *single = round_to_half(*single);
    }
}

/// Makes a component from the `f64` or `i64` that a kernel has worked out. It goes through the
/// plain decoder's own conversions, so the two cannot round or limit a number differently.
trait KernelOutput: Component {
    const IS_REAL: bool = Self::SCALAR.is_real();

    /// Only for a type that [is real](Self::IS_REAL), for which the conversion cannot fail.
    #[inline(always)]
    fn from_real(value: f64) -> Self {
        Self::from_number(Number::Real(value)).unwrap_or(Self::ZERO)
    }

    /// `None` if `value` is out of range. Despite its name, `Number::Negative` holds any `i64`.
    #[inline(always)]
    fn from_integer(value: i64) -> Option<Self> {
        Self::from_number(Number::Negative(value))
    }
}

impl<C: Component> KernelOutput for C {}

/// Does what `array::map` does. That is not always inlined, and [`Processor::run`] needs it to be.
#[inline(always)]
fn each<A, B>([a, b, c, d]: [A; 4], convert: impl Fn(A) -> B) -> [B; 4] {
    [convert(a), convert(b), convert(c), convert(d)]
}

/// An array in which each byte is its own index.
const fn counting<const N: usize>() -> [u8; N] {
    let (mut indices, mut at) = ([0; N], 0);
    while at < N {
        indices[at] = at as u8;
        at += 1;
    }
    indices
}
