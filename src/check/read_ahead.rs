//! Has other threads read the small prims that lie ahead of a parser, which then jumps over them.
//!
//! The text is taken in *rounds*, each of many [`Piece`]s. While the parser goes through one round,
//! the pieces of the next are read, and its thread joins in when it is through. The parser itself
//! reads whatever they leave, so results and errors are the same for any number of threads.

use super::subtrees::{EventSink, Piece, Subtree};
use crate::error::Span;
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::threads;

/// Smaller pieces cut through more prims, and larger ones make threads wait at the end of a round.
/// A fuzzer gets tiny ones, so that its short texts are shared too.
const PIECE_SIZES: Span = if cfg!(fuzzing) { 8..8 } else { 32 << 10..512 << 10 };
const PIECES_A_THREAD: usize = 16;

/// The most text in a round. That of two rounds is in memory together.
const LARGEST_ROUND: usize = 32 << 20;

/// How far a prim may go on past its piece.
const OVERRUN: usize = if cfg!(fuzzing) { 256 } else { 4 << 20 };

pub(crate) struct ReadAhead<S: EventSink> {
    threads: usize,
    piece_size: usize,
    current: Round<S>,
    next: Round<S>,
}

/// The prims of a stretch of text that have been found sound.
pub(crate) struct Round<S: EventSink> {
    /// Only the first `len` are of this round. The others are kept for their memory.
    pieces: Vec<Piece<S>>,
    len: usize,
    end: usize,
    /// The indices of the first piece and subtree that the parser has not passed.
    ahead: (usize, usize),
}

impl<S: EventSink> ReadAhead<S> {
    /// `None` if there are no threads, or too little text to share.
    pub(crate) fn new(source: &Source) -> Option<Self> {
        let length = source.text().len();
        let threads = if length > 8 * PIECE_SIZES.start { source.threads() } else { 1 };
        let piece_size = length.min(LARGEST_ROUND) / (threads * PIECES_A_THREAD);
        let piece_size = piece_size.clamp(PIECE_SIZES.start, PIECE_SIZES.end);
        let round = |end| Round { pieces: Vec::new(), len: 0, end, ahead: (0, 0) };
        // The parser has the first piece to itself.
        (threads > 1).then(|| Self {
            threads,
            piece_size,
            current: round(0),
            next: round(piece_size),
        })
    }

    /// Calls `parse` with the round that the offset `at` is in. It should go on until the round
    /// [is over](Round::is_over), and else may be called again with the same round.
    pub(crate) fn with_round<R>(
        &mut self,
        source: &Source,
        at: usize,
        parse: impl FnOnce(&mut Round<S>) -> R,
    ) -> R {
        if !self.current.is_over(at) {
            return parse(&mut self.current);
        }
        std::mem::swap(&mut self.current, &mut self.next);
        let start = self.current.end.max(at);
        let length = LARGEST_ROUND.min(self.threads * PIECES_A_THREAD * self.piece_size);
        let pieces = self.next.plan(source, start..start.saturating_add(length), self.piece_size);
        let (current, read) = (&mut self.current, |piece: &mut Piece<S>| piece.read(source));
        threads::for_each_beside(|| parse(current), self.threads, pieces.iter_mut(), read)
    }
}

impl<S: EventSink> Round<S> {
    /// Cuts `span` into pieces, but for the stretches of long arrays, which have few prims.
    fn plan(&mut self, source: &Source, span: Span, piece_size: usize) -> &mut [Piece<S>] {
        (self.len, self.end, self.ahead) = (0, span.end, (0, 0));
        let length = source.text().len();
        for start in (span.start..span.end.min(length)).step_by(piece_size) {
            let end = span.end.min(start + piece_size);
            if source.is_mostly_numbers(start..end) {
                continue;
            }
            if self.len == self.pieces.len() {
                self.pieces.push(Piece::new());
            }
            let mut later = (end..end + OVERRUN).step_by(piece_size);
            let numbers = later.find(|&at| source.is_mostly_numbers(at..at + piece_size));
            let piece = &mut self.pieces[self.len];
            (piece.span, piece.limit) = (start..end, numbers.unwrap_or(end + OVERRUN));
            self.len += 1;
        }
        &mut self.pieces[..self.len]
    }

    #[inline]
    pub(crate) fn is_over(&self, at: usize) -> bool {
        at >= self.end
    }

    /// If `parser` has just started a prim that is known to be sound, moves it to the `}`, and
    /// returns what has been made of that prim.
    #[inline]
    pub(crate) fn jump(&mut self, parser: &mut Parser<'_>) -> Option<(&mut S, &Subtree<S::Mark>)> {
        let Some(event @ Event::PrimStart(_)) = &parser.event else { return None };
        let (start, (piece, index)) = (event.range().start, &mut self.ahead);
        loop {
            match self.pieces[..self.len].get(*piece)?.subtrees.get(*index) {
                None => (*piece, *index) = (*piece + 1, 0),
                Some(subtree) if subtree.span.start < start => *index += 1,
                Some(_) => break,
            }
        }
        let Piece { sink, subtrees, .. } = &mut self.pieces[*piece];
        let subtree = &subtrees[*index];
        (subtree.span.start == start && parser.has_room_for(subtree.height)).then(|| {
            parser.jump_to_brace(subtree.span.end);
            (sink, subtree)
        })
    }
}
