//! Where the text of a window lies in its stream: offsets, lines and columns.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::LOOKAROUND;
use super::landmarks::{Landmark, Landmarks};
use crate::error::{Excerpt, Location, Span, first_line_and_column, line_and_column_after};

/// The distance between milestones.
const STRIDE: usize = 64 << 10;

pub(in crate::source) struct Frame {
    name: Arc<str>,
    /// Where the prefix ends and the live text starts.
    live: usize,
    /// What turns an offset in the live text into one in the stream, by wrapping addition.
    shift: usize,
    horizon: usize,
    is_overrun: AtomicBool,
    /// The offset of each stand-in in the prefix, and the place of its bracket.
    stand_ins: Vec<usize>,
    places: Landmarks,
    lines: Mutex<LineCounts>,
}

/// The lines and columns that are known in the live text.
#[derive(Default)]
struct LineCounts {
    /// At every multiple of [`STRIDE`] so far.
    milestones: Vec<(usize, usize)>,
    /// The last offset that was asked for, with its own. The next is most often a little further on.
    latest: Option<(usize, (usize, usize))>,
}

impl Frame {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            live: 0,
            shift: 0,
            horizon: 0,
            is_overrun: AtomicBool::new(false),
            stand_ins: Vec::new(),
            places: Landmarks::default(),
            lines: Mutex::default(),
        }
    }

    pub(super) fn name(&self) -> &Arc<str> {
        &self.name
    }

    pub(super) fn live(&self) -> usize {
        self.live
    }

    #[inline]
    pub(in crate::source) fn absolute(&self, at: usize) -> usize {
        at.wrapping_add(self.shift)
    }

    #[inline]
    pub(super) fn horizon(&self) -> usize {
        self.horizon
    }

    pub(super) fn set_horizon(&mut self, text: &[u8], is_complete: bool) {
        let near = text.len().saturating_sub(LOOKAROUND).max(self.live);
        let last_line = memchr::memrchr(b'\n', &text[near..]).map_or(near, |at| near + at + 1);
        self.horizon = if is_complete { usize::MAX } else { last_line };
    }

    #[inline]
    pub(super) fn is_overrun(&self) -> bool {
        self.is_overrun.load(Relaxed)
    }

    #[inline]
    pub(super) fn clear_overrun(&self) {
        self.is_overrun.store(false, Relaxed);
    }

    /// The place of `span` in the window's `text`, which does not keep that text.
    pub(in crate::source) fn location(&self, text: &[u8], span: Span) -> Location {
        if span.end >= self.horizon {
            self.is_overrun.store(true, Relaxed);
        }
        let span = span.start.min(text.len())..span.end.min(text.len());
        self.landmark(text, span.start).location(&self.name, span.len())
    }

    pub(super) fn landmark<'a>(&'a self, text: &'a [u8], at: usize) -> Landmark<'a> {
        if let Ok(index) = self.stand_ins.binary_search(&at) {
            return self.places.get(index);
        }
        let (live, within) = (&text[self.live..], at.saturating_sub(self.live));
        let context = Excerpt::context(live, within);
        Landmark {
            offset: self.absolute(at),
            line_and_column: self.line_and_column(live, within),
            at: within - context.start,
            context: &live[context],
        }
    }

    fn line_and_column(&self, live: &[u8], at: usize) -> (usize, usize) {
        let mut lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner);
        let LineCounts { milestones, latest } = &mut *lines;
        if milestones.is_empty() {
            milestones.push(first_line_and_column(live));
        }
        for last in milestones.len() - 1..at / STRIDE {
            milestones
                .push(line_and_column_after(milestones[last], &live[last * STRIDE..][..STRIDE]));
        }
        let milestone = (at - at % STRIDE, milestones[at / STRIDE]);
        let nearer = latest.filter(|(from, _)| (milestone.0..=at).contains(from));
        let (from, known) = nearer.unwrap_or(milestone);
        latest.insert((at, line_and_column_after(known, &live[from..at]))).1
    }

    /// Notes that `text[kept..]` is about to move to `live`, behind a prefix with these stand-ins.
    pub(super) fn slide(
        &mut self,
        text: &[u8],
        kept: usize,
        live: usize,
        stand_ins: Vec<usize>,
        places: Landmarks,
    ) {
        let first = self.line_and_column(&text[self.live..], kept - self.live);
        self.lines = Mutex::new(LineCounts { milestones: vec![first], latest: None });
        self.shift = self.absolute(kept).wrapping_sub(live);
        (self.live, self.stand_ins, self.places) = (live, stand_ins, places);
    }
}
