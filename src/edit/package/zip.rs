//! A zip archive as USDZ has it: 32 bits, no compression, and each file's data aligned.
//!
//! The records are those of PKWARE's APPNOTE. Nothing in them depends on the time or the machine.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use flate2::Crc;

use crate::{Error, ErrorKind, Result};

const ALIGNMENT: u64 = 64;
const HEADER_LENGTH: u64 = 30;
const RECORD_LENGTH: u64 = 46;
const END_LENGTH: u64 = 22;
const CHECKSUM_IN_HEADER: u64 = 14;

/// One more, as a size or an offset, would say that the real one is in a Zip64 field.
pub(super) const MOST_BYTES: u64 = u32::MAX as u64 - 1;
const MOST_MEMBERS: usize = u16::MAX as usize;

/// The extra field that pads a header. Readers skip it, and OpenUSD's packages use the same number.
const PADDING_FIELD: u16 = 0x1986;
const FIELD_HEAD: u64 = 4;
/// The flag of a name in UTF-8.
const UTF8_NAME: u16 = 1 << 11;
/// 1 January 1980, the first day that the format can name.
const DATE: u16 = 1 << 5 | 1;
const ZIP_VERSION: u16 = 10;

/// The length of the extra field of a header at `start`.
fn padding(start: u64, name: &str) -> u64 {
    let end = start + HEADER_LENGTH + name.len() as u64;
    match end % ALIGNMENT {
        0 => 0,
        _ => (end + FIELD_HEAD).next_multiple_of(ALIGNMENT) - end,
    }
}

pub(super) fn too_large(what: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("a package holds less than 4 GiB, and {what}")).with_help(
        "USDZ forbids Zip64, and OpenUSD reads none: split the scene into several packages",
    )
}

/// The length of an archive whose members have these names and sizes, if the format can hold it.
pub(super) fn length(members: &[(&str, u64)]) -> Result<u64> {
    if members.len() > MOST_MEMBERS {
        let count = members.len();
        let message =
            format!("a package holds at most {MOST_MEMBERS} files, and this needs {count}");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let (mut data, mut directory) = (0, END_LENGTH);
    for &(name, size) in members {
        if u16::try_from(name.len()).is_err() {
            let message = format!("a package cannot hold a name of {} bytes", name.len());
            return Err(Error::new(ErrorKind::Limit, message));
        }
        data += HEADER_LENGTH + name.len() as u64 + padding(data, name) + size;
        directory += RECORD_LENGTH + name.len() as u64;
    }
    match (data + directory, members.iter().max_by_key(|(_, size)| size)) {
        (length, Some((name, size))) if length > MOST_BYTES => {
            Err(too_large(&format!("this needs {length} bytes or more, {size} of them for {name}")))
        }
        (length, _) => Ok(length),
    }
}

/// Writes members that [`length`] has accepted, so that every number fits its field.
pub(super) struct ZipWriter<W: Write> {
    out: BufWriter<W>,
    /// The bytes so far. Offsets count from where `out` stood.
    length: u64,
    directory: Vec<u8>,
    count: u16,
}

/// Takes the contents of one member.
pub(super) struct MemberWriter<'a, W: Write> {
    out: &'a mut BufWriter<W>,
    checksum: Crc,
}

impl<W: Write> MemberWriter<'_, W> {
    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }
}

impl<W: Write + Seek> ZipWriter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out: BufWriter::new(out), length: 0, directory: Vec::new(), count: 0 }
    }

    /// Adds a member, of which `contents` must write `size` bytes.
    pub(super) fn member(
        &mut self,
        name: &str,
        size: u64,
        contents: impl FnOnce(&mut MemberWriter<'_, W>) -> Result<()>,
    ) -> Result<()> {
        let (start, padding) = (self.length, padding(self.length, name));
        let mut header = b"PK\x03\x04".to_vec();
        describe(&mut header, name, size, 0);
        put(&mut header, &[padding as u16]);
        header.extend(name.as_bytes());
        if padding > 0 {
            put(&mut header, &[PADDING_FIELD, (padding - FIELD_HEAD) as u16]);
            header.resize(header.len() + (padding - FIELD_HEAD) as usize, 0);
        }
        self.out.write_all(&header)?;
        let mut writer = MemberWriter { out: &mut self.out, checksum: Crc::new() };
        contents(&mut writer)?;
        let (checksum, length) = (writer.checksum.sum(), header.len() as u64 + size);

        // Going back for the checksum spares a second reading of the contents.
        let distance = (length - CHECKSUM_IN_HEADER) as i64;
        self.out.seek(SeekFrom::Current(-distance))?;
        self.out.write_all(&checksum.to_le_bytes())?;
        self.out.seek(SeekFrom::Current(distance - size_of_val(&checksum) as i64))?;

        let record = &mut self.directory;
        record.extend(b"PK\x01\x02");
        put(record, &[ZIP_VERSION]);
        describe(record, name, size, checksum);
        // No extra field, no comment, the first disk, and no attributes.
        put(record, &[0; 6]);
        record.extend((start as u32).to_le_bytes());
        record.extend(name.as_bytes());
        (self.length, self.count) = (start + length, self.count + 1);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        let mut end = b"PK\x05\x06".to_vec();
        put(&mut end, &[0, 0, self.count, self.count]);
        end.extend(
            [self.directory.len() as u32, self.length as u32].map(u32::to_le_bytes).concat(),
        );
        put(&mut end, &[0]);
        self.out.write_all(&self.directory)?;
        self.out.write_all(&end)?;
        Ok(self.out.flush()?)
    }
}

/// The fields that a member's header and its record in the directory share.
fn describe(record: &mut Vec<u8>, name: &str, size: u64, checksum: u32) {
    let (flags, method, time) = (if name.is_ascii() { 0 } else { UTF8_NAME }, 0, 0);
    put(record, &[ZIP_VERSION, flags, method, time, DATE]);
    record.extend([checksum, size as u32, size as u32].map(u32::to_le_bytes).concat());
    put(record, &[name.len() as u16]);
}

fn put(record: &mut Vec<u8>, fields: &[u16]) {
    record.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_byte_and_the_last_member_that_fit_are_accepted() {
        let room = MOST_BYTES - length(&[("a.usda", 0)]).unwrap();
        assert_eq!(length(&[("a.usda", room)]).unwrap(), MOST_BYTES);
        assert_eq!(length(&[("a.usda", room + 1)]).unwrap_err().kind(), ErrorKind::Limit);
        assert!(length(&vec![("a", 0); 65_535]).is_ok());
        assert!(length(&vec![("a", 0); 65_536]).is_err());
        assert!(length(&[(&"a".repeat(65_536), 0)]).is_err());
    }
}
