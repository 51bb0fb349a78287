//! `usda events`: one JSON object a line for each event.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::asset::LayerInput;
use usda_stream::export::JsonExporter;
use usda_stream::{Error, ErrorKind, Result};

use crate::io::output::Output;
use crate::io::streaming_input::StreamingInput;

/// Print each event of the parser as one line of JSON
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  usda events scene.usda | head
  usda events --paths --no-values scene.usda | jq -r 'select(.typeName == "Mesh") | .path'"#)]
pub(crate) struct Args {
    /// The layer as text, or `-` for standard input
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
    input: StreamingInput,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let exporter = JsonExporter::new().event_paths(args.paths).event_values(!args.no_values);
    match args.input.open(&args.file)? {
        LayerInput::File(file) => {
            let source = file.source().ok_or_else(|| has_no_events(file.name()))?;
            output.write(|out| exporter.write_events(source, out))?;
        }
        LayerInput::Stream(stream) => {
            output.write(|out| exporter.write_stream_events(stream.reader(), out))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn has_no_events(name: &str) -> Error {
    let message = format!("{name} is a binary crate file, and only text has events");
    Error::new(ErrorKind::Format, message)
        .with_help("`usda cat FILE | usda events -` reads its text")
}
