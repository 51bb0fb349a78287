//! The table of every name and every string in a file.

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::lz4::Compressed;
use super::sections::Sections;
use super::version::Version;
use crate::error::{Error, ErrorKind, Result, quote};

#[derive(Default)]
pub(crate) struct Tokens {
    /// Each token with a zero byte after it. They need not be UTF-8.
    text: Vec<u8>,
    /// Where each of those zero bytes is.
    ends: Vec<usize>,
}

impl Tokens {
    pub(crate) fn read(sections: &Sections<'_>, budget: &mut Budget) -> Result<Self> {
        sections.read("TOKENS", |cursor| Self::split(cursor, sections.version, budget))
    }

    fn split(mut cursor: Cursor<'_>, version: Version, budget: &mut Budget) -> Result<Self> {
        let (count, size) = (cursor.u64()?, cursor.u64()?);
        if count > size {
            return Err(damaged(format_args!("{size} bytes cannot hold {count} tokens")));
        }
        let text = if version < Version::COMPRESSED_TABLES {
            cursor.items(size, 1)?.to_vec()
        } else {
            let compressed = Compressed::read(&mut cursor)?;
            let size = compressed.check_room(size, 1)?;
            budget.spend(size, 1)?;
            compressed.expand(size)?
        };
        let count = count as usize;
        budget.spend(count, size_of::<usize>())?;
        let mut ends = Vec::with_capacity(count);
        ends.extend(memchr::memchr_iter(0, &text).take(count));
        if ends.len() < count {
            return Err(damaged(format_args!("it has {} of its {count} tokens", ends.len())));
        }
        Ok(Self { text, ends })
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The text of a token, which has to be UTF-8.
    #[inline]
    pub(crate) fn text(&self, index: u32) -> Result<&str> {
        let bytes = self.bytes(index)?;
        str::from_utf8(bytes).map_err(|_| {
            let message = format!("{} is not UTF-8", quote(&String::from_utf8_lossy(bytes)));
            Error::new(ErrorKind::Encoding, message)
        })
    }

    #[inline]
    pub(super) fn bytes(&self, index: u32) -> Result<&[u8]> {
        let index = index as usize;
        let end = *self.ends.get(index).ok_or_else(|| no_such("token", index, self.len()))?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before] + 1);
        Ok(&self.text[start..end])
    }
}
