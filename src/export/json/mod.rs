//! Layers, stages, events and values as JSON.

mod events;
mod layer;
mod spline;
mod stage;
mod value;
mod writer;

use std::io::{Read, Write};

pub use self::writer::JsonWriter;
use crate::decode::Decode;
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::source::Source;
use crate::stage::Stage;
use crate::stream::StreamReader;

/// Writes a layer, a stage, events or one value as the JSON that the `usda` program prints.
///
/// Nothing is built in memory first, and arrays of numbers pass through in chunks.
///
/// ```
/// use usda_stream::export::JsonExporter;
/// use usda_stream::{Layer, Source};
///
/// let layer = Layer::new(Source::from("#usda 1.0\ndef 'Ball' { double radius = 2; }\n"))?;
/// let mut json = Vec::new();
/// JsonExporter::new().write_layer(&layer, &mut json)?;
/// let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
/// assert_eq!(json["/Ball.radius"]["default"], 2.0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct JsonExporter {
    time: Option<f64>,
    fallbacks: bool,
    event_paths: bool,
    event_values: bool,
}

impl JsonExporter {
    /// An exporter with each option at its default.
    pub fn new() -> Self {
        Self { time: None, fallbacks: false, event_paths: false, event_values: true }
    }

    /// The time code at which the values of a stage are resolved, instead of the default time.
    pub fn time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Whether the prims of a stage show the properties and the built-in API schemas that they
    /// have from their schemas. By default they show what is authored.
    pub fn fallbacks(self, fallbacks: bool) -> Self {
        Self { fallbacks, ..self }
    }

    /// Whether each event has the full path of its prim or property. By default it has not.
    pub fn event_paths(self, event_paths: bool) -> Self {
        Self { event_paths, ..self }
    }

    /// Whether events have their values, as by default, or only the spans of those.
    pub fn event_values(self, event_values: bool) -> Self {
        Self { event_values, ..self }
    }

    /// Writes one object, from the path of each spec to its fields.
    ///
    /// # Errors
    ///
    /// If a value cannot be decoded, or `out` fails.
    pub fn write_layer(&self, layer: &Layer, mut out: impl Write) -> Result<()> {
        layer::write(layer, &mut out)
    }

    /// Writes one object, from the path of each prim and property to what composition makes of it.
    ///
    /// An attribute that needs something which this crate does not read, such as a value clip in a
    /// later crate version, has `unsupported` instead of `value`. Returns the error of each of those.
    ///
    /// # Errors
    ///
    /// If a value cannot be resolved for another reason or cannot be decoded, or `out` fails.
    pub fn write_stage(&self, stage: &Stage, mut out: impl Write) -> Result<Vec<Error>> {
        stage::write(self, stage, &mut out)
    }

    /// Parses `source` and writes one object a line for each event, comments included.
    ///
    /// # Errors
    ///
    /// The first error of the parser or of decoding a value, or if `out` fails.
    pub fn write_events(&self, source: &Source, mut out: impl Write) -> Result<()> {
        events::write(self, source, &mut out)
    }

    /// Writes the same for the rest of a stream.
    ///
    /// # Errors
    ///
    /// As [`write_events`](Self::write_events), and if the stream cannot be read.
    pub fn write_stream_events<R: Read + Send>(
        &self,
        reader: StreamReader<R>,
        mut out: impl Write,
    ) -> Result<()> {
        events::write_stream(self, reader, &mut out)
    }

    /// Writes one value on one line.
    ///
    /// # Errors
    ///
    /// If the value cannot be decoded, or `out` fails.
    pub fn write_value(&self, value: &impl Decode, mut out: impl Write) -> Result<()> {
        let mut json = JsonWriter::new(&mut out, 0);
        json.decode(value)?;
        json.finish()
    }
}

impl Default for JsonExporter {
    fn default() -> Self {
        Self::new()
    }
}
