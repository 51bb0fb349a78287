//! `usda extract`: one attribute of a layer as a NumPy array, a table or raw bytes.

mod find;
mod formats;

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::{Path, Result};

use crate::input::{InputOptions, is_standard_stream};
use crate::output::Destination;
use crate::target;
use formats::Format;

/// Write one attribute to .npy, .csv or raw .bin
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda extract scene.usda /World/Rug.points -o rug.npy
  usda extract scene.usda /World/Flag.points --time 24 -o flag.csv
  usda extract scene.usda '/World/Table{finish=oak}.primvars:displayColor'")]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,

    /// The attribute, such as /World/Mesh.points
    #[arg(value_parser = attribute_path)]
    property: Path,

    /// Take the sample authored at this time, not the default value
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<f64>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,

    /// The format [default: by the extension of OUT; csv on standard output]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    input: InputOptions,
}

pub(crate) fn run(args: &Args, destination: &mut Destination) -> Result<ExitCode> {
    let path = args.output.as_deref().filter(|path| !is_standard_stream(path));
    let format = match (args.format, path) {
        (Some(format), _) => format,
        (None, Some(path)) => target::format_of(path, Format::EXTENSIONS)?,
        (None, None) => Format::Csv,
    };
    let source = args.input.open(&args.file)?;
    let value = find::value(&source, &args.property, args.time)?;
    destination.write(|out| format.write(out, value)).map_err(|error| match error.location() {
        Some(_) => error.with_subject(&args.property),
        None => error,
    })?;
    Ok(ExitCode::SUCCESS)
}

fn attribute_path(text: &str) -> Result<Path, String> {
    let path = text.parse::<Path>().map_err(|error| error.to_string())?;
    if path.is_absolute() && path.is_property() {
        return Ok(path);
    }
    Err("expected the absolute path of an attribute, such as /World/Mesh.points".to_owned())
}
