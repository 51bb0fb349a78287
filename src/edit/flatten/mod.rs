//! A stage as one layer.
//!
//! `walk` goes through the prims, and has `metadata` and `properties` give their fields to a writer.
//! On the way, `prototypes` names what instances share, `asset_paths` makes paths lead from the new
//! place, and `value_types` settles one type for each attribute. `spool` reads long sequences of
//! clips ahead, and `version` looks ahead for the header of text.

mod asset_paths;
mod metadata;
mod properties;
mod prototypes;
mod spool;
mod value_types;
mod version;
mod walk;

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use self::walk::Walk;
use crate::layer::SinkOptions;
use crate::stage::Stage;
use crate::write::SpecSink;
use crate::{LayerFormat, Result};

/// Writes a [`Stage`] as one layer that needs no other.
///
/// Every opinion is resolved, layer offsets are applied and value clips become time samples.
/// Instances still share their prototypes. Arrays are not held in memory, and those that go from
/// text to text keep their digits. To flatten a part of a scene, open it with a
/// [mask](crate::stage::StageOptions::mask).
///
/// ```
/// use std::io::Cursor;
///
/// use usda_stream::edit::Flattener;
/// use usda_stream::stage::Stage;
/// use usda_stream::{LayerFormat, Source};
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     class "Drop" {
///         double height.timeSamples = {0: 2, 10: 0}
///     }
///     def "Late" (references = </Drop> (offset = 100)) {}
///     "#,
/// ))?;
/// let mut text = Cursor::new(Vec::new());
/// Flattener::new(&stage).write(LayerFormat::Text, &mut text)?;
/// let text = String::from_utf8_lossy(text.get_ref());
/// assert!(text.contains("110: 0") && !text.contains("references"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Flattener<'a> {
    stage: &'a Stage,
    destination: Option<PathBuf>,
}

impl<'a> Flattener<'a> {
    /// Flattens what `stage` has composed, whatever its [problems](Stage::problems).
    pub fn new(stage: &'a Stage) -> Self {
        Self { stage, destination: None }
    }

    /// Names the file that the layer is going to be, so that relative asset paths can start from
    /// its folder. Without one, they become absolute.
    #[must_use]
    pub fn destination(self, file: impl AsRef<Path>) -> Self {
        Self { destination: Some(file.as_ref().to_owned()), ..self }
    }

    /// Writes the layer, from where `out` stands. Text never seeks. Threads help if the stage's
    /// loader reads with them.
    ///
    /// # Errors
    ///
    /// If a value that counts is not valid, a clip cannot be read, one layer cannot hold what an
    /// attribute has, or `out` fails. What came before the error may have been written.
    pub fn write(&self, format: LayerFormat, out: impl Write + Seek) -> Result<()> {
        let text_version = if format == LayerFormat::Text { self.text_version()? } else { 0 };
        let options = SinkOptions { is_parallel: self.stage.loader().threads() > 1, text_version };
        format.write_specs(out, options, |sink| self.walk(sink))
    }

    /// Gives every spec to `sink`.
    pub(crate) fn walk(&self, sink: &mut dyn SpecSink) -> Result<()> {
        Walk::new(self, sink)?.run()
    }

    /// The number after `1.` in the earliest version of text that holds the layer.
    pub(crate) fn text_version(&self) -> Result<u8> {
        version::lowest(self)
    }
}
