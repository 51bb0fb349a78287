//! The bytes of a saved file: the layer, in the encoding that it was read in, perhaps compressed.

use std::io::{Seek, Write};

use super::{LayerEditor, SaveFormat};
use crate::save::Scratch;
use crate::{Bytes, Error, LayerFormat, Result, Source};

/// A longer crate file waits on disk to be compressed.
const MOST_IN_MEMORY: usize = 32 << 20;

/// How much of a mapped file is copied before its pages are given back.
const COPIED_AT_ONCE: usize = 4 << 20;

impl LayerEditor {
    /// Writes the bytes that saving would, and returns its [`warnings`](Self::warnings). Unlike
    /// [`write`](Self::write), this gives text the encoding and the line ends of its file. Only a
    /// crate file that is not compressed seeks.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn write_file(&self, format: SaveFormat, out: impl Write + Seek) -> Result<Vec<Error>> {
        if let Some(stored) = self.unchanged_file(format) {
            return copy(&stored, out).map(|()| Vec::new());
        }
        let lost_comment = || Vec::from_iter(self.layer().source().and_then(Source::lost_comment));
        match (format.layer, format.compression) {
            (LayerFormat::Text, None) => self.write_encoded(out),
            (LayerFormat::Text, Some(compression)) => {
                compression.write(out, |out| self.write_encoded(out))
            }
            (layer, None) => self.write(layer, out).map(|()| lost_comment()),
            (layer, Some(compression)) => compression.write(out, |mut out| {
                let mut whole = Scratch::new(None, MOST_IN_MEMORY);
                self.write(layer, &mut whole)?;
                whole.drain_into(&mut out)?;
                Ok(lost_comment())
            }),
        }
    }

    /// The editor's file, if that says all there is to write. Another program's compressor or crate
    /// writer made choices that ours would not repeat. Plain text has none, and is not read twice.
    fn unchanged_file(&self, format: SaveFormat) -> Option<Bytes> {
        let asset = self.storage.asset.as_ref().ok().filter(|asset| asset.format == format)?;
        let is_plain = format == LayerFormat::Text.into()
            && !self.layer().source().is_some_and(Source::is_transcoded);
        (!is_plain && !self.is_modified()).then(|| asset.location.contents())?
    }

    fn write_encoded(&self, mut out: impl Write) -> Result<Vec<Error>> {
        let Some(source) = self.layer().source().filter(|source| source.is_transcoded()) else {
            return self.write_text(out).map(|()| Vec::new());
        };
        let (bytes, warning) = source.encode(self.to_text()?);
        out.write_all(&bytes)?;
        Ok(Vec::from_iter(warning))
    }
}

fn copy(bytes: &Bytes, mut out: impl Write) -> Result<()> {
    for (chunk, start) in bytes.chunks(COPIED_AT_ONCE).zip((0..).step_by(COPIED_AT_ONCE)) {
        out.write_all(chunk)?;
        bytes.release(start..start + chunk.len());
    }
    Ok(())
}
