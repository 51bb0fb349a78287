//! The second pass: converts listed numbers four at a time, each four in the cheapest way that
//! suits them all.

use super::places::{Places, UNKNOWN, window};
use super::{Lane, each, long, portable, scientific, short};
use crate::vector::Processor;

/// Long numbers are taken apart this many groups at a time, and then put together. One loop that
/// did both would be a chain too long for the processor to overlap with the next.
const CROWD: usize = 8;

/// After this many groups in a row that were not short, the next are taken for long unseen.
const PATIENCE: usize = 4;

/// How far ahead text is fetched, to be there for the next batch. Conversion has the time to spare.
const AHEAD: usize = 16 << 10;

/// Groups of four numbers, whose places count from `at` in `text`.
#[derive(Clone, Copy)]
struct Groups<'a> {
    text: &'a [u8],
    at: usize,
    starts: &'a [[u16; 4]],
    lengths: &'a [[u8; 4]],
    forms: &'a [[u8; 4]],
}

impl Groups<'_> {
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self {
            starts: &self.starts[count..],
            lengths: &self.lengths[count..],
            forms: &self.forms[count..],
            ..self
        }
    }
}

/// Fills `out` as far as the first number that needs the plain decoder, and returns how far.
#[inline]
pub(super) fn all<P: Processor, C: Lane>(
    cpu: P,
    text: &[u8],
    at: usize,
    places: &mut Places<'_>,
    out: &mut [C],
) -> usize {
    let count = out.len();
    let Some(last) = count.checked_sub(1) else { return 0 };
    // The last group is filled up with copies of the last number.
    repeat(places.starts, last);
    repeat(places.lengths, last);
    repeat(places.forms, last);
    let (starts, lengths) = (places.starts.as_chunks().0, places.lengths.as_chunks().0);
    let groups = Groups { text, at, starts, lengths, forms: places.forms.as_chunks().0 };
    cpu.run(
        #[inline(always)]
        || {
            let (whole, rest) = out.as_chunks_mut();
            let done = convert(cpu, groups, whole);
            if done < whole.len() * 4 || rest.is_empty() {
                return done;
            }
            let mut group = [[C::ZERO; 4]];
            let more = convert(cpu, groups.skip(whole.len()), &mut group);
            for (lane, number) in group[0].into_iter().enumerate().take(3) {
                rest[lane.min(rest.len() - 1)] = number;
            }
            count.min(done + more)
        },
    )
}

#[inline(always)]
fn repeat<T: Copy>(list: &mut [T], last: usize) {
    let item = list[last];
    list[last + 1..last + 4].fill(item);
}

#[inline(always)]
fn convert<P: Processor, C: Lane>(cpu: P, groups: Groups<'_>, out: &mut [[C; 4]]) -> usize {
    let (mut done, mut refused) = (0, 0);
    while done < out.len() {
        let mut short = convert_short(cpu, groups.skip(done), &mut out[done..]);
        if C::IS_REAL && short == 0 && refused > 0 {
            short = convert_scientific(cpu, groups.skip(done), &mut out[done..]);
        }
        done += short;
        let Some(others) = groups.forms.get(done + 1..out.len()) else { break };
        // A form does not show an exponent, so several refusals in a row are the sign of more.
        refused = if short == 0 { refused + 1 } else { 1 };
        let crowd = 1 + match refused {
            ..PATIENCE => others.iter().take_while(|&&forms| short::has_long(forms)).count(),
            _ => others.len().min((refused + 1 - PATIENCE) * 4 * CROWD - 1),
        };
        let (groups, out) = (groups.skip(done), &mut out[done..done + crowd]);
        let converted = match (C::IS_REAL, crowd) {
            (false, _) => one_by_one(groups, out.as_flattened_mut()),
            (true, 1) => convert_long::<P, C, 1>(cpu, groups, out),
            (true, _) => convert_long::<P, C, CROWD>(cpu, groups, out),
        };
        if converted < crowd * 4 {
            return done * 4 + converted;
        }
        done += crowd;
    }
    done * 4
}

/// Converts groups as long as all their numbers are short, and returns how many groups.
#[inline(always)]
fn convert_short<P: Processor, C: Lane>(cpu: P, groups: Groups<'_>, out: &mut [[C; 4]]) -> usize {
    let (text, mut done) = (&groups.text[groups.at..], 0);
    for ((starts, forms), group) in groups.starts.iter().zip(groups.forms).zip(out) {
        cpu.prefetch(text, usize::from(starts[0]) + AHEAD);
        let texts = each(starts.each_ref(), |&start| window(text, start));
        *group = if C::IS_REAL {
            let Some(reals) = short::reals(cpu, texts, forms) else { break };
            each(reals, C::from_real)
        } else {
            let Some(integers) = short::integers(cpu, texts, forms) else {
                break;
            };
            let [Some(a), Some(b), Some(c), Some(d)] = each(integers, C::from_integer) else {
                break;
            };
            [a, b, c, d]
        };
        done += 1;
    }
    done
}

/// Converts groups as long as all their numbers are scientific, and returns how many groups.
#[inline(never)]
fn convert_scientific<P: Processor, C: Lane>(
    cpu: P,
    groups: Groups<'_>,
    out: &mut [[C; 4]],
) -> usize {
    cpu.run(
        #[inline(always)]
        move || {
            let (text, mut done) = (&groups.text[groups.at..], 0);
            let places = groups.starts.iter().zip(groups.lengths).zip(groups.forms);
            for (((starts, lengths), forms), group) in places.zip(out) {
                cpu.prefetch(text, usize::from(starts[0]) + AHEAD);
                let readings = each(
                    [0, 1, 2, 3],
                    #[inline(always)]
                    |lane| {
                        let number =
                            text.get(starts[lane].into()..)?.get(..lengths[lane].into())?;
                        scientific::reading(number, forms[lane])
                    },
                );
                let [Some(a), Some(b), Some(c), Some(d)] = readings else { break };
                let texts = each(starts.each_ref(), |&start| window(text, start));
                let Some(reals) = scientific::reals(cpu, texts, [a, b, c, d]) else { break };
                *group = each(reals, C::from_real);
                done += 1;
            }
            done
        },
    )
}

/// Converts reals of any form, and returns how many numbers it could.
#[inline(never)]
fn convert_long<P: Processor, C: Lane, const AT_ONCE: usize>(
    cpu: P,
    groups: Groups<'_>,
    out: &mut [[C; 4]],
) -> usize {
    cpu.run(
        #[inline(always)]
        move || {
            let (mut parts, mut done) = ([[long::Parts::NONE; 4]; AT_ONCE], 0);
            for out in out.chunks_mut(AT_ONCE) {
                let Groups { text, at, starts, lengths, .. } = groups.skip(done);
                let places = starts.as_flattened().iter().zip(lengths.as_flattened());
                for (parts, (&start, &length)) in
                    parts[..out.len()].as_flattened_mut().iter_mut().zip(places)
                {
                    cpu.prefetch(text, at + usize::from(start) + AHEAD);
                    if long::split(cpu, text, at + usize::from(start), length.into(), parts)
                        .is_none()
                    {
                        *parts = long::Parts::NONE;
                    }
                }
                for (parts, group) in parts.iter().zip(out) {
                    match long::reals(cpu, parts) {
                        Some(reals) => *group = each(reals, C::from_real),
                        None => match one_by_one(groups.skip(done), group) {
                            4 => {}
                            converted => return done * 4 + converted,
                        },
                    }
                    done += 1;
                }
            }
            done * 4
        },
    )
}

/// Converts numbers without vectors, and returns how many it could.
#[inline(never)]
fn one_by_one<C: Lane>(groups: Groups<'_>, out: &mut [C]) -> usize {
    let places = groups.starts.as_flattened().iter().zip(groups.lengths.as_flattened());
    let converted = places.zip(out).map_while(|((&start, &length), slot)| {
        let start = groups.at + usize::from(start);
        let (number, end) = portable::number(groups.text, start)?;
        (length != UNKNOWN && end == start + usize::from(length)).then(|| *slot = number)
    });
    converted.count()
}
