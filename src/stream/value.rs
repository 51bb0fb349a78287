//! A value of a stream that is decoded in one call, however long it is.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;
use std::io::Read;
use std::sync::{Mutex, PoisonError};

use super::StreamReader;
use crate::decode::array::Run;
use crate::decode::{
    self, Actual, ArrayPart, ArrayReader, Buffer, Literal, for_each_chunk, holds_an_element,
    implement_decode, with_component,
};
use crate::error::{Error, ErrorKind, Location, Result};
use crate::parse::event::Event;
use crate::types::{AlignedVec, Element, Numbers, Value, ValueType, fits};

/// The value of the last event of a [`StreamReader`]. It has the methods of a [`Literal`], and fails
/// as they do.
///
/// A long array is decoded as it is read, and a failure to read is then an error too. Its text is not
/// kept, so the first call that counts or decodes it uses it up, and another is an
/// [`ErrorKind::Usage`]. After an error, what is left of it comes as [`Event::ArrayPart`]s.
///
/// ```
/// use usda_stream::StreamReader;
///
/// let text = format!("#usda 1.0\ndef 'A' {{ int[] ones = [{}]; }}\n", "1, ".repeat(1_000_000));
/// let mut reader = StreamReader::new("ones.usda", text.as_bytes());
/// let mut sum = 0;
/// while reader.next_event()?.is_some() {
///     if let Some(value) = reader.value() {
///         value.decode_chunks(&mut [0; 4096], |chunk| Ok(sum += chunk.iter().sum::<i32>()))?;
///     }
/// }
/// assert_eq!(sum, 1_000_000);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct StreamValue<'a, R>(Kind<'a, R>);

enum Kind<'a, R> {
    Whole(Literal<'a>),
    InParts(LongValue<'a, R>),
}

struct LongValue<'a, R> {
    ty: ValueType,
    name: String,
    location: Location,
    /// Until a call takes it.
    reader: Cell<Option<&'a mut StreamReader<R>>>,
}

impl<'a, R: Read> StreamValue<'a, R> {
    pub(super) fn of_last_event(reader: &'a mut StreamReader<R>) -> Option<Self> {
        let literal = reader.event()?.value()?;
        let Some(ty) = literal.value_type().filter(|_| literal.is_in_parts()) else {
            return Some(Self(Kind::Whole(reader.event()?.value()?)));
        };
        let (name, location) = (literal.owner.to_owned(), literal.location());
        Some(Self(Kind::InParts(LongValue { ty, name, location, reader: Cell::new(Some(reader)) })))
    }

    /// As [`Literal::location`]. That of a long array is its `[`.
    pub fn location(&self) -> Location {
        match &self.0 {
            Kind::Whole(literal) => literal.location(),
            Kind::InParts(long) => long.location.clone(),
        }
    }

    /// As [`Literal::value_type`].
    pub fn value_type(&self) -> Option<ValueType> {
        match &self.0 {
            Kind::Whole(literal) => literal.value_type(),
            Kind::InParts(long) => Some(long.ty),
        }
    }

    /// As [`Literal::count`].
    pub fn count(&self) -> Result<usize> {
        match &self.0 {
            Kind::Whole(literal) => literal.count(),
            Kind::InParts(long) => long.sum(&mut |part| part.count()),
        }
    }

    /// As [`Literal::to_value`].
    pub fn to_value(&self) -> Result<Value> {
        match &self.0 {
            Kind::Whole(literal) => literal.to_value(),
            Kind::InParts(long) => long_to_value(long.ty, &mut |take| long.sum(take)),
        }
    }

    /// As [`Literal::to_str`].
    pub fn to_str(&self) -> Result<Cow<'a, str>> {
        match &self.0 {
            Kind::Whole(literal) => literal.to_str(),
            Kind::InParts(long) => Err(long.misfit("str")),
        }
    }

    /// As [`Literal::decode_strs`].
    pub fn decode_strs<'s>(
        &'s self,
        mut take: impl FnMut(Cow<'s, str>) -> Result<()>,
    ) -> Result<usize> {
        match &self.0 {
            Kind::Whole(literal) => literal.decode_strs(take),
            Kind::InParts(long) if long.ty.scalar().is_numeric() => Err(long.misfit("str")),
            Kind::InParts(long) => {
                long.sum(&mut |part| part.decode_strs(|text| take(text.into_owned().into())))
            }
        }
    }

    /// As [`Literal::decode`].
    pub fn decode<T: Element>(&self) -> Result<T> {
        match &self.0 {
            Kind::Whole(literal) => literal.decode(),
            Kind::InParts(long) => Err(long.misfit(std::any::type_name::<T>())),
        }
    }

    /// As [`Literal::decode_into`].
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        match &self.0 {
            Kind::Whole(literal) => literal.decode_into(out),
            Kind::InParts(long) => long.append(out),
        }
    }

    /// As [`Literal::decode_into_aligned`].
    pub fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        match &self.0 {
            Kind::Whole(literal) => literal.decode_into_aligned(out),
            Kind::InParts(long) => long.append(out),
        }
    }

    /// As [`Literal::decode_into_slice`].
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        let long = match &self.0 {
            Kind::Whole(literal) => return literal.decode_into_slice(out),
            Kind::InParts(long) => long,
        };
        let mut numbers = long.numbers::<T>()?;
        let count = numbers.read(out)?;
        if numbers.has_more()? { Err(long.own(decode::too_small(out.len()))) } else { Ok(count) }
    }

    /// As [`Literal::decode_chunks`].
    pub fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        let long = match &self.0 {
            Kind::Whole(literal) => return literal.decode_chunks(buffer, take),
            Kind::InParts(long) => long,
        };
        long.check_fit::<T>().and_then(|()| holds_an_element(buffer, long.ty))?;
        let mut numbers = long.numbers::<T>()?;
        for_each_chunk(buffer, |out| numbers.read(out), take)
    }

    /// As [`Literal::reader`]. An [`ArrayReader`] can go to another thread, so the input has to be
    /// able to.
    pub fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>>
    where
        R: Send,
    {
        let long = match &self.0 {
            Kind::Whole(literal) => return literal.reader(),
            Kind::InParts(long) => long,
        };
        // The mutex is never locked. It only makes `Sync` what is `Send`.
        let mut numbers = Mutex::new(long.numbers::<T>()?);
        Ok(ArrayReader::new(long.ty, move |out| {
            numbers.get_mut().unwrap_or_else(PoisonError::into_inner).read(out)
        }))
    }
}

implement_decode!(StreamValue<'_, R>, where R: Read + Send);

/// Does something with a part, and counts.
type TakePart<'a> = &'a mut dyn FnMut(ArrayPart<'_>) -> Result<usize>;

impl<'a, R: Read> LongValue<'a, R> {
    /// Gives each part to `take`, and adds up what it returns.
    fn sum(&self, take: TakePart<'_>) -> Result<usize> {
        let (reader, mut sum) = (self.take_reader()?, 0);
        loop {
            let part = as_part(reader.next_event()?)?;
            sum += take(part)?;
            if part.is_last() {
                return Ok(sum);
            }
        }
    }

    fn append<T: Element>(&self, out: &mut impl Buffer<T>) -> Result<usize> {
        self.check_fit::<T>()?;
        let before = out.len();
        self.sum(&mut |part| part.append(out)).inspect_err(|_| out.truncate(before))
    }

    fn numbers<T: Element>(&self) -> Result<PartNumbers<'a, R>> {
        self.check_fit::<T>()?;
        Ok(PartNumbers { reader: self.take_reader()?, ty: self.ty, run: Ok(None), is_last: false })
    }

    fn take_reader(&self) -> Result<&'a mut StreamReader<R>> {
        let message = "a long array of a stream can be read only once";
        self.reader.take().ok_or_else(|| self.own(Error::new(ErrorKind::Usage, message)))
    }

    fn check_fit<T: Element>(&self) -> Result<()> {
        if fits::<T>(self.ty) { Ok(()) } else { Err(self.misfit(std::any::type_name::<T>())) }
    }

    fn misfit(&self, wants: &str) -> Error {
        self.own(Actual::Typed(Some(self.ty)).does_not_decode_to(wants))
    }

    fn own(&self, error: Error) -> Error {
        error.with_subject(&self.name).at(self.location.clone())
    }
}

/// The array of `ty` whose parts `each_part` goes through.
fn long_to_value(
    ty: ValueType,
    each_part: &mut dyn FnMut(TakePart<'_>) -> Result<usize>,
) -> Result<Value> {
    if !ty.scalar().is_numeric() {
        return decode::text_array(ty.scalar(), None, &mut |element| {
            each_part(&mut |part| part.each(element).map(|()| 0)).map(drop)
        });
    }
    with_component!(ty.scalar(), C => {
        let mut components = Vec::<C>::new();
        each_part(&mut |part| part.decode_into(&mut components))?;
        Ok(Numbers::from_components(ty, components).into())
    })
}

/// The numbers of a long array on demand, across its parts.
struct PartNumbers<'a, R> {
    reader: &'a mut StreamReader<R>,
    ty: ValueType,
    /// What is left of the current part. An error stays.
    run: Result<Option<Run>>,
    is_last: bool,
}

impl<R: Read> PartNumbers<'_, R> {
    /// Fills `out` with whole elements unless the array ends first, and returns how many `T`.
    fn read<T: Element>(&mut self, out: &mut [T]) -> Result<usize> {
        let (per_element, mut filled) = (self.ty.width() / T::WIDTH, 0);
        while out.len() - filled >= per_element && self.has_more()? {
            let Ok(Some(run)) = &mut self.run else { break };
            let count = as_part(self.reader.event())?.read(run, &mut out[filled..]);
            filled += count.inspect_err(|error| self.run = Err(error.clone()))?;
        }
        Ok(filled)
    }

    /// Whether an element is left. It reads on if the current part has none.
    fn has_more(&mut self) -> Result<bool> {
        loop {
            match &self.run {
                Err(error) => return Err(error.clone()),
                Ok(Some(run)) if run.count() > 0 => return Ok(true),
                _ if self.is_last => return Ok(false),
                _ => {}
            }
            self.run = self.reader.next_event().and_then(as_part).and_then(|part| {
                self.is_last = part.is_last();
                part.run().map(Some)
            });
        }
    }
}

/// Until the last part, a parser gives nothing else but an error.
pub(crate) fn as_part(event: Option<Event<'_>>) -> Result<ArrayPart<'_>> {
    match event {
        Some(Event::ArrayPart(part)) => Ok(part),
        _ => Err(Error::new(ErrorKind::UnexpectedEnd, "the stream has ended inside this array")),
    }
}

impl<R> fmt::Debug for StreamValue<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Whole(literal) => literal.fmt(f),
            Kind::InParts(long) => write!(f, "a long `{}`", long.ty),
        }
    }
}
