//! The two formats in which a layer can be written.

use std::io::{Seek, Write};

use super::CrateWriter;
use crate::error::Result;
use crate::write::{SpecSink, Writer};

/// How a layer is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayerFormat {
    /// USDA.
    Text,
    /// The binary format, which USD calls usdc.
    Crate,
}

/// What a writer has to know before the first spec.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SinkOptions {
    /// Whether the threads of the caller's pool may help.
    pub(crate) is_parallel: bool,
    /// The number after `1.` in the header of text. A crate file finds its version by itself.
    pub(crate) text_version: u8,
}

impl LayerFormat {
    /// Writes the specs that `walk` gives as one whole layer, from where `out` stands, and leaves
    /// `out` at its end. Text never seeks. A crate file does, to fill in its header and the length of each long array.
    pub(crate) fn write_specs(
        self,
        out: impl Write + Seek,
        options: SinkOptions,
        walk: impl FnOnce(&mut dyn SpecSink) -> Result<()>,
    ) -> Result<()> {
        if self == Self::Crate {
            let mut writer = CrateWriter::new(out);
            walk(&mut writer)?;
            return writer.finish().map(drop);
        }
        let mut writer = Writer::new(out);
        #[cfg(feature = "parallel")]
        {
            writer = writer.parallel(options.is_parallel);
        }
        writer.require_version(options.text_version)?;
        walk(&mut writer)?;
        writer.finish().map(drop)
    }
}
