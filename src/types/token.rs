//! Shared names, and the hash maps keyed by them.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// A name that is cloned, compared and hashed in constant time.
///
/// A layer keeps one copy of each name, which is freed with the last token that uses it, and all
/// layers share the names of fields and common types. Tokens are equal when their text is.
///
/// ```
/// use usda_stream::Token;
///
/// let name = Token::new("points");
/// assert_eq!(name, "points");
/// assert!(name.starts_with("po"));
/// ```
#[derive(Clone)]
pub struct Token(Arc<Entry>);

struct Entry {
    hash: u64,
    text: Box<str>,
}

impl Token {
    /// Makes a token from a copy of `text`.
    #[must_use]
    pub fn new(text: &str) -> Self {
        Self::with_hash(text.into(), hash_text(text))
    }

    /// For one who has the [`hash_text`] already.
    #[inline]
    pub(crate) fn with_hash(text: Box<str>, hash: u64) -> Self {
        Self(Arc::new(Entry { hash, text }))
    }

    /// The name's text.
    #[inline]
    #[must_use]
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// What [`hash_text`] gives for this text.
    #[inline]
    pub(crate) fn text_hash(&self) -> u64 {
        self.0.hash
    }
}

impl Default for Token {
    fn default() -> Self {
        Self::new("")
    }
}

impl Deref for Token {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Token {
    #[inline]
    fn as_ref(&self) -> &str {
        self
    }
}

impl From<&str> for Token {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Token {
    fn from(text: String) -> Self {
        let hash = hash_text(&text);
        Self::with_hash(text.into(), hash)
    }
}

impl PartialEq for Token {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.0.text == other.0.text)
    }
}

impl Eq for Token {}

impl PartialEq<str> for Token {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Token {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl Hash for Token {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Token {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other)
    }
}

impl PartialOrd for Token {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.as_str(), f)
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

/// A hash map that costs one multiplication for a token, a path or an integer.
pub(crate) type FastMap<K, V> = HashMap<K, V, BuildHasherDefault<FastHasher>>;

/// The set that goes with [`FastMap`].
pub(crate) type FastSet<K> = HashSet<K, BuildHasherDefault<FastHasher>>;

/// The hasher behind [`FastMap`].
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct FastHasher(u64);

impl Hasher for FastHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.write_u64(hash_bytes(bytes));
    }

    #[inline]
    fn write_u8(&mut self, value: u8) {
        self.write_u64(value.into());
    }

    #[inline]
    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    #[inline]
    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }

    #[inline]
    fn write_u64(&mut self, value: u64) {
        self.0 = mix_hashes(self.0, value);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// The fractional digits of the golden ratio and of pi: odd, with no pattern in their bits.
const SPREAD: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0x243f_6a88_85a3_08d3];

/// The hash of a name, as its token caches it.
#[inline]
pub(crate) fn hash_text(text: &str) -> u64 {
    hash_bytes(text.as_bytes())
}

/// The hash of `first` followed by `second`.
#[inline]
pub(crate) fn mix_hashes(first: u64, second: u64) -> u64 {
    fold(first.rotate_left(23) ^ second ^ seed(), SPREAD[0])
}

/// Differs from run to run wherever programs load at random addresses, so that a file cannot be
/// written to make its names collide.
#[inline]
fn seed() -> u64 {
    static MARKER: u8 = 0;
    ((&raw const MARKER).addr() as u64).wrapping_mul(SPREAD[1])
}

#[inline]
fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

#[inline]
fn hash_bytes(mut bytes: &[u8]) -> u64 {
    let key = seed();
    let mut state = key.rotate_left(32) ^ (bytes.len() as u64).wrapping_mul(SPREAD[0]);
    while bytes.len() > 16 {
        let (first, last) = ends(&bytes[..16]);
        state = fold(first ^ key, last ^ state);
        bytes = &bytes[16..];
    }
    let (first, last) = ends(bytes);
    fold(fold(first ^ key, last ^ state), SPREAD[0])
}

/// Two words that between them hold all of up to 16 bytes.
#[inline]
fn ends(bytes: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else {
        (bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_compare_by_text() {
        let ours = Token::new("size");
        let set: FastSet<Token> = [ours.clone()].into_iter().collect();
        assert!(set.contains(&Token::from(String::from("size"))));
        assert!(!set.contains(&Token::new("sizes")));
        assert!(Token::new("radius") < ours);
    }

    #[test]
    fn every_byte_and_the_length_reach_the_hash() {
        let mut seen = HashSet::new();
        for length in 0..50 {
            assert!(seen.insert(hash_text(&"a".repeat(length))));
            for place in 0..length {
                let text = format!("{}b{}", "a".repeat(place), "a".repeat(length - place - 1));
                assert!(seen.insert(hash_text(&text)), "{text}");
            }
        }
    }
}
