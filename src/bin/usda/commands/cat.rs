//! `usda cat`: a layer as text, from its events or from a crate file.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::asset::LayerInput;
use usda_stream::{LayerFormat, Result};

use crate::io::diagnostic;
use crate::io::output::Output;
use crate::io::streaming_input::StreamingInput;

/// Write a layer as text, neatly indented.
///
/// Text keeps its comments, and its numbers their digits. The whole layer is checked first: if it
/// has a problem, nothing is written.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  usda cat scene.usda\n  usda cat scene.usda -o scene.usda\n  usda cat model.usdc -o model.usda"
)]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,
    /// Write to this file, which may be the layer itself
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    input: StreamingInput,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    write_layer(args.input.open(&args.file)?, LayerFormat::Text, output)
}

/// Writes the layer in `format`, or nothing if it has a problem.
pub(super) fn write_layer(
    input: LayerInput,
    format: LayerFormat,
    output: &mut Output,
) -> Result<ExitCode> {
    // Only a file is checked before its text is written, and a crate file is completed at its start.
    if format == LayerFormat::Text && matches!(input, LayerInput::File(_)) {
        return output.write(|out| input.write(format, out).map(|_| ExitCode::SUCCESS));
    }
    let mut held = output.open_held()?;
    diagnostic::warn_all(&input.write(format, &mut held)?);
    output.release(held).map(|()| ExitCode::SUCCESS)
}
