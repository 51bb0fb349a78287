//! Some of the elements of a long array.

use std::borrow::Cow;
use std::fmt;

use super::array::{self, Buffer, Run};
use super::literal::Actual;
use super::reader::{for_each_chunk, holds_an_element};
use super::{Literal, text};
use crate::error::{Error, Result, Span};
use crate::scan::Cursor;
use crate::types::{ComponentSlice, Element, ValueType, fits};

/// Consecutive whole elements of an array: what has arrived of a long one in a
/// [`StreamParser`](crate::StreamParser), or a [`Piece`](crate::Piece) of one.
///
/// It decodes as a [`Literal`] does, and its errors count elements from the start of the array.
///
/// ```
/// use usda_stream::{Event, StreamParser};
///
/// let mut parser = StreamParser::new("ids.usda").whole_array_bytes(4);
/// parser.feed(b"#usda 1.0\ndef 'A' { int[] ids = [1, 2, 3]; }\n");
/// let mut ids: Vec<i32> = Vec::new();
/// while let Some(event) = parser.next_event()? {
///     if let Event::ArrayPart(part) = event {
///         assert_eq!((part.name(), part.first()), ("ids", ids.len()));
///         part.decode_into(&mut ids)?;
///     }
/// }
/// assert_eq!(ids, [1, 2, 3]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ArrayPart<'src> {
    /// Its text, which is no value by itself.
    pub(crate) literal: Literal<'src>,
    pub(crate) ty: ValueType,
    pub(crate) first: usize,
    pub(crate) is_last: bool,
    /// After a bad element, nobody knows where the others start. Each part then has that error.
    pub(crate) run: &'src Result<Run>,
}

impl<'src> ArrayPart<'src> {
    /// The name of the attribute. A piece does not know it, and gives `""`.
    pub fn name(&self) -> &'src str {
        self.literal.owner
    }

    /// The declared type of the array.
    pub fn value_type(&self) -> ValueType {
        self.ty
    }

    /// The text, as written. The parts of a stream join up to all that follows the `[`.
    pub fn text(&self) -> &'src str {
        self.literal.text()
    }

    /// The bytes of that text in the stream, or in the piece.
    pub fn span(&self) -> Span {
        self.literal.span()
    }

    /// The index of its first element in the array.
    pub fn first(&self) -> usize {
        self.first
    }

    /// Whether the array ends with it.
    pub fn is_last(&self) -> bool {
        self.is_last
    }

    /// The number of its elements, with no number converted.
    ///
    /// # Errors
    ///
    /// If a bad element keeps them from being counted.
    pub fn count(&self) -> Result<usize> {
        let run = self.run()?;
        run.fault().map_or(Ok(run.count()), |fault| Err(self.literal.own(fault.clone())))
    }

    /// Appends the numbers to `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`].
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        self.append(out)
    }

    pub(crate) fn append<T: Element>(&self, out: &mut impl Buffer<T>) -> Result<usize> {
        let (mut run, before) = (self.numeric_run::<T>()?, out.len());
        let room = out.grow(run.count() * self.ty.width() / T::WIDTH);
        self.read(&mut run, room).inspect_err(|_| out.truncate(before))
    }

    /// Writes the numbers to the start of `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into_slice`].
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        let mut run = self.numeric_run::<T>()?;
        let count = self.read(&mut run, out)?;
        if run.count() > 0 { Err(self.literal.own(array::too_small(out.len()))) } else { Ok(count) }
    }

    /// Gives the numbers to `take` a chunk at a time, through `buffer`, and returns how many `T`
    /// they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_chunks`].
    pub fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        let mut run = self.numeric_run::<T>()?;
        holds_an_element(buffer, self.ty)?;
        for_each_chunk(buffer, |out| self.read(&mut run, out), take)
    }

    /// Gives each string, token or asset path to `take`, and returns how many there were.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_strs`].
    pub fn decode_strs(&self, mut take: impl FnMut(Cow<'src, str>) -> Result<()>) -> Result<usize> {
        if self.ty.scalar().is_numeric() {
            return Err(self.misfit("str"));
        }
        let mut refusal = None;
        let outcome = self.each(&mut |cursor| {
            let text = text::element(cursor, self.ty.scalar())?;
            take(text).inspect_err(|error| refusal = Some(error.clone()))
        });
        refusal.map_or(outcome, Err).and_then(|()| self.count())
    }

    /// Brings a cursor to each element, for `element` to read.
    pub(crate) fn each(
        &self,
        element: &mut dyn FnMut(&mut Cursor<'src>) -> Result<()>,
    ) -> Result<()> {
        self.run()?.each(self.literal.cursor(), element).map_err(|error| self.literal.own(error))
    }

    /// Checks the elements as [`check`](crate::check) would.
    pub(crate) fn verify(&self) -> Result<()> {
        self.run()?.verify(self.literal.source, self.ty)
    }

    /// Its elements, if they decode to `T`.
    fn numeric_run<T: Element>(&self) -> Result<Run> {
        if fits::<T>(self.ty) { self.run() } else { Err(self.misfit(std::any::type_name::<T>())) }
    }

    /// Takes from its `run` what fits into `out`, and returns how many `T` that made.
    pub(crate) fn read<T: Element>(&self, run: &mut Run, out: &mut [T]) -> Result<usize> {
        let count =
            run.read(self.literal.source, self.ty, ComponentSlice::new(T::flatten_mut(out)));
        count.map(|count| count * self.ty.width() / T::WIDTH).map_err(|it| self.literal.own(it))
    }

    pub(crate) fn run(&self) -> Result<Run> {
        self.run.clone().map_err(|error| self.literal.own(error))
    }

    #[cold]
    fn misfit(&self, wants: &str) -> Error {
        self.literal.own(Actual::Typed(Some(self.ty)).does_not_decode_to(wants))
    }
}

impl fmt::Debug for ArrayPart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ArrayPart");
        fields.field("first", &self.first).field("text", &self.literal).finish_non_exhaustive()
    }
}
