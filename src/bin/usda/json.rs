//! `usda json`: the specs of a layer, by path.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::{Layer, LazyValue, Result, Spec, SpecKind, Specifier, Value, Variability};

use crate::input::InputOptions;
use crate::json_value::no_json_form;
use crate::json_writer::JsonWriter;
use crate::output::Destination;
use crate::stage_json;
use crate::stage_options::{self, StageArgs};

/// Print a layer or a composed stage as JSON, from path to fields
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  usda json scene.usda
  usda json --stage --time 12 scene.usda
  usda json scene.usda | jq '."/World/Rug.points".default'"#)]
#[command(mut_args(stage_options::only_with_stage))]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,

    /// Compose the file with all that it brings in, and print the result
    #[arg(long)]
    stage: bool,

    #[command(flatten)]
    values: stage_json::Options,

    #[command(flatten)]
    input: InputOptions,

    #[command(flatten)]
    composing: StageArgs,
}

pub(crate) fn run(args: &Args, destination: &mut Destination) -> Result<ExitCode> {
    if args.stage {
        let stage = args.composing.open(&args.input, &args.file)?;
        return stage_json::run(&stage, &args.values, destination);
    }
    let layer = Layer::new(args.input.open(&args.file)?)?;
    destination.write(|out| {
        let mut json = JsonWriter::new(out, 3);
        json.object(|json| {
            layer
                .specs()
                .try_for_each(|spec| json.key(spec.path())?.object(|json| write_spec(json, spec)))
        })?;
        json.end_line()?;
        Ok(ExitCode::SUCCESS)
    })
}

fn write_spec(json: &mut JsonWriter<'_>, spec: Spec<'_>) -> Result<()> {
    write_declaration(json, spec)?;
    for (name, value) in spec.fields().filter(|(_, value)| value.is_registered()) {
        match name {
            "subLayers" => write_sublayers(json, value)?,
            "spline" => json.key(name)?.decode_spline(&value, spec.value_type())?,
            _ => json.key(name)?.decode(&value)?,
        }
    }
    if let Some(samples) = spec.time_samples() {
        json.key("timeSamples")?.object(|json| {
            samples.iter().try_for_each(|(time, value)| json.time_key(time)?.decode(&value))
        })?;
    }
    let mut unregistered = spec.fields().filter(|(_, value)| !value.is_registered()).peekable();
    if unregistered.peek().is_some() {
        json.key("unregistered")?.object(|json| {
            unregistered.try_for_each(|(name, value)| json.key(name)?.decode(&value))
        })?;
    }
    write_names(json, "primChildren", spec.children())?;
    write_names(json, "propertyChildren", spec.properties())?;
    write_names(json, "variantSetChildren", spec.variant_sets())?;
    write_names(json, "variantChildren", spec.variants())
}

/// What the statement itself says, less what is usual for its kind.
fn write_declaration(json: &mut JsonWriter<'_>, spec: Spec<'_>) -> Result<()> {
    let is_usual = |it| (spec.kind(), it) == (SpecKind::Variant, Specifier::Over);
    if let Some(specifier) = spec.specifier().filter(|&it| !is_usual(it)) {
        json.key("specifier")?.string(specifier)?;
    }
    if let Some(type_name) = spec.type_name() {
        json.key("typeName")?.string(type_name)?;
    }
    if spec.is_custom() {
        json.key("custom")?.bool(true)?;
    }
    match (spec.kind(), spec.variability()) {
        (SpecKind::Attribute, unusual @ Variability::Uniform)
        | (SpecKind::Relationship, unusual @ Variability::Varying) => {
            json.key("variability")?.string(unusual)
        }
        _ => Ok(()),
    }
}

/// OpenUSD keeps the sublayers and their offsets in two fields.
fn write_sublayers(json: &mut JsonWriter<'_>, value: LazyValue<'_>) -> Result<()> {
    let Value::SubLayers(layers) = value.to_value()? else { return Err(no_json_form(value)) };
    json.key("subLayers")?.inline(|json| json.strings(layers.iter().map(|(asset, _)| asset)))?;
    json.key("subLayerOffsets")?
        .inline(|json| json.list(&layers, |json, &(_, it)| json.layer_offset(it)))
}

fn write_names<'a>(
    json: &mut JsonWriter<'_>,
    key: &str,
    specs: impl Iterator<Item = Spec<'a>>,
) -> Result<()> {
    let mut names = specs.map(|spec| spec.name()).peekable();
    match names.peek() {
        Some(_) => json.key(key)?.inline(|json| json.strings(names)),
        None => Ok(()),
    }
}
