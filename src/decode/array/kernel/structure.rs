//! The first pass for any spacing: checks commas, parentheses and space 64 bytes at a time, and
//! lists the numbers between them.
//!
//! Each class of byte becomes a 64-bit mask, and the grammar becomes arithmetic on the masks:
//! adding one bit to a run of ones carries it to the end of the run. Whatever is in no class is
//! taken for part of a number, and the second pass refuses it.

use super::places::{self, Places, SLACK, UNKNOWN};
use super::{Stretch, short};
use crate::types::Shape;
use crate::vector::{Class, Processor, Vector};

/// How far past a word the passes read: a number may start at its last byte.
const LOOK_AHEAD: usize = 32;

/// What may follow a number, but for a tab, which is rare enough to leave to the plain decoder.
const ENDS: &[u8] = b" ,)]";

/// Lists the numbers of the well-formed elements that `stretch` starts with, and returns how
/// many: at most `wanted`.
pub(super) fn list<P: Processor>(
    cpu: P,
    stretch: Stretch<'_>,
    wanted: usize,
    places: &mut Places<'_>,
) -> usize {
    let text = &stretch.text[stretch.at..];
    let text = &text[..text.len().min(u16::MAX.into())];
    match stretch.shape {
        Shape::Single => list_shaped::<P, 1, 1>(cpu, text, wanted, places),
        Shape::Vector(2) => list_shaped::<P, 1, 2>(cpu, text, wanted, places),
        Shape::Vector(3) => list_shaped::<P, 1, 3>(cpu, text, wanted, places),
        Shape::Vector(_) | Shape::Quaternion => list_shaped::<P, 1, 4>(cpu, text, wanted, places),
        Shape::Matrix(2) => list_shaped::<P, 2, 2>(cpu, text, wanted, places),
        Shape::Matrix(3) => list_shaped::<P, 3, 3>(cpu, text, wanted, places),
        Shape::Matrix(_) => list_shaped::<P, 4, 4>(cpu, text, wanted, places),
    }
}

#[inline(always)]
fn list_shaped<P: Processor, const ROWS: usize, const COLUMNS: usize>(
    cpu: P,
    text: &[u8],
    wanted: usize,
    places: &mut Places<'_>,
) -> usize {
    cpu.run(
        #[inline(always)]
        move || {
            let elements =
                find_starts::<P, ROWS, COLUMNS>(cpu, text, &mut places.starts[..wanted + SLACK]);
            let count = elements.min(wanted / (ROWS * COLUMNS)) * ROWS * COLUMNS;
            let measures = places.lengths.iter_mut().zip(&mut *places.forms);
            for (&start, (length, form)) in places.starts[..count].iter().zip(measures) {
                (*length, *form) = measure(cpu, text, start);
            }
            count
        },
    )
}

/// Lists where numbers start until `room` is nearly full, and returns how many elements passed.
#[inline(always)]
fn find_starts<P: Processor, const ROWS: usize, const COLUMNS: usize>(
    cpu: P,
    text: &[u8],
    mut room: &mut [u16],
) -> usize {
    let period = Pattern::<ROWS, COLUMNS>::PERIOD;
    let (mut order, mut base, mut marks) = (Order::default(), 0, 0);
    while let Some(bytes) = text[base..].first_chunk()
        && let Some(starts) = room.first_chunk_mut()
    {
        let (word, brackets) = Word::classify(cpu, bytes);
        let (firsts, misplaced) = order.check(&word);
        let wrong = misplaced | Pattern::<ROWS, COLUMNS>::check(&word, marks % period);
        places::push::<8>(firsts, base as u16, starts);
        if wrong | brackets != 0 {
            let wrong = wrong | brackets << 1;
            marks += (word.punctuation() & !wrong & wrong.wrapping_sub(1)).count_ones() as usize;
            break;
        }
        marks += word.punctuation().count_ones() as usize;
        room = &mut room[firsts.count_ones() as usize..];
        base += 64;
    }
    marks / period
}

/// The length and the form of the number at `start`.
#[inline(always)]
fn measure<P: Processor>(cpu: P, text: &[u8], start: u16) -> (u8, u8) {
    let bytes = cpu.load(places::window(text, start));
    let length = match cpu.among(bytes, const { Class::of(ENDS) }).bits() {
        0 => measure_long(&text[start.into()..]),
        ends => ends.trailing_zeros() as u8,
    };
    (length, short::form(length, bytes.equals(cpu.splat(b'.')).bits()))
}

#[cold]
fn measure_long(text: &[u8]) -> u8 {
    text.iter().take(UNKNOWN.into()).take_while(|byte| !ENDS.contains(byte)).count() as u8
}

/// The classes of 64 bytes, a bit for each.
struct Word {
    spaces: u64,
    /// Spaces, line breaks and punctuation.
    separators: u64,
    commas: u64,
    opens: u64,
    closes: u64,
}

impl Word {
    /// Also returns the bits of `]`, which ends the last element as a comma would.
    #[inline(always)]
    fn classify<P: Processor>(cpu: P, bytes: &[u8; 64 + LOOK_AHEAD]) -> (Self, u64) {
        let (low, high) = (compare(cpu, &bytes[..33]), compare(cpu, &bytes[32..65]));
        let brackets = Vector::mask(low[5], high[5]);
        let word = Self {
            spaces: Vector::mask(low[0], high[0]),
            separators: Vector::mask(low[1], high[1]) | brackets,
            commas: Vector::mask(low[2], high[2]) | brackets,
            opens: Vector::mask(low[3], high[3]),
            closes: Vector::mask(low[4], high[4]),
        };
        (word, brackets)
    }

    #[inline(always)]
    fn punctuation(&self) -> u64 {
        self.commas | self.opens | self.closes
    }
}

/// Compares 32 bytes with each class of a [`Word`], and with `]`. The 33rd tells whether a CR ends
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
