//! When to try again a statement that ran past the end of the window.
//!
//! Each attempt reads the statement from its start. One for every piece would be quadratic in the
//! length of a statement that trickles in, so failed attempts may cost only a multiple of that length.

/// The bytes that attempts at any statement may read in vain, so that a short one is never late.
const ALLOWANCE: usize = 16 << 10;

/// The last failed attempt. Offsets count from the start of the stream.
#[derive(Default)]
pub(super) struct Retry {
    start: usize,
    horizon: usize,
    /// What all attempts from `start` have read.
    wasted: usize,
}

impl Retry {
    /// Notes that the `len` bytes from `start` were not enough.
    pub(super) fn failed(&mut self, start: usize, len: usize, horizon: usize) {
        let earlier = if start == self.start { self.wasted } else { 0 };
        *self = Self { start, horizon, wasted: earlier.saturating_add(len) };
    }

    /// Whether to try with `len` bytes from `start`.
    #[inline]
    pub(super) fn is_due(&self, start: usize, len: usize, horizon: usize) -> bool {
        start != self.start || (horizon != self.horizon && self.wasted / 2 <= len + ALLOWANCE / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::Retry;

    #[test]
    fn a_statement_that_trickles_in_is_read_a_few_times_over_at_most() {
        let (mut retry, mut read) = (Retry::default(), 0);
        for len in 1..1_000_000 {
            if retry.is_due(0, len, len) {
                read += len;
                retry.failed(0, len, len);
            }
        }
        assert!((1_000_000..4_000_000).contains(&read), "{read}");
    }
}
