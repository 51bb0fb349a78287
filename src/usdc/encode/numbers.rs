//! Numbers as the bytes that a file has for them.

use std::borrow::Cow;
use std::io::{Seek, Write};

use super::super::numbers::stored_size;
use super::super::rep::{Kind, ValueRep};
use super::super::version::Version;
use super::Encoder;
use crate::error::Result;
use crate::types::{Scalar, Shape, ValueType, half_from_bits, half_to_bits};

/// The components of a value of `ty`, which are `native` in memory, as a file has them.
#[inline]
pub(super) fn stored_bytes(ty: ValueType, native: &[u8]) -> Cow<'_, [u8]> {
    let (mut bytes, size) = (Cow::Borrowed(native), stored_size(ty.scalar()));
    if ty.scalar() == Scalar::Half {
        let floats = native.as_chunks().0.iter().map(|&float| f32::from_ne_bytes(float));
        bytes = floats.flat_map(|float| half_to_bits(float).to_ne_bytes()).collect();
    }
    if cfg!(target_endian = "big") {
        bytes.to_mut().chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
    // Text has the real part first, and the file has it last.
    if ty.shape() == Shape::Quaternion {
        bytes.to_mut().chunks_exact_mut(4 * size).for_each(|it| it.rotate_left(size));
    }
    bytes
}

/// The bits of one stored component.
#[inline]
pub(super) fn bits_of<const N: usize>(stored: &[u8; N]) -> u64 {
    let mut wide = [0; 8];
    wide[..N].copy_from_slice(stored);
    u64::from_le_bytes(wide)
}

/// The integer that a reader turns into exactly these `bits` of a `scalar`. There is none for -0.
#[inline]
pub(super) fn whole_number(scalar: Scalar, bits: u64) -> Option<i32> {
    let real = match scalar {
        Scalar::Int => return Some(bits as i32),
        Scalar::Half => half_from_bits(bits as u16).into(),
        Scalar::Float => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits),
    };
    Some(real as i32).filter(|&whole| f64::from(whole).to_bits() == real.to_bits())
}

impl<W: Write + Seek> Encoder<W> {
    /// Stores a value of `ty` whose components are all at hand. Halves are given as `f32`.
    #[inline]
    pub(crate) fn numbers<C: bytemuck::NoUninit>(
        &mut self,
        ty: ValueType,
        components: &[C],
    ) -> Result<ValueRep> {
        self.stored_numbers(ty, &stored_bytes(ty, bytemuck::cast_slice(components)))
    }

    fn stored_numbers(&mut self, ty: ValueType, bytes: &[u8]) -> Result<ValueRep> {
        if ty.is_array() {
            return self.whole_array(ty, bytes);
        }
        self.require_type(ty);
        match inlined(ty, bytes) {
            Some(word) => Ok(ValueRep::inline(Kind::Plain(ty), word)),
            None => self.store(Kind::Plain(ty), bytes),
        }
    }

    /// Raises the version to one that has values of `ty`.
    #[inline]
    pub(super) fn require_type(&mut self, ty: ValueType) {
        match ty.scalar() {
            Scalar::TimeCode => self.require(Version::TIME_CODES),
            Scalar::PathExpression => self.require(Version::PATH_EXPRESSIONS),
            Scalar::Duration => self.require(Version::DURATIONS),
            _ => {}
        }
    }
}

/// The four bytes that stand for one element, if any do with no bit lost.
///
/// What fits is there as it is. A wider number is there as its narrow kin, a tuple as a signed byte
/// for each component, and a diagonal matrix as one for each entry of its diagonal.
fn inlined(ty: ValueType, bytes: &[u8]) -> Option<u32> {
    let bits = |part: &[u8]| part.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    let components = bytes.chunks_exact(stored_size(ty.scalar())).map(bits);
    let mut word = [0; 4];
    let mut set = |place: usize, bits| {
        word[place] = i8::try_from(whole_number(ty.scalar(), bits)?).ok()?.cast_unsigned();
        Some(())
    };
    match (ty.shape(), ty.scalar()) {
        _ if bytes.len() <= 4 => return Some(bits(bytes) as u32),
        (Shape::Single, Scalar::Int64) => {
            return i32::try_from(bits(bytes).cast_signed()).ok().map(i32::cast_unsigned);
        }
        (Shape::Single, Scalar::UInt64) => return bits(bytes).try_into().ok(),
        (Shape::Single, Scalar::Double) => {
            let float = f64::from_bits(bits(bytes)) as f32;
            let is_exact = !float.is_nan() && f64::from(float).to_bits() == bits(bytes);
            return is_exact.then_some(float.to_bits());
        }
        (Shape::Vector(_), _) => components.enumerate().try_for_each(|(at, bits)| set(at, bits))?,
        (Shape::Matrix(side), _) => components.enumerate().try_for_each(|(at, bits)| {
            let step = usize::from(side) + 1;
            if at % step == 0 { set(at / step, bits) } else { (bits == 0).then_some(()) }
        })?,
        _ => return None,
    }
    Some(u32::from_le_bytes(word))
}
