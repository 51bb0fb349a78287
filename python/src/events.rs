//! `events`: the statements of a text, one by one.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::LayerInput;
use usda_stream::compression::Unpacker;
use usda_stream::{Event, Parser, Path, StreamReader, Value};

use crate::errors::{Failure, Result, usage};
use crate::held::{Held, LiteralRef, ParserRef, hold};
use crate::input::{Input, text_of};
use crate::iterator::{Stepper, Steps};
use crate::reading::{Access, Reading};
use crate::repr::quoted;
use crate::values::lazy::{Lazy, is_array_of_numbers, stream_to_array};
use crate::values::to_python::to_python;
use crate::work::{self, Threads};

/// Iterates over the statements of a text layer, in flat memory. No value is decoded until it is asked for.
#[pyfunction]
#[pyo3(signature = (file, *, comments=true, **options))]
pub(crate) fn events(
    py: Python<'_>,
    file: Input,
    comments: bool,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Stepper> {
    let reading = Reading::of(py, options)?;
    work::run(py, file.threads(&reading), || match file.open(&reading)? {
        LayerInput::File(file) => {
            let source =
                hold(Arc::new(text_of(&file, "events", "open it with `Layer.open`")?.clone()));
            let parser =
                source.map_project(|it, _| ParserRef(Parser::new(it).comments(comments), None));
            Ok(Stepper::new("events", TextEvents { parser, access: reading.access }))
        }
        LayerInput::Stream(stream) => {
            let reader = stream.reader_with(|parser| parser.comments(comments));
            Ok(Stepper::new(
                "events",
                StreamEvents(Arc::new(Mutex::new(Stream { reader, count: 0 }))),
            ))
        }
    })
}

/// One statement of a text, or the end of a scope. What does not apply to its kind is `None`.
#[pyclass(frozen, name = "Event", module = "usda_stream")]
pub(crate) struct PyEvent {
    /// As `usda events` spells it: "primStart", "attribute", "timeSample" and so on.
    #[pyo3(get)]
    kind: &'static str,
    /// Where it starts and ends in the text, in bytes.
    #[pyo3(get)]
    span: (usize, usize),
    /// How many prims, variant sets and variants are open.
    #[pyo3(get)]
    depth: usize,
    /// The name of the prim, the variant set, the variant, the property or the metadata field.
    #[pyo3(get)]
    name: Option<String>,
    /// The type of the prim or the property.
    #[pyo3(get)]
    type_name: Option<String>,
    /// "def", "over" or "class", at the start of a prim.
    #[pyo3(get)]
    specifier: Option<&'static str>,
    /// "varying" or "uniform", for a property.
    #[pyo3(get)]
    variability: Option<&'static str>,
    /// Whether it declares a property with `custom`.
    #[pyo3(get)]
    is_custom: bool,
    /// "prepend", "append", "delete", "add" or "reorder", if it edits a list.
    #[pyo3(get)]
    position: Option<&'static str>,
    /// The time of a sample.
    #[pyo3(get)]
    time: Option<f64>,
    /// The text of a comment, or the version in the header.
    #[pyo3(get)]
    text: Option<String>,
    path: Path,
    value: EventValue,
}

enum EventValue {
    Nothing,
    InText(Lazy, Access),
    /// That of a stream, whose text is soon gone.
    Decoded(usda_stream::Result<Value>),
    /// A long array, which can be read while the stream is at the event with this number.
    InStream(Weak<Mutex<Stream>>, u64),
}

impl PyEvent {
    fn new(event: Event<'_>, depth: usize, path: Path, value: EventValue) -> Self {
        let span = event.span();
        let mut it = Self {
            kind: event.kind(),
            span: (span.start, span.end),
            depth,
            name: None,
            type_name: None,
            specifier: None,
            variability: None,
            is_custom: false,
            position: None,
            time: None,
            text: None,
            path,
            value,
        };
        match event {
            Event::Header(header) => it.text = Some(header.version().into()),
            Event::Comment(comment) => it.text = Some(comment.text().into()),
            Event::PrimStart(prim) => {
                (it.name, it.type_name) =
                    (Some(prim.name().into()), prim.type_name().map(Into::into));
                it.specifier = Some(prim.specifier().as_str());
            }
            Event::VariantSetStart(start) | Event::VariantStart(start) => {
                it.name = Some(start.name().into())
            }
            Event::Metadata(field) | Event::Reorder(field) => {
                (it.name, it.position) = (Some(field.name().into()), field.position().keyword());
            }
            Event::Attribute(property)
            | Event::Connections(property)
            | Event::Spline(property)
            | Event::Relationship(property)
            | Event::TimeSamplesStart(property)
            | Event::TimeSamplesEnd(property) => {
                (it.name, it.type_name) =
                    (Some(property.name().into()), Some(property.type_name().into()));
                (it.variability, it.is_custom) =
                    (Some(property.variability().as_str()), property.is_custom());
                it.position = property.position().keyword();
            }
            Event::TimeSample(sample) => {
                (it.name, it.time) = (Some(sample.name().into()), Some(sample.time()))
            }
            _ => {}
        }
        it
    }
}

#[pymethods]
impl PyEvent {
    /// The path of the prim, the variant or the property that it belongs to.
    #[getter]
    fn path(&self) -> String {
        self.path.to_string()
    }

    /// Decodes its value, or gives `None` if it has none.
    ///
    /// In a stream, an array of more than 256 KiB can be read once, and only before the next event is taken.
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(Some(match &self.value {
            EventValue::Nothing => return Ok(None),
            EventValue::InText(value, access) => value.to_python(py, *access, None)?,
            EventValue::Decoded(value) => {
                let value = value.as_ref().map_err(|error| Failure::from(error.clone()))?;
                to_python(py, value)?
            }
            EventValue::InStream(stream, number) => read_long_array(py, stream, *number)?,
        }))
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Event {} at {}>", self.kind, quoted(py, &self.path))
    }
}

struct TextEvents {
    parser: Held<ParserRef<'static>>,
    access: Access,
}

impl Steps for TextEvents {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        work::run(py, Threads::ONE, || {
            Ok(self
                .parser
                .with_mut_return(|it| it.0.next().transpose().map(|event| it.1 = event))?)
        })?;
        let ParserRef(parser, Some(event)) = self.parser.get() else { return Ok(None) };
        let value = self.parser.try_map_project_cloned(|it, _| {
            it.1.and_then(|it| it.value()).map(LiteralRef).ok_or(())
        });
        let value = value
            .map_or(EventValue::Nothing, |it| EventValue::InText(Lazy::Literal(it), self.access));
        Ok(Some(
            Bound::new(py, PyEvent::new(*event, parser.depth(), parser.path(), value))?.into_any(),
        ))
    }
}

struct Stream {
    reader: StreamReader<Unpacker>,
    /// How many events have been taken.
    count: u64,
}

struct StreamEvents(Arc<Mutex<Stream>>);

/// It never waits, since the one who has the stream may be this very thread, in the file's `read`.
fn lock(stream: &Mutex<Stream>) -> Result<MutexGuard<'_, Stream>> {
    stream.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => usage("another call is reading this stream"),
        TryLockError::Poisoned(_) => usage("the reading of this stream was interrupted"),
    })
}

impl Steps for StreamEvents {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let event = work::run(py, Threads::ONE, || {
            let Stream { reader, count } = &mut *lock(&self.0)?;
            *count += 1;
            while let Some(Event::ArrayPart(_)) = reader.next_event()? {}
            Ok(reader.event().map(|event| {
                let value = match event.value() {
                    None => EventValue::Nothing,
                    Some(long) if long.is_in_parts() => {
                        EventValue::InStream(Arc::downgrade(&self.0), *count)
                    }
                    Some(short) => EventValue::Decoded(short.to_value()),
                };
                PyEvent::new(event, reader.parser().depth(), reader.path(), value)
            }))
        })?;
        event.map(|event| Bound::new(py, event).map(Bound::into_any)).transpose()
    }
}

fn read_long_array<'py>(
    py: Python<'py>,
    stream: &Weak<Mutex<Stream>>,
    number: u64,
) -> PyResult<Bound<'py, PyAny>> {
    let gone =
        || usage("a long array of a stream can be read only once, and before the next event");
    let value = work::run(py, Threads::ONE, || {
        let stream = stream.upgrade().ok_or_else(gone)?;
        let Stream { reader, count } = &mut *lock(&stream)?;
        let value = reader.value().filter(|_| *count == number).ok_or_else(gone)?;
        if is_array_of_numbers(value.value_type()) {
            return Ok(stream_to_array(value, None)??);
        }
        let value = value.to_value()?;
        Ok(Python::attach(|py| to_python(py, &value).map(Bound::unbind))?)
    })?;
    Ok(value.into_bound(py))
}
