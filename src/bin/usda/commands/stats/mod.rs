//! `usda stats`: what a layer holds, in figures.

mod bounds;
mod tally;

use std::cmp::Reverse;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::asset::LayerInput;
use usda_stream::export::JsonWriter;
use usda_stream::{Result, Scalar, Value};

use crate::io::diagnostic::printable;
use crate::io::output::{self, Printer};
use crate::io::streaming_input::StreamingInput;
use tally::{Array, Tally};

/// Count prims, properties and array elements, and find the bounds of all points
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda stats scene.usda
  usda stats --json scene.usda | jq .bounds")]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,

    /// Print the figures as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: StreamingInput,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let opened = args.input.open(&args.file)?;
    let name = opened.name().to_owned();
    let write = if args.json { write_json } else { write_text };
    let print = |tally: Tally<'_>, size| output::print(|out| write(out, &name, size, &tally));
    match opened {
        LayerInput::File(file) => match (file.source(), file.size()) {
            (Some(source), size) => print(Tally::of_text(source)?, size)?,
            (None, size) => print(Tally::of_layer(&file.into_layer()?)?, size)?,
        },
        LayerInput::Stream(stream) => {
            let mut reader = stream.reader();
            print(Tally::of_stream(&mut reader)?, reader.parser().size())?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn write_text(out: &mut Printer<'_>, file: &str, size: usize, tally: &Tally<'_>) -> Result<()> {
    let row = |out: &mut Printer<'_>, label: &str, count: usize, note: &str| {
        writeln!(out, "{:<28} {:>15}{note}", printable(label), grouped(count))
    };
    writeln!(out, "{}", printable(file))?;
    row(out, "bytes", size, "")?;
    row(out, "prims", tally.prims(), "")?;
    let mut types: Vec<_> = tally.prims_by_type.iter().collect();
    types.sort_by_key(|&(_, count)| Reverse(count));
    for (name, &count) in types {
        row(out, &format!("  {}", if name.is_empty() { "(no type)" } else { name }), count, "")?;
    }
    row(out, "deepest prim level", tally.deepest, "")?;
    row(out, "variant sets", tally.variant_sets, "")?;
    row(out, "variants", tally.variants, "")?;
    row(out, "attributes", tally.attributes, "")?;
    row(out, "relationships", tally.relationships, "")?;
    row(out, "time samples", tally.time_samples, "")?;
    let within =
        |arrays| format!(" in {} array{}", grouped(arrays), if arrays == 1 { "" } else { "s" });
    let all = tally.all_arrays();
    row(out, "array elements", all.elements, &within(all.arrays))?;
    for (name, sizes) in &tally.arrays_by_type {
        row(out, &format!("  {name}"), sizes.elements, &within(sizes.arrays))?;
    }
    if !tally.largest.is_empty() {
        writeln!(out, "largest arrays")?;
    }
    for Array { path, type_name, time, elements } in &tally.largest {
        let time = time.map(|time| format!(" at {time}")).unwrap_or_default();
        row(out, &format!("  {type_name}"), *elements, &format!(" in {path}{time}"))?;
    }
    row(out, "points", tally.bounds.points, "")?;
    for (label, corner) in
        ["min", "max"].into_iter().zip(tally.bounds.corners().into_iter().flatten())
    {
        let [x, y, z] = corner.map(|coordinate| {
            let mut digits = String::new();
            tally.bounds.widest.spell(coordinate, &mut digits);
            digits
        });
        writeln!(out, "  {label} ({x}, {y}, {z})")?;
    }
    Ok(())
}

/// `1,234,567`.
fn grouped(count: usize) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

fn write_json(out: &mut Printer<'_>, file: &str, size: usize, tally: &Tally<'_>) -> Result<()> {
    let mut json = JsonWriter::new(out, 2);
    json.object(|json| {
        json.key("file")?.string(file)?;
        for (key, count) in [
            ("bytes", size),
            ("prims", tally.prims()),
            ("maxDepth", tally.deepest),
            ("variantSets", tally.variant_sets),
            ("variants", tally.variants),
            ("attributes", tally.attributes),
            ("relationships", tally.relationships),
            ("timeSamples", tally.time_samples),
            ("arrays", tally.all_arrays().arrays),
            ("arrayElements", tally.all_arrays().elements),
            ("points", tally.bounds.points),
        ] {
            json.key(key)?.count(count)?;
        }
        json.key("primsByType")?.object(|json| {
            tally.prims_by_type.iter().try_for_each(|(name, &count)| json.key(name)?.count(count))
        })?;
        json.key("arraysByType")?.object(|json| {
            tally.arrays_by_type.iter().try_for_each(|(name, sizes)| {
                json.key(name)?.object(|json| {
                    json.key("arrays")?.count(sizes.arrays)?;
                    json.key("elements")?.count(sizes.elements)
                })
            })
        })?;
        json.key("largestArrays")?.list(&tally.largest, write_array)?;
        let Some([min, max]) = tally.bounds.corners() else { return json.key("bounds")?.null() };
        // As a double, a float would show digits that it does not have.
        let write = |json: &mut JsonWriter<'_>, coordinate: f64| match tally.bounds.widest {
            Scalar::Float => json.value(&Value::from(coordinate as f32)),
            _ => json.number(coordinate),
        };
        json.key("bounds")?.object(|json| {
            json.key("min")?.list(min, write)?;
            json.key("max")?.list(max, write)
        })
    })?;
    json.finish()
}

fn write_array(json: &mut JsonWriter<'_>, array: &Array) -> Result<()> {
    json.object(|json| {
        json.key("path")?.string(&array.path)?;
        json.key("typeName")?.string(array.type_name)?;
        if let Some(time) = array.time {
            json.key("time")?.number(time)?;
        }
        json.key("elements")?.count(array.elements)
    })
}
