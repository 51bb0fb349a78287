//! The central directory at the end of a zip archive.
//!
//! OpenUSD never reads it, and packages with a wrong one are about. So it is asked only where the
//! local headers do not tell the way, and OpenUSD would stop.

use std::collections::BTreeMap;

use memchr::memmem;

use super::fields::{Measures, number, widen};

pub(super) const RECORD: &[u8] = b"PK\x01\x02";
pub(super) const END: &[u8] = b"PK\x05\x06";
const ZIP64_END: &[u8] = b"PK\x06\x06";

const END_LENGTH: usize = 22;
/// The Zip64 end record, and the locator between it and the usual one.
const ZIP64_END_LENGTH: usize = 56 + 20;

/// The members that the directory lists, by where their local headers start.
pub(super) type Directory = BTreeMap<usize, Measures>;

/// The directory of `archive`, if it has one that can be read.
pub(super) fn read(archive: &[u8], starts_with_member: bool) -> Option<Directory> {
    // A comment of up to 64 KiB can follow the end record.
    let tail = archive.len().saturating_sub(END_LENGTH + usize::from(u16::MAX));
    let end = tail + memmem::rfind(&archive[tail..], END)?;
    let zip64_end = end.checked_sub(ZIP64_END_LENGTH);
    let (end, size, offset) = match zip64_end.filter(|&at| archive[at..].starts_with(ZIP64_END)) {
        Some(end) => (end, number(archive, end + 40, 8)?, number(archive, end + 48, 8)?),
        None => (end, number(archive, end + 12, 4)?, number(archive, end + 16, 4)?),
    };
    let start = end.checked_sub(size.try_into().ok()?)?;
    // Offsets count from the first member, which may have other data before it.
    let origin = start.checked_sub(offset.try_into().ok()?)?;
    // In an archive that is cut short, the last directory can be that of an archive inside it.
    if starts_with_member && origin > 0 {
        return None;
    }
    let (mut records, mut directory) = (&archive[start..end], Directory::new());
    while records.starts_with(RECORD) {
        let field = |at, width| number(records, at, width);
        let extra_start = 46 + field(28, 2)? as usize;
        let extra_end = extra_start + field(30, 2)? as usize;
        let [expanded_size, stored_size, header] = widen(
            [field(24, 4)?, field(20, 4)?, field(42, 4)?],
            records.get(extra_start..extra_end)?,
        )?;
        let measures = Measures { crc: field(16, 4)? as u32, stored_size, expanded_size };
        directory.insert(origin.checked_add(header.try_into().ok()?)?, measures);
        records = records.get(extra_end + field(32, 2)? as usize..)?;
    }
    Some(directory)
}
