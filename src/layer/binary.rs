//! Values that are not text, behind the methods of one that is.

use std::any::type_name;
use std::borrow::Cow;

use super::Spec;
use crate::decode::{self, Actual, Buffer};
use crate::error::{Error, Location, Result};
use crate::types::{AlignedVec, Component, Element, Scalar, ValueType, fits, is_one};

/// Gives the components of one numeric value, in order.
pub(super) trait ComponentReader<'a> {
    /// How many are still to come.
    fn left(&self) -> usize;

    /// Fills `out`, which holds whole elements and is no longer than what is left.
    fn fill<C: Component>(&mut self, out: &mut [C]) -> Result<()>;

    /// What is left with no copy, if it is laid out as `T`.
    fn borrow<T: Element>(&self) -> Option<&'a [T]>;

    /// Sees that all that is left may be allocated.
    fn check_expansion<C: Component>(&self) -> Result<()> {
        Ok(())
    }

    /// Fills `out` with whole elements of `ty` unless the value ends first, and returns how many
    /// `T` they made.
    fn read<T: Element>(&mut self, ty: ValueType, out: &mut [T]) -> Result<usize> {
        let out = T::flatten_mut(out);
        let count = (out.len() - out.len() % ty.width()).min(self.left());
        self.fill(&mut out[..count]).map(|()| count / T::WIDTH)
    }
}

/// A value that a layer owns, or that is in a crate file. Each provided method gives the results
/// and the errors of its namesake in [`Literal`](crate::Literal).
///
/// The required methods take the type that [`actual`](Self::actual) gave, and their errors have
/// no place.
pub(super) trait BinaryValue<'a> {
    type Reader: ComponentReader<'a>;

    fn spec(&self) -> Spec<'a>;
    fn actual(&self) -> Actual;
    fn declared_type(&self) -> Option<ValueType>;
    fn element_count(&self, ty: ValueType) -> Result<usize>;
    fn texts(&self, ty: ValueType) -> Result<impl Iterator<Item = Result<Cow<'a, str>>>>;
    fn open(&self, ty: ValueType) -> Result<Self::Reader>;

    fn location(&self) -> Location {
        self.spec().location()
    }

    fn value_type(&self) -> Option<ValueType> {
        match self.actual() {
            Actual::Typed(ty) => ty,
            _ => self.declared_type(),
        }
    }

    fn is_block(&self) -> bool {
        matches!(self.actual(), Actual::Block)
    }

    fn is_animation_block(&self) -> bool {
        matches!(self.actual(), Actual::AnimationBlock)
    }

    fn is_array_edit(&self) -> bool {
        matches!(self.actual(), Actual::ArrayEdit)
    }

    fn to_str(&self) -> Result<Cow<'a, str>> {
        let ty = self.typed("str", |ty| is_text(ty) && !ty.is_array())?;
        let text = self.texts(ty).and_then(|mut texts| texts.next().transpose());
        text.map(Option::unwrap_or_default).map_err(|error| self.blame(error))
    }

    fn decode_strs(&self, mut take: impl FnMut(Cow<'a, str>) -> Result<()>) -> Result<usize> {
        let ty = self.typed("str", is_text)?;
        let mut count = 0;
        for text in self.texts(ty).map_err(|error| self.blame(error))? {
            take(text.map_err(|error| self.blame(error.with_index(count)))?)?;
            count += 1;
        }
        Ok(count)
    }

    fn count(&self) -> Result<usize> {
        let ty = self.typed("a count", |ty| ty.scalar() != Scalar::Opaque)?;
        self.element_count(ty).map_err(|error| self.blame(error))
    }

    fn decode<T: Element>(&self) -> Result<T> {
        let mut one = [T::ZERO];
        let ty = self.typed(type_name::<T>(), is_one::<T>)?;
        let read = self.open(ty).and_then(|mut reader| reader.read(ty, &mut one));
        read.map(|_| one[0]).map_err(|error| self.blame(error))
    }

    fn as_slice<T: Element>(&self) -> Option<&'a [T]> {
        let Actual::Typed(Some(ty)) = self.actual() else { return None };
        fits::<T>(ty).then(|| self.open(ty).ok()?.borrow())?
    }

    fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        self.append(out)
    }

    fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        self.append(out)
    }

    fn append<T: Element>(&self, out: &mut impl Buffer<T>) -> Result<usize> {
        let (before, (ty, mut reader)) = (out.len(), self.reader::<T>()?);
        let read = (reader.check_expansion::<T::Component>())
            .and_then(|()| reader.read(ty, out.grow_for_binary(reader.left() / T::WIDTH)));
        read.map_err(|error| {
            out.truncate(before);
            self.blame(error)
        })
    }

    fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        let (ty, mut reader) = self.reader::<T>()?;
        let has_room = out.len() * T::WIDTH >= reader.left();
        let read = if has_room { reader.read(ty, out) } else { Err(decode::too_small(out.len())) };
        read.map_err(|error| self.blame(error))
    }

    fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        let (ty, mut reader) = self.reader::<T>()?;
        decode::holds_an_element(buffer, ty)?;
        decode::for_each_chunk(
            buffer,
            |out| reader.read(ty, out).map_err(|it| self.blame(it)),
            take,
        )
    }

    /// The type, which fits `T`, and a reader at the first number.
    fn reader<T: Element>(&self) -> Result<(ValueType, Self::Reader)> {
        let ty = self.typed(type_name::<T>(), fits::<T>)?;
        Ok((ty, self.open(ty).map_err(|error| self.blame(error))?))
    }

    /// The type of the elements, if there are any and it `suits` what the caller `wants`.
    #[inline]
    fn typed(&self, wants: &str, suits: fn(ValueType) -> bool) -> Result<ValueType> {
        match self.actual() {
            Actual::Typed(Some(ty)) if suits(ty) => Ok(ty),
            other => Err(self.blame(other.does_not_decode_to(wants))),
        }
    }

    #[cold]
    fn blame(&self, error: Error) -> Error {
        error.with_subject(self.spec().path()).at(self.location())
    }
}

fn is_text(ty: ValueType) -> bool {
    !ty.scalar().is_numeric() && ty.scalar() != Scalar::Opaque
}
