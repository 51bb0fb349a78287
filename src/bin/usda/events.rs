//! `usda events`: one JSON object a line for each event.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::event::{Metadata, Property};
use usda_stream::{Event, ListPosition, Parser, Result, SpecKind};

use crate::diagnostic;
use crate::input::InputOptions;
use crate::json_value::no_json_form;
use crate::json_writer::JsonWriter;
use crate::output::Destination;

/// Print each event of the parser as one line of JSON
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  usda events scene.usda | head
  usda events --paths --no-values scene.usda | jq -r 'select(.typeName == "Mesh") | .path'"#)]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,

    /// Give each event the full path of its prim or property
    #[arg(long)]
    paths: bool,

    /// Give only the spans of values, and decode nothing
    #[arg(long)]
    no_values: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,

    #[command(flatten)]
    input: InputOptions,
}

pub(crate) fn run(args: &Args, destination: &mut Destination) -> Result<ExitCode> {
    let source = args.input.open(&args.file)?;
    destination.write(|out| {
        let mut json = JsonWriter::new(out, 0);
        let mut parser = Parser::new(&source).comments(true);
        while let Some(event) = parser.next().transpose()? {
            json.object(|json| write_event(json, &event, &parser, args))
                .map_err(|error| diagnostic::in_event(error, &parser))?;
            json.end_line()?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn write_event(
    json: &mut JsonWriter<'_>,
    event: &Event<'_>,
    parser: &Parser<'_>,
    args: &Args,
) -> Result<()> {
    json.key("event")?.string(name_of(event)?)?;
    json.key("span")?.span(event.span())?;
    json.key("depth")?.count(parser.depth())?;
    if args.paths {
        json.key("path")?.string(parser.path())?;
    }
    write_details(json, event)?;
    if let Some(value) = event.value() {
        json.key("valueSpan")?.span(value.span())?;
        match event {
            _ if args.no_values => {}
            Event::Spline(it) => json.key("value")?.decode_spline(&value, it.value_type())?,
            _ => json.key("value")?.decode(&value)?,
        }
    }
    Ok(())
}

fn name_of(event: &Event<'_>) -> Result<&'static str> {
    Ok(match event {
        Event::Header(_) => "header",
        Event::Comment(_) => "comment",
        Event::PrimStart(_) => "primStart",
        Event::PrimEnd(_) => "primEnd",
        Event::VariantSetStart(_) => "variantSetStart",
        Event::VariantSetEnd(_) => "variantSetEnd",
        Event::VariantStart(_) => "variantStart",
        Event::VariantEnd(_) => "variantEnd",
        Event::Metadata(_) => "metadata",
        Event::Attribute(_) => "attribute",
        Event::Connections(_) => "connections",
        Event::Spline(_) => "spline",
        Event::Relationship(_) => "relationship",
        Event::TimeSamplesStart(_) => "timeSamplesStart",
        Event::TimeSample(_) => "timeSample",
        Event::TimeSamplesEnd(_) => "timeSamplesEnd",
        Event::Reorder(_) => "reorder",
        other => return Err(no_json_form(other)),
    })
}

/// Writes all but the value.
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
    json.key("owner")?.string(match metadata.owner() {
        SpecKind::Layer => "layer",
        SpecKind::Prim => "prim",
        SpecKind::Variant => "variant",
        SpecKind::Attribute => "attribute",
        SpecKind::Relationship => "relationship",
        other => return Err(no_json_form(other)),
    })?;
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
