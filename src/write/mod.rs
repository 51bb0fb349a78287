//! Events, and scenes of the caller's own, as USDA text.

#[cfg(feature = "layer")]
mod coerce;
mod decimals;
mod declaration;
mod digits;
mod elements;
mod events;
#[cfg(feature = "layer")]
mod fragment;
#[cfg(feature = "edit")]
mod inserter;
mod layout;
mod lines;
mod numeric;
mod output;
mod parts;
pub(crate) mod pipeline;
mod prepared;
mod prims;
mod properties;
pub(crate) mod quoting;
mod rules;
mod scope;
#[cfg(feature = "layer")]
mod shared_values;
#[cfg(feature = "layer")]
mod specs;
mod spell;
mod spline;
mod version;
mod writable;

use std::fmt;
use std::io::Write;

#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::{Printable, Result};
use crate::types::SpecKind;
use lines::{Head, Lines};
pub(crate) use scope::{Block, Scopes};

pub use declaration::Declaration;
pub use writable::Writable;

// What a layer needs to be built by the writer's rules, and to be written.
#[cfg(feature = "layer")]
pub(crate) use {
    fragment::Site,
    prepared::Slot,
    rules::check_frame_rate,
    shared_values::SharedValues,
    specs::{Place, SpecSink},
    version::{LATEST_MINOR, Needs, minor},
    writable::{Data, Opaque, Sealed},
};
#[cfg(feature = "edit")]
pub(crate) use {
    inserter::Inserter,
    rules::is_prim_type,
    spell::{spell_entry_head, spell_statement},
};
#[cfg(feature = "usdc")]
pub(crate) use {numeric::Numeric, specs::DecodeShared, spell::spell_value};

/// Writes USDA to any [`Write`], as it goes.
///
/// Feed it the [`event`](Self::event)s of a parser, describe a scene of your own, or mix the two.
/// It buffers its output: call [`finish`](Self::finish), or the end of the text is lost.
///
/// A call that is refused writes nothing, and the writer can go on. After an
/// [`ErrorKind::Io`] it cannot.
///
/// ```
/// use usda_stream::{Specifier, Writer};
///
/// let mut writer = Writer::new(Vec::new());
/// writer.metadata("upAxis", "Z")?;
/// writer.start_prim(Specifier::Def, Some("Points"), "Dust")?;
/// writer.attribute(("point3f[]", "points"), [[0.0f32, 0.1, 0.2], [1.0, 1.1, 1.2]])?;
/// writer.end()?;
///
/// let expected = r#"#usda 1.0
/// (
///     upAxis = "Z"
/// )
///
/// def Points "Dust"
/// {
///     point3f[] points = [(0, 0.1, 0.2), (1, 1.1, 1.2)]
/// }
/// "#;
/// assert_eq!(writer.finish()?, expected.as_bytes());
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[must_use = "a writer loses the end of its text unless `finish` is called"]
pub struct Writer<W> {
    lines: Lines<W>,
    scopes: Scopes,
    /// The array of a stream whose parts are being copied.
    parts: Option<parts::OpenParts>,
    /// Values of the layer that is being written.
    #[cfg(feature = "layer")]
    shared: SharedValues,
}

impl<W: Write> Writer<W> {
    /// A writer at the start of a layer.
    pub fn new(sink: W) -> Self {
        Self {
            lines: Lines::new(sink),
            scopes: Scopes::new(),
            parts: None,
            #[cfg(feature = "layer")]
            shared: SharedValues::default(),
        }
    }

    /// Lets the current `rayon` pool help to spell long arrays, and to write the prims and the time
    /// samples of a whole layer. The text and the errors stay the same.
    #[cfg(feature = "parallel")]
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.lines.out.is_parallel = parallel;
        self
    }

    /// Raises the version in the header, which is `1.0` by default and at most `1.4`.
    ///
    /// The header goes out first, so a value that needs a later version is refused: a tangent
    /// algorithm needs `1.1`, an array edit `1.2`, the boundary time of a looping spline `1.3`
    /// and a `duration` `1.4`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] for an unknown version, or if an earlier one has been written.
    pub fn header(&mut self, version: &str) -> Result<()> {
        self.lines.raise_version(version::minor(version)?)
    }

    /// Writes `text` as `#` comments, one for each of its lines. It ends the metadata of a prim, a
    /// variant or a property, and that of the layer if any has been written.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] inside an array.
    pub fn comment(&mut self, text: &str) -> Result<()> {
        let text = text.replace("\r\n", "\n");
        text.split(['\n', '\r']).try_for_each(|line| {
            let line = format!("# {}", Printable(line));
            self.body_comment(&line, lines::Spacing::default())
        })
    }

    /// Ends what was started last: a prim, a variant set, a variant, time samples or an array.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if nothing is open.
    pub fn end(&mut self) -> Result<()> {
        self.scopes.check_end()?;
        self.close()
    }

    /// Writes what is left, flushes, and gives the sink back.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if something has not been [`end`](Self::end)ed.
    pub fn finish(self) -> Result<W> {
        self.scopes.check_finish()?;
        self.lines.finish()
    }

    /// Closes the innermost block, which is not the layer.
    fn close(&mut self) -> Result<()> {
        if let Block::VariantSet { waiting: Some(waiting) } = self.scopes.block() {
            self.variant_set_line(waiting.spacing)?;
        }
        match self.scopes.leave() {
            Block::Layer | Block::Parts => Ok(()),
            Block::VariantSet { waiting: Some(waiting) } => {
                self.lines.out.put(" {}")?;
                self.lines.comments(&waiting.comments)
            }
            Block::Prim | Block::VariantSet { .. } => self.lines.close_block(true),
            Block::Variant => self.lines.close_block(false),
            Block::Samples { .. } => {
                self.lines.close_block(false)?;
                self.lines.head = Some(Head::Undeclared(SpecKind::Attribute));
                Ok(())
            }
            Block::Array { is_sample: true, .. } => self.lines.out.put("],"),
            Block::Array { .. } => {
                self.lines.head = Some(Head::Bare(SpecKind::Attribute));
                self.lines.out.put("]")
            }
        }
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("path", self.scopes.path()).finish_non_exhaustive()
    }
}
