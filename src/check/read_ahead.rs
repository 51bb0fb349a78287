//! Checks the small prims that lie ahead of the parser on other threads.
//!
//! A thread looks for lines that start like a prim, and reads each such prim that holds no other.
//! It may be wrong, since the line may be inside a string. But a prim reads the same wherever it
//! stands, so when the real parser starts one at the very same byte, the work counts and the
//! parser jumps to its end. Anything doubtful is left to the parser, which makes results and
//! errors the same for any number of threads.

use std::cell::Cell;

use rayon::prelude::*;

use super::declarations::Declarations;
use crate::decode::{self, ValueContext};
use crate::error::{Result, Span};
use crate::parse::event::Event;
use crate::parse::{Parser, Values};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::Path;

/// The bytes that one task looks for prims in. A prim may run as far again.
const PIECE: usize = 512 << 10;
const PIECES_A_THREAD: usize = 4;
const MOST_PIECES: usize = 64;
/// How many prims the parser reads itself before it judges whether they are small.
const PRIMS_TO_SAMPLE: usize = 64;
/// A wrong guess can cost a scan of the whole piece.
const MOST_WRONG_GUESSES: usize = 8;

/// The prims that have been found sound.
pub(super) struct ReadAhead {
    is_wanted: bool,
    /// Each from its first byte to its `}`. The nearest is last.
    leaves: Vec<Span>,
    /// Where the pieces end.
    searched_to: usize,
    /// Where the parser began to count prims, and how many it has still to count.
    sample: (usize, usize),
    /// Grows while reading ahead does not pay.
    backoff: usize,
}

impl ReadAhead {
    pub(super) fn new(source: &Source) -> Self {
        let is_large = source.text().len() > PIECE;
        Self {
            is_wanted: is_large && source.threads() > 1,
            leaves: Vec::new(),
            searched_to: 0,
            sample: (0, PRIMS_TO_SAMPLE),
            backoff: PRIMS_TO_SAMPLE,
        }
    }

    /// If `parser` has just started a prim that is known to be sound, moves it to the `}`.
    #[inline]
    pub(super) fn jump(&mut self, parser: &mut Parser<'_>) {
        let (true, Some(event @ Event::PrimStart(_))) = (self.is_wanted, &parser.event) else {
            return;
        };
        let start = event.range().start;
        if start >= self.searched_to {
            self.look_ahead(event.source(), start);
        }
        while self.leaves.pop_if(|leaf| leaf.start < start).is_some() {}
        if let Some(leaf) = self.leaves.pop_if(|leaf| leaf.start == start) {
            parser.jump_to_brace(leaf.end);
        }
    }

    fn look_ahead(&mut self, source: &Source, start: usize) {
        let (since, left) = self.sample;
        if left > 0 {
            self.sample = (since, left - 1);
            return;
        }
        self.sample = (start, self.backoff);
        if start.saturating_sub(since) > self.backoff.saturating_mul(PIECE / 4) {
            return;
        }
        let count = (source.threads() * PIECES_A_THREAD).min(MOST_PIECES);
        self.searched_to = source.text().len().min(start + count * PIECE);
        let starts = Vec::from_iter((start..self.searched_to).step_by(PIECE));
        let pieces = starts.into_par_iter().with_max_len(1);
        self.leaves = pieces.flat_map_iter(|from| read(source, from)).collect();
        self.leaves.reverse();
        // The parser will read one line of each prim. Fetching those now overlaps the waits.
        let touched = self.leaves.iter().map(|leaf| source.text().as_bytes()[leaf.start]);
        std::hint::black_box(touched.fold(0, u8::wrapping_add));

        let has_paid =
            self.leaves.iter().map(Span::len).sum::<usize>() * 3 > self.searched_to - start;
        self.backoff = if has_paid { PRIMS_TO_SAMPLE } else { self.backoff.saturating_mul(4) };
        self.sample = (self.searched_to, if has_paid { 0 } else { self.backoff });
    }
}

/// Reads the prims that start in the piece at `from`.
fn read(source: &Source, from: usize) -> Vec<Span> {
    let text = source.text();
    let mut end = text.len().min(from + 2 * PIECE);
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    let mut leaves = Vec::new();
    let (mut parser, mut declarations) = (Parser::new(source), Declarations::new());
    let (mut at, mut wrong_guesses) = (from, 0);
    while wrong_guesses < MOST_WRONG_GUESSES
        && let Some(start) = next_prim(&text.as_bytes()[..end], at, from + PIECE)
    {
        parser.restart(start..end);
        declarations.clear();
        let outcome = leaf(&mut parser, &mut declarations);
        if let Ok(LeafOutcome::Leaf(close)) = outcome {
            leaves.push(start..close);
        }
        wrong_guesses += usize::from(outcome.is_err());
        at = match outcome {
            Ok(LeafOutcome::Child(child)) => child,
            _ => parser.cursor.at.max(start + 1),
        };
    }
    leaves
}

/// The first word from `at` and before `limit` that may start a prim.
fn next_prim(bytes: &[u8], mut at: usize, limit: usize) -> Option<usize> {
    let searched = &bytes[..limit.min(bytes.len())];
    loop {
        at += searched.get(at..)?.iter().position(|byte| !byte.is_ascii_whitespace())?;
        if ["def ", "over ", "class "].iter().any(|word| bytes[at..].starts_with(word.as_bytes())) {
            return Some(at);
        }
        at += memchr::memchr(b'\n', &searched[at..])?;
    }
}

enum LeafOutcome {
    /// The prim is sound, and its `}` is here.
    Leaf(usize),
    /// Another prim starts here, inside it.
    Child(usize),
    /// What it means depends on where it stands, or on whether the check is strict.
    NeedsContext,
}

fn leaf(parser: &mut Parser<'_>, declarations: &mut Declarations) -> Result<LeafOutcome> {
    let mut values = VerifyUnanchored { needs_anchor: Cell::new(false) };
    loop {
        let outcome = parser.step(&mut values);
        if values.needs_anchor.get() || parser.cursor.strict_violation.is_some() {
            return Ok(LeafOutcome::NeedsContext);
        }
        outcome?;
        match &parser.event {
            Some(event @ Event::PrimStart(_)) if parser.depth() > 1 => {
                return Ok(LeafOutcome::Child(event.range().start));
            }
            Some(event @ Event::PrimEnd(_)) => return Ok(LeafOutcome::Leaf(event.range().start)),
            // Variants count against a limit that depends on how deep the prim is.
            None | Some(Event::VariantSetStart(_)) => return Ok(LeafOutcome::NeedsContext),
            Some(event) => declarations.accept(event)?,
        };
    }
}

/// Verifies values, and notices one that needs the path of its prim.
struct VerifyUnanchored {
    needs_anchor: Cell<bool>,
}

impl<'src> Values<'src> for VerifyUnanchored {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        let anchor = || {
            self.needs_anchor.set(true);
            Path::root()
        };
        decode::verify(cursor, ValueContext { anchor: Some(&anchor), ..context })
    }
}
