//! The start of a file, its version, and the table of contents at its end.

use std::fmt;

use super::cursor::{Cursor, damaged};
use crate::error::{Error, ErrorKind, Result};

const SIGNATURE: &[u8] = b"PXR-USDC";

/// The signature, the version, the offset of the table of contents, and spare room.
const HEADER_SIZE: usize = 88;

/// A name of 16 bytes, an offset and a size.
const SECTION_ENTRY_SIZE: usize = 32;

/// Whether `bytes` are a crate file, or what is left of one that was cut within its signature.
pub(crate) fn is_crate(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE) || (!bytes.is_empty() && SIGNATURE.starts_with(bytes))
}

/// Major, minor and patch. Each constant is the first version that has the thing it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Version([u8; 3]);

impl Version {
    /// Before it, each row of the paths and of the specs starts with four bytes of padding.
    pub(super) const UNPADDED_ROWS: Self = Self([0, 1, 0]);
    pub(super) const COMPRESSED_TABLES: Self = Self([0, 4, 0]);
    /// From here on, arrays also no longer start with their rank, which was always 1.
    pub(super) const COMPRESSED_INTEGERS: Self = Self([0, 5, 0]);
    pub(super) const COMPRESSED_REALS: Self = Self([0, 6, 0]);
    pub(super) const LONG_ARRAYS: Self = Self([0, 7, 0]);
    pub(super) const PAYLOAD_OFFSETS: Self = Self([0, 8, 0]);
    pub(crate) const DURATIONS: Self = Self([0, 16, 0]);
    /// The oldest that OpenUSD 26.11 opens.
    pub(crate) const OLDEST_IN_OPENUSD: Self = Self::COMPRESSED_TABLES;
    const LATEST: Self = Self([0, 16, 0]);

    /// A later patch changes no layout.
    fn is_readable(self) -> bool {
        self.0[..2] <= Self::LATEST.0[..2]
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "{major}.{minor}.{patch}")
    }
}

/// The version of a file, and where its sections are.
pub(super) struct Header<'a> {
    pub(super) version: Version,
    bytes: &'a [u8],
    entries: &'a [[u8; SECTION_ENTRY_SIZE]],
}

impl<'a> Header<'a> {
    pub(super) fn read(bytes: &'a [u8]) -> Result<Self> {
        let cut_short = |lacking: &str| {
            let size = bytes.len();
            let message =
                format!("the crate file is cut short: it has {size} bytes, and {lacking}");
            Error::new(ErrorKind::UnexpectedEnd, message)
                .with_help("a download, a copy or a save may have been interrupted")
        };
        let version = bytes.get(SIGNATURE.len()..).and_then(<[u8]>::first_chunk).copied();
        let version = version.map(Version).ok_or_else(|| cut_short("no whole header"))?;
        if !version.is_readable() {
            let latest = Version::LATEST;
            let message = format!("crate version {version} is later than {latest}, the last known");
            return Err(Error::new(ErrorKind::Unsupported, message)
                .with_help("save the layer as text with the program that wrote it"));
        }
        if bytes.len() < HEADER_SIZE {
            return Err(cut_short("no whole header"));
        }
        let offset = Cursor::new(bytes, 16)?.u64()?;
        if offset < HEADER_SIZE as u64 {
            return Err(damaged("it has no table of contents, as if its writer never finished"));
        }
        // The table comes last, so a file that has all of it has everything else too.
        let entries = Cursor::new(bytes, offset).and_then(|mut cursor| cursor.counted());
        let entries = entries.map_err(|_| {
            cut_short(&format!("no whole table of contents, which starts at byte {offset}"))
        })?;
        Ok(Self { version, bytes, entries })
    }

    /// A cursor that ends with the section called `name`. An empty one may be left out.
    pub(super) fn section(&self, name: &str) -> Result<Option<Cursor<'a>>> {
        let is_named = |entry: &&[u8; SECTION_ENTRY_SIZE]| {
            entry.starts_with(name.as_bytes()) && entry[name.len()] == 0
        };
        let Some(entry) = self.entries.iter().find(is_named) else { return Ok(None) };
        let mut entry = Cursor::new(entry, 16)?;
        let (start, size) = (entry.u64()?, entry.u64()?);
        let end = start.checked_add(size).filter(|&end| end <= self.bytes.len() as u64);
        let end = end.ok_or_else(|| damaged(format_args!("its {name} lie outside the file")))?;
        Cursor::new(&self.bytes[..end as usize], start).map(Some)
    }
}
