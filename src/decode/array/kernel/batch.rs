//! The vector kernel: lists where a batch of numbers are, then converts them.
//!
//! A parser that reads number by number cannot start on one before it has found the end of the
//! last. With a list of where they all are, the conversions do not depend on each other, and the
//! processor overlaps them. simdjson splits its work in the same way (Langdale and Lemire, *Parsing
//! Gigabytes of JSON per Second*).
//!
//! The first batch is listed by [`structure`], which takes any spacing. From it a [`Template`]
//! learns how this array is spaced, and later batches take the cheaper ways of [`indices`] or the
//! template for as long as the text fits. When it does not, `structure` takes over and a new
//! template is learnt.

use super::convert::{Groups, MOST_GROUPS};
use super::spans::{NumberSpans, SLACK};
use super::template::{CYCLE, GAP, Template};
use super::{ArrayText, Converted, indices, lanes, structure};
use crate::types::ComponentSlice;
use crate::vector::Processor;

/// The most numbers in the first batch. Most arrays end within it, so its list is kept small enough
/// to be zeroed in a few instructions.
const FIRST_BATCH: usize = 48;

/// The most numbers in any batch: 768. Their text, some 10 KB, is still in the first-level cache
/// when the second pass reads it.
const LARGEST_BATCH: usize = 4 * MOST_GROUPS;

/// The most batches that `structure` lists before a template is tried again.
const LONGEST_BACKOFF: usize = 64;

/// Converts elements until `out` is full, the array ends or something irregular comes.
pub(super) fn decode<P: Processor>(
    cpu: P,
    input: ArrayText<'_>,
    out: &mut ComponentSlice<'_>,
) -> Converted {
    // The second pass pads the list to a multiple of four.
    let spans = &mut NumberSpans {
        starts: &mut [0; FIRST_BATCH + SLACK],
        lengths: &mut [0; FIRST_BATCH + 4],
        keys: &mut [0; FIRST_BATCH + 4],
        values: &mut [0; FIRST_BATCH],
    };
    let converted = Converted { elements: 0, end: input.at };
    let mut batches =
        Batches { cpu, input, room: out.len(), out, filled: 0, converted, size: FIRST_BATCH };
    // A first batch with room to spare has met something irregular, so no second one is set up.
    if let Some(count) = batches.by_structure(input.at, spans)
        && count + input.shape.width() > FIRST_BATCH
    {
        batches.take_later_batches(spans, count);
    }
    batches.converted
}

/// The state of the kernel between two batches.
struct Batches<'a, 'out, P> {
    cpu: P,
    input: ArrayText<'a>,
    out: &'a mut ComponentSlice<'out>,
    /// How many components of `out` are filled, and how many are left.
    filled: usize,
    room: usize,
    converted: Converted,
    /// The most numbers in the next batch. All that is listed after an irregular number is wasted,
    /// so this starts small and doubles.
    size: usize,
}

impl<P: Processor> Batches<'_, '_, P> {
    /// Goes on after the `first` batch, of `count` numbers, until a batch ends the run. It is never
    /// inlined, so that a small array does not pay for the large lists.
    #[inline(never)]
    fn take_later_batches(&mut self, first: &NumberSpans<'_>, count: usize) -> Option<()> {
        const ROOM: usize = LARGEST_BATCH + CYCLE + SLACK;
        let spans = &mut NumberSpans {
            starts: &mut [0; ROOM],
            lengths: &mut [0; ROOM],
            keys: &mut [0; ROOM],
            values: &mut [0; LARGEST_BATCH],
        };
        let (commas, mut backoff) = (&mut [0; ROOM], 1);
        let (text, width) = (self.input.text, self.input.shape.width());
        let mut template = Template::learn(&text[self.input.at..], first, count, width);
        loop {
            let room = self.room;
            if let Some(template) = &template {
                if let Some(is_spaced) =
                    template.bare_spacing().filter(|_| indices::suits(self.out))
                {
                    while self.by_indices(is_spaced, (commas, spans.keys)) {}
                }
                while self.by_template(template, spans, commas) {}
            }
            // Exponential backoff: where templates keep failing early, they are tried less often.
            backoff =
                if room - self.room > LARGEST_BATCH { 1 } else { LONGEST_BACKOFF.min(2 * backoff) };
            self.size = self.size.min(backoff * FIRST_BATCH);
            for _ in 1..backoff {
                self.by_structure(self.converted.end + 1, spans)?;
            }
            let at = self.converted.end + 1;
            let count = self.by_structure(at, spans)?;
            template = Template::learn(&text[at..], spans, count, width);
        }
    }

    /// Takes a batch of any spacing from `at`, and returns how many numbers it had if another may
    /// follow.
    #[inline]
    fn by_structure(&mut self, at: usize, spans: &mut NumberSpans<'_>) -> Option<usize> {
        let (input, wanted) = (ArrayText { at, ..self.input }, self.wanted());
        let listed = structure::list(self.cpu, input, wanted, spans);
        let kept = self.convert(at, listed, spans);
        let goes_on = kept > 0 && kept == listed && self.room > 0;
        (goes_on && input.text[self.converted.end] == b',').then_some(kept)
    }

    /// Takes a batch, and returns whether all of it fitted `template`.
    fn by_template(
        &mut self,
        template: &Template,
        spans: &mut NumberSpans<'_>,
        commas: &mut [u16],
    ) -> bool {
        let at = self.converted.end;
        let Some(before) = at.checked_sub(GAP) else { return false };
        let (cpu, text, wanted) = (self.cpu, &self.input.text[before..], self.wanted());
        let (matching, has_mismatch) = template.list(cpu, text, wanted, spans, commas);
        let listed = matching - matching % self.input.shape.width();
        self.convert(at, listed, spans) == listed && listed > 0 && !has_mismatch
    }

    /// Takes a batch, and returns whether all of it was small integers.
    fn by_indices(&mut self, is_spaced: bool, lists: (&mut [u16], &mut [u8])) -> bool {
        let (text, wanted) = (&self.input.text[self.converted.end..], self.wanted());
        let (kept, length) = indices::convert(
            self.cpu,
            text,
            is_spaced,
            lists,
            self.out.part(self.filled..self.filled + wanted),
        );
        self.keep(kept, self.converted.end + length);
        kept == wanted && kept > 0
    }

    /// How many numbers to list for this batch.
    fn wanted(&mut self) -> usize {
        let size = self.size.min(self.room);
        self.size = LARGEST_BATCH.min(2 * self.size);
        size
    }

    /// Converts `listed` numbers, whose starts count from `at`. Keeps whole elements only, and
    /// returns how many numbers those have.
    fn convert(&mut self, at: usize, listed: usize, spans: &mut NumberSpans<'_>) -> usize {
        let (text, width) = (self.input.text, self.input.shape.width());
        let is_real = lanes::is_real(self.out);
        let converted = Groups::new(text, at, spans, listed).convert(self.cpu, is_real).min(listed);
        let (values, out, filled) = (&spans.values[..converted], &mut *self.out, self.filled);
        let elements = self.cpu.run(
            #[inline(always)]
            || lanes::store(values, out, filled),
        ) / width;
        let kept = elements * width;
        if let Some(last) = kept.checked_sub(1) {
            let end = at + usize::from(spans.starts[last]) + usize::from(spans.lengths[last]);
            // The first pass has checked the `)` and the space that may follow the last number.
            let tail = text[end..].iter().take_while(|&&byte| byte != b',' && byte != b']').count();
            self.keep(kept, end + tail);
        }
        kept
    }

    /// Records that `numbers` more are done, and that the separator after them is at `end`.
    #[inline]
    fn keep(&mut self, numbers: usize, end: usize) {
        self.converted = Converted {
            elements: self.converted.elements + numbers / self.input.shape.width(),
            end,
        };
        (self.filled, self.room) = (self.filled + numbers, self.room - numbers);
    }
}
