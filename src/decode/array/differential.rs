//! Differential testing: compares every fast way through an array with the plain decoder, for tests
//! and for fuzzing.

use super::decoder::Decoder;
use super::kernel::Kernel;
use super::parallel::Parallelism;
use super::sink::NumberSink;
use super::{append, count, decode_with, element, verify};
use crate::decode::list::List;
use crate::decode::{plain, with_component};
use crate::error::{Error, Result};
use crate::scan::Cursor;
use crate::types::{Component, Element, ValueType};

#[cfg(fuzzing)]
impl crate::Literal<'_> {
    /// Panics unless each kernel, with threads and without, decodes this as the plain decoder
    /// does. Only numeric arrays have fast paths; any other value passes.
    pub fn assert_decoders_agree(&self) {
        if let Some(ty) = self.value_type().filter(|ty| ty.is_array() && ty.scalar().is_numeric()) {
            assert_same_as_plain(self.cursor(), ty);
        }
    }
}

/// Compares all ways to decode the array at `cursor`, and returns whether it is well formed.
pub(super) fn assert_same_as_plain(cursor: Cursor<'_>, ty: ValueType) -> bool {
    with_component!(ty.scalar(), C => assert_same_as_plain_as::<C>(cursor, ty))
}

pub(super) fn assert_same_as_plain_as<C: Component + Element + bytemuck::NoUninit>(
    start: Cursor<'_>,
    ty: ValueType,
) -> bool {
    let (mut numbers, width) = (Vec::new(), ty.width());
    let expected = outcome(start, |cursor| {
        let mut element = vec![C::ZERO; width];
        List::each(cursor, ty, |cursor| {
            plain::element(cursor, ty, &mut element).map(|()| numbers.extend_from_slice(&element))
        })
    });
    // After an error, the last element read is not compared: the error may be in the comma after
    // it.
    let compared = numbers.len().saturating_sub(if expected.is_ok() { 0 } else { width });
    let bits = |numbers: &[C]| bytemuck::cast_slice::<C, u8>(&numbers[..compared]).to_vec();
    let text = &start.text[start.at..];

    for kernel in Kernel::available() {
        for (threads, smallest_piece) in [(1, 0), (2, 1 + text.len() / 7), (3, 1 + text.len() / 50)]
        {
            let (parallelism, way) =
                (Parallelism { threads, smallest_piece }, (kernel, threads, ty));
            let mut out = vec![C::ZERO; numbers.len() + 2 * width];
            let with = |decode: &mut dyn FnMut(&mut Decoder<'_>) -> Result<()>| {
                outcome(start, |cursor| {
                    let Some(mut decoder) = Decoder::open(cursor, ty)? else { return Ok(0) };
                    decoder.kernel = kernel;
                    decode(&mut decoder)?;
                    *cursor = decoder.cursor;
                    Ok(decoder.index())
                })
            };
            let kept =
                with(&mut |decoder| decode_with(decoder, parallelism, NumberSink::slice(&mut out)));
            assert_eq!(kept, expected, "{way:?}: {text}");
            assert!(bits(&out) == bits(&numbers), "{way:?}: {text}\n{out:?}\n{numbers:?}");
            let checked =
                with(&mut |decoder| decode_with(decoder, parallelism, NumberSink::DISCARD_ALL));
            assert_eq!(checked, expected, "{way:?}: {text}");
        }
    }

    // What stands first in the array, taken for a value of its own.
    let first = Cursor { at: start.at + usize::from(start.sees(b'[')), ..start };
    let (mut slow, mut fast) = (vec![C::ZERO; width], vec![C::ZERO; width]);
    let one = outcome(first, |cursor| plain::element(cursor, ty, &mut slow).map(|()| 1));
    assert_eq!(outcome(first, |cursor| element(cursor, ty, &mut fast).map(|()| 1)), one, "{text}");
    assert!(
        one.is_err()
            || bytemuck::cast_slice::<C, u8>(&slow) == bytemuck::cast_slice::<C, u8>(&fast),
        "{text}"
    );

    let mut all = Vec::<C>::new();
    let appended = outcome(start, |cursor| append(cursor, ty, &mut all).map(|count| count / width));
    assert_eq!(appended, expected, "{ty}: {text}");
    assert!(bits(&all) == bits(&numbers), "{ty}: {text}");
    let length = numbers.len() / width;
    assert_eq!(outcome(start, |cursor| verify(cursor, ty).map(|()| length)), expected, "{text}");
    let counted = outcome(start, |cursor| count(cursor, ty));
    assert!(expected.is_err() || counted == expected, "{ty}: {counted:?} in {text}");
    expected.is_ok()
}

/// The length of the array and the offset after it, or all that its error says.
fn outcome<'src>(
    mut cursor: Cursor<'src>,
    read: impl FnOnce(&mut Cursor<'src>) -> Result<usize>,
) -> Result<(usize, usize), String> {
    let describe = |error: Error| format!("{error:?} {:?}", error.location().map(|at| at.span()));
    read(&mut cursor).map(|length| (length, cursor.at)).map_err(describe)
}
