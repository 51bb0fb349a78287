//! One object a line for each event of the parser.

use std::io::{Read, Write};

use super::{JsonExporter, JsonWriter};
use crate::error::{Error, Result, Span};
use crate::parse::Parser;
use crate::parse::event::{Event, Metadata, Property};
use crate::source::Source;
use crate::stream::StreamReader;
use crate::types::{ListPosition, Path};

/// A longer array has its spans after its value, since a stream tells where it ends only then. A
/// file does the same, so that both give the same bytes.
const LONGEST_WHOLE: usize = 8 << 20;

pub(super) fn write(options: &JsonExporter, source: &Source, out: &mut dyn Write) -> Result<()> {
    let mut json = JsonWriter::new(out, 0);
    let mut parser = Parser::new(source).comments(true);
    while let Some(event) = parser.next().transpose()? {
        let path = options.event_paths.then(|| parser.path());
        json.object(|json| write_event(json, &event, (parser.depth(), path), options))
            .map_err(|error| with_full_path(error, parser.path()))?;
        json.end_line()?;
    }
    json.flush()
}

pub(super) fn write_stream<R: Read + Send>(
    options: &JsonExporter,
    reader: StreamReader<R>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut json = JsonWriter::new(out, 0);
    let mut reader =
        reader.configured(|parser| parser.comments(true).whole_array_bytes(LONGEST_WHOLE));
    while reader.next_event()?.is_some() {
        json.object(|json| write_last_event(json, &mut reader, options))
            .map_err(|error| with_full_path(error, reader.path()))?;
        json.end_line()?;
    }
    json.flush()
}

fn write_last_event<R: Read + Send>(
    json: &mut JsonWriter<'_>,
    reader: &mut StreamReader<R>,
    options: &JsonExporter,
) -> Result<()> {
    let Some(event) = reader.event() else { return Ok(()) };
    let place = (reader.parser().depth(), options.event_paths.then(|| reader.path()));
    let Some(array) = event.value().filter(|value| value.is_in_parts()) else {
        return write_event(json, &event, place, options);
    };
    let (start, value_start) = (event.span().start, array.span().start);
    write_head(json, &event, None, place)?;
    if let Some(value) = reader.value().filter(|_| options.event_values) {
        json.key("value")?.decode(&value)?;
    }
    let is_over = |event: Event<'_>| matches!(event, Event::ArrayPart(part) if part.is_last());
    while !reader.event().is_none_or(is_over) {
        reader.next_event()?;
    }
    let end = reader.event().map_or(value_start, |last| last.span().end);
    write_spans(json, start..end, value_start..end)
}

/// Gives an error from decoding the last event's value the full `path`, which only a parser knows.
fn with_full_path(error: Error, path: Path) -> Error {
    if error.location().is_none() || path.is_root() { error } else { error.with_subject(path) }
}

/// The depth of an event, and its path if that is wanted.
type Place = (usize, Option<Path>);

fn write_event(
    json: &mut JsonWriter<'_>,
    event: &Event<'_>,
    place: Place,
    options: &JsonExporter,
) -> Result<()> {
    let value = event.value();
    let is_long = value.is_some_and(|value| {
        value.range().len() > LONGEST_WHOLE
            && value.form.is_of_attribute()
            && value.value_type().is_some_and(|ty| ty.is_array())
            && value.text().starts_with('[')
    });
    write_head(json, event, (!is_long).then(|| event.span()), place)?;
    let Some(value) = value else { return Ok(()) };
    if !is_long {
        json.key("valueSpan")?.span(value.span())?;
    }
    match event {
        _ if !options.event_values => {}
        Event::Spline(it) => json.key("value")?.typed_spline(value.to_value()?, it.value_type())?,
        _ => json.key("value")?.decode(&value)?,
    }
    if is_long { write_spans(json, event.span(), value.span()) } else { Ok(()) }
}

/// Writes all that comes before the value.
#[inline(always)]
fn write_head(
    json: &mut JsonWriter<'_>,
    event: &Event<'_>,
    span: Option<Span>,
    (depth, path): Place,
) -> Result<()> {
    json.key("event")?.string(event.kind())?;
    if let Some(span) = span {
        json.key("span")?.span(span)?;
    }
    json.key("depth")?.count(depth)?;
    if let Some(path) = path {
        json.key("path")?.string(path)?;
    }
    write_details(json, event)
}

fn write_spans(json: &mut JsonWriter<'_>, event: Span, value: Span) -> Result<()> {
    json.key("span")?.span(event)?;
    json.key("valueSpan")?.span(value)
}

fn write_details(json: &mut JsonWriter<'_>, event: &Event<'_>) -> Result<()> {
    match event {
        Event::Header(header) => json.key("version")?.string(header.version())?,
        Event::Comment(comment) => json.key("text")?.string(comment.text())?,
        Event::PrimStart(prim) => {
            json.key("specifier")?.string(prim.specifier())?;
            if let Some(type_name) = prim.type_name() {
                json.key("typeName")?.string(type_name)?;
            }
            json.key("name")?.string(prim.name())?;
        }
        Event::VariantSetStart(start) | Event::VariantStart(start) => {
            json.key("name")?.string(start.name())?;
        }
        Event::Metadata(metadata) | Event::Reorder(metadata) => {
            write_metadata(json, metadata, event.property())?;
        }
        Event::Attribute(property)
        | Event::Connections(property)
        | Event::Spline(property)
        | Event::Relationship(property)
        | Event::TimeSamplesStart(property) => {
            write_property(json, property)?;
        }
        Event::TimeSample(sample) => {
            json.key("name")?.string(sample.name())?;
            json.key("time")?.number(sample.time())?;
        }
        Event::TimeSamplesEnd(property) => json.key("name")?.string(property.name())?,
        _ => {}
    }
    Ok(())
}

fn write_metadata(
    json: &mut JsonWriter<'_>,
    metadata: &Metadata<'_>,
    property: Option<&str>,
) -> Result<()> {
    json.key("owner")?.string(metadata.owner().as_str())?;
    if let Some(property) = property {
        json.key("property")?.string(property)?;
    }
    json.key("name")?.string(metadata.name())?;
    if let Some(keyword) = metadata.keyword().filter(|&keyword| keyword != metadata.name()) {
        json.key("keyword")?.string(keyword)?;
    }
    if !metadata.is_registered() {
        json.key("unregistered")?.bool(true)?;
    }
    write_position(json, metadata.position())
}

fn write_property(json: &mut JsonWriter<'_>, property: &Property<'_>) -> Result<()> {
    json.key("name")?.string(property.name())?;
    json.key("typeName")?.string(property.type_name())?;
    json.key("variability")?.string(property.variability())?;
    if property.is_custom() {
        json.key("custom")?.bool(true)?;
    }
    write_position(json, property.position())
}

fn write_position(json: &mut JsonWriter<'_>, position: ListPosition) -> Result<()> {
    position.keyword().map_or(Ok(()), |keyword| json.key("position")?.string(keyword))
}
