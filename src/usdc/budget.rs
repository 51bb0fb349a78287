//! How much memory the contents of a file may take.

use crate::error::{Error, ErrorKind, Limits, Result};
use crate::threads;

/// What an ordinary file grows by, which does not count against the limit.
const ORDINARY_GROWTH: u64 = 32;

/// LZ4 gives at most 255 bytes for one, and two bits of those may stand for a 64-bit integer. A
/// value that is larger still can only be made by referring to the same bytes again and again.
const MOST_COMPRESSION: u64 = 8192;

/// The bytes that may still be allocated for the tables of one file, or for one value.
pub(crate) struct Budget {
    total: u64,
    spent: u64,
    /// Whether a higher [`Limits::expansion`] would raise the total.
    is_adjustable: bool,
}

impl Budget {
    pub(crate) fn for_tables(file_size: usize, limits: Limits) -> Self {
        let ordinary = ORDINARY_GROWTH.saturating_mul(file_size as u64);
        // No allocation can be larger, whatever the limit.
        let total = ordinary.saturating_add(limits.expansion).min(isize::MAX as u64);
        Self { total, spent: 0, is_adjustable: true }
    }

    pub(super) fn for_value(file_size: usize, limits: Limits) -> Self {
        let tables = Self::for_tables(file_size, limits);
        match MOST_COMPRESSION.saturating_mul(file_size as u64) {
            total if total < tables.total => Self { total, spent: 0, is_adjustable: false },
            _ => tables,
        }
    }

    /// Runs two jobs, perhaps side by side, each with half of what is left.
    pub(crate) fn share<A: Send, B: Send>(
        &mut self,
        threads: usize,
        first: impl FnOnce(&mut Self) -> A + Send,
        second: impl FnOnce(&mut Self) -> B + Send,
    ) -> (A, B) {
        let start = self.spent + self.total.saturating_sub(self.spent) / 2;
        let [mut left, mut right] = [(); 2].map(|()| Self { spent: start, ..*self });
        let results = threads::join(threads, || first(&mut left), || second(&mut right));
        self.spent =
            self.spent.saturating_add(left.spent - start).saturating_add(right.spent - start);
        results
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    /// Pays for `count` items of `size` bytes, before they are allocated.
    #[inline]
    pub(crate) fn spend(&mut self, count: usize, size: usize) -> Result<()> {
        self.spend_bytes((count as u64).saturating_mul(size as u64))
    }

    #[inline]
    pub(super) fn spend_bytes(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= self.total { Ok(()) } else { Err(self.exceeded()) }
    }

    #[cold]
    fn exceeded(&self) -> Error {
        let total = self.total;
        if !self.is_adjustable {
            let message =
                format!("the value multiplies itself to over {MOST_COMPRESSION} times its file");
            return Error::new(ErrorKind::Limit, message);
        }
        let message = format!("the crate data expands past the limit of {total} bytes");
        Error::new(ErrorKind::Limit, message)
            .with_help("to read it all the same, raise `Limits::expansion`")
    }
}
