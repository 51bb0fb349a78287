//! Decodes one array on several threads.
//!
//! A census cuts it into pieces and says how many elements each has. A piece counts only if the
//! one before it ended exactly where it began. Anything else, an error included, is left to the
//! calling thread, so results and errors are those of one thread by construction.

use super::census::{Census, Reached};
use super::decoder::Decoder;
use super::sink::Sink;
use crate::threads;

/// The least text that is worth handing to another thread.
pub(super) const SMALLEST: usize = 32 << 10;

/// With more text than this in a piece, threads would wait long for the last one.
const LARGEST: usize = 1 << 20;

/// How to share the work.
#[derive(Clone, Copy)]
pub(super) struct Sharing {
    pub(super) threads: usize,
    pub(super) smallest: usize,
}

struct Piece<'src> {
    /// The census just before the first element, which the first piece does not need.
    census: Option<Census<'src>>,
    first: usize,
    count: usize,
    /// Where it began, and the decoder after it, if all went well.
    outcome: Option<(usize, Decoder<'src>)>,
}

/// Takes `decoder` up to one window of text further, and `sink` with it.
pub(super) fn decode<'src>(decoder: &mut Decoder<'src>, sharing: Sharing, sink: impl Sink) {
    let mut pieces = cut(decoder, sharing, sink.room(decoder.ty));
    let (ty, mut rest) = (decoder.ty, Some(sink));
    let shares = pieces.iter_mut().map_while(move |piece| {
        let (share, after) = rest.take()?.split(ty, piece.count);
        rest = Some(after);
        Some((piece, share))
    });
    threads::spread(sharing.threads, shares, |(piece, sink)| {
        piece.outcome = piece.decode(decoder, sink);
    });
    for (start, after) in pieces.into_iter().map_while(|piece| piece.outcome) {
        if decoder.is_done() || decoder.cursor.at != start {
            break;
        }
        *decoder = after;
    }
}

/// Cuts up what lies ahead of `decoder`, as far as `room` elements.
fn cut<'src>(decoder: &Decoder<'src>, sharing: Sharing, room: usize) -> Vec<Piece<'src>> {
    let (mut census, mut pieces) = (Census::new(decoder), Vec::new());
    let (start, window) = (census.at(), decoder.cursor.source.window(sharing.threads));
    let (mut before, mut first) = (None, 0);
    while first < room && census.at() - start < window {
        // Pieces start small, so that a medium array has some for each thread.
        let size = (census.at() - start) / (4 * sharing.threads);
        let reached = census.advance(size.min(LARGEST).max(sharing.smallest));
        let end = if reached == Reached::End { census.total() } else { census.begun() };
        if end > first {
            pieces.push(Piece {
                census: before,
                first,
                count: end.min(room) - first,
                outcome: None,
            });
            first = end;
        }
        before = Some(census);
        if reached != Reached::Middle {
            break;
        }
    }
    pieces
}

impl<'src> Piece<'src> {
    fn decode(&self, from: &Decoder<'src>, sink: impl Sink) -> Option<(usize, Decoder<'src>)> {
        let start = self.census.map_or(Some(from.cursor.at), Census::next_start)?;
        let mut decoder = from.moved(start, from.index() + self.first);
        sink.take(&mut decoder).ok()?;
        let is_whole = decoder.index() == from.index() + self.first + self.count;
        (is_whole || decoder.is_done()).then_some((start, decoder))
    }
}
