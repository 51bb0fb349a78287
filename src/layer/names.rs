//! The tokens of one layer, each known by a small number.

use crate::types::{Token, hash_text};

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
pub(super) struct Names {
    tokens: Vec<Token>,
    /// The low bits of a hash, and its token. A power of two long, and at most half full.
    slots: Vec<(u32, NameId)>,
}

impl Names {
    pub(super) fn new() -> Self {
        let mut names = Self { tokens: Vec::new(), slots: vec![(0, NameId::FREE); 32] };
        names.intern("");
        names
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
        let hash = hash_text(text) as u32;
        let slot = self.slot(hash, |id| self.token(id) == text);
        match self.slots[slot].1 {
            NameId::FREE => self.add(slot, Token::new(text)),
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
        let slot = self.slot(hash_text(text) as u32, |id| self.token(id) == text);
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
