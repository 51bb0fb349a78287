//! The vector kernel: lists a batch of numbers, then converts them. With the list, no number has
//! to wait for the one before it.

use super::places::{Places, SLACK};
use super::template::{CYCLE, GAP, Template};
use super::{Lane, Run, Stretch, convert, indices, structure};
use crate::vector::Processor;

/// The numbers in the first batch, whose list is small enough to cost nothing.
const FIRST: usize = 48;

/// The numbers in the largest batch, whose text stays in the nearest cache.
const LARGEST: usize = 768;

/// The most batches that pass before a template that failed is tried again.
const LONGEST_PAUSE: usize = 64;

pub(super) fn decode<P: Processor, C: Lane>(cpu: P, stretch: Stretch<'_>, out: &mut [C]) -> Run {
    let places = &mut Places {
        starts: &mut [0; FIRST + SLACK],
        lengths: &mut [0; FIRST + 4],
        forms: &mut [0; FIRST + 4],
    };
    let mut batches =
        Batches { cpu, stretch, out, run: Run { elements: 0, end: stretch.at }, size: FIRST };
    if let Some(count) = batches.by_structure(stretch.at, places) {
        batches.finish(places, count);
    }
    batches.run
}

struct Batches<'a, P, C> {
    cpu: P,
    stretch: Stretch<'a>,
    /// What is still to be filled.
    out: &'a mut [C],
    run: Run,
    /// Batches grow, so that an irregular element never wastes more work than came before it.
    size: usize,
}

impl<P: Processor, C: Lane> Batches<'_, P, C> {
    /// Goes on after the `first` batch, of `count` numbers.
    #[inline(never)]
    fn finish(&mut self, first: &Places<'_>, count: usize) -> Option<()> {
        const ROOM: usize = LARGEST + CYCLE + SLACK;
        let places =
            &mut Places { starts: &mut [0; ROOM], lengths: &mut [0; ROOM], forms: &mut [0; ROOM] };
        let (commas, mut pause) = (&mut [0; ROOM], 1);
        let (text, width) = (self.stretch.text, self.stretch.shape.width());
        let mut template = Template::learn(&text[self.stretch.at..], first, count, width);
        loop {
            let room = self.out.len();
            if let Some(template) = &template {
                if let Some(is_spaced) = template.bare_spacing().filter(|_| indices::suits::<C>()) {
                    while self.by_indices(is_spaced, (commas, places.forms)) {}
                }
                while self.by_template(template, places, commas) {}
            }
            pause = if room - self.out.len() > LARGEST { 1 } else { LONGEST_PAUSE.min(2 * pause) };
            self.size = self.size.min(pause * FIRST);
            for _ in 1..pause {
                self.by_structure(self.run.end + 1, places)?;
            }
            let at = self.run.end + 1;
            let count = self.by_structure(at, places)?;
            template = Template::learn(&text[at..], places, count, width);
        }
    }

    /// Takes a batch from `at`, and returns how many numbers it had if another may follow.
    #[inline]
    fn by_structure(&mut self, at: usize, places: &mut Places<'_>) -> Option<usize> {
        let (stretch, wanted) = (Stretch { at, ..self.stretch }, self.wanted());
        let listed = structure::list(self.cpu, stretch, wanted, places);
        let kept = self.convert(at, listed, places);
        let goes_on = kept > 0 && kept == listed && !self.out.is_empty();
        (goes_on && stretch.text[self.run.end] == b',').then_some(kept)
    }

    /// Takes a batch, and returns whether all of it fitted `template`.
    fn by_template(
        &mut self,
        template: &Template,
        places: &mut Places<'_>,
        commas: &mut [u16],
    ) -> bool {
        let at = self.run.end;
        let Some(before) = at.checked_sub(GAP) else { return false };
        let (cpu, text, wanted) = (self.cpu, &self.stretch.text[before..], self.wanted());
        let (right, is_cut) = template.list(cpu, text, wanted, places, commas);
        let listed = right - right % self.stretch.shape.width();
        self.convert(at, listed, places) == listed && listed > 0 && !is_cut
    }

    /// Takes a batch, and returns whether all of it was small integers.
    fn by_indices(&mut self, is_spaced: bool, lists: (&mut [u16], &mut [u8])) -> bool {
        let (text, wanted) = (&self.stretch.text[self.run.end..], self.wanted());
        let (kept, length) =
            indices::convert(self.cpu, text, is_spaced, lists, &mut self.out[..wanted]);
        self.keep(kept, self.run.end + length);
        kept == wanted && kept > 0
    }

    fn wanted(&mut self) -> usize {
        let size = self.size.min(self.out.len());
        self.size = LARGEST.min(2 * self.size);
        size
    }

    /// Converts `listed` numbers, whose places count from `at`, and returns how many it kept.
    #[inline]
    fn convert(&mut self, at: usize, listed: usize, places: &mut Places<'_>) -> usize {
        let (text, width) = (self.stretch.text, self.stretch.shape.width());
        let elements = convert::all(self.cpu, text, at, places, &mut self.out[..listed]) / width;
        let kept = elements * width;
        if let Some(last) = kept.checked_sub(1) {
            let end = at + usize::from(places.starts[last]) + usize::from(places.lengths[last]);
            let tail = text[end..].iter().take_while(|&&byte| byte != b',' && byte != b']').count();
            self.keep(kept, end + tail);
        }
        kept
    }

    #[inline]
    fn keep(&mut self, numbers: usize, end: usize) {
        self.run = Run { elements: self.run.elements + numbers / self.stretch.shape.width(), end };
        self.out = &mut std::mem::take(&mut self.out)[numbers..];
    }
}
