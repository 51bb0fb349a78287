//! A sliding window over a stream, which the parser and the decoders take for a whole [`Source`].
//!
//! ```text
//!   prefix                    live text
//! | World{Scan{points[ | ...(4, 5, 6), (7, 8, 9), (1, 2, 3), (4, 5 | room for the next read
//!                           ^          ^               ^
//!                      LOOKAROUND   position        horizon
//! ```
//!
//! **The live text** is the end of what has arrived, converted to UTF-8. It starts a little before
//! the reader's position, so that excerpts have their line.
//!
//! **The horizon** is the end of the last whole line, or [`LOOKAROUND`] bytes before the end of a
//! long one. What a reader makes of the text before it is final. Past it, a word may be cut in two
//! and the end of the window looks like the end of a file, so the reader has to wait and try again.
//! An error that points past the horizon marks the window as *overrun*, even if its maker drops it.
//!
//! **The prefix** holds what the reader still needs of the text that has slid out: the names of the
//! open scopes, and a stand-in for each open bracket. A stand-in has the line, the column and the
//! excerpt of the real bracket, so the code that words errors need not know of windows.

mod frame;
mod landmarks;
mod transcoder;

use std::io;
use std::sync::Arc;

pub(super) use frame::Frame;
pub(crate) use landmarks::Landmarks;
use transcoder::{Failure, Transcoder};

use super::{Bytes, Contents, ReadOptions, Source};
use crate::error::{Error, ErrorKind, Location, Span};

/// How far an excerpt or the wording of an error may look to each side of a place.
pub(crate) const LOOKAROUND: usize = 512;

/// The most blank space before a statement that is kept on top of that.
const MOST_BLANKS: usize = 16 << 10;

pub(crate) struct Window {
    source: Source,
    transcoder: Transcoder,
    state: State,
}

enum State {
    Open,
    Finished,
    /// Nothing more will come, and the text is not complete.
    Failed(Error),
}

impl Window {
    pub(crate) fn new(name: &str, options: &ReadOptions) -> Self {
        // Progress and threads go by offsets that stay put.
        let options_of_text = ReadOptions::new().limits(options.limits);
        let contents = Contents {
            frame: Some(Box::new(Frame::new(name))),
            ..Contents::new(name, Bytes::from(Vec::new()), &options_of_text)
        };
        let transcoder = Transcoder::new(name, options);
        Self { source: Source(Arc::new(contents)), transcoder, state: State::Open }
    }

    /// The text. Nobody may keep a clone of it.
    #[inline]
    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    /// Whether more may come.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.state, State::Open)
    }

    /// Why nothing comes after the text, unless that is the end of the stream.
    pub(crate) fn failure(&self) -> Option<&Error> {
        match &self.state {
            State::Failed(error) => Some(error),
            _ => None,
        }
    }

    /// Whether more than `limit` bytes have arrived that cannot be made into text yet, beyond those
    /// that tell the encoding and the line ends.
    #[inline]
    pub(crate) fn holds_more_than(&self, limit: usize) -> bool {
        self.transcoder.held() > limit.saturating_add(transcoder::SAMPLES)
    }

    /// Notes a way of saving that OpenUSD refuses, which the bytes do not show.
    #[cfg(feature = "compression")]
    pub(crate) fn note_irregularity(&mut self, what: &'static str) {
        self.transcoder.note(0..0, what);
    }

    /// The way of saving the stream that OpenUSD refuses, once the horizon has passed its place.
    pub(crate) fn irregularity(&self) -> Option<(Location, &'static str)> {
        let (span, what) = self.transcoder.irregularity()?;
        let span = self.source.relative(span.start)..self.source.relative(span.end);
        (span.end < self.source.horizon()).then(|| (self.source.location(span), what))
    }

    /// Lets `read` write up to `most` bytes behind the text, and returns how many it did. None at
    /// all finish the stream, and an error fails it.
    pub(crate) fn fill(
        &mut self,
        most: usize,
        read: &mut dyn FnMut(&mut [u8]) -> io::Result<usize>,
    ) -> usize {
        let Parts { memory, len, .. } = Parts::of(&mut self.source);
        let count = room(memory, *len, most).and_then(read).and_then(|count| {
            let too_many = || io::Error::other("the reader gave more bytes than it had room for");
            (count <= most).then_some(count).ok_or_else(too_many)
        });
        match count {
            Ok(0) => self.finish(),
            Ok(count) => {
                self.accept(count);
                return count;
            }
            Err(cause) => self.fail(cause.into()),
        }
        0
    }

    /// Makes text of the `count` bytes behind it. Plain UTF-8 is validated where it lies.
    fn accept(&mut self, count: usize) {
        let Parts { memory, len, .. } = Parts::of(&mut self.source);
        let fresh = &memory[*len..*len + count];
        let plain = self.transcoder.pass_through(fresh).len();
        *len += plain;
        let mut text = String::new();
        let outcome = self.transcoder.convert(&fresh[plain..], false, &mut text);
        self.append(&text, outcome);
    }

    /// Ends the stream.
    pub(crate) fn finish(&mut self) {
        let mut text = String::new();
        let outcome = self.transcoder.convert(&[], true, &mut text);
        self.state = State::Finished;
        self.append(&text, outcome);
    }

    /// Ends the stream with `error`, which gets the end of the text as its place.
    pub(crate) fn fail(&mut self, error: Error) {
        let mut text = String::new();
        self.transcoder.release(&mut text);
        self.append(&text, Err(Failure::before(error, &[])));
    }

    fn append(&mut self, text: &str, mut outcome: Result<(), Failure>) {
        let Parts { memory, len, frame } = Parts::of(&mut self.source);
        match room(memory, *len, text.len()) {
            Ok(room) => {
                room.copy_from_slice(text.as_bytes());
                *len += text.len();
            }
            Err(cause) => outcome = Err(Failure::before(cause.into(), &[])),
        }
        // Offsets are a `usize`. Any one read is far smaller than what this leaves of it.
        if frame.absolute(*len) > usize::MAX / 4 * 3 {
            let message = "the stream is too long for this platform to count its bytes";
            outcome = Err(Failure::before(Error::new(ErrorKind::Limit, message), &[]));
        }
        if let Err(Failure { mut error, rest }) = outcome {
            if error.location().is_none() {
                // The bytes that are no text go behind it, for the excerpt.
                let shown = room(memory, *len, rest.len()).map_or(0, |room| {
                    room.copy_from_slice(&rest);
                    rest.len()
                });
                error =
                    error.at(frame.location(&memory[..*len + shown], *len..*len + shown.min(1)));
            }
            self.state = State::Failed(error);
        }
        frame.set_horizon(&memory[..*len], matches!(self.state, State::Finished));
    }

    /// Starts to drop the text that a reader at `position` is done with, if there is enough of it to
    /// pay for moving the rest.
    pub(crate) fn start_slide(&self, position: usize) -> Option<Slide<'_>> {
        let (text, frame) = (self.source.text(), self.source.0.frame.as_deref()?);
        // The writer wants to know whether a blank line stands before a statement.
        let mut breaks = 0;
        let before = text.as_bytes()[frame.live()..position].iter().rev().take(MOST_BLANKS);
        let blanks = before.take_while(|&&byte| {
            breaks += usize::from(byte == b'\n');
            byte.is_ascii_whitespace() && breaks < 2
        });
        let kept = text.floor_char_boundary(position.saturating_sub(blanks.count() + LOOKAROUND));
        let dropped = kept.saturating_sub(frame.live());
        let next = || NextPrefix {
            text: String::new(),
            stand_ins: Vec::new(),
            kept,
            places: Landmarks::default(),
        };
        (dropped > frame.live().max(text.len() - kept))
            .then(|| Slide { source: &self.source, next: next() })
    }

    /// Drops that text. Returns what to add, with wrapping, to each offset in the live text.
    pub(crate) fn finish_slide(&mut self, prefix: NextPrefix) -> usize {
        let Parts { memory, len, frame } = Parts::of(&mut self.source);
        let NextPrefix { text, stand_ins, places, kept } = prefix;
        frame.slide(&memory[..*len], kept, text.len(), stand_ins, places);
        let (live, new_len) = (kept..*len, text.len() + *len - kept);
        memory.resize(memory.len().max(new_len), 0);
        memory.copy_within(live, text.len());
        memory[..text.len()].copy_from_slice(text.as_bytes());
        *len = new_len;
        frame.set_horizon(&memory[..*len], false);
        text.len().wrapping_sub(kept)
    }
}

/// Takes what has to outlast a slide of the window.
pub(crate) struct Slide<'a> {
    source: &'a Source,
    next: NextPrefix,
}

/// What a [`Slide`] has taken.
pub(crate) struct NextPrefix {
    text: String,
    /// The offset of each stand-in in `text`, and the place of its bracket.
    stand_ins: Vec<usize>,
    places: Landmarks,
    /// Where the live text will start, in the window before the slide.
    kept: usize,
}

impl Slide<'_> {
    /// Keeps the text of `span`, which then says where that is.
    pub(crate) fn keep_text(&mut self, span: &mut Span) {
        let start = self.next.text.len();
        self.next.text.push_str(&self.source.text()[span.clone()]);
        *span = start..self.next.text.len();
    }

    /// Keeps the place of the bracket at `open`, which then says where its stand-in is.
    pub(crate) fn keep_bracket(&mut self, open: &mut usize) {
        self.next.places.add(self.source, *open);
        let mut span = *open..*open + 1;
        self.keep_text(&mut span);
        self.next.stand_ins.push(span.start);
        *open = span.start;
    }

    pub(crate) fn into_prefix(self) -> NextPrefix {
        self.next
    }
}

impl Source {
    /// Where the text ends whose reading is final. Only a window has such an end.
    #[inline]
    pub(crate) fn horizon(&self) -> usize {
        self.0.frame.as_ref().map_or(usize::MAX, |frame| frame.horizon())
    }

    /// Whether an error has pointed past the horizon since [`clear_overrun`](Self::clear_overrun).
    #[inline]
    pub(crate) fn is_overrun(&self) -> bool {
        self.0.frame.as_ref().is_some_and(|frame| frame.is_overrun())
    }

    #[inline]
    pub(crate) fn clear_overrun(&self) {
        self.0.frame.iter().for_each(|frame| frame.clear_overrun());
    }

    /// The inverse of [`absolute`](Self::absolute).
    pub(crate) fn relative(&self, offset: usize) -> usize {
        offset.wrapping_sub(self.absolute(0))
    }

    /// Whether this is the text of a window.
    pub(crate) fn is_window(&self) -> bool {
        self.0.frame.is_some()
    }
}

/// The inside of a window's source. `memory[..*len]` is its text, and has to stay UTF-8.
struct Parts<'a> {
    memory: &'a mut Vec<u8>,
    len: &'a mut usize,
    frame: &'a mut Frame,
}

impl<'a> Parts<'a> {
    fn of(source: &'a mut Source) -> Self {
        let parts = Arc::get_mut(&mut source.0).and_then(|contents| {
            let (memory, range) = contents.bytes.memory_mut()?;
            Some(Self { memory, len: &mut range.end, frame: contents.frame.as_deref_mut()? })
        });
        parts.expect("events only borrow a window, and its errors copy what they show")
    }
}

/// The `count` bytes of `memory` after the first `len`.
fn room(memory: &mut Vec<u8>, len: usize, count: usize) -> io::Result<&mut [u8]> {
    if let missing @ 1.. = (len + count).saturating_sub(memory.len()) {
        // Doubling would take twice the limit of a statement to refuse one.
        if memory.capacity() < len + count {
            memory.try_reserve_exact(missing.max(memory.len() / 4))?;
        }
        memory.resize(len + count, 0);
    }
    Ok(&mut memory[len..len + count])
}
