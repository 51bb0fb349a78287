//! An open file: its bytes, and the tables that its values refer to.

use std::ops::Range;
use std::sync::Arc;

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::paths::PathNode;
use super::rep::ValueRep;
use super::sections::Sections;
use super::tokens::Tokens;
use super::version::Version;
use super::visits::Visits;
use crate::error::{Limits, Result, Span};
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
    visits: Visits,
}

impl CrateFile {
    /// Takes the `sections` of `bytes`, and the two tables that have been read from them.
    pub(crate) fn new(
        name: Arc<str>,
        bytes: &Bytes,
        sections: &Sections<'_>,
        (tokens, paths): (Tokens, Vec<PathNode>),
        options: &ReadOptions,
    ) -> Result<Self> {
        let strings = sections.read("STRINGS", |mut cursor| {
            let size = size_of_val(cursor.counted::<4>()?);
            Ok(cursor.position() - size..cursor.position())
        })?;
        let (bytes, options, version) = (bytes.clone(), options.clone(), sections.version);
        Ok(Self {
            visits: Visits::new(&bytes),
            name,
            bytes,
            options,
            version,
            tokens,
            strings,
            paths,
        })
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

    /// How many threads may share work.
    pub(crate) fn threads(&self) -> usize {
        self.options.threads()
    }

    pub(crate) fn limits(&self) -> Limits {
        self.options.limits
    }

    #[inline]
    pub(crate) fn tokens(&self) -> &Tokens {
        &self.tokens
    }

    /// Every path, by its index.
    pub(super) fn paths(&self) -> &[PathNode] {
        &self.paths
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
        Cursor::new(&self.bytes, offset).inspect(|it| self.visits.note(&self.bytes, it.position()))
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

    /// Says that the cursor has moved to where it is by other means than [`cursor`](Self::cursor).
    pub(super) fn visited(&self, cursor: &Cursor<'_>) {
        self.visits.note(&self.bytes, cursor.position());
    }

    /// Says that `span` was read and is not needed again soon, as a source of text does.
    #[inline]
    pub(crate) fn passed(&self, span: Span) {
        self.options.passed(&self.name, &self.bytes, span);
    }

    /// As [`ReadOptions::checkpoint`] has asked.
    pub(crate) fn pass_checkpoint(&self) {
        self.options.pass_checkpoint();
    }

    /// What `value` points to if it is a pointer, and otherwise itself. One that leads nowhere
    /// stays as it is, and is an error when it is decoded.
    #[inline]
    pub(crate) fn direct(&self, value: ValueRep) -> ValueRep {
        if value.is_indirect() { self.follow(value).unwrap_or(value) } else { value }
    }

    #[cold]
    pub(super) fn follow(&self, mut value: ValueRep) -> Result<ValueRep> {
        for _ in 0..MOST_INDIRECTIONS {
            if !value.is_indirect() {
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
