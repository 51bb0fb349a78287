//! Compressed files. Without the feature `compression` none can be read, and none is written.

use std::io::Write;

use crate::Result;

/// How a whole file is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Zstandard,
}

impl Compression {
    pub(super) fn of_extension(extension: &str) -> Option<Self> {
        match &*extension.to_ascii_lowercase() {
            "gz" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstandard),
            _ => None,
        }
    }
}

#[cfg(feature = "compression")]
impl Compression {
    /// That of the file with this `start`.
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        use crate::compression::Format;
        Format::of(start).map(|format| match format {
            Format::Gzip => Self::Gzip,
            Format::Zstandard => Self::Zstandard,
        })
    }

    /// Compresses what `body` writes, at the level that the programs `gzip` and `zstd` default to.
    pub(super) fn write<T>(
        self,
        out: impl Write,
        body: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        if self == Self::Gzip {
            let mut encoder = flate2::write::GzEncoder::new(out, flate2::Compression::default());
            let outcome = body(&mut encoder)?;
            encoder.finish()?;
            return Ok(outcome);
        }
        let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
        encoder.include_checksum(true)?;
        let outcome = body(&mut encoder)?;
        encoder.finish()?;
        Ok(outcome)
    }
}

#[cfg(not(feature = "compression"))]
impl Compression {
    pub(super) fn of(_: &[u8]) -> Option<Self> {
        None
    }

    pub(super) fn write<T>(
        self,
        _: impl Write,
        _: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let message = "writing gzip or Zstandard needs the feature `compression`";
        Err(crate::Error::new(crate::ErrorKind::Unsupported, message))
    }
}
