//! The tokens of one layer, each known by a small number.

use std::sync::LazyLock;

use crate::types::{FIELD_NAMES, Token, hash_text};

/// The fields that are no metadata, and the usual types of prims and attributes.
const COMMON_WORDS: &str = "default targetPaths connectionPaths comment \
    Xform Scope Mesh Material Shader NodeGraph GeomSubset \
    bool int float double string token asset float2 float3 double3 color3f matrix4d \
    int[] float[] token[] float3[] point3f[] normal3f[] color3f[] texCoord2f[]";

/// The tokens that all layers share. Most names in a small layer are among them, and making its own
/// would be much of the cost of reading it.
static COMMON: LazyLock<Names> = LazyLock::new(|| {
    let mut names = Names::with_slots(512);
    for word in [""].iter().chain(FIELD_NAMES).copied().chain(COMMON_WORDS.split(' ')) {
        names.intern_with(word, |hash| Token::with_hash(word.into(), hash));
    }
    names
});

/// A token's row in its layer's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NameId(u32);

impl NameId {
    /// The empty name, which every table starts with.
    pub(super) const EMPTY: Self = Self(0);
    const FREE: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// It probes by hand, because a `HashMap` would need each text twice or a token to search with.
#[derive(Clone)]
pub(super) struct Names {
    tokens: Vec<Token>,
    /// The low bits of a hash, and its token. A power of two long, and at most half full.
    slots: Vec<(u32, NameId)>,
}

impl Names {
    pub(super) fn new() -> Self {
        let mut names = Self::with_slots(32);
        names.intern("");
        names
    }

    fn with_slots(count: usize) -> Self {
        Self { tokens: Vec::with_capacity(count / 2), slots: vec![(0, NameId::FREE); count] }
    }

    pub(super) fn len(&self) -> usize {
        self.tokens.len()
    }

    #[inline]
    pub(super) fn token(&self, id: NameId) -> &Token {
        &self.tokens[id.index()]
    }

    /// The number of `text`, which is added if it is new.
    #[inline]
    pub(super) fn intern(&mut self, text: &str) -> NameId {
        self.intern_with(text, |hash| match COMMON.find_hashed(text, hash) {
            Some(id) => COMMON.token(id).clone(),
            None => Token::with_hash(text.into(), hash),
        })
    }

    /// The same, where `make` gives the token of a new text from its hash.
    #[inline]
    fn intern_with(&mut self, text: &str, make: impl FnOnce(u64) -> Token) -> NameId {
        let hash = hash_text(text);
        let slot = self.slot(hash as u32, |id| self.token(id) == text);
        match self.slots[slot].1 {
            NameId::FREE => self.add(slot, make(hash)),
            id => id,
        }
    }

    /// The same for a token of another table, which is neither hashed nor copied again.
    #[cfg(feature = "parallel")]
    pub(super) fn adopt(&mut self, token: &Token) -> NameId {
        let slot = self.slot(token.text_hash() as u32, |id| self.token(id) == token);
        match self.slots[slot].1 {
            NameId::FREE => self.add(slot, token.clone()),
            id => id,
        }
    }

    /// In the order of their numbers.
    #[cfg(feature = "parallel")]
    pub(super) fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// The number of `text`, if it has one.
    #[inline]
    pub(super) fn find(&self, text: &str) -> Option<NameId> {
        self.find_hashed(text, hash_text(text))
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u64) -> Option<NameId> {
        let slot = self.slot(hash as u32, |id| self.token(id) == text);
        Some(self.slots[slot].1).filter(|&id| id != NameId::FREE)
    }

    /// The slot of the name that `matches`, or the free one where it belongs.
    #[inline]
    fn slot(&self, hash: u32, matches: impl Fn(NameId) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while let (held, id) = self.slots[slot]
            && id != NameId::FREE
            && !(held == hash && matches(id))
        {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn add(&mut self, slot: usize, token: Token) -> NameId {
        let id = NameId(self.tokens.len() as u32);
        self.slots[slot] = (token.text_hash() as u32, id);
        self.tokens.push(token);
        if self.tokens.len() * 2 > self.slots.len() {
            self.rehash(self.slots.len() * 2);
        }
        id
    }

    /// Makes room for `count` more names.
    pub(super) fn reserve(&mut self, count: usize) {
        self.tokens.reserve(count);
        self.rehash(((self.tokens.len() + count) * 2).next_power_of_two().max(self.slots.len()));
    }

    fn rehash(&mut self, size: usize) {
        let held = std::mem::replace(&mut self.slots, vec![(0, NameId::FREE); size]);
        for (hash, id) in held.into_iter().filter(|&(_, id)| id != NameId::FREE) {
            let slot = self.slot(hash, |_| false);
            self.slots[slot] = (hash, id);
        }
    }
}
