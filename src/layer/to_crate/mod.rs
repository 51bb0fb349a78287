//! Layers, events and a caller's own values as a crate file.
//!
//! ```text
//! events --> events ----+
//! own values --> own ---+--> specs, fields --> usdc::Encoder
//! a walk --> sink ------+
//! ```

mod events;
mod fields;
mod own;
mod sink;
mod specs;
mod text;
mod values;

use std::fmt;
use std::io::{Seek, Write};

use self::specs::OpenSpecs;
use super::Layer;
use crate::error::{Error, Result};
use crate::types::{FastMap, Form, ListPosition, Value};
use crate::usdc::{OpenArray, TokenId, ValueRep};
use crate::write::{Block, Declaration, Scopes};
#[cfg(doc)]
use crate::{ErrorKind, Writer};

/// Writes a binary crate file, as it goes.
///
/// It follows the rules of a [`Writer`], and takes the [`event`](Self::event)s of a parser, a
/// [`layer`](Self::layer), a scene of your own, or a mix. Arrays go out in chunks, so memory grows
/// with the number of specs and not with the data. The file has the earliest version that holds the
/// layer, and the same input always gives the same bytes.
///
/// ```
/// use std::io::Cursor;
/// use usda_stream::{CrateWriter, LayerFile, ReadOptions, Specifier};
///
/// let mut writer = CrateWriter::new(Cursor::new(Vec::new()));
/// writer.start_prim(Specifier::Def, Some("Points"), "Dust")?;
/// writer.attribute(("point3f[]", "points"), [[0.0f32, 0.1, 0.2], [1.0, 1.1, 1.2]])?;
/// writer.end()?;
/// let bytes = writer.finish()?.into_inner();
///
/// let layer = LayerFile::new("dust.usdc", bytes, &ReadOptions::new())?.into_layer()?;
/// let points = layer.spec(&"/Dust.points".parse()?).unwrap();
/// assert_eq!(points.field("default").unwrap().count()?, 2);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// Each method fails as the one of [`Writer`] that it links to, except that no value needs a header.
/// What the format cannot hold is [`ErrorKind::Unsupported`]. A call that is refused leaves the layer
/// as it was, and the writer can go on. After an [`ErrorKind::Io`] it cannot.
#[must_use = "a crate file has no tables unless `finish` is called"]
pub struct CrateWriter<W> {
    specs: OpenSpecs<W>,
    scopes: Scopes,
    /// What the values that a walked layer shares have been stored as, by their keys in that layer.
    shared: FastMap<u64, ValueRep>,
    /// The name of the last property.
    property: String,
    array: Option<ArrayInPieces>,
    /// Where the first comment was.
    lost_comment: Option<Error>,
    /// Why a layer was not written whole.
    failure: Option<Error>,
    memo: events::Memo,
}

/// The default of the last property, or a sample of it, while its elements come.
struct ArrayInPieces {
    elements: OpenArray,
    time: Option<f64>,
    /// Where the next part starts in its stream.
    next_part: usize,
}

/// What a statement has stored, and what is kept of it if later ones can add to it.
type Stored = (ValueRep, Option<fields::Part>);

impl<W: Write + Seek> CrateWriter<W> {
    /// A writer of a file that starts where `sink` stands. It seeks back to fill in sizes, so a
    /// file must not be in append mode.
    pub fn new(sink: W) -> Self {
        Self {
            specs: OpenSpecs::new(sink),
            scopes: Scopes::new(),
            shared: FastMap::default(),
            property: String::new(),
            array: None,
            lost_comment: None,
            failure: None,
            memo: events::Memo::default(),
        }
    }

    /// Writes a whole layer, with its metadata and every spec: [`Writer::layer`]. An error stops
    /// it midway, and [`finish`](Self::finish) then gives the same.
    pub fn layer(&mut self, layer: &Layer) -> Result<()> {
        self.scopes.check_finish()?;
        layer
            .root()
            .children()
            .try_for_each(|prim| self.scopes.admit(&Block::Prim, prim.name(), false))?;
        self.shared.clear();
        let outcome = layer.walk(self);
        self.scopes.end_metadata();
        outcome.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Ends what was started last: [`Writer::end`].
    pub fn end(&mut self) -> Result<()> {
        self.scopes.check_end()?;
        self.close()
    }

    /// What the file will lack. The format has no place for comments, so if the events had any, this
    /// is one warning with the place of the first.
    pub fn warnings(&self) -> &[Error] {
        self.lost_comment.as_slice()
    }

    /// Writes the tables, flushes, and gives the sink back, at the end of the file: [`Writer::finish`].
    pub fn finish(self) -> Result<W> {
        self.failure.map_or_else(|| self.scopes.check_finish(), Err)?;
        self.specs.finish()
    }

    /// Closes the innermost block, which is not the layer.
    fn close(&mut self) -> Result<()> {
        self.scopes.leave();
        let specs = &mut self.specs;
        let Some(ArrayInPieces { elements, time, .. }) = self.array.take() else {
            return specs.end();
        };
        let value = specs.encoder.end_array(elements)?;
        match time {
            Some(time) => specs.add_sample(time, value),
            None => specs.set_field(true, specs.names.default, value, None),
        }
        Ok(())
    }

    /// Stores a decoded statement.
    fn store(&mut self, value: Value, form: Form, position: ListPosition) -> Result<Stored> {
        let stored =
            values::store_value(&mut self.specs.encoder, &value, form, self.scopes.path())?;
        Ok((stored, super::merge::accumulates(form).then(|| (value, form, position).into())))
    }

    fn set_field(&mut self, is_of_property: bool, name: TokenId, (value, part): Stored) {
        self.specs.set_field(is_of_property, name, value, part);
    }

    /// Declares a property, perhaps again. Returns whether it is of the kind that is declared.
    fn add_property(&mut self, declaration: &Declaration<'_>, is_copied: bool) -> Result<bool> {
        self.scopes.admit_property(declaration, is_copied)?;
        declaration.name.clone_into(&mut self.property);
        self.specs.declare(declaration)
    }

    fn open_samples(&mut self, attribute: &Declaration<'_>, is_copied: bool) -> Result<()> {
        self.add_property(attribute, is_copied)?;
        self.specs.start_samples();
        self.scopes.enter(Block::Samples { form: Form::of_sample(attribute.value_type()) }, "");
        Ok(())
    }
}

impl<W> fmt::Debug for CrateWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CrateWriter").field("path", self.scopes.path()).finish_non_exhaustive()
    }
}
