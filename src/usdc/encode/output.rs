//! Buffered bytes that know their offset in the file.

use std::io::{Seek, SeekFrom, Write};

use super::super::sections::HEADER_SIZE;
use super::cannot_hold;
use crate::error::{Error, ErrorKind, Result};

const BUFFER_BYTES: usize = 256 << 10;

/// A representation has 48 bits for an offset.
const LARGEST_FILE: u64 = 1 << 48;

/// All seeks are relative, so the file may start anywhere in the sink.
pub(super) struct Output<W> {
    sink: W,
    buffer: Vec<u8>,
    /// The offset at which the sink stands, and the buffer starts.
    flushed: u64,
    /// The offset after the last byte that the sink has had.
    end: u64,
    has_failed: bool,
}

impl<W: Write + Seek> Output<W> {
    /// Leaves room for the header.
    pub(super) fn new(sink: W) -> Self {
        Self { sink, buffer: vec![0; HEADER_SIZE], flushed: 0, end: 0, has_failed: false }
    }

    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.flushed + self.buffer.len() as u64
    }

    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.flush_buffer()?;
            if bytes.len() > BUFFER_BYTES / 2 {
                return self.write(bytes);
            }
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    pub(super) fn put_count(&mut self, count: usize) -> Result<()> {
        self.put(&(count as u64).to_le_bytes())
    }

    /// Adds a size, and that many bytes.
    pub(super) fn put_sized(&mut self, bytes: &[u8]) -> Result<()> {
        self.put_count(bytes.len()).and_then(|()| self.put(bytes))
    }

    /// Pads, so that what follows a count starts on a multiple of `alignment`, which is 64 at most.
    #[inline]
    pub(super) fn align_after_count(&mut self, alignment: u64) -> Result<()> {
        let padding = (self.position() + 8).wrapping_neg() % alignment;
        self.put(&[0; 64][..padding as usize])
    }

    /// Replaces bytes that have been put at `offset`.
    pub(super) fn patch(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        if let Some(start) = offset.checked_sub(self.flushed) {
            self.buffer[start as usize..][..bytes.len()].copy_from_slice(bytes);
            return Ok(());
        }
        let position = self.position();
        self.seek(offset)?;
        self.write(bytes)?;
        self.seek(position)
    }

    /// Goes to `offset`, from where later bytes replace those that have been put.
    pub(super) fn seek(&mut self, offset: u64) -> Result<()> {
        self.flush_buffer()?;
        let distance = offset.cast_signed() - self.flushed.cast_signed();
        self.attempt(|sink| sink.seek(SeekFrom::Current(distance)).map(drop))?;
        self.flushed = offset;
        Ok(())
    }

    /// Goes past every byte so far, since a sink cannot be made shorter.
    pub(super) fn seek_to_end(&mut self) -> Result<()> {
        if self.position() < self.end { self.seek(self.end) } else { Ok(()) }
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.flush_buffer()?;
        self.attempt(Write::flush).map(|()| self.sink)
    }

    fn flush_buffer(&mut self) -> Result<()> {
        let mut buffer = std::mem::take(&mut self.buffer);
        self.write(&buffer)?;
        buffer.clear();
        self.buffer = buffer;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.flushed += bytes.len() as u64;
        self.end = self.end.max(self.flushed);
        if self.end > LARGEST_FILE - BUFFER_BYTES as u64 {
            return Err(cannot_hold("more than 256 TiB"));
        }
        self.attempt(|sink| sink.write_all(bytes))
    }

    /// Nobody knows how much of a failed write arrived, so nothing can follow it.
    fn attempt(&mut self, action: impl FnOnce(&mut W) -> std::io::Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Error::new(ErrorKind::Io, "an earlier write failed"));
        }
        action(&mut self.sink)?;
        self.has_failed = false;
        Ok(())
    }
}
