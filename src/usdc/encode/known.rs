//! Tells equal data apart from new data, without keeping any.

use std::hash::{BuildHasher, RandomState};

use twox_hash::XxHash3_128;

use super::super::rep::{Kind, ValueRep};
use crate::error::Result;
use crate::types::FastMap;

/// A table that is this full starts afresh, so that a long animation takes flat memory. Something
/// that comes back after that is stored a second time.
const MOST_ENTRIES: usize = 7 << 17;

/// 128 bits that stand for some data.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Digest(u64, u64);

impl From<u128> for Digest {
    #[inline]
    fn from(bits: u128) -> Self {
        Self(bits as u64, (bits >> 64) as u64)
    }
}

/// Makes digests. Its seed differs from run to run, so that no file can be made to collide.
#[derive(Clone, Copy)]
pub(super) struct Digests {
    seed: u64,
}

impl Digests {
    pub(super) fn new() -> Self {
        Self { seed: RandomState::new().hash_one(()) }
    }

    #[inline]
    pub(super) fn of(self, kind: Kind, data: &[u8]) -> Digest {
        let Digest(low, high) = self.of_bytes(data);
        Digest(low ^ u64::from_le_bytes(ValueRep::stored(kind, 0).to_bytes()), high)
    }

    #[inline]
    pub(super) fn of_bytes(self, data: &[u8]) -> Digest {
        XxHash3_128::oneshot_with_seed(self.seed, data).into()
    }

    /// For data of `kind` that comes in pieces.
    pub(super) fn hasher(self, kind: Kind) -> XxHash3_128 {
        let mut hasher = XxHash3_128::with_seed(self.seed);
        hasher.write(&ValueRep::stored(kind, 0).to_bytes());
        hasher
    }
}

/// What the file has, and where.
pub(super) struct Known<V>(FastMap<Digest, V>);

impl<V> Default for Known<V> {
    fn default() -> Self {
        Self(FastMap::default())
    }
}

impl<V: Copy> Known<V> {
    #[inline]
    pub(super) fn get(&self, key: &Digest) -> Option<V> {
        self.0.get(key).copied()
    }

    #[inline]
    pub(super) fn get_or_add(&mut self, key: Digest, add: impl FnOnce() -> V) -> V {
        self.make_room();
        *self.0.entry(key).or_insert_with(add)
    }

    #[inline]
    pub(super) fn get_or_try_add(
        &mut self,
        key: Digest,
        add: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        use std::collections::hash_map::Entry;

        self.make_room();
        Ok(match self.0.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(add()?),
        })
    }

    #[inline]
    fn make_room(&mut self) {
        if self.0.len() == MOST_ENTRIES {
            self.0.clear();
        }
    }
}
