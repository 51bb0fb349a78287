//! An open file: its bytes, and the tables that its values refer to.

use std::ops::Range;
use std::sync::Arc;

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::header::{Header, Version};
use super::paths::{self, PathNode};
use super::rep::{Kind, ValueRep};
use super::tables::Tables;
use super::tokens::Tokens;
use crate::error::{Error, ErrorKind, Limits, Result, Span, quote};
use crate::source::{Bytes, ReadOptions};

/// OpenUSD writes no pointer to a pointer at all.
const MOST_INDIRECTIONS: usize = 8;

pub(crate) struct CrateFile {
    name: Arc<str>,
    bytes: Bytes,
    options: ReadOptions,
    version: Version,
    tokens: Tokens,
    /// Where in the file the token of each string is.
    strings: Range<usize>,
    paths: Vec<PathNode>,
}

impl CrateFile {
    /// Reads the sections and no value. What is left of the budget is for the caller's index.
    pub(crate) fn open(
        name: Arc<str>,
        bytes: Bytes,
        options: &ReadOptions,
    ) -> Result<(Self, Tables, Budget)> {
        let mut budget = Budget::for_tables(bytes.len(), options.limits);
        let header = Header::read(&bytes)?;
        let version = header.version;
        let tokens = header.section("TOKENS")?.map(|it| Tokens::read(it, version, &mut budget));
        let tokens = tokens.transpose()?.unwrap_or_default();
        let strings = match header.section("STRINGS")? {
            Some(mut cursor) => {
                let size = size_of_val(cursor.counted::<4>()?);
                cursor.position() - size..cursor.position()
            }
            None => 0..0,
        };
        let paths = header.section("PATHS")?.map(|it| paths::read(it, version, &mut budget));
        let paths = paths.transpose()?.unwrap_or_default();
        let tables = Tables::read(&header, &mut budget)?;
        let file = Self { name, bytes, options: options.clone(), version, tokens, strings, paths };
        Ok((file, tables, budget))
    }

    pub(crate) fn name(&self) -> &Arc<str> {
        &self.name
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn version(&self) -> Version {
        self.version
    }

    pub(crate) fn limits(&self) -> Limits {
        self.options.limits
    }

    pub(crate) fn token_count(&self) -> usize {
        self.tokens.len()
    }

    /// Every path, by its index.
    pub(crate) fn paths(&self) -> &[PathNode] {
        &self.paths
    }

    /// The text of a token, which has to be UTF-8.
    #[inline]
    pub(crate) fn token(&self, index: u32) -> Result<&str> {
        utf8(self.tokens.get(index)?)
    }

    #[inline]
    pub(super) fn token_bytes(&self, index: u32) -> Result<&[u8]> {
        self.tokens.get(index)
    }

    /// The token that has the text of a string.
    #[inline]
    pub(super) fn token_of_string(&self, index: u32) -> Result<u32> {
        let all = self.bytes[self.strings.clone()].as_chunks().0;
        let token = all.get(index as usize).ok_or_else(|| no_such("string", index, all.len()))?;
        Ok(u32::from_le_bytes(*token))
    }

    pub(super) fn value_budget(&self) -> Budget {
        Budget::for_value(self.bytes.len(), self.options.limits)
    }

    #[inline]
    pub(super) fn cursor(&self, offset: u64) -> Result<Cursor<'_>> {
        Cursor::new(&self.bytes, offset)
    }

    /// The data of a value that cannot be inlined.
    #[inline]
    pub(super) fn data(&self, value: ValueRep) -> Result<Cursor<'_>> {
        match value.inlined() {
            None => self.cursor(value.payload()),
            Some(_) => Err(damaged("a value is inlined that is too large for that")),
        }
    }

    /// The four bytes of a small value. Writers inline those, but need not.
    #[inline]
    pub(crate) fn word(&self, value: ValueRep) -> Result<u32> {
        value.inlined().map_or_else(|| self.data(value)?.u32(), Ok)
    }

    /// Says that `span` was read and is not needed again soon, as a source of text does.
    #[inline]
    pub(super) fn passed(&self, span: Span) {
        self.options.passed(&self.name, &self.bytes, span);
    }

    /// What `value` points to if it is [`Kind::Indirect`], and otherwise itself. A pointer that
    /// leads nowhere stays one, and is an error when it is decoded.
    #[inline]
    pub(crate) fn direct(&self, value: ValueRep) -> ValueRep {
        if value.kind() == Kind::Indirect { self.follow(value).unwrap_or(value) } else { value }
    }

    #[cold]
    pub(super) fn follow(&self, mut value: ValueRep) -> Result<ValueRep> {
        for _ in 0..MOST_INDIRECTIONS {
            if value.kind() != Kind::Indirect {
                return Ok(value);
            }
            value = nested(&mut self.data(value)?)?;
        }
        Err(damaged("a value points to itself"))
    }
}

/// Reads a value inside another: a distance, the inner value's own data, and then, that distance
/// on, its representation.
pub(super) fn nested(cursor: &mut Cursor<'_>) -> Result<ValueRep> {
    cursor.follow_offset()?;
    cursor.array().map(ValueRep::from_bytes)
}

#[inline]
pub(super) fn utf8(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| {
        let message = format!("{} is not UTF-8", quote(&String::from_utf8_lossy(bytes)));
        Error::new(ErrorKind::Encoding, message)
    })
}
