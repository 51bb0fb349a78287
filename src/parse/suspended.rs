//! A parser of text that is still arriving: it can undo a statement, and wait for more.

use super::detached::DetachedEvent;
use super::event::Event;
use super::scopes::{Scopes, span_in};
use super::{Parser, State};
use crate::error::{Result, Span};
use crate::scan::Cursor;
use crate::source::{Slide, Source};
use crate::types::Path;

/// A [`Parser`] that borrows nothing, so that its text can grow and slide meanwhile.
pub(crate) struct Suspended {
    /// Where it goes on.
    pub(crate) at: usize,
    pub(crate) gives_comments: bool,
    state: State,
    scopes: Scopes,
    property: Option<Span>,
    /// The start of the time samples that are being read.
    samples: Option<DetachedEvent>,
    event: Option<DetachedEvent>,
}

impl Suspended {
    /// A parser at the start of a text.
    pub(crate) fn new() -> Self {
        Self {
            at: 0,
            gives_comments: false,
            state: State::Header,
            scopes: Scopes::default(),
            property: None,
            samples: None,
            event: None,
        }
    }

    /// Lets `work` go on parsing `source`, and keeps where it gets to and its last event.
    #[inline]
    pub(crate) fn resume<R>(
        &mut self,
        source: &Source,
        work: impl FnOnce(&mut Parser<'_>) -> R,
    ) -> R {
        let text = source.text();
        let mut parser = Parser {
            cursor: Cursor::new(source, self.at),
            event: None,
            state: self.state,
            scopes: std::mem::take(&mut self.scopes),
            property: self.property.clone().map(|name| &text[name]),
            samples: match self.samples.as_ref().and_then(|start| start.attach(source)) {
                Some(Event::TimeSamplesStart(property)) => Some(property),
                _ => None,
            },
            gives_comments: self.gives_comments,
            reported: self.at,
        };
        let outcome = work(&mut parser);
        self.property = parser.property.map(|name| span_in(text, name));
        self.samples = (parser.open_samples())
            .and_then(|property| DetachedEvent::new(&Event::TimeSamplesStart(property), text));
        self.event = parser.event.as_ref().and_then(|event| DetachedEvent::new(event, text));
        (self.at, self.state, self.scopes) = (parser.cursor.at, parser.state, parser.scopes);
        outcome
    }

    /// The event that it was suspended with.
    #[inline]
    pub(crate) fn event<'src>(&self, source: &'src Source) -> Option<Event<'src>> {
        self.event.as_ref()?.attach(source)
    }

    /// The name of the property that it is in.
    pub(crate) fn property<'src>(&self, source: &'src Source) -> Option<&'src str> {
        self.property.clone().map(|name| &source.text()[name])
    }

    pub(crate) fn path(&self, source: &Source) -> Path {
        self.scopes.path(source.text(), self.property(source))
    }

    pub(crate) fn depth(&self) -> usize {
        self.scopes.prim_depth()
    }

    pub(crate) fn is_done(&self) -> bool {
        self.state == State::Done
    }

    /// Keeps the names and the open brackets through a slide of the window. The event is lost.
    pub(crate) fn keep(&mut self, slide: &mut Slide<'_>) {
        self.event = None;
        self.scopes.keep(slide);
        self.property.iter_mut().for_each(|name| slide.keep_text(name));
        self.samples.iter_mut().for_each(|start| start.keep(slide));
        if let State::Metadata { open, .. } | State::Samples { open, .. } = &mut self.state {
            slide.keep_bracket(open);
        }
    }
}

impl Parser<'_> {
    /// Runs `read`, which takes one statement or less. If text past the horizon of the source could
    /// change the outcome, it undoes all that `read` did and returns `None`.
    #[inline]
    pub(crate) fn attempt(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Option<Result<()>> {
        self.leave();
        let (at, state, property) = (self.cursor.at, self.state, self.property);
        let source = self.cursor.source;
        source.clear_overrun();
        self.event = None;
        let outcome = read(self);
        // `read` may have ended a statement by cutting the text short.
        self.cursor.text = source.text();
        if self.is_settled() {
            return Some(outcome.map_err(|error| self.fail(error)));
        }
        self.scopes.rewind(at);
        (self.cursor, self.state, self.property) = (Cursor::new(source, at), state, property);
        self.event = None;
        None
    }

    /// Whether all that the last statement depends on lies before the horizon. The grammar looks
    /// past a statement only as far as the next token of its line, and past the `{` of a variant set
    /// as far as the next token of any line.
    #[inline]
    fn is_settled(&self) -> bool {
        let source = self.cursor.source;
        let mut ahead = Cursor::new(source, self.cursor.at);
        // A comment that does not end marks the source as overrun.
        drop(match self.event {
            Some(Event::VariantSetStart(_)) => ahead.lines(),
            _ => ahead.spaces(),
        });
        ahead.at < source.horizon() && !source.is_overrun()
    }

    /// Steps over the blank lines and the unwanted comments before the horizon, so that they are
    /// not held as part of the statement after them.
    pub(crate) fn skip_settled_trivia(&mut self) {
        let (mut ahead, horizon) = (self.cursor, self.cursor.source.horizon());
        while self.state != State::Header {
            ahead.blanks();
            self.cursor.at = ahead.at;
            if self.gives_comments || !ahead.comment().unwrap_or(false) || ahead.at >= horizon {
                return;
            }
        }
    }
}
