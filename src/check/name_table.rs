//! A hash table that forgets in the order of a stack, so that a closed prim costs no memory.

use crate::types::{hash_text, mix_hashes};

const NONE: usize = usize::MAX;

/// Values by a number and a name.
pub(crate) struct NameTable<T> {
    entries: Vec<Entry<T>>,
    /// The names of the entries, one after another. The text of a stream does not last.
    names: Vec<u8>,
    /// The newest entry of each bucket. The length is a power of two.
    buckets: Vec<usize>,
}

struct Entry<T> {
    hash: usize,
    /// The entry that was the newest of the bucket before this one.
    older: usize,
    namespace: u64,
    /// Where its name starts. It ends where the next starts.
    name_start: usize,
    value: T,
}

impl<T> NameTable<T> {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), names: Vec::new(), buckets: vec![NONE; 64] }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds `value` and returns `None`, or returns the value that `name` already has in `space`.
    #[inline(always)]
    pub(crate) fn find_or_add(&mut self, namespace: u64, name: &str, value: T) -> Option<&mut T> {
        if self.entries.len() * 2 >= self.buckets.len() {
            self.grow();
        }
        let hash = mix_hashes(namespace, hash_text(name)) as usize;
        let bucket = hash & (self.buckets.len() - 1);
        let older = self.buckets[bucket];
        let mut index = older;
        while let Some(entry) = self.entries.get(index) {
            if entry.hash == hash
                && entry.namespace == namespace
                && self.name(index) == name.as_bytes()
            {
                return Some(&mut self.entries[index].value);
            }
            index = entry.older;
        }
        self.buckets[bucket] = self.entries.len();
        self.entries.push(Entry { hash, older, namespace, name_start: self.names.len(), value });
        self.names.extend_from_slice(name.as_bytes());
        None
    }

    fn name(&self, index: usize) -> &[u8] {
        let end = self.entries.get(index + 1).map_or(self.names.len(), |next| next.name_start);
        &self.names[self.entries[index].name_start..end]
    }

    /// The values after the first `skipped`, oldest first.
    pub(crate) fn values_after(&self, skipped: usize) -> impl Iterator<Item = &T> {
        self.entries[skipped..].iter().map(|entry| &entry.value)
    }

    /// Forgets all but the first `len` entries.
    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        let mask = self.buckets.len() - 1;
        self.names.truncate(self.entries.get(len).map_or(usize::MAX, |entry| entry.name_start));
        for entry in self.entries.drain(len..).rev() {
            self.buckets[entry.hash & mask] = entry.older;
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![NONE; self.buckets.len() * 2];
        let mask = self.buckets.len() - 1;
        for (index, entry) in self.entries.iter_mut().enumerate() {
            entry.older = std::mem::replace(&mut self.buckets[entry.hash & mask], index);
        }
    }
}
