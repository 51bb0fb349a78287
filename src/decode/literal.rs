//! A value that is still text.

use std::borrow::Cow;
use std::fmt;

use super::array::Buffer;
use super::list::List;
use super::plain::WIDEST;
use super::reader::{for_each_chunk, holds_an_element};
use super::typed::Arrays;
use super::value::{self, ValueContext};
use super::{ArrayReader, TextReader, array, text};
use crate::error::{Error, ErrorKind, Location, Result, Span, quote};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{
    AlignedVec, Element, Form, Layout, ListPosition, Value, ValueType, fits, is_one,
};

/// A value as it stands in the file: a span, which is checked and converted only on request.
///
/// ```
/// use usda_stream::{Event, Parser, Source};
///
/// let source = Source::from("#usda 1.0\ndef \"A\" {\n float2[] st = [(0, 0.5), (1, 1)]\n}\n");
/// for event in Parser::new(&source) {
///     if let Event::Attribute(attribute) = event?
///         && let Some(value) = attribute.value()
///     {
///         let mut pairs: Vec<[f32; 2]> = Vec::new();
///         value.decode_into(&mut pairs)?;
///         assert_eq!(pairs, [[0.0, 0.5], [1.0, 1.0]]);
///
///         let mut flat = [0.0f32; 8];
///         assert_eq!(value.decode_into_slice(&mut flat)?, 4);
///         assert!(value.decode_into(&mut Vec::<[f32; 3]>::new()).is_err());
///     }
/// }
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Literal<'src> {
    pub(crate) source: &'src Source,
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) form: Form,
    pub(crate) position: ListPosition,
    /// The property or the field that has this value, for errors to name.
    pub(crate) owner: &'src str,
}

impl<'src> Literal<'src> {
    /// All the text of `source` as one value.
    pub(crate) fn whole(source: &'src Source, form: Form, position: ListPosition) -> Self {
        Self { source, start: 0, end: source.text().len(), form, position, owner: "" }
    }

    /// The text, as written.
    pub fn text(&self) -> &'src str {
        &self.source.text()[self.range()]
    }

    /// The bytes of the text in its source.
    pub fn span(&self) -> Span {
        self.source.absolute(self.start)..self.source.absolute(self.end)
    }

    /// The same bytes in the text at hand, which for a stream is not all of it.
    #[inline]
    pub(crate) fn range(&self) -> Span {
        self.start..self.end
    }

    /// Where the value is.
    pub fn location(&self) -> Location {
        self.source.location(self.range())
    }

    /// The declared type, if it is one that attributes can have. A path or a dictionary that
    /// stands in the place of such a value has none.
    pub fn value_type(&self) -> Option<ValueType> {
        self.form.value_type().filter(|_| !matches!(self.cursor().peek(), Some(b'<' | b'{')))
    }

    /// Whether this is `None` in the place of an attribute's value.
    pub fn is_block(&self) -> bool {
        self.form.is_of_attribute() && self.text() == "None"
    }

    /// Whether this is `AnimationBlock`.
    pub fn is_animation_block(&self) -> bool {
        self.form.is_of_attribute() && self.text() == "AnimationBlock"
    }

    /// Whether this is an edit of a weaker array, not an array.
    pub fn is_array_edit(&self) -> bool {
        self.form.is_of_attribute() && self.cursor().eat_word("edit")
    }

    /// Whether this is only the `[` of a long array in a stream, whose elements follow as
    /// [`ArrayPart`](crate::event::ArrayPart)s. Decoding it is an [`ErrorKind::Usage`]: decode those,
    /// or [`StreamReader::value`](crate::StreamReader::value).
    #[inline]
    pub fn is_in_parts(&self) -> bool {
        self.end - self.start == 1 && self.source.is_window() && self.text() == "["
    }

    /// Decodes a value of any type. Relative paths stay as they were written.
    ///
    /// # Errors
    ///
    /// If the text is not a value of its type.
    pub fn to_value(&self) -> Result<Value> {
        self.read(|cursor| value::read(cursor, self.context()))
    }

    /// Decodes one string, token or asset path. It is a slice of the source unless it has escapes.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] for any other type, and [`ErrorKind::Encoding`] for escapes that do
    /// not make UTF-8.
    pub fn to_str(&self) -> Result<Cow<'src, str>> {
        let ty = self.typed("str", |ty| !ty.is_array() && !ty.scalar().is_numeric())?;
        self.read(|cursor| text::element(cursor, ty.scalar()))
    }

    /// Gives each string, token or asset path of an array to `take`, and returns how many there
    /// were. A single one counts as an array of one.
    ///
    /// # Errors
    ///
    /// As [`to_str`](Self::to_str), when `take` may have had earlier elements, and whatever `take`
    /// returns.
    pub fn decode_strs(&self, mut take: impl FnMut(Cow<'src, str>) -> Result<()>) -> Result<usize> {
        let ty = self.typed("str", |ty| !ty.scalar().is_numeric())?;
        if !ty.is_array() {
            return take(self.to_str()?).map(|()| 1);
        }
        let mut refusal = None;
        let mut take = |text| take(text).inspect_err(|error| refusal = Some(error.clone()));
        let count = self.read(|cursor| {
            List::each(cursor, ty, |cursor| take(text::element(cursor, ty.scalar())?))
        });
        refusal.map_or(count, Err)
    }

    /// Decodes one number, tuple or matrix.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] unless the value is exactly one `T`, and [`ErrorKind::Value`] if the
    /// text is not a value of its type.
    pub fn decode<T: Element>(&self) -> Result<T> {
        let ty = self.typed(std::any::type_name::<T>(), is_one::<T>)?;
        let mut one = [T::ZERO];
        self.read(|cursor| array::element(cursor, ty, T::flatten_mut(&mut one)))?;
        Ok(one[0])
    }

    /// Appends the numbers to `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] if `T` does not fit the declared type or the value is a block, and
    /// [`ErrorKind::Value`] for the first bad element. `out` then has its old length.
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        self.append(out)
    }

    /// The same as [`decode_into`](Self::decode_into), for a buffer that starts on a 64-byte line.
    ///
    /// # Errors
    ///
    /// As [`decode_into`](Self::decode_into).
    pub fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        self.append(out)
    }

    fn append<T: Element>(&self, out: &mut impl Buffer<T>) -> Result<usize> {
        let (ty, before) = (self.numeric::<T>()?, out.len());
        let appended = if ty.is_array() {
            self.read(|cursor| array::append(cursor, ty, out))
        } else {
            self.single(ty, |one| {
                out.push_all(one);
                Ok(())
            })
        };
        appended.inspect_err(|_| out.truncate(before))
    }

    /// Writes the numbers to the start of `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`decode_into`](Self::decode_into), and [`ErrorKind::Type`] if `out` is too short.
    /// Any part of `out` may have been written by then.
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        let (ty, room) = (self.numeric::<T>()?, out.len());
        if ty.is_array() {
            return self.read(|cursor| array::fill(cursor, ty, out));
        }
        self.single(ty, |one| {
            let slots = out.get_mut(..one.len()).ok_or_else(|| array::too_small(room))?;
            slots.copy_from_slice(one);
            Ok(())
        })
    }

    /// Gives the numbers to `take` a chunk at a time, through `buffer`, and returns how many `T`
    /// they made. No chunk is empty or splits a tuple.
    ///
    /// # Errors
    ///
    /// As [`decode_into`](Self::decode_into), when `take` may have had earlier chunks; also
    /// [`ErrorKind::Type`] if `buffer` cannot hold one element, and whatever `take` returns.
    pub fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        let ty = self.numeric::<T>()?;
        holds_an_element(buffer, ty)?;
        if !ty.is_array() {
            return self.single(ty, take);
        }
        let mut reader = self.text_reader(ty)?;
        for_each_chunk(buffer, |out| reader.read(out), take)
    }

    /// Decodes the numbers on demand, as the caller reads them.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] if `T` does not fit the declared type or the value is a block, and
    /// [`ErrorKind::Value`] if an array does not start as one.
    pub fn reader<T: Element>(&self) -> Result<ArrayReader<'src, T>> {
        let ty = self.numeric::<T>()?;
        let mut reader = self.text_reader(ty)?;
        Ok(ArrayReader::new(ty, move |out| reader.read(out)))
    }

    /// The number of elements: 1 unless the type is an array. Nothing is converted, so a bad
    /// element may go unnoticed.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] for a block, an edit or a value with no declared type.
    pub fn count(&self) -> Result<usize> {
        match self.typed("a count", |_| true)? {
            ty if !ty.is_array() => Ok(1),
            ty if ty.scalar().is_numeric() => self.read(|cursor| array::count(cursor, ty)),
            ty => self.read(|cursor| List::each(cursor, ty, |at| at.skip_value("an element"))),
        }
    }

    /// A reader with no allocation. `ty` is what [`numeric`](Self::numeric) gave.
    pub(crate) fn text_reader<T: Element>(&self, ty: ValueType) -> Result<TextReader<'src, T>> {
        self.check_whole()?;
        TextReader::new(*self, ty).map_err(|error| self.own(error))
    }

    /// Checks the value as [`check`](crate::check) would, but for relative paths.
    pub(crate) fn verify(&self) -> Result<()> {
        self.read(|cursor| value::verify(cursor, self.context()))
    }

    /// OpenUSD accepts a list such as `apiSchemas` with an item twice, and ignores the statement.
    pub(crate) fn repeats_an_item(&self) -> bool {
        fn repeats<T: Ord>(items: &[T]) -> bool {
            // A heap sort is a small fraction of the code of `sort_unstable`.
            let items = std::collections::BinaryHeap::from_iter(items).into_sorted_vec();
            items.windows(2).any(|pair| pair[0] == pair[1])
        }
        self.text().as_bytes().contains(&b',')
            && match self.to_value() {
                Ok(Value::TokenListOp(edit)) => repeats(edit.items(self.position)),
                Ok(Value::IntListOp(edit)) => repeats(edit.items(self.position)),
                _ => false,
            }
    }

    pub(crate) fn cursor(&self) -> Cursor<'src> {
        Cursor::new(self.source, self.start)
    }

    pub(crate) fn context(&self) -> ValueContext<'static> {
        ValueContext {
            form: self.form,
            position: self.position,
            arrays: Arrays::Convert,
            anchor: None,
        }
    }

    /// Runs `reader` on the value, which must use all of it.
    #[inline]
    pub(crate) fn read<R>(&self, reader: impl FnOnce(&mut Cursor<'src>) -> Result<R>) -> Result<R> {
        self.check_whole()?;
        let mut cursor = self.cursor();
        match reader(&mut cursor) {
            Ok(_) if cursor.at < self.end => Err(self.own(cursor.expected("the end of the value"))),
            outcome => outcome.map_err(|error| self.own(error)),
        }
    }

    #[inline]
    fn check_whole(&self) -> Result<()> {
        if self.is_in_parts() { Err(self.comes_in_parts()) } else { Ok(()) }
    }

    #[cold]
    fn comes_in_parts(&self) -> Error {
        let help = "decode `StreamReader::value`, or each `Event::ArrayPart` that follows";
        self.own(
            Error::new(ErrorKind::Usage, "this array is long, and comes in parts").with_help(help),
        )
    }

    #[cold]
    pub(crate) fn own(&self, error: Error) -> Error {
        let error = error.with_subject(self.owner);
        if error.location().is_some() { error } else { error.at(self.location()) }
    }

    fn single<T: Element>(
        &self,
        ty: ValueType,
        take: impl FnOnce(&[T]) -> Result<()>,
    ) -> Result<usize> {
        let components = &mut [<T::Component>::ZERO; WIDEST][..ty.width()];
        self.read(|cursor| array::element(cursor, ty, components))?;
        let items = T::group(components);
        take(items).map(|()| items.len())
    }

    /// The declared type, if its numbers decode to `T`.
    pub(crate) fn numeric<T: Element>(&self) -> Result<ValueType> {
        self.typed(std::any::type_name::<T>(), fits::<T>)
    }

    /// The declared type, if it `suits` what the caller `wants` and the value is of that type.
    #[inline]
    pub(crate) fn typed(
        &self,
        wants: &str,
        suits: impl FnOnce(ValueType) -> bool,
    ) -> Result<ValueType> {
        let found = match self.value_type() {
            _ if self.is_block() => Actual::Block,
            _ if self.is_animation_block() => Actual::AnimationBlock,
            _ if self.is_array_edit() => Actual::ArrayEdit,
            Some(ty) if suits(ty) => return Ok(ty),
            ty => Actual::Typed(ty),
        };
        Err(self.own(found.does_not_decode_to(wants)))
    }
}

/// What a value turned out to be, when that is not what the caller asked for.
pub(crate) enum Actual {
    Block,
    AnimationBlock,
    ArrayEdit,
    Typed(Option<ValueType>),
}

impl Actual {
    #[cold]
    pub(crate) fn does_not_decode_to(self, wants: &str) -> Error {
        let found = match self {
            Self::Block => "`None`".into(),
            Self::AnimationBlock => "`AnimationBlock`".into(),
            Self::ArrayEdit => "an array edit".into(),
            Self::Typed(Some(ty)) => format!("a `{ty}`"),
            Self::Typed(None) => "a value of no known type".into(),
        };
        Error::new(ErrorKind::Type, format!("{found} does not decode to `{wants}`"))
    }
}

impl fmt::Debug for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quote(self.text()))
    }
}
