//! Finds the first byte of a class.
//!
//! `memchr` takes three bytes at most, and its call costs more than a short name does. Short runs
//! go byte by byte through a table: the processor predicts where they end and works ahead, which
//! it cannot do with the result of a vector comparison.

/// Which bytes end a run.
pub(super) type Stops = [bool; 256];

/// The table of a `const fn(u8) -> bool`.
macro_rules! stops {
    (|$byte:ident| $test:expr) => {
        &const {
            let mut table = [false; 256];
            let mut index = 0;
            while index < table.len() {
                let $byte = index as u8;
                table[index] = $test;
                index += 1;
            }
            table
        }
    };
}

pub(super) use stops;

/// The first offset from `at` whose byte stops, or the end. For runs of a few bytes.
#[inline(always)]
pub(super) fn run(bytes: &[u8], mut at: usize, stops: &Stops) -> usize {
    while let Some(block) = bytes[at..].first_chunk::<8>() {
        if let Some(offset) = block.iter().position(|&byte| stops[usize::from(byte)]) {
            return at + offset;
        }
        at += block.len();
    }
    at + bytes[at..].iter().take_while(|&&byte| !stops[usize::from(byte)]).count()
}

/// The same, for runs that may be very long. The compiler makes vector code of `stops` if it
/// uses `&` and `|`, and so has no branch.
#[inline(always)]
pub(super) fn long_run(bytes: &[u8], mut at: usize, stops: impl Fn(u8) -> bool) -> usize {
    if let Some(offset) = bytes[at..].first_chunk().and_then(|block| in_block(block, &stops)) {
        return at + offset;
    }
    while let Some(block) = bytes[at..].first_chunk::<64>()
        && block.iter().fold(0, |found, &byte| found | u8::from(stops(byte))) == 0
    {
        at += block.len();
    }
    while let Some(block) = bytes[at..].first_chunk() {
        if let Some(offset) = in_block(block, &stops) {
            return at + offset;
        }
        at += block.len();
    }
    at + bytes[at..].iter().take_while(|&&byte| !stops(byte)).count()
}

/// How many spaces `line` starts with, unless it has nothing else.
#[inline(always)]
pub(super) fn indentation(line: &[u8; 32]) -> Option<usize> {
    for (index, word) in line.as_chunks().0.iter().enumerate() {
        let others = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
        if others != 0 {
            return Some(8 * index + others.trailing_zeros() as usize / 8);
        }
    }
    None
}

#[inline(always)]
fn in_block(block: &[u8; 16], stops: impl Fn(u8) -> bool) -> Option<usize> {
    let mut marks = [0; 16];
    for (mark, &byte) in marks.iter_mut().zip(block) {
        *mark = if stops(byte) { 0xff } else { 0 };
    }
    let marks = u128::from_le_bytes(marks);
    (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
}

#[cfg(test)]
mod tests {
    use super::{long_run, run};

    #[test]
    fn finds_a_byte_at_every_distance_from_every_start() {
        for (start, stop) in (0..20).flat_map(|start| (start..=200).map(move |at| (start, at))) {
            let mut bytes = [0xff; 200];
            bytes[..start].fill(0);
            bytes[stop..].fill(0);
            assert_eq!(run(&bytes, start, stops!(|byte| byte == 0)), stop);
            assert_eq!(long_run(&bytes, start, |byte| byte == 0), stop);
        }
    }
}
