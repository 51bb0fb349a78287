//! The edited layer as the bytes of a file.

use std::io::{Seek, Write};

use super::LayerEditor;
use crate::edit::splice;
use crate::layer::SinkOptions;
use crate::{LayerFormat, Result, Writer};

impl LayerEditor {
    /// The format that the layer was read from, which is text for a layer that had no file.
    pub fn format(&self) -> LayerFormat {
        if self.layer().is_crate() { LayerFormat::Crate } else { LayerFormat::Text }
    }

    /// Writes the layer in either format, from where `out` stands. Text never seeks.
    ///
    /// Text that was read from text keeps every byte that was not edited, and new statements take
    /// the indentation and the line ends of their neighbours.
    ///
    /// # Errors
    ///
    /// If `out` fails, or the format cannot hold a value. What came before may have been written.
    pub fn write(&self, format: LayerFormat, out: impl Write + Seek) -> Result<()> {
        match format {
            LayerFormat::Text => self.write_text(out),
            _ => format.write_specs(out, SinkOptions::default(), |sink| self.layer().walk(sink)),
        }
    }

    /// The text that [`write`](Self::write) writes.
    ///
    /// # Errors
    ///
    /// If text cannot hold a value of a crate file.
    pub fn to_text(&self) -> Result<String> {
        let mut text = Vec::new();
        self.write_text(&mut text)?;
        Ok(String::from_utf8(text).expect("both the source and the writer have UTF-8"))
    }

    pub(super) fn write_text(&self, out: impl Write) -> Result<()> {
        if let Some(source) = self.layer().source() {
            return splice::write(self.layer(), source, out);
        }
        let mut writer = Writer::new(out);
        writer.layer(self.layer())?;
        writer.finish().map(drop)
    }
}
