//! `usda extract`: one attribute of a layer as a NumPy array, a table or raw bytes.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::asset::LayerInput;
use usda_stream::export::{ArrayFormat, find_layer_value, find_stream_value, find_value};
use usda_stream::{Decode, Error, ErrorKind, Path, Result, Value};

use crate::io::output::{self, OpenOutput, Output};
use crate::io::pipe::is_standard_stream;
use crate::io::streaming_input::StreamingInput;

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
    input: StreamingInput,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    /// A NumPy array of the declared type and shape
    Npy,
    /// One line an element, with no header
    Csv,
    /// The components, little-endian, and nothing else
    Bin,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let path = args.output.as_deref().filter(|path| !is_standard_stream(path));
    let format = match (args.format, path) {
        (Some(Format::Npy), _) => ArrayFormat::Npy,
        (Some(Format::Csv), _) | (None, None) => ArrayFormat::Csv,
        (Some(Format::Bin), _) => ArrayFormat::Bin,
        (None, Some(path)) => ArrayFormat::from_path(path)
            .ok_or_else(|| output::unknown_format(path, ".npy, .csv, .bin"))?,
    };
    let (property, time) = (&args.property, args.time);
    match args.input.open(&args.file)? {
        LayerInput::File(file) => match file.source() {
            Some(text) => {
                let value = find_value(text, property, time)?;
                output.write(|out| write(&value, property, format, out))?;
            }
            None => {
                let layer = file.into_layer()?;
                let value = find_layer_value(&layer, property, time)?;
                output.write(|out| write(&value, property, format, out))?;
            }
        },
        // A later statement may replace the value.
        LayerInput::Stream(stream) => {
            let held = find_stream_value(stream.reader(), property, time, |value| {
                let mut out = output.open_held()?;
                write(&value, property, format, &mut out).map(|()| out)
            })?;
            output.release(held)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn write(
    value: &impl Decode,
    path: &Path,
    format: ArrayFormat,
    out: &mut OpenOutput,
) -> Result<()> {
    let Err(mut error) = format.write_seekable(value, out) else { return Ok(()) };
    if error.kind() == ErrorKind::Type {
        error = lack_of_elements(value).unwrap_or(error);
    }
    Err(if error.location().is_some() { error.with_subject(path) } else { error })
}

/// The library refuses these too, but in terms of the Rust type that it was to decode to.
fn lack_of_elements(value: &impl Decode) -> Option<Error> {
    let message = match value.count().err().and_then(|_| value.to_value().ok())? {
        Value::Block => "the value is blocked with `None`",
        Value::AnimationBlock => "the value is blocked with `AnimationBlock`",
        Value::ArrayEdit(_) => "the value is an array edit, not an array",
        _ => return None,
    };
    Some(Error::new(ErrorKind::Type, message).at(value.location()))
}

fn attribute_path(text: &str) -> Result<Path, String> {
    let path = text.parse::<Path>().map_err(|error| error.to_string())?;
    if path.is_absolute() && path.is_property() {
        return Ok(path);
    }
    Err("expected the absolute path of an attribute, such as /World/Mesh.points".to_owned())
}
