//! The header of a file, and the table of contents at its end, which leads to its tables.

use super::cursor::{Cursor, damaged};
use super::version::Version;
use crate::error::{Error, ErrorKind, Result};

pub(super) const SIGNATURE: &[u8] = b"PXR-USDC";

/// The signature, the version, the offset of the table of contents, and spare room.
pub(super) const HEADER_SIZE: usize = 88;

/// A name of 16 bytes, an offset and a size.
const SECTION_ENTRY_SIZE: usize = 32;

/// Whether `bytes` are a crate file, or what is left of one that was cut within its signature.
pub(crate) fn is_crate(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE) || (!bytes.is_empty() && SIGNATURE.starts_with(bytes))
}

/// The version of a file, and where its sections are.
pub(crate) struct Sections<'a> {
    pub(super) version: Version,
    bytes: &'a [u8],
    entries: &'a [[u8; SECTION_ENTRY_SIZE]],
}

impl<'a> Sections<'a> {
    pub(crate) fn find(bytes: &'a [u8]) -> Result<Self> {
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

    /// Gives `table` a cursor that ends with the section called `name`. An empty one may be left out.
    pub(super) fn read<T: Default>(
        &self,
        name: &str,
        table: impl FnOnce(Cursor<'a>) -> Result<T>,
    ) -> Result<T> {
        let is_named = |entry: &&[u8; SECTION_ENTRY_SIZE]| {
            entry.starts_with(name.as_bytes()) && entry[name.len()] == 0
        };
        let Some(entry) = self.entries.iter().find(is_named) else { return Ok(T::default()) };
        let mut entry = Cursor::new(entry, 16)?;
        let (start, size) = (entry.u64()?, entry.u64()?);
        let end = start.checked_add(size).filter(|&end| end <= self.bytes.len() as u64);
        let end = end.ok_or_else(|| damaged(format_args!("its {name} lie outside the file")))?;
        table(Cursor::new(&self.bytes[..end as usize], start)?)
    }
}
