//! The tables of tokens and of strings.

use std::io::{Seek, Write};

use super::super::lz4::Compressor;
use super::cannot_hold;
use super::output::Output;
use crate::error::{Result, quote};
use crate::types::FastMap;

/// A row of the table of tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TokenId(pub(super) u32);

impl TokenId {
    /// The empty text. It takes row 0, which no property's name may have: a path marks a property
    /// by negating its token.
    pub(crate) const EMPTY: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct TokenTable {
    ids: FastMap<Box<str>, TokenId>,
    /// Each token with a zero byte after it.
    text: Compressor,
    /// A string is a token with a second number.
    strings: Vec<TokenId>,
    string_ids: FastMap<TokenId, u32>,
}

impl TokenTable {
    pub(super) fn new() -> Self {
        let (mut text, ids) =
            (Compressor::default(), FastMap::from_iter([("".into(), TokenId::EMPTY)]));
        text.push(&[0]);
        Self { ids, text, strings: Vec::new(), string_ids: FastMap::default() }
    }

    #[inline]
    pub(super) fn token(&mut self, text: &str) -> Result<TokenId> {
        self.ids.get(text).copied().map_or_else(|| self.add(text), Ok)
    }

    /// The row of `text` in the table of strings.
    pub(super) fn string(&mut self, text: &str) -> Result<u32> {
        let token = self.token(text)?;
        Ok(*self.string_ids.entry(token).or_insert_with(|| {
            self.strings.push(token);
            self.strings.len() as u32 - 1
        }))
    }

    fn add(&mut self, text: &str) -> Result<TokenId> {
        if text.contains('\0') {
            return Err(cannot_hold(format_args!("the NUL in {}", quote(text))));
        }
        if !self.text.has_room_for(text.len() + 1) {
            return Err(cannot_hold("more than 2 GB of different names and strings"));
        }
        let id = TokenId(self.ids.len() as u32);
        self.ids.insert(text.into(), id);
        self.text.push(text.as_bytes());
        self.text.push(&[0]);
        Ok(id)
    }

    pub(super) fn write_tokens(&mut self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        out.put_count(self.ids.len())?;
        out.put_count(self.text.taken())?;
        out.put_sized(&std::mem::take(&mut self.text).finish())
    }

    pub(super) fn write_strings(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        out.put_count(self.strings.len())?;
        self.strings.iter().try_for_each(|token| out.put(&token.0.to_le_bytes()))
    }
}
