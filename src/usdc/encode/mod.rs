//! Writes a crate file.
//!
//! Values go out as they come, and each is known afterwards by its [`ValueRep`] alone. The six
//! tables grow in memory and go out last. So memory follows the number of specs and of different
//! strings, and not the data.
//!
//! Nothing here depends on threads or on the order of a hash map: the same calls give the same bytes.

mod array;
mod array_edit;
mod dictionary;
mod fields;
mod known;
mod lists;
mod numbers;
mod output;
mod packing;
mod paths;
mod spline;
mod tables;
mod tokens;
mod value;

use std::io::{Seek, Write};

pub(crate) use self::array::OpenArray;
pub(crate) use self::fields::FieldId;
use self::fields::FieldTables;
use self::known::{Digests, Known};
use self::output::Output;
pub(crate) use self::paths::PathId;
use self::paths::PathTable;
use self::tables::SpecTable;
pub(crate) use self::tokens::TokenId;
use self::tokens::TokenTable;
use super::rep::{Kind, ValueRep};
use super::version::Version;
use crate::error::{Error, ErrorKind, Result};

/// A crate file that is being written.
pub(crate) struct Encoder<W> {
    out: Output<W>,
    /// The earliest that holds the values so far.
    version: Version,
    tokens: TokenTable,
    paths: PathTable,
    fields: FieldTables,
    specs: SpecTable,
    digests: Digests,
    /// The values that are in the file, so that each is stored once.
    values: Known<ValueRep>,
    /// How the long arrays in the file begin.
    beginnings: Known<()>,
    /// Room for the bytes of one value.
    spare: Vec<u8>,
}

impl<W: Write + Seek> Encoder<W> {
    /// The file starts where `sink` stands.
    pub(crate) fn new(sink: W) -> Self {
        Self {
            out: Output::new(sink),
            version: Version::OLDEST_WRITTEN,
            tokens: TokenTable::new(),
            paths: PathTable::new(),
            fields: FieldTables::default(),
            specs: SpecTable::new(),
            digests: Digests::new(),
            values: Known::default(),
            beginnings: Known::default(),
            spare: Vec::new(),
        }
    }

    /// The token that has this text.
    #[inline]
    pub(crate) fn token(&mut self, text: &str) -> Result<TokenId> {
        self.tokens.token(text)
    }

    fn require(&mut self, version: Version) {
        self.version = self.version.max(version);
    }

    /// Stores a value whose data `fill` gives, unless the file has it already. `fill` may store the
    /// values that this one refers to.
    #[inline]
    fn store_with(
        &mut self,
        kind: Kind,
        fill: impl FnOnce(&mut Self, &mut Vec<u8>) -> Result<()>,
    ) -> Result<ValueRep> {
        let mut data = std::mem::take(&mut self.spare);
        data.clear();
        let stored = fill(self, &mut data).and_then(|()| self.store(kind, &data));
        self.spare = data;
        stored
    }

    fn store(&mut self, kind: Kind, data: &[u8]) -> Result<ValueRep> {
        let digest = self.digests.of(kind, data);
        self.values.get_or_try_add(digest, || {
            let value = ValueRep::stored(kind, self.out.position());
            self.out.put(data).map(|()| value)
        })
    }
}

/// Adds the number of items that a list has.
fn put_count(data: &mut Vec<u8>, count: usize) {
    data.extend((count as u64).to_le_bytes());
}

/// Adds a value that stands inside another. The format leaves room there for the inner value's own
/// data. That has been stored already, so the representation follows at once.
fn put_nested(data: &mut Vec<u8>, value: ValueRep) {
    data.extend(8u64.to_le_bytes());
    data.extend(value.to_bytes());
}

#[cold]
fn cannot_hold(what: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unsupported, format!("a crate file cannot hold {what}"))
}
