//! The vector kernel: lists a batch of numbers, then converts them four at a time.
//!
//! Each step is a loop of its own over the batch. One loop that did everything would be a chain
//! too long for the processor to overlap with the next.

use super::structure::{self, Classes, SLACK};
use super::{Lane, Run, Stretch, long, portable, short};
use crate::vector::Processor;

/// The numbers in the first batch, whose scratch space is small enough to cost nothing.
const FIRST: usize = 48;

/// The numbers in the largest batch. Like [`FIRST`], it is whole elements of most shapes.
const LARGEST: usize = 720;

/// Long numbers are taken apart this many groups at a time.
const LONG_GROUPS: usize = 8;

struct Scratch<'a> {
    words: &'a mut [Classes],
    starts: &'a mut [u16],
}

pub(super) fn decode<P: Processor, C: Lane>(cpu: P, stretch: Stretch<'_>, out: &mut [C]) -> Run {
    let mut run = Run { elements: 0, end: stretch.at };
    let scratch =
        &mut Scratch { words: &mut [Classes::default(); 6], starts: &mut [0; FIRST + SLACK] };
    if batch(cpu, stretch, scratch, FIRST, out, &mut run) {
        decode_more(cpu, stretch, out, &mut run);
    }
    run
}

#[inline(never)]
fn decode_more<P: Processor, C: Lane>(cpu: P, stretch: Stretch<'_>, out: &mut [C], run: &mut Run) {
    let scratch =
        &mut Scratch { words: &mut [Classes::default(); 64], starts: &mut [0; LARGEST + SLACK] };
    // Batches grow, so that an irregular element never wastes more work than came before it.
    let mut size = 2 * FIRST;
    while batch(cpu, Stretch { at: run.end + 1, ..stretch }, scratch, size, out, run) {
        size = LARGEST.min(2 * size);
    }
}

/// Adds up to `size` numbers to `run`, and returns whether another batch may follow.
#[inline(never)]
fn batch<P: Processor, C: Lane>(
    cpu: P,
    stretch: Stretch<'_>,
    scratch: &mut Scratch<'_>,
    size: usize,
    out: &mut [C],
    run: &mut Run,
) -> bool {
    let width = stretch.shape.width();
    let (text, out) = (&stretch.text[stretch.at..], &mut out[run.elements * width..]);
    let size = size.min(out.len());
    let listed = list(cpu, stretch, scratch, size);
    let Some(last) = listed.checked_sub(1) else { return false };
    // The last group is filled up with copies of the last number.
    let last_start = scratch.starts[last];
    scratch.starts[listed..listed + 3].fill(last_start);
    let starts = scratch.starts[..listed + 3].as_chunks().0;
    let converted = cpu.run(
        #[inline(always)]
        || convert(cpu, stretch, starts, &mut out[..listed]),
    );
    let kept = if converted >= listed { listed } else { converted - converted % width };
    let Some(last) = kept.checked_sub(1) else { return false };
    let last = usize::from(scratch.starts[last]);
    let end = last + separator(cpu, &text[last..]);
    *run = Run { elements: run.elements + kept / width, end: stretch.at + end };
    kept == listed && kept < out.len() && text[end] == b','
}

/// Where the comma or the bracket is that ends the element.
#[inline(always)]
fn separator<P: Processor>(_: P, text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte != b',' && byte != b']').count()
}

/// Apart from [`batch`] so that it is compiled once, whatever the type of the numbers.
fn list<P: Processor>(
    cpu: P,
    stretch: Stretch<'_>,
    scratch: &mut Scratch<'_>,
    size: usize,
) -> usize {
    let Scratch { words, starts, .. } = scratch;
    let most = words.len().min(size / 6 + 2);
    let count = cpu.run(
        #[inline(always)]
        || structure::classify(cpu, &stretch.text[stretch.at..], &mut words[..most]),
    );
    let width = stretch.shape.width();
    let listed = cpu.run(
        #[inline(always)]
        || structure::list(stretch.shape, &words[..count], size, starts),
    );
    if listed == size { size - size % width } else { listed }
}

/// Fills `out` as far as the first number that needs the plain decoder, and returns how far.
#[inline(always)]
fn convert<P: Processor, C: Lane>(
    cpu: P,
    stretch: Stretch<'_>,
    starts: &[[u16; 4]],
    out: &mut [C],
) -> usize {
    let (groups, rest) = out.as_chunks_mut::<4>();
    let done = convert_groups(cpu, stretch, starts, groups);
    let (Some(last), true) = (rest.len().checked_sub(1), done == groups.len() * 4) else {
        return done;
    };
    let (index, mut group) = (groups.len(), [[rest[0]; 4]]);
    let more = convert_groups(cpu, stretch, &starts[index..], &mut group);
    for lane in 0..3 {
        rest[lane.min(last)] = group[0][lane];
    }
    done + more
}

#[inline(always)]
fn convert_groups<P: Processor, C: Lane>(
    cpu: P,
    stretch: Stretch<'_>,
    starts: &[[u16; 4]],
    groups: &mut [[C; 4]],
) -> usize {
    let (text, mut done) = (&stretch.text[stretch.at..], 0);
    loop {
        done += short_groups(cpu, text, &starts[done..], &mut groups[done..]);
        if done == groups.len() {
            return done * 4;
        }
        let is_wide = |pair: &&[[u16; 4]]| pair[1][0] - pair[0][0] >= 56;
        let crowd = 1 + starts[done..groups.len()].windows(2).take_while(is_wide).count();
        let converted = cpu.run(
            #[inline(always)]
            || other_groups(cpu, stretch, &starts[done..][..crowd], &mut groups[done..][..crowd]),
        );
        if converted < crowd * 4 {
            return done * 4 + converted;
        }
        done += crowd;
    }
}

#[inline(always)]
fn windows<'a>(text: &'a [u8], starts: &[u16; 4]) -> [&'a [u8; 16]; 4] {
    let last = text.len().checked_sub(16).expect("a whole word");
    each(*starts, |start| {
        assert!(usize::from(start) <= last, "the first pass leaves room after each number");
        text[start.into()..].first_chunk().expect("16 bytes after `last`")
    })
}

/// Converts groups as long as all their numbers are short, and returns how many.
#[inline(always)]
fn short_groups<P: Processor, C: Lane>(
    cpu: P,
    text: &[u8],
    starts: &[[u16; 4]],
    groups: &mut [[C; 4]],
) -> usize {
    let mut done = 0;
    for (starts, group) in starts.iter().zip(groups) {
        let texts = windows(text, starts);
        *group = if C::IS_REAL {
            let Some(reals) = short::reals(cpu, texts) else { break };
            each(reals, C::from_real)
        } else {
            let Some(integers) = short::integers(cpu, texts) else { break };
            let [Some(a), Some(b), Some(c), Some(d)] = each(integers, C::from_integer) else {
                break;
            };
            [a, b, c, d]
        };
        done += 1;
    }
    done
}

/// Converts numbers of any form, and returns how many it could.
#[inline(always)]
fn other_groups<P: Processor, C: Lane>(
    cpu: P,
    stretch: Stretch<'_>,
    starts: &[[u16; 4]],
    groups: &mut [[C; 4]],
) -> usize {
    let mut parts = [[long::Parts::default(); 4]; LONG_GROUPS];
    let mut done = 0;
    for (starts, groups) in starts.chunks(LONG_GROUPS).zip(groups.chunks_mut(LONG_GROUPS)) {
        if C::IS_REAL {
            for (&start, parts) in starts.as_flattened().iter().zip(parts.as_flattened_mut()) {
                let from = (stretch.at + usize::from(start)).wrapping_sub(long::MIDDLE);
                if let Some(around) = stretch.text.get(from..).and_then(<[u8]>::first_chunk)
                    && let Some(split) = long::split(cpu, around)
                {
                    *parts = split;
                } else {
                    *parts = long::Parts::NONE;
                }
            }
        }
        for ((starts, parts), group) in starts.iter().zip(&parts).zip(groups) {
            if C::IS_REAL
                && let Some(reals) = long::reals(cpu, parts)
            {
                *group = each(reals, C::from_real);
            } else if let Some(failed) = one_by_one(&stretch.text[stretch.at..], starts, group) {
                return done + failed;
            }
            done += 4;
        }
    }
    done
}

/// Returns the lane of the first number that it cannot convert.
#[inline(never)]
fn one_by_one<C: Lane>(text: &[u8], starts: &[u16; 4], group: &mut [C; 4]) -> Option<usize> {
    starts.iter().zip(group).position(|(&start, slot)| {
        portable::number(text, start.into()).map(|(number, _)| *slot = number).is_none()
    })
}

/// `array::map`, which is not always inlined.
#[inline(always)]
fn each<A, B>([a, b, c, d]: [A; 4], convert: impl Fn(A) -> B) -> [B; 4] {
    [convert(a), convert(b), convert(c), convert(d)]
}
