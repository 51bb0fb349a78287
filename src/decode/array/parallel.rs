//! Decodes arrays on several threads, by speculation.
//!
//! An [`ElementCounter`] cuts the text into pieces and says how many elements each has, so each
//! thread knows which part of the output is its own. That holds only for a well-formed array, so it
//! is verified afterwards: a piece counts only if the one before it ended exactly where it began.
//! From the first piece that does not, or that met an error, the work is thrown away and left to
//! the calling thread. So results and errors are always those of one thread.

use super::counter::{ElementCounter, Reached};
use super::decoder::Decoder;
use super::sink::NumberSink;
use crate::threads;
#[cfg(feature = "parallel")]
use crate::{error::Span, scan::Cursor, source::Source, types::ValueType};

/// The least text that is worth handing to another thread.
pub(super) const SMALLEST_PIECE: usize = 32 << 10;

/// With more text than this in a piece, threads would wait long for the last one.
const LARGEST_PIECE: usize = 512 << 10;

/// How to divide the work. Tests ask for tiny pieces, to get many from a short array.
#[derive(Clone, Copy)]
pub(super) struct Parallelism {
    pub(super) threads: usize,
    pub(super) smallest_piece: usize,
}

/// A run of whole elements, for one thread.
struct Piece<'src> {
    /// Stands shortly before the first element. The first piece has none: it starts at the decoder.
    counter: Option<ElementCounter<'src>>,
    /// The index of the first element, counted from the decoder.
    first: usize,
    count: usize,
    /// The offset at which it began, and the decoder after it, if all went well.
    outcome: Option<(usize, Decoder<'src>)>,
}

/// Decodes into `sink` and moves `decoder` past the pieces that succeeded. It takes at most
/// one [window](crate::source::Source::window) of text, so that mapped pages can go back in
/// between.
pub(super) fn decode<'src>(
    decoder: &mut Decoder<'src>,
    parallelism: Parallelism,
    sink: NumberSink<'_>,
) {
    let mut pieces = cut(decoder, parallelism, sink.room(decoder.ty));
    let (ty, mut rest) = (decoder.ty, Some(sink));
    let shares = pieces.iter_mut().map_while(move |piece| {
        let (share, after) = rest.take()?.split(ty, piece.count);
        rest = Some(after);
        Some((piece, share))
    });
    threads::for_each(parallelism.threads, shares, |(piece, sink)| {
        piece.outcome = piece.decode(decoder, sink);
    });
    join(decoder, pieces);
}

/// Checks all `arrays` in one go, and keeps those that are good and end where their spans do. The
/// calling thread does its `own` work before it joins in.
#[cfg(feature = "parallel")]
pub(crate) fn retain_good(
    source: &Source,
    threads: usize,
    arrays: &mut Vec<(Span, ValueType)>,
    own: impl FnOnce(),
) {
    let bytes: usize = arrays.iter().map(|(span, _)| span.len()).sum();
    let smallest_piece = (bytes / (16 * threads)).clamp(SMALLEST_PIECE, LARGEST_PIECE);
    let plan = |(span, ty): &(Span, ValueType)| {
        let decoder = Decoder::open(&mut Cursor::new(source, span.start), *ty).ok()??;
        let pieces = match span.len() > smallest_piece && decoder.is_flat() {
            true => cut(&decoder, Parallelism { threads, smallest_piece }, usize::MAX),
            false => vec![Piece { counter: None, first: 0, count: usize::MAX, outcome: None }],
        };
        Some((decoder, pieces))
    };
    let mut plans = Vec::from_iter(arrays.iter().map(plan));
    let shares = plans.iter_mut().flatten().flat_map(|(decoder, pieces)| {
        let decoder = &*decoder;
        pieces.iter_mut().map(move |piece| (decoder, piece))
    });
    let threads = if bytes < 2 * SMALLEST_PIECE { 1 } else { threads };
    threads::for_each_beside(own, threads, shares, |(decoder, piece)| {
        piece.outcome = piece.decode(decoder, NumberSink::Discard(piece.count));
    });
    let mut plans = plans.into_iter();
    arrays.retain(|(span, _)| {
        plans.next().flatten().is_some_and(|(mut decoder, pieces)| {
            join(&mut decoder, pieces);
            decoder.is_done() && decoder.cursor.at == span.end
        })
    });
}

/// Moves `decoder` past the pieces that succeeded, as long as each began where the last ended.
fn join<'src>(decoder: &mut Decoder<'src>, pieces: Vec<Piece<'src>>) {
    for (start, after) in pieces.into_iter().map_while(|piece| piece.outcome) {
        if decoder.is_done() || decoder.cursor.at != start {
            break;
        }
        *decoder = after;
    }
}

/// Cuts up what lies ahead of `decoder`, as far as `room` elements.
fn cut<'src>(decoder: &Decoder<'src>, parallelism: Parallelism, room: usize) -> Vec<Piece<'src>> {
    let (mut counter, mut pieces) = (ElementCounter::new(decoder), Vec::new());
    let (start, window) = (counter.at(), decoder.cursor.source.window(parallelism.threads));
    let (mut before, mut first) = (None, 0);
    while first < room && counter.at() - start < window {
        // Pieces start small, so that a medium array has some for each thread.
        let size = (counter.at() - start) / (4 * parallelism.threads);
        let reached = counter.advance(size.min(LARGEST_PIECE).max(parallelism.smallest_piece));
        let end = if reached == Reached::End { counter.total() } else { counter.begun() };
        if end > first {
            pieces.push(Piece {
                counter: before,
                first,
                count: end.min(room) - first,
                outcome: None,
            });
            first = end;
        }
        before = Some(counter);
        if reached != Reached::Middle {
            break;
        }
    }
    pieces
}

impl<'src> Piece<'src> {
    fn decode(&self, from: &Decoder<'src>, sink: NumberSink<'_>) -> Option<(usize, Decoder<'src>)> {
        let start = self.counter.map_or(Some(from.cursor.at), ElementCounter::next_start)?;
        let mut decoder = from.moved(start, from.index() + self.first);
        sink.fill_from(&mut decoder).ok()?;
        let is_whole = decoder.index() - from.index() - self.first == self.count;
        (is_whole || decoder.is_done()).then_some((start, decoder))
    }
}
