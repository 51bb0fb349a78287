//! One array of a stream, a part at a time, at the pace of the caller.

use std::fmt;
use std::io::Read;

use super::search::{Outcome, Search};
use crate::error::{Error, ErrorKind, Result};
use crate::stream::{StreamReader, as_part};
use crate::types::{Element, Path, ValueType};

/// The numbers of one attribute of a stream, for a caller that pulls them. It owns the stream, so it
/// can be kept in an iterator, where [`find_stream_value`](super::find_stream_value) calls back.
///
/// ```
/// use usda_stream::StreamReader;
/// use usda_stream::export::StreamedArray;
///
/// let text = format!("#usda 1.0\ndef 'A' {{ int[] ones = [{}]; }}\n", "1, ".repeat(1_000_000));
/// let reader = StreamReader::new("ones.usda", text.as_bytes());
/// let mut array = StreamedArray::find(reader, &"/A.ones".parse()?, None)?;
/// let (mut part, mut sum) = (Vec::<i32>::new(), 0);
/// while array.decode_next(&mut part)? {
///     sum += part.drain(..).sum::<i32>();
/// }
/// assert_eq!(sum, 1_000_000);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct StreamedArray<R> {
    reader: StreamReader<R>,
    search: Search,
    value_type: Option<ValueType>,
    state: State,
}

enum State {
    AtStatement,
    InParts,
    AfterValue,
    Failed(Error),
}

impl<R: Read> StreamedArray<R> {
    /// Reads on to the default of `attribute`, or to its sample at exactly `time`.
    ///
    /// # Errors
    ///
    /// As [`find_stream_value`](super::find_stream_value).
    pub fn find(mut reader: StreamReader<R>, attribute: &Path, time: Option<f64>) -> Result<Self> {
        let mut search = Search::new(attribute, time)?;
        while let Some(outcome) = search.next_in_stream(&mut reader)? {
            if outcome == Outcome::TakeValue {
                let value_type = reader.value().and_then(|value| value.value_type());
                return Ok(Self { reader, search, value_type, state: State::AtStatement });
            }
        }
        Err(search.why_none(reader.parser().name()))
    }

    /// The declared type.
    pub fn value_type(&self) -> Option<ValueType> {
        self.value_type
    }

    /// Appends the next part to `out`, which may be empty. After the last part it reads the rest of
    /// the stream, and returns false.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`](crate::Literal::decode_into), and if the stream cannot be read.
    /// [`ErrorKind::Unsupported`] if a later statement replaces the value, so that the parts do not count.
    /// Every call after an error gives that error again.
    pub fn decode_next<T: Element>(&mut self, out: &mut Vec<T>) -> Result<bool> {
        self.step(out).inspect_err(|error| self.state = State::Failed(error.clone()))
    }

    fn step<T: Element>(&mut self, out: &mut Vec<T>) -> Result<bool> {
        let is_last = match &self.state {
            State::AtStatement => {
                let value = self.reader.event().and_then(|event| event.value());
                let whole = value.filter(|value| !value.is_in_parts());
                whole.map(|value| value.decode_into(out)).transpose()?.is_some()
            }
            State::InParts => {
                let part = as_part(self.reader.next_event()?)?;
                part.decode_into(out)?;
                part.is_last()
            }
            State::AfterValue => return self.check_rest().map(|()| false),
            State::Failed(error) => return Err(error.clone()),
        };
        self.state = if is_last { State::AfterValue } else { State::InParts };
        Ok(true)
    }

    fn check_rest(&mut self) -> Result<()> {
        let outcome = self.search.next_in_stream(&mut self.reader)?;
        let Some(event) = outcome.and_then(|_| self.reader.event()) else { return Ok(()) };
        let message = "this replaces a value that has been read, and a stream cannot go back";
        Err(Error::new(ErrorKind::Unsupported, message)
            .at(event.location())
            .with_help("read the array whole, or from a file"))
    }
}

impl<R> fmt::Debug for StreamedArray<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamedArray").field("reader", &self.reader).finish_non_exhaustive()
    }
}
