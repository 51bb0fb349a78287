//! Finds the first byte of a class, in loops that the compiler turns into vector code.
//!
//! `memchr` takes three bytes at most, and its call costs more than a short name does. The
//! predicates use `&` and `|`, because a branch would keep the loops scalar.

/// The first place from `at` whose byte `stops`, or the end. For runs of a few bytes.
#[inline(always)]
pub(super) fn run(bytes: &[u8], mut at: usize, stops: impl Fn(u8) -> bool) -> usize {
    while let Some(block) = bytes[at..].first_chunk() {
        if let Some(offset) = in_block(block, &stops) {
            return at + offset;
        }
        at += block.len();
    }
    at + bytes[at..].iter().take_while(|&&byte| !stops(byte)).count()
}

/// The same, for runs that may be very long.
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
    run(bytes, at, stops)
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
        for (start, place) in (0..20).flat_map(|start| (start..=200).map(move |at| (start, at))) {
            let mut bytes = [0xff; 200];
            bytes[..start].fill(0);
            bytes[place..].fill(0);
            assert_eq!(run(&bytes, start, |byte| byte == 0), place);
            assert_eq!(long_run(&bytes, start, |byte| byte == 0), place);
        }
    }
}
