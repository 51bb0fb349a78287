//! A stream parser that feeds itself from a [`Read`].

use std::fmt;
use std::io::{self, Read};

use super::{StreamParser, StreamValue};
use crate::error::{Error, Result};
use crate::parse::event::Event;
use crate::types::Path;

/// What the first read asks for. It doubles while reads come back full.
const FIRST_READ: usize = 8 << 10;

/// Larger reads would push the text out of the processor's cache before it is parsed.
const LARGEST_READ: usize = 256 << 10;

/// The events of any [`Read`], such as a pipe or a socket, in flat memory.
///
/// It is a [`StreamParser`] that reads when it needs more, straight into its window, so the input
/// needs no buffer of its own. [`value`](Self::value) decodes a value of any length.
///
/// ```
/// use usda_stream::{Event, StreamReader};
///
/// let input = std::fs::File::open("examples/scene.usda")?;
/// let mut reader = StreamReader::new("scene.usda", input);
/// let mut points: Vec<[f32; 3]> = Vec::new();
/// while let Some(event) = reader.next_event()? {
///     if let Event::Attribute(attribute) = event
///         && attribute.name() == "points"
///         && let Some(value) = reader.value()
///     {
///         value.decode_into(&mut points)?;
///     }
/// }
/// assert!(!points.is_empty());
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct StreamReader<R> {
    parser: StreamParser,
    input: R,
    read_size: usize,
}

impl StreamParser {
    /// A reader that feeds this parser from `input`, after anything that has been fed already.
    pub fn read_from<R: Read>(self, input: R) -> StreamReader<R> {
        StreamReader { parser: self, input, read_size: FIRST_READ }
    }
}

impl<R: Read> StreamReader<R> {
    /// A reader of `input`, which errors call `name`. For comments, checks or other options, start
    /// from [`StreamParser::read_from`].
    pub fn new(name: &str, input: R) -> Self {
        StreamParser::new(name).read_from(input)
    }

    /// The next event, or `None` at the end.
    ///
    /// # Errors
    ///
    /// As [`StreamParser::next_event`]. A read that fails is an
    /// [`ErrorKind::Io`](crate::ErrorKind::Io) with its place, unless it was only interrupted.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        self.advance(true).map(|()| self.parser.event())
    }

    /// The value of the last event, if it has one. If that is a long array, decoding it reads on
    /// through its parts, which then give no events.
    pub fn value(&mut self) -> Option<StreamValue<'_, R>> {
        StreamValue::of_last_event(self)
    }

    /// Validates the rest of the stream, and gives each problem as a [`Checker`](crate::Checker)
    /// does. It turns the [`checks`](StreamParser::checks) on.
    pub fn problems(mut self) -> impl Iterator<Item = Error> {
        self.parser = self.parser.checks(true);
        std::iter::from_fn(move || self.advance(false).err())
    }

    /// As [`StreamParser::skip_prim`].
    pub fn skip_prim(&mut self) {
        self.parser.skip_prim();
    }

    /// As [`StreamParser::event`].
    pub fn event(&self) -> Option<Event<'_>> {
        self.parser.event()
    }

    /// As [`Parser::path`](crate::Parser::path).
    pub fn path(&self) -> Path {
        self.parser.path()
    }

    /// The parser, for all else that it can say.
    pub fn parser(&self) -> &StreamParser {
        &self.parser
    }

    /// The same reader, with another setting of its parser.
    #[cfg(feature = "export")]
    pub(crate) fn configured(self, change: impl FnOnce(StreamParser) -> StreamParser) -> Self {
        Self { parser: change(self.parser), ..self }
    }

    fn advance(&mut self, lends: bool) -> Result<()> {
        advance(&mut self.parser, &mut self.input, &mut self.read_size, lends)
    }
}

/// Reads until the parser has an event or an error, or has ended.
fn advance(
    parser: &mut StreamParser,
    input: &mut dyn Read,
    read_size: &mut usize,
    lends: bool,
) -> Result<()> {
    loop {
        parser.advance(lends)?;
        if (lends && parser.has_event()) || parser.has_ended() {
            return Ok(());
        }
        if !parser.has_event()
            && parser.fill(*read_size, &mut |room| read_uninterrupted(input, room)) == *read_size
        {
            *read_size = LARGEST_READ.min(2 * *read_size);
        }
    }
}

/// One read, asked for again if a signal interrupts it.
pub(crate) fn read_uninterrupted(input: &mut dyn Read, room: &mut [u8]) -> io::Result<usize> {
    loop {
        match input.read(room) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

impl<R> fmt::Debug for StreamReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamReader").field("parser", &self.parser).finish_non_exhaustive()
    }
}
