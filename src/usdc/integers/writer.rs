//! Compresses integers as they come.

use super::super::lz4::{Compressor, LARGEST_BLOCK};
use super::plain::delta_size;

/// How many integers are encoded at a time. The first batch chooses the common delta.
const BATCH: usize = 4096;

/// Its result depends on the integers alone, and not on the calls that bring them.
pub(in crate::usdc) struct IntegerWriter {
    /// The bytes of one integer: 4 or 8.
    width: usize,
    count: usize,
    previous: i64,
    common: Option<i64>,
    /// The deltas that are yet to be encoded.
    batch: Vec<i64>,
    /// All codes stand before all deltas, so the two are compressed apart and joined at the end.
    codes: Compressor,
    deltas: Compressor,
}

impl IntegerWriter {
    pub(in crate::usdc) fn new(width: usize) -> Self {
        let (batch, codes, deltas) = Default::default();
        Self { width, count: 0, previous: 0, common: None, batch, codes, deltas }
    }

    /// Takes integers, of whose bits only those of the width count.
    #[inline]
    pub(in crate::usdc) fn extend(&mut self, mut integers: impl Iterator<Item = i64>) {
        let spare_bits = 64 - 8 * self.width;
        loop {
            let (before, mut previous) = (self.batch.len(), self.previous);
            self.batch.extend(integers.by_ref().take(BATCH - before).map(|integer| {
                let delta = integer.wrapping_sub(std::mem::replace(&mut previous, integer));
                delta << spare_bits >> spare_bits
            }));
            self.previous = previous;
            self.count += self.batch.len() - before;
            if self.batch.len() < BATCH {
                return;
            }
            self.encode_batch();
        }
    }

    pub(in crate::usdc) fn count(&self) -> usize {
        self.count
    }

    /// About how many bytes the integers so far have become.
    pub(in crate::usdc) fn size(&self) -> usize {
        self.codes.size() + self.deltas.size()
    }

    /// Whether the integers so far are few enough to be stored.
    pub(in crate::usdc) fn fits(&self) -> bool {
        [&self.codes, &self.deltas].iter().all(|part| part.has_room_for(BATCH * self.width))
    }

    /// The compressed bytes.
    pub(in crate::usdc) fn finish(mut self) -> Vec<u8> {
        self.encode_batch();
        // OpenUSD makes room for the worst case, and cannot give one block more than 2 GB of that.
        if self.count >= LARGEST_BLOCK / (self.width + 1) {
            return Compressor::finish_chunks([self.codes, self.deltas]);
        }
        self.codes.append(self.deltas);
        self.codes.finish()
    }

    fn encode_batch(&mut self) {
        if self.batch.is_empty() {
            return;
        }
        let common = *self.common.get_or_insert_with(|| {
            let common = most_common(&self.batch);
            self.codes.push(&common.to_le_bytes()[..self.width]);
            common
        });
        let sizes = [0, 1, 2, 3].map(|code| delta_size(code, self.width));
        let [small, medium] = [sizes[1], sizes[2]].map(|size| 1u64 << (8 * size - 1));
        let mut codes = vec![0; self.batch.len().div_ceil(4)];
        let (mut deltas, mut used) = (vec![0; size_of_val(&self.batch[..])], 0);
        for (four, codes) in self.batch.chunks(4).zip(&mut codes) {
            for (place, &delta) in four.iter().enumerate() {
                // With no branch: all eight bytes are stored, and the next delta overwrites the spare.
                let magnitude = (delta ^ (delta >> 63)).cast_unsigned();
                let code = 1 + usize::from(magnitude >= small) + usize::from(magnitude >= medium);
                let code = code * usize::from(delta != common);
                deltas[used..used + 8].copy_from_slice(&delta.to_le_bytes());
                used += sizes[code];
                *codes |= (code as u8) << (2 * place);
            }
        }
        self.codes.push(&codes);
        self.deltas.push(&deltas[..used]);
        self.batch.clear();
    }
}

/// The delta that is most frequent, or nearly so. Deltas that share a slot vote each other out.
fn most_common(deltas: &[i64]) -> i64 {
    let mut slots = [(0, 0u32); 64];
    for &delta in deltas {
        let (candidate, votes) = &mut slots[delta.cast_unsigned() as usize % 64];
        if *votes == 0 {
            *candidate = delta;
        }
        *votes = if *candidate == delta { *votes + 1 } else { *votes - 1 };
    }
    slots.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(delta, _)| delta)
}
