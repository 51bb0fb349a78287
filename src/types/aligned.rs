//! A growable buffer that starts on a cache line.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::{Element, Layout};

const ALIGNMENT: usize = 64;

/// A buffer of numbers whose first is at an address divisible by 64, as the widest vector loads
/// and many GPU uploads want. It is a slice for all other purposes.
///
/// ```
/// use usda_stream::{AlignedVec, Parser, Source};
///
/// let source = Source::from("#usda 1.0\ndef \"A\" {\n float2[] st = [(0, 0.5), (1, 1)]\n}\n");
/// let mut pairs = AlignedVec::<[f32; 2]>::new();
/// for event in Parser::new(&source) {
///     if let Some(value) = event?.value() {
///         value.decode_into_aligned(&mut pairs)?;
///     }
/// }
/// assert_eq!(pairs[..], [[0.0, 0.5], [1.0, 1.0]]);
/// assert_eq!(pairs.as_ptr().addr() % 64, 0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct AlignedVec<T: Element> {
    /// Padding up to the first aligned address, the elements, and room for more.
    storage: Vec<T::Component>,
    padding: usize,
    len: usize,
}

impl<T: Element> AlignedVec<T> {
    /// An empty buffer.
    pub fn new() -> Self {
        Self::with_capacity(0)
    }

    /// An empty buffer that takes `capacity` elements without moving.
    ///
    /// # Panics
    ///
    /// If they would take more than `isize::MAX` bytes.
    pub fn with_capacity(capacity: usize) -> Self {
        let size = size_of::<T::Component>();
        let room = capacity.saturating_mul(T::WIDTH).saturating_add(ALIGNMENT / size);
        let storage = vec![<T::Component>::ZERO; room];
        let padding = storage.as_ptr().addr().wrapping_neg() % ALIGNMENT / size;
        Self { storage, padding, len: 0 }
    }

    /// How many elements it takes without moving.
    pub fn capacity(&self) -> usize {
        (self.storage.len() - self.padding) / T::WIDTH
    }

    /// Removes all elements and keeps the memory.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Removes the elements after the first `len`.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Adds `count` elements for the caller to overwrite.
    pub(crate) fn lengthen(&mut self, count: usize) -> &mut [T] {
        let before = self.len;
        if before + count > self.capacity() {
            *self = self.copy_with_capacity((before + count).max(2 * before));
        }
        self.len += count;
        &mut self[before..]
    }

    fn copy_with_capacity(&self, capacity: usize) -> Self {
        let mut copy = Self { len: self.len, ..Self::with_capacity(capacity) };
        copy.copy_from_slice(self);
        copy
    }
}

impl<T: Element> Deref for AlignedVec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &T::group(&self.storage[self.padding..])[..self.len]
    }
}

impl<T: Element> DerefMut for AlignedVec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut T::group_mut(&mut self.storage[self.padding..])[..self.len]
    }
}

impl<T: Element> AsRef<[T]> for AlignedVec<T> {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T: Element> AsMut<[T]> for AlignedVec<T> {
    fn as_mut(&mut self) -> &mut [T] {
        self
    }
}

impl<'a, T: Element> IntoIterator for &'a AlignedVec<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Element> Clone for AlignedVec<T> {
    fn clone(&self) -> Self {
        self.copy_with_capacity(self.len)
    }
}

impl<T: Element> Default for AlignedVec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Element + PartialEq> PartialEq for AlignedVec<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Element> fmt::Debug for AlignedVec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
