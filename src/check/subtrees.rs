//! Reads the prims in one piece of a text, with no knowledge of what comes before it.
//!
//! It looks for a line that starts like a prim, and parses from there. That is a guess, since the
//! line may be inside a string. But a prim reads the same wherever it stands, so if the real parser
//! starts one at the very same byte, the work counts. Whatever is doubtful is left out: a prim with
//! a problem, one that goes on far past the piece, one whose meaning depends on its path, and the
//! prims around any of those.

use std::cell::Cell;

use super::declarations::Declarations;
use crate::decode::{self, Arrays, ValueContext};
use crate::error::{Result, Span};
use crate::parse::event::Event;
use crate::parse::{MOST_WRONG_GUESSES, Parser, Values, next_prim};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::Path;

/// What is made of the events of a piece.
pub(crate) trait EventSink: Send {
    const ARRAYS: Arrays;

    /// How much it holds. The marks before and after a prim tell what is that prim's.
    type Mark: Copy + Send;

    fn new() -> Self;
    fn mark(&self) -> Self::Mark;

    /// Takes `event`, and returns whether it is sound and means the same anywhere.
    fn take(&mut self, event: &Event<'_>) -> bool;

    /// Forgets the open prims. The next event starts one that has nothing to do with those before.
    fn restart(&mut self);

    /// Forgets everything, and keeps the memory.
    fn clear(&mut self);
}

/// A check needs to know only that a prim is sound.
impl EventSink for Declarations {
    const ARRAYS: Arrays = Arrays::Convert;

    type Mark = ();

    fn new() -> Self {
        Self::new()
    }

    fn mark(&self) {}

    #[inline]
    fn take(&mut self, event: &Event<'_>) -> bool {
        self.accept(event).is_ok()
    }

    fn restart(&mut self) {
        self.restart(1);
    }

    fn clear(&mut self) {}
}

/// A sound prim with all that is in it.
pub(crate) struct Subtree<M> {
    /// From its first byte to its `}`.
    pub(super) span: Span,
    /// How deep its scopes nest, counting its own.
    pub(super) height: usize,
    pub(crate) before: M,
    pub(crate) after: M,
}

pub(super) struct Piece<S: EventSink> {
    /// Where its prims start.
    pub(super) span: Span,
    /// Where they must have ended.
    pub(super) limit: usize,
    pub(super) sink: S,
    /// In the order of the text. None is inside another.
    pub(super) subtrees: Vec<Subtree<S::Mark>>,
    /// The prims that have started and not ended, each with the length of `subtrees` at its start.
    open: Vec<(Subtree<S::Mark>, usize)>,
}

impl<S: EventSink> Piece<S> {
    pub(super) fn new() -> Self {
        Self { span: 0..0, limit: 0, sink: S::new(), subtrees: Vec::new(), open: Vec::new() }
    }

    /// Replaces the subtrees by those of its span.
    pub(super) fn read(&mut self, source: &Source) {
        self.sink.clear();
        self.subtrees.clear();
        let text = &source.text()[..source.text().floor_char_boundary(self.limit)];
        let (mut parser, mut at, mut wrong_guesses) = (Parser::new(source), self.span.start, 0);
        while wrong_guesses < MOST_WRONG_GUESSES
            && let Some(start) = next_prim(text.as_bytes(), at..self.span.end)
        {
            parser.restart(start..text.len());
            self.sink.restart();
            self.open.clear();
            wrong_guesses += usize::from(self.read_prim(&mut parser).is_err());
            at = parser.cursor.at.max(start + 1);
        }
    }

    /// Reads to the end of one prim, or to the first doubt about it.
    fn read_prim(&mut self, parser: &mut Parser<'_>) -> Result<()> {
        let mut values = VerifyUnanchored { arrays: S::ARRAYS, needs_anchor: Cell::new(false) };
        loop {
            let outcome = parser.step(&mut values);
            if values.needs_anchor.get() || parser.cursor.strict_violation.is_some() {
                return Ok(());
            }
            outcome?;
            let Some(event) = &parser.event else { return Ok(()) };
            match event {
                Event::PrimStart(_) if event.range().start >= self.span.end => return Ok(()),
                Event::PrimStart(_) => self.start_prim(event.range().start),
                Event::VariantStart(_) => self.reach(1 + parser.variant_depth()),
                _ => {}
            }
            if !self.sink.take(event) {
                return Ok(());
            }
            if let Event::PrimEnd(_) = event {
                self.end_prim(event.range().start);
                if self.open.is_empty() {
                    return Ok(());
                }
            }
        }
    }

    fn start_prim(&mut self, start: usize) {
        let mark = self.sink.mark();
        let prim = Subtree { span: start..start, height: 1, before: mark, after: mark };
        self.open.push((prim, self.subtrees.len()));
    }

    /// Notes that the innermost open prim is at least so high.
    fn reach(&mut self, height: usize) {
        if let Some((prim, _)) = self.open.last_mut() {
            prim.height = prim.height.max(height);
        }
    }

    /// The prim takes the place of the subtrees inside it.
    fn end_prim(&mut self, brace: usize) {
        let Some((prim, earlier)) = self.open.pop() else { return };
        self.reach(prim.height + 1);
        self.subtrees.truncate(earlier);
        self.subtrees.push(Subtree {
            span: prim.span.start..brace,
            after: self.sink.mark(),
            ..prim
        });
    }
}

/// Verifies values, and notices one that needs the path of its prim.
struct VerifyUnanchored {
    arrays: Arrays,
    needs_anchor: Cell<bool>,
}

impl<'src> Values<'src> for VerifyUnanchored {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        let anchor = || {
            self.needs_anchor.set(true);
            Path::root()
        };
        decode::verify(
            cursor,
            ValueContext { anchor: Some(&anchor), arrays: self.arrays, ..context },
        )
    }
}
