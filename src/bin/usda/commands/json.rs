//! `usda json`: the specs of a layer or the prims of a stage, by path.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::Result;
use usda_stream::export::JsonExporter;

use crate::io::diagnostic;
use crate::io::input::InputOptions;
use crate::io::output::Output;
use crate::io::stage_options::{self, StageArgs};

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
    values: StageValues,

    #[command(flatten)]
    input: InputOptions,

    #[command(flatten)]
    composing: StageArgs,
}

#[derive(Debug, clap::Args)]
#[group(id = "stage_json", requires = "stage")]
struct StageValues {
    /// Resolve values at this time code instead of the default time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<f64>,

    /// Add the properties and the built-in API schemas that prims have from their schemas
    #[arg(long)]
    fallbacks: bool,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let exporter = JsonExporter::new().fallbacks(args.values.fallbacks);
    let exporter = args.values.time.into_iter().fold(exporter, JsonExporter::time);
    if args.stage {
        let stage = args.composing.open(&args.input, &args.file)?;
        let unsupported = output.write(|out| exporter.write_stage(&stage, out))?;
        diagnostic::warn_all(&stage.clip_warnings());
        return Ok(diagnostic::report_all(stage.problems().iter().chain(&unsupported)));
    }
    args.composing.warn_of_unused_asset_flags();
    let layer = args.input.open(&args.file)?.into_layer()?;
    output.write(|out| exporter.write_layer(&layer, out))?;
    Ok(ExitCode::SUCCESS)
}
