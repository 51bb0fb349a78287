//! The first pass: checks commas, parentheses and space 64 bytes at a time, and lists where the
//! numbers start. With that list, no number has to wait for the one before it.
//!
//! Each class of byte becomes a 64-bit mask, and the grammar becomes arithmetic on the masks:
//! adding one bit to a run of ones carries it to the end of the run. Whatever is in no class is
//! taken for part of a number, and the second pass refuses it.

use std::sync::atomic::{Ordering, compiler_fence};

use crate::types::Shape;
use crate::vector::{Class, Processor, Vector};

/// The most numbers that can start in a word.
pub(super) const SLACK: usize = 32;

/// How far past a word the passes read: a number may start at its last byte.
const LOOK_AHEAD: usize = 32;

/// The classes of 64 bytes, a bit for each, in halves as the vectors give them.
#[derive(Clone, Copy, Default)]
pub(super) struct Classes {
    spaces: [u32; 2],
    separators: [u32; 2],
    commas: [u32; 2],
    opens: [u32; 2],
    closes: [u32; 2],
}

/// Fills `words` until the text or the array ends, and returns how many.
#[inline(always)]
pub(super) fn classify<P: Processor>(cpu: P, text: &[u8], words: &mut [Classes]) -> usize {
    let count = words.len().min(text.len().saturating_sub(LOOK_AHEAD) / 64);
    for (index, word) in words[..count].iter_mut().enumerate() {
        cpu.prefetch(text, index * 64 + 4096);
        let bytes = &text[index * 64..][..65];
        let (low, high) = (compare(cpu, &bytes[..33]), compare(cpu, &bytes[32..]));
        let masks = [
            &mut word.spaces,
            &mut word.separators,
            &mut word.commas,
            &mut word.opens,
            &mut word.closes,
        ];
        for (class, mask) in masks.into_iter().enumerate() {
            let bits = Vector::bits(low[class], high[class]);
            mask[0] = bits[0];
            compiler_fence(Ordering::Release);
            mask[1] = bits[1];
            compiler_fence(Ordering::Release);
        }
        if low[5].or(high[5]).any_top_bit() {
            // The bracket ends the last element as a comma would. What follows is made a row of
            // commas too, which breaks the rules and so ends the list.
            let rest = u64::MAX << joined(Vector::bits(low[5], high[5])).trailing_zeros();
            let set = |mask: [u32; 2]| [mask[0] | rest as u32, mask[1] | (rest >> 32) as u32];
            let clear = |mask: [u32; 2]| [mask[0] & !rest as u32, mask[1] & !(rest >> 32) as u32];
            (word.separators, word.commas) = (set(word.separators), set(word.commas));
            word.spaces = clear(word.spaces);
            (word.opens, word.closes) = (clear(word.opens), clear(word.closes));
            return index + 1;
        }
    }
    count
}

/// Lists where numbers start, and returns how many belong to the well-formed elements that
/// `words` begin with: at most `wanted`. `starts` has room for [`SLACK`] more.
#[inline(always)]
pub(super) fn list(shape: Shape, words: &[Classes], wanted: usize, starts: &mut [u16]) -> usize {
    match shape {
        Shape::Single => list_shaped::<1, 1>(words, wanted, starts),
        Shape::Vector(2) => list_shaped::<1, 2>(words, wanted, starts),
        Shape::Vector(3) => list_shaped::<1, 3>(words, wanted, starts),
        Shape::Vector(_) | Shape::Quaternion => list_shaped::<1, 4>(words, wanted, starts),
        Shape::Matrix(2) => list_shaped::<2, 2>(words, wanted, starts),
        Shape::Matrix(3) => list_shaped::<3, 3>(words, wanted, starts),
        Shape::Matrix(_) => list_shaped::<4, 4>(words, wanted, starts),
    }
}

#[inline(always)]
fn list_shaped<const ROWS: usize, const COLUMNS: usize>(
    words: &[Classes],
    wanted: usize,
    starts: &mut [u16],
) -> usize {
    let period = Pattern::<ROWS, COLUMNS>::PERIOD;
    let mut room = &mut starts[..wanted + SLACK];
    let (mut order, mut base, mut marks) = (Order::default(), 0, 0);
    for classes in words {
        let word = Word::new(classes);
        let Some(places) = room.first_chunk_mut() else { break };
        let (firsts, misplaced) = order.check(&word);
        let wrong = misplaced | Pattern::<ROWS, COLUMNS>::check(&word, marks % period);
        push_places(firsts, base, places);
        if wrong != 0 {
            marks += (word.punctuation() & !wrong & (wrong - 1)).count_ones() as usize;
            break;
        }
        marks += word.punctuation().count_ones() as usize;
        room = &mut room[(firsts.count_ones() as usize).min(SLACK)..];
        base += 64;
    }
    (marks / period * ROWS * COLUMNS).min(wanted)
}

struct Word {
    spaces: u64,
    separators: u64,
    commas: u64,
    opens: u64,
    closes: u64,
}

impl Word {
    #[inline(always)]
    fn new(classes: &Classes) -> Self {
        Self {
            spaces: joined(classes.spaces),
            separators: joined(classes.separators),
            commas: joined(classes.commas),
            opens: joined(classes.opens),
            closes: joined(classes.closes),
        }
    }

    #[inline(always)]
    fn punctuation(&self) -> u64 {
        self.commas | self.opens | self.closes
    }
}

#[inline(always)]
fn joined([low, high]: [u32; 2]) -> u64 {
    bytemuck::cast([low, high])
}

/// Compares 32 bytes with each of the [`Classes`] and with `]`. The 33rd tells whether a CR ends
/// a line.
#[inline(always)]
fn compare<P: Processor>(cpu: P, bytes: &[u8]) -> [P::Vector; 6] {
    let these = cpu.load(bytes.first_chunk().expect("33 bytes"));
    let next = cpu.load(bytes.last_chunk().expect("33 bytes"));
    let spaces = cpu.among(these, const { Class::of(b" \t") });
    let others = cpu.among(these, const { Class::of(b"\n,()") });
    let crlf = these.equals(cpu.splat(b'\r')).and(next.equals(cpu.splat(b'\n')));
    [
        spaces,
        spaces.or(others).or(crlf),
        these.equals(cpu.splat(b',')),
        these.equals(cpu.splat(b'(')),
        these.equals(cpu.splat(b')')),
        these.equals(cpu.splat(b']')),
    ]
}

/// The rule for neighbours: a `,` or a `)` comes after each number and each `)`, on the same
/// line, and nowhere else. The fields carry it from one word to the next.
#[derive(Default)]
struct Order {
    in_number: u64,
    after_value: u64,
}

impl Order {
    /// The first bytes of numbers, and the bytes that break the rule.
    #[inline(always)]
    fn check(&mut self, word: &Word) -> (u64, u64) {
        let numbers = !word.separators;
        let continuing = numbers & (numbers << 1 | self.in_number);
        let values = numbers | word.closes;
        let (moved, carried) = (values << 1 | self.after_value).overflowing_add(word.spaces);
        self.in_number = numbers >> 63;
        self.after_value = values >> 63 | u64::from(carried);
        let after_values = moved & !word.spaces;
        (numbers ^ continuing, after_values ^ (continuing | word.commas | word.closes))
    }
}

/// The punctuation of an element and the comma after it, such as `(,,),`.
struct Pattern<const ROWS: usize, const COLUMNS: usize>;

impl<const ROWS: usize, const COLUMNS: usize> Pattern<ROWS, COLUMNS> {
    const PERIOD: usize = match (ROWS, COLUMNS) {
        (1, 1) => 1,
        (1, _) => COLUMNS + 2,
        _ => ROWS * (COLUMNS + 2) + 2,
    };

    /// Which marks of a matrix are `(`, and which are `)`.
    const MATRIX: (u64, u64) = {
        let (mut opens, mut closes, mut row) = (1, 1 << Self::PERIOD >> 2, 0);
        while row < ROWS {
            opens |= 2 << (row * (COLUMNS + 2));
            closes |= 2 << (row * (COLUMNS + 2) + COLUMNS);
            row += 1;
        }
        (opens, closes)
    };

    /// The marks that break the pattern, if the first of the word should be the `phase`th.
    #[inline(always)]
    fn check(word: &Word, phase: usize) -> u64 {
        let (opens, closes) = match (ROWS, COLUMNS) {
            (1, 1) => (0, 0),
            (1, _) => Self::tuple_parentheses(word, phase),
            _ => Self::matrix_parentheses(word, phase),
        };
        (opens ^ word.opens) | (closes ^ word.closes)
    }

    /// Where `(` and `)` belong: all tuples of the word step from mark to mark together.
    #[inline(always)]
    fn tuple_parentheses(word: &Word, phase: usize) -> (u64, u64) {
        const ONLY_AT_8: [u64; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0];
        let (marks, enters) = (word.punctuation(), &ONLY_AT_8[8 - phase..]);
        let step = |from: u64, to: usize| {
            (!marks).wrapping_add(from << 1).wrapping_add(enters[to]) & marks
        };
        let closes = (1..COLUMNS + 1).fold(word.opens, step);
        (step(step(closes, COLUMNS + 1), 0), closes)
    }

    /// The same mark by mark, since a matrix is too long to gain from stepping together.
    #[inline(always)]
    fn matrix_parentheses(word: &Word, mut phase: usize) -> (u64, u64) {
        let (mut marks, mut opens, mut closes) = (word.punctuation(), 0, 0);
        while marks != 0 {
            let place = marks.trailing_zeros();
            opens |= (Self::MATRIX.0 >> phase & 1) << place;
            closes |= (Self::MATRIX.1 >> phase & 1) << place;
            phase = if phase + 1 == Self::PERIOD { 0 } else { phase + 1 };
            marks &= marks - 1;
        }
        (opens, closes)
    }
}

/// Writes the place of each of `bits`. It writes eight at a time, because a few places too many
/// cost less than a loop whose length cannot be foreseen.
#[inline(always)]
fn push_places(mut bits: u64, base: u16, places: &mut [u16; SLACK]) {
    for eight in places.as_chunks_mut::<8>().0 {
        for place in eight {
            *place = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
            // Keeps the compiler from gathering the eight in a vector, which is slower.
            compiler_fence(Ordering::Release);
        }
        if bits == 0 {
            break;
        }
    }
}
