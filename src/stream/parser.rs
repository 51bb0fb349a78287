//! The parser that is fed.

use std::{fmt, io};

use super::long_array::SMALLEST_PART;
use super::retry::Retry;
use super::steps::{self, Step, Steps};
use crate::error::{ErrorKind, Result};
use crate::parse::event::Event;
use crate::parse::{Parser, Suspended};
use crate::source::{LOOKAROUND, ReadOptions, Window};
use crate::types::Path;

/// The default of [`StreamParser::whole_array_bytes`]. With a read, such an array fits a processor's cache.
const LONGEST_WHOLE: usize = 256 << 10;

/// The events of text that arrives in pieces, in flat memory.
///
/// It does no input of its own, so an async runtime can drive it: [`feed`](Self::feed) it what has
/// come, and take [events](Self::next_event) until it has none. For a [`Read`](io::Read), a
/// [`StreamReader`](super::StreamReader) does the feeding.
///
/// The events, spans and errors are those that a [`Parser`] gives for the whole text, wherever the
/// pieces are cut. But an event lasts only until the next call, and the elements of a
/// [long array](Self::whole_array_bytes) follow its statement as [`Event::ArrayPart`]s.
///
/// ```
/// use usda_stream::{Event, StreamParser};
///
/// let mut parser = StreamParser::new("socket");
/// let mut names = Vec::new();
/// for piece in ["#usda 1.0\ndef \"Ba", "ll\" {}\ndef \"Bat\" {}", ""] {
///     match piece {
///         "" => parser.finish(),
///         text => parser.feed(text.as_bytes()),
///     }
///     while let Some(event) = parser.next_event()? {
///         if let Event::PrimStart(prim) = event {
///             names.push(prim.name().into_owned());
///         }
///     }
/// }
/// assert_eq!(names, ["Ball", "Bat"]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct StreamParser {
    window: Window,
    parser: Suspended,
    steps: Steps,
    retry: Retry,
    last_event: LastEvent,
    has_reported_irregularity: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LastEvent {
    None,
    /// It has problems, which the caller gets first.
    Waiting,
    Lent,
}

impl StreamParser {
    /// A parser at the start of a stream, which errors call `name`.
    pub fn new(name: &str) -> Self {
        Self::with_options(name, &ReadOptions::new())
    }

    /// The same with other limits, a legacy encoding or a progress callback. A stream is parsed and
    /// decoded on the caller's thread alone.
    pub fn with_options(name: &str, options: &ReadOptions) -> Self {
        let window = Window::new(name, options);
        Self {
            steps: Steps::new(LONGEST_WHOLE),
            window,
            parser: Suspended::new(),
            retry: Retry::default(),
            last_event: LastEvent::None,
            has_reported_irregularity: false,
        }
    }

    /// Whether comments between statements give events. By default they do not.
    #[must_use]
    pub fn comments(mut self, wanted: bool) -> Self {
        self.parser.gives_comments = wanted;
        self
    }

    /// Whether everything is validated on the way, as a [`Checker`](crate::Checker) does. Each
    /// problem is then an error of [`next_event`](Self::next_event), just before the event that has
    /// it, and the parser goes on if it can. By default nothing is.
    #[must_use]
    pub fn checks(mut self, wanted: bool) -> Self {
        self.steps.checks = wanted;
        self
    }

    /// If `is_strict`, turns the [`checks`](Self::checks) on, and makes what this crate reads and
    /// OpenUSD refuses a problem too.
    #[must_use]
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.steps.rules.is_strict = is_strict;
        self.steps.checks |= is_strict;
        self
    }

    /// Up to how many bytes the array of an attribute or a time sample comes whole in its event:
    /// 256 KiB by default, and at most half of
    /// [`Limits::statement_bytes`](crate::Limits::statement_bytes). The event of a longer one ends at
    /// its `[`, and its value [is in parts](crate::Literal::is_in_parts).
    #[must_use]
    pub fn whole_array_bytes(mut self, bytes: usize) -> Self {
        self.steps.longest_whole = bytes;
        self
    }

    /// Copies in the next bytes of the stream, which may end anywhere. Memory stays flat if the
    /// events are taken between calls. Once the stream or the parser has ended, it does nothing.
    pub fn feed(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.fill(bytes.len(), &mut |room| {
                room.copy_from_slice(bytes);
                Ok(bytes.len())
            });
        }
    }

    /// Says that the stream is complete, which releases the last events.
    pub fn finish(&mut self) {
        if self.window.is_open() {
            self.window.finish();
        }
    }

    /// Says that no more can be read. After the events of what did arrive, `cause` is an
    /// [`ErrorKind::Io`] with the place where the stream broke off.
    pub fn fail(&mut self, cause: io::Error) {
        if self.window.is_open() {
            self.window.fail(cause.into());
        }
    }

    /// The next event, or `None` if that needs more input or the parser
    /// [has ended](Self::has_ended).
    ///
    /// An event is ready once the end of its line has arrived, or 512 bytes more of it. Only one of
    /// many kilobytes may wait longer, for the stream to grow by half its length.
    ///
    /// # Errors
    ///
    /// Those of a [`Parser`] and of [`ReadOptions::read_bytes`], in the order of the text;
    /// [`ErrorKind::Limit`] past [`Limits::statement_bytes`](crate::Limits::statement_bytes); and the
    /// cause given to [`fail`](Self::fail). Each of these ends the parser. A problem that only the
    /// [`checks`](Self::checks) find does not.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        self.advance(true).map(|()| self.event())
    }

    /// The event that [`next_event`](Self::next_event) gave last, until more is fed or a prim is
    /// skipped. This one can be held while [`path`](Self::path) is asked.
    #[inline]
    pub fn event(&self) -> Option<Event<'_>> {
        let source = self.window.source();
        match (self.last_event, &self.steps.part) {
            (LastEvent::Lent, None) => self.parser.event(source),
            (LastEvent::Lent, Some(part)) => {
                let owner = self.parser.property(source).unwrap_or_default();
                Some(Event::ArrayPart(part.attach(source, owner)))
            }
            _ => None,
        }
    }

    /// As [`Parser::path`].
    pub fn path(&self) -> Path {
        self.parser.path(self.window.source())
    }

    /// As [`Parser::depth`].
    pub fn depth(&self) -> usize {
        self.parser.depth()
    }

    /// As [`Parser::skip_prim`], but the prim is passed as it arrives, and an error comes from
    /// [`next_event`](Self::next_event). With [`checks`](Self::checks) it is still validated.
    pub fn skip_prim(&mut self) {
        self.last_event = LastEvent::None;
        let depth = match self.steps.skipped {
            Some(skipped) => skipped - 1,
            None => self.parser.resume(self.window.source(), |parser| {
                parser.leave();
                parser.depth()
            }),
        };
        self.steps.skipped = Some(depth).filter(|&depth| depth > 0).or(self.steps.skipped);
    }

    /// Whether there will be no more events or errors, whatever is fed.
    pub fn has_ended(&self) -> bool {
        self.parser.is_done() && self.steps.rules.found.is_empty()
    }

    /// What errors call the stream.
    pub fn name(&self) -> &str {
        self.window.source().name()
    }

    /// The bytes of text so far. Text in another encoding counts as the UTF-8 that it became.
    pub fn size(&self) -> usize {
        self.window.source().absolute(self.window.source().text().len())
    }

    pub(super) fn has_event(&self) -> bool {
        self.last_event == LastEvent::Lent
    }

    /// Notes a way of saving that OpenUSD refuses, which the text does not show.
    #[cfg(feature = "compression")]
    pub(crate) fn note_irregularity(&mut self, what: &'static str) {
        self.window.note_irregularity(what);
    }

    /// Lets `read` write up to `most` bytes straight into the window, as [`Window::fill`] does.
    pub(super) fn fill(
        &mut self,
        most: usize,
        read: &mut dyn FnMut(&mut [u8]) -> io::Result<usize>,
    ) -> usize {
        if self.last_event != LastEvent::Waiting {
            self.last_event = LastEvent::None;
        }
        if !self.window.is_open() || self.parser.is_done() {
            return 0;
        }
        if self.last_event == LastEvent::None
            && let Some(mut slide) = self.window.start_slide(self.parser.at)
        {
            self.parser.keep(&mut slide);
            self.steps.keep(self.window.source(), &mut slide);
            let shift = self.window.finish_slide(slide.into_prefix());
            self.parser.at = self.parser.at.wrapping_add(shift);
            self.steps.shift(shift);
        }
        self.window.fill(most, read)
    }

    /// Goes to the next problem, the next event if it `lends` those, or the end of the text at hand.
    #[inline]
    pub(super) fn advance(&mut self, lends: bool) -> Result<()> {
        if self.last_event == LastEvent::Lent {
            self.last_event = LastEvent::None;
        }
        if self.last_event == LastEvent::None && self.steps.rules.found.is_empty() {
            self.step_if_due(lends);
        }
        if let Some(problem) = self.steps.rules.found.pop_front() {
            return Err(problem);
        }
        if self.last_event == LastEvent::Waiting {
            self.last_event = LastEvent::Lent;
        }
        Ok(())
    }

    fn step_if_due(&mut self, lends: bool) {
        let Self { window, parser, steps, retry, .. } = self;
        let source = window.source();
        let (start, horizon) = (source.absolute(parser.at), source.absolute(source.horizon()));
        let pending = source.text().len() - parser.at;
        let is_due = retry.is_due(start, pending, horizon)
            || !window.is_open()
            || is_too_much(window, parser.at);
        if !is_due || parser.is_done() {
            return;
        }
        parser.resume(source, |parser| {
            if steps.rules.is_strict
                && !self.has_reported_irregularity
                && let Some((location, what)) = window.irregularity()
            {
                self.has_reported_irregularity = true;
                steps.rules.refuse(parser, location, what);
            }
            while steps.rules.found.is_empty() && !parser.is_done() {
                steps.part = None;
                match steps.step(parser) {
                    Step::Event if lends => return self.last_event = LastEvent::Waiting,
                    Step::Event | Step::Silent => {}
                    Step::Starved => return starve(window, parser, steps, retry),
                }
            }
        });
    }
}

/// Waits for more text, or ends the parser if none can come or be held.
#[cold]
fn starve(window: &Window, parser: &mut Parser<'_>, steps: &mut Steps, retry: &mut Retry) {
    let (source, at) = (window.source(), parser.cursor.at);
    let error = match window.failure() {
        Some(failure) => failure.clone(),
        None if is_too_much(window, at) => steps::too_long(source, at),
        None if window.is_open() => {
            let (start, horizon) = (source.absolute(at), source.absolute(source.horizon()));
            return retry.failed(start, source.text().len() - at, horizon);
        }
        None => parser.cursor.expected("the rest of the statement"),
    };
    let blamed = parser.fail(error.clone());
    // The encoding of a file is checked before it is parsed, so those errors name no prim.
    let is_of_text = matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit);
    steps.rules.found.push_back(if is_of_text { blamed } else { error });
}

/// Whether the text from `at` is more than the longest statement needs to be settled.
#[inline]
fn is_too_much(window: &Window, at: usize) -> bool {
    /// What the horizon and the cutting of parts may wait for, whatever the limit.
    const MARGIN: usize = 2 * LOOKAROUND + SMALLEST_PART;
    let (source, limit) = (window.source(), window.source().limits().statement_bytes);
    source.text().len() - at > limit.saturating_add(MARGIN) || window.holds_more_than(limit)
}

impl fmt::Debug for StreamParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("StreamParser");
        fields.field("name", &self.name()).field("path", &self.path()).finish_non_exhaustive()
    }
}
