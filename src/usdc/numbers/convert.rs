//! From each way of storing components to the caller's type, which fits the stored one.

use super::super::cursor::{damaged, no_such};
use crate::error::Result;
use crate::types::{
    ComponentSlice, FromNumber, Number, Scalar, Shape, ValueType, half_from_bits, round_to_half,
    with_slice,
};

/// The bytes of one component in a file.
#[inline]
pub(in crate::usdc) fn stored_size(scalar: Scalar) -> usize {
    match scalar {
        Scalar::Bool | Scalar::UChar => 1,
        Scalar::Half => 2,
        Scalar::Int | Scalar::UInt | Scalar::Float => 4,
        _ => 8,
    }
}

/// Evaluates `$body` with `$typed` as the slice inside `$out`, and `$load` as the function that
/// makes one of its items from the bytes of a `$scalar`.
macro_rules! with_load {
    ($out:expr, $scalar:expr, |$typed:ident, $load:ident| $body:expr) => {{
        macro_rules! using {
            ($function:expr, $slice:ident) => {{
                let ($load, $typed) = ($function, $slice);
                $body
            }};
        }
        match $out {
            ComponentSlice::Bool(it) => using!(|[byte]: [u8; 1]| byte != 0, it),
            ComponentSlice::UChar(it) => using!(u8::from_le_bytes, it),
            ComponentSlice::Int(it) => using!(i32::from_le_bytes, it),
            ComponentSlice::UInt(it) => using!(u32::from_le_bytes, it),
            ComponentSlice::Int64(it) => using!(i64::from_le_bytes, it),
            ComponentSlice::UInt64(it) => using!(u64::from_le_bytes, it),
            #[cfg(feature = "half")]
            ComponentSlice::Half(it) => using!(half::f16::from_le_bytes, it),
            ComponentSlice::Float(it) if $scalar == Scalar::Half => {
                using!(|bytes| half_from_bits(u16::from_le_bytes(bytes)), it)
            }
            ComponentSlice::Float(it) => using!(f32::from_le_bytes, it),
            ComponentSlice::Double(it) => using!(f64::from_le_bytes, it),
        }
    }};
}

/// Fills `out` with the components that stand side by side in `bytes`.
pub(super) fn plain(bytes: &[u8], ty: ValueType, out: ComponentSlice<'_>) {
    fn copy<const N: usize, C>(bytes: &[u8], out: &mut [C], load: impl Fn([u8; N]) -> C) {
        out.iter_mut().zip(bytes.as_chunks().0).for_each(|(out, bytes)| *out = load(*bytes));
    }
    with_load!(out, ty.scalar(), |out, load| {
        copy(bytes, out, load);
        // The file has the real part last, and text has it first.
        if ty.shape() == Shape::Quaternion {
            out.as_chunks_mut().0.iter_mut().for_each(|it| {
                let [i, j, k, real] = *it;
                *it = [real, i, j, k];
            });
        }
    });
}

/// Fills `out` with the entries of `table` at `indices`.
pub(super) fn look_up(
    table: &[u8],
    indices: &[i32],
    ty: ValueType,
    out: ComponentSlice<'_>,
) -> Result<()> {
    fn gather<const N: usize, C>(
        table: &[u8],
        indices: &[i32],
        out: &mut [C],
        load: impl Fn([u8; N]) -> C,
    ) -> Result<()> {
        let entries = table.as_chunks().0;
        for (out, index) in out.iter_mut().zip(indices) {
            let entry = entries.get(index.cast_unsigned() as usize);
            *out = load(*entry.ok_or_else(|| no_such("table entry", index, entries.len()))?);
        }
        Ok(())
    }
    with_load!(out, ty.scalar(), |out, load| gather(table, indices, out, load))
}

/// Fills `out` with `numbers`, each as the nearest `scalar`.
pub(super) fn whole_numbers(numbers: &[i32], scalar: Scalar, out: ComponentSlice<'_>) {
    match out {
        ComponentSlice::Float(out) if scalar == Scalar::Half => {
            out.iter_mut().zip(numbers).for_each(|(out, &it)| *out = round_to_half(it as f32));
        }
        out => with_slice!(out, out => for (out, &number) in out.iter_mut().zip(numbers) {
            *out = FromNumber::from_number(Number::Negative(number.into())).unwrap_or(*out);
        }),
    }
}

/// Fills `out` with the one element that `word` stands for.
///
/// What fits in four bytes is there as it is. A wider number is there as its narrow kin, a tuple
/// as a signed byte for each component, and a matrix as one for each entry of its diagonal.
pub(super) fn inlined(word: u32, ty: ValueType, out: ComponentSlice<'_>) -> Result<()> {
    let bytes = word.to_le_bytes();
    let small = bytes.map(|byte| i32::from(byte.cast_signed()));
    match (ty.shape(), ty.scalar()) {
        (shape, scalar) if shape.width() * stored_size(scalar) <= 4 => plain(&bytes, ty, out),
        (Shape::Single, Scalar::Int64) => whole_numbers(&[word.cast_signed()], ty.scalar(), out),
        (Shape::Single, Scalar::UInt64) => plain(&u64::from(word).to_le_bytes(), ty, out),
        (Shape::Single, _) => plain(&f64::from(f32::from_bits(word)).to_le_bytes(), ty, out),
        (Shape::Vector(_), scalar) => whole_numbers(&small, scalar, out),
        (Shape::Matrix(side), scalar) => {
            let mut entries = [0; 16];
            let diagonal = entries.iter_mut().step_by(usize::from(side) + 1);
            diagonal.zip(small).for_each(|(entry, number)| *entry = number);
            whole_numbers(&entries, scalar, out);
        }
        (Shape::Quaternion, _) => return Err(damaged("a quaternion is inlined")),
    }
    Ok(())
}
