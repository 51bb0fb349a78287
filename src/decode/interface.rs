//! What every value that is decoded on request can do.

use std::borrow::Cow;

use super::{ArrayReader, Literal};
use crate::error::{Location, Result};
use crate::types::{AlignedVec, Element, Value, ValueType};

pub(crate) mod sealed {
    pub trait Sealed {}
}

/// A value that is decoded on request: a [`Literal`] of an event, a
/// [`StreamValue`](crate::StreamValue) of a stream, a `LazyValue` of a layer or a `ResolvedValue` of a
/// stage. Code that takes one of these is written once for all four.
///
/// Each type has the same methods of its own, so only generic code needs this trait in scope.
/// It is sealed.
///
/// ```
/// use usda_stream::{Decode, Parser, Result, Source};
///
/// fn sum(value: &impl Decode) -> Result<f32> {
///     let mut sum = 0.0;
///     value.decode_chunks(&mut [0.0f32; 1024], |chunk| {
///         sum += chunk.iter().sum::<f32>();
///         Ok(())
///     })?;
///     Ok(sum)
/// }
///
/// let source = Source::from("#usda 1.0\ndef 'A' { float[] widths = [1, 2, 3]; }\n");
/// let widths = Parser::new(&source).find_map(|event| event.ok()?.value()).unwrap();
/// assert_eq!(sum(&widths)?, 6.0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// Each method fails as the one of [`Literal`] that it links to.
pub trait Decode: sealed::Sealed {
    /// Where the value is.
    fn location(&self) -> Location;

    /// The declared type, if it is one that attributes can have: [`Literal::value_type`].
    fn value_type(&self) -> Option<ValueType>;

    /// The number of elements, with none converted: [`Literal::count`].
    fn count(&self) -> Result<usize>;

    /// Decodes a value of any type: [`Literal::to_value`].
    fn to_value(&self) -> Result<Value>;

    /// Decodes one string, token or asset path: [`Literal::to_str`].
    fn to_str(&self) -> Result<Cow<'_, str>>;

    /// Gives each string, token or asset path to `take`: [`Literal::decode_strs`].
    fn decode_strs<'s>(&'s self, take: impl FnMut(Cow<'s, str>) -> Result<()>) -> Result<usize>;

    /// Decodes one number, tuple or matrix: [`Literal::decode`].
    fn decode<T: Element>(&self) -> Result<T>;

    /// Appends the numbers to `out`: [`Literal::decode_into`].
    fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize>;

    /// Appends the numbers to an aligned buffer: [`Literal::decode_into_aligned`].
    fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize>;

    /// Writes the numbers to the start of `out`: [`Literal::decode_into_slice`].
    fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize>;

    /// Gives the numbers to `take` a chunk at a time: [`Literal::decode_chunks`].
    fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize>;

    /// Decodes the numbers on demand: [`Literal::reader`].
    fn reader<T: Element>(&self) -> Result<ArrayReader<'_, T>>;
}

/// Implements [`Decode`] with the type's own methods of the same names.
macro_rules! implement_decode {
    ($value:ty $(, where $($parameter:tt)+)?) => {
        const _: () = {
            use std::borrow::Cow;

            use $crate::{AlignedVec, ArrayReader, Element, Location, Result, Value, ValueType};

            impl $(<$($parameter)+>)? $crate::decode::Sealed for $value {}

            impl $(<$($parameter)+>)? $crate::Decode for $value {
                fn location(&self) -> Location {
                    <$value>::location(self)
                }
                fn value_type(&self) -> Option<ValueType> {
                    <$value>::value_type(self)
                }
                fn count(&self) -> Result<usize> {
                    <$value>::count(self)
                }
                fn to_value(&self) -> Result<Value> {
                    <$value>::to_value(self)
                }
                fn to_str(&self) -> Result<Cow<'_, str>> {
                    <$value>::to_str(self)
                }
                fn decode_strs<'s>(
                    &'s self,
                    take: impl FnMut(Cow<'s, str>) -> Result<()>,
                ) -> Result<usize> {
                    <$value>::decode_strs(self, take)
                }
                fn decode<T: Element>(&self) -> Result<T> {
                    <$value>::decode(self)
                }
                fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
                    <$value>::decode_into(self, out)
                }
                fn decode_into_aligned<T: Element>(
                    &self,
                    out: &mut AlignedVec<T>,
                ) -> Result<usize> {
                    <$value>::decode_into_aligned(self, out)
                }
                fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
                    <$value>::decode_into_slice(self, out)
                }
                fn decode_chunks<T: Element>(
                    &self,
                    buffer: &mut [T],
                    take: impl FnMut(&[T]) -> Result<()>,
                ) -> Result<usize> {
                    <$value>::decode_chunks(self, buffer, take)
                }
                fn reader<T: Element>(&self) -> Result<ArrayReader<'_, T>> {
                    <$value>::reader(self)
                }
            }
        };
    };
}

pub(crate) use implement_decode;

implement_decode!(Literal<'_>);
