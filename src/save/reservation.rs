//! Claims disk space ahead of the writes to a large file.
//!
//! ext4 otherwise books each block of 4 KiB by itself, which is a quarter of the time of a write.
//! Other file systems are left alone: Btrfs, for one, would no longer compress the file.

use std::fs::File;
use std::io;

/// How much is claimed at a time. A smaller file claims nothing.
const STEP: u64 = 16 << 20;

#[derive(Default)]
pub(super) struct Reservation {
    written: u64,
    /// Whether the file may hold space past its end.
    has_surplus: bool,
}

impl Reservation {
    /// Comes before `length` more bytes are written.
    pub(super) fn grow(&mut self, file: &File, length: usize) {
        let start = self.written;
        self.written += length as u64;
        if start / STEP < self.written / STEP {
            self.has_surplus |= claim(file, start, (self.written / STEP + 1) * STEP);
        }
    }

    /// Gives back what has been claimed and not written.
    pub(super) fn trim(&mut self, file: &File) -> io::Result<()> {
        if self.has_surplus {
            file.set_len(file.metadata()?.len())?;
            self.has_surplus = false;
        }
        Ok(())
    }
}

/// Returns whether it has tried. On a full disk it gets a part, and the write finds out if that is enough.
#[cfg(target_os = "linux")]
fn claim(file: &File, start: u64, end: u64) -> bool {
    use nix::fcntl::{FallocateFlags, fallocate};
    use nix::sys::statfs::{EXT4_SUPER_MAGIC, fstatfs};

    let is_ext4 = fstatfs(file).is_ok_and(|it| it.filesystem_type() == EXT4_SUPER_MAGIC);
    if is_ext4 && let (Ok(offset), Ok(length)) = (start.try_into(), (end - start).try_into()) {
        _ = fallocate(file, FallocateFlags::FALLOC_FL_KEEP_SIZE, offset, length);
    }
    is_ext4
}

#[cfg(not(target_os = "linux"))]
fn claim(_: &File, _: u64, _: u64) -> bool {
    false
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::MetadataExt;

    use super::STEP;
    use crate::save::OutputFile;

    #[test]
    fn a_large_file_holds_its_bytes_and_no_more_space() -> crate::Result<()> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("large");
        let bytes = b"0123456".repeat(STEP as usize / 6);
        let mut file = OutputFile::create(&path)?;
        bytes.chunks(100_000).try_for_each(|chunk| file.write_all(chunk))?;
        file.commit()?;
        assert!(std::fs::read(&path)? == bytes);
        assert!(path.metadata()?.blocks() * 512 < bytes.len() as u64 + STEP / 4);
        Ok(())
    }
}
