//! The versions of the format.

use std::fmt;

/// Major, minor and patch. Each constant is the first version that has the thing it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version(pub(crate) [u8; 3]);

impl Version {
    /// Before it, each row of the paths and of the specs starts with four bytes of padding.
    pub(super) const UNPADDED_ROWS: Self = Self([0, 1, 0]);
    pub(super) const COMPRESSED_TABLES: Self = Self([0, 4, 0]);
    /// From here on, arrays also no longer start with their rank, which was always 1.
    pub(super) const COMPRESSED_INTEGERS: Self = Self([0, 5, 0]);
    pub(super) const COMPRESSED_REALS: Self = Self([0, 6, 0]);
    pub(super) const LONG_ARRAYS: Self = Self([0, 7, 0]);
    pub(super) const PAYLOAD_OFFSETS: Self = Self([0, 8, 0]);
    pub(super) const TIME_CODES: Self = Self([0, 9, 0]);
    pub(super) const PATH_EXPRESSIONS: Self = Self([0, 10, 0]);
    pub(super) const RELOCATES: Self = Self([0, 11, 0]);
    pub(super) const SPLINES: Self = Self([0, 12, 0]);
    pub(super) const TANGENT_ALGORITHMS: Self = Self([0, 13, 0]);
    pub(super) const ARRAY_EDITS: Self = Self([0, 14, 0]);
    pub(super) const LOOP_BOUNDARIES: Self = Self([0, 15, 0]);
    pub(crate) const DURATIONS: Self = Self([0, 16, 0]);
    /// The oldest that OpenUSD 26.11 opens.
    pub(crate) const OLDEST_IN_OPENUSD: Self = Self::COMPRESSED_TABLES;
    /// What OpenUSD writes unless a layer needs more.
    pub(super) const OLDEST_WRITTEN: Self = Self::PAYLOAD_OFFSETS;
    pub(super) const LATEST: Self = Self([0, 16, 0]);

    /// A later patch changes no layout.
    pub(super) fn is_readable(self) -> bool {
        self.0[..2] <= Self::LATEST.0[..2]
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}
