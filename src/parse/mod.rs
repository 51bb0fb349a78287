//! The pull parser: statements to events, with an explicit stack.

mod detached;
pub mod event;
#[cfg(any(feature = "parallel", feature = "edit"))]
mod guess;
mod header;
mod metadata;
mod prims;
mod properties;
mod scopes;
mod suspended;
mod values;

use std::fmt;
use std::iter::FusedIterator;

use event::{Comment, CommentPosition, Event, Property, SourceSpan};
#[cfg(any(feature = "parallel", feature = "edit"))]
pub(crate) use guess::{MOST_WRONG_GUESSES, next_prim};
use scopes::Scopes;
pub(crate) use scopes::span_in;
pub(crate) use suspended::Suspended;
pub(crate) use values::{Skip, Values, skip};

use crate::error::{Error, Result};
use crate::scan::{Cursor, Nesting};
use crate::source::Source;
use crate::types::{Path, SpecKind};

/// An iterator over the [`Event`]s of a source.
///
/// It checks the grammar of statements and finds where each value ends, but converts no value
/// and builds no tree. [`check`](crate::check) validates the rest. After an error it ends.
///
/// ```
/// use usda_stream::{Event, Parser, Source};
///
/// let source = Source::from(
///     r#"#usda 1.0
///     def Xform "World" {
///         def "Proxy" { int detail = 0; }
///         def Mesh "Hero" { int detail = 9; }
///     }"#,
/// );
/// let mut parser = Parser::new(&source);
/// let mut found = Vec::new();
/// while let Some(event) = parser.next() {
///     match event? {
///         Event::PrimStart(prim) if prim.name() == "Proxy" => parser.skip_prim()?,
///         Event::Attribute(_) => found.push(parser.path().to_string()),
///         _ => {}
///     }
/// }
/// assert_eq!(found, ["/World/Hero.detail"]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone)]
pub struct Parser<'src> {
    pub(crate) cursor: Cursor<'src>,
    /// The last event. It is written here once, since returning it up the calls would copy it at
    /// each.
    pub(crate) event: Option<Event<'src>>,
    state: State,
    scopes: Scopes,
    /// The property that the last event was part of.
    property: Option<&'src str>,
    /// The statement whose time samples are being read.
    samples: Option<Property<'src>>,
    gives_comments: bool,
    /// How far the source has been told that the parser has come.
    reported: usize,
}

/// What comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Header,
    /// Metadata or the body, after the header or after the name of a prim or a variant.
    Head,
    /// An entry of the metadata that began at `open`.
    Metadata {
        owner: SpecKind,
        open: usize,
    },
    /// The `{` of a prim or a variant.
    Brace,
    /// A statement, or the end of the innermost scope.
    Body,
    /// The same, once the scope of the last event has been left.
    Leaving,
    /// A time sample, or the end of those that began at `open`.
    Samples {
        open: usize,
        has_values: bool,
        may_continue: bool,
    },
    Done,
}

impl<'src> Parser<'src> {
    /// A parser at the start of `source`.
    pub fn new(source: &'src Source) -> Self {
        Self {
            cursor: Cursor::new(source, 0),
            event: None,
            state: State::Header,
            scopes: Scopes::default(),
            property: None,
            samples: None,
            gives_comments: false,
            reported: 0,
        }
    }

    /// Whether comments between statements give events. By default they do not.
    #[must_use]
    pub fn comments(mut self, wanted: bool) -> Self {
        self.gives_comments = wanted;
        self
    }

    /// The path of what the last event was part of, such as `/Car{paint=red}Door.extent`.
    pub fn path(&self) -> Path {
        self.scopes.path(self.cursor.source.text(), self.property)
    }

    /// The number of prims around the last event, counting one that it starts or ends.
    pub fn depth(&self) -> usize {
        self.scopes.prim_depth()
    }

    /// Skips the rest of the innermost open prim, its [`Event::PrimEnd`] included. Outside any
    /// prim, it does nothing.
    ///
    /// Only braces, strings and comments are looked at, so errors in the prim go unnoticed.
    ///
    /// # Errors
    ///
    /// If the prim does not end.
    pub fn skip_prim(&mut self) -> Result<()> {
        self.skip_prim_with(|_, _| Ok(()))
    }

    /// The same, where `approach` may go any part of the way through the body.
    pub(crate) fn skip_prim_with(
        &mut self,
        approach: impl FnOnce(&mut Cursor<'src>, &mut Nesting) -> Result<()>,
    ) -> Result<()> {
        self.leave();
        if self.depth() == 0 {
            return Ok(());
        }
        while self.is_in_head() {
            self.advance(&mut Skip).map_err(|error| self.fail(error))?;
        }
        if self.state == State::Done {
            return Ok(());
        }
        let mut nesting = self.unwind_to_prim();
        approach(&mut self.cursor, &mut nesting)
            .and_then(|()| self.cursor.skip_to_brace(&mut nesting, None))
            .and_then(|_| self.end_scope())
            .map_err(|error| self.fail(error))
    }

    /// Whether a `{` or a `)` has to come first. Until then, a prim is not a pair of braces to count.
    pub(crate) fn is_in_head(&self) -> bool {
        matches!(self.state, State::Head | State::Metadata { .. } | State::Brace)
    }

    /// Leaves all that is open inside the innermost prim. Returns the braces up to its end.
    pub(crate) fn unwind_to_prim(&mut self) -> Nesting {
        let in_samples = matches!(self.state, State::Samples { .. });
        let (open, braces) = self.scopes.unwind_to_prim();
        (self.state, self.property) = (State::Body, None);
        Nesting::in_braces(open, braces + usize::from(in_samples))
    }

    /// A parser at the statement that starts at `at`, in the body of a `parent` whose name it does
    /// not know.
    #[cfg(feature = "edit")]
    pub(crate) fn inside(source: &'src Source, parent: SpecKind, at: usize) -> Self {
        let mut parser = Self::new(source);
        let name = crate::scan::Quoted { raw: "", has_escapes: false };
        parser.scopes.push(parent, name, source.text());
        (parser.state, parser.cursor.at, parser.reported) = (State::Body, at, at);
        parser
    }

    /// Starts again outside any prim, as if the file were only `span`.
    #[cfg(any(feature = "parallel", feature = "edit"))]
    pub(crate) fn restart(&mut self, span: crate::error::Span) {
        let source = self.cursor.source;
        self.cursor =
            Cursor { text: &source.text()[..span.end], ..Cursor::new(source, span.start) };
        while self.scopes.kind() != SpecKind::Layer {
            self.scopes.pop();
        }
        (self.state, self.reported) = (State::Body, span.start);
    }

    #[cfg(feature = "parallel")]
    pub(crate) fn variant_depth(&self) -> usize {
        self.scopes.variant_depth()
    }

    /// Whether the limits allow `levels` more of prims, and as many of variants.
    #[cfg(feature = "parallel")]
    pub(crate) fn has_room_for(&self, levels: usize) -> bool {
        let limits = self.cursor.source.limits();
        self.depth() + levels <= limits.prim_depth
            && self.variant_depth() + levels <= limits.variant_depth
    }

    /// Goes from the start of a prim to its `}`, which is at `close`.
    #[cfg(any(feature = "parallel", feature = "edit"))]
    pub(crate) fn jump_to_brace(&mut self, close: usize) {
        (self.state, self.cursor.at) = (State::Body, close);
    }

    pub(crate) fn is_at_start(&self) -> bool {
        self.state == State::Header
    }

    pub(crate) fn is_done(&self) -> bool {
        self.state == State::Done
    }

    /// Reads the next event into `self.event`, with `values` to step over the value in it.
    #[inline]
    pub(crate) fn step(&mut self, values: &mut dyn Values<'src>) -> Result<()> {
        const STRIDE: usize = 1 << 20;
        if self.cursor.at - self.reported >= STRIDE {
            self.cursor.source.passed(self.cursor.span_from(self.reported));
            self.reported = self.cursor.at;
        }
        self.event = None;
        while self.event.is_none() && self.state != State::Done {
            self.advance(values).map_err(|error| self.fail(error))?;
        }
        Ok(())
    }

    /// Reads a statement, or a bracket that gives no event.
    pub(crate) fn advance(&mut self, values: &mut dyn Values<'src>) -> Result<()> {
        self.leave();
        match self.state {
            State::Body => self.property = None,
            State::Header => {
                self.state = State::Head;
                let header = header::read(&mut self.cursor)?;
                return self.emit(Event::Header(header));
            }
            _ => {}
        }
        if let Some(comment) = self.skip_trivia()? {
            return self.emit(Event::Comment(comment));
        }
        match self.state {
            State::Body => self.statement(values),
            State::Metadata { owner, .. } => self.metadata(owner, values),
            State::Samples { .. } => self.sample(values),
            State::Head if self.cursor.sees(b'(') => {
                self.open_metadata(self.scopes.kind());
                Ok(())
            }
            _ => self.open_body(),
        }
    }

    #[inline(always)]
    fn emit(&mut self, event: Event<'src>) -> Result<()> {
        self.event = Some(event);
        Ok(())
    }

    #[inline]
    pub(crate) fn leave(&mut self) {
        if self.state == State::Leaving {
            self.scopes.pop();
            self.state = State::Body;
        }
    }

    /// Steps to the next token, or over the next comment if those are wanted.
    fn skip_trivia(&mut self) -> Result<Option<Comment<'src>>> {
        loop {
            self.cursor.blanks();
            let start = self.cursor.at;
            if !self.cursor.comment()? {
                return Ok(None);
            }
            if self.gives_comments {
                let among = match self.state {
                    State::Head => CommentPosition::BeforeMetadata,
                    State::Metadata { .. } => CommentPosition::InMetadata,
                    _ => CommentPosition::Body,
                };
                let source_span = SourceSpan::new(start, &self.cursor);
                return Ok(Some(Comment { source_span, property: self.property, among }));
            }
        }
    }

    /// Ends the iteration, and says where `error` is.
    #[cold]
    pub(crate) fn fail(&mut self, error: Error) -> Error {
        let open = match std::mem::replace(&mut self.state, State::Done) {
            State::Metadata { open, .. } | State::Samples { open, .. } => Some(open),
            _ => self.scopes.brace(),
        };
        self.blame(match open {
            Some(open) => self.cursor.inside(open, error),
            None => error,
        })
    }

    /// Names the prim or the property of the last event in `error`.
    #[cold]
    pub(crate) fn blame(&self, error: Error) -> Error {
        let path = self.path();
        if path.is_root() { error } else { error.with_subject(path) }
    }
}

impl<'src> Iterator for Parser<'src> {
    type Item = Result<Event<'src>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.step(&mut Skip).map(|()| self.event).transpose()
    }
}

impl FusedIterator for Parser<'_> {}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Parser");
        fields.field("offset", &self.cursor.at).field("path", &self.path()).finish_non_exhaustive()
    }
}
