//! `usda cat`: a layer as text, from its events or from a crate file.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use usda_stream::{Parser, Result, Writer};

use crate::io::located::{Opened, Stream};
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
    write_text(&args.input, &args.file, output)
}

/// Writes the layer in `file` as text, or nothing if it has a problem.
pub(super) fn write_text(
    input: &StreamingInput,
    file: &Path,
    output: &mut Output,
) -> Result<ExitCode> {
    let file = match input.open(file)? {
        Opened::File(file) => file,
        Opened::Stream(stream) => return copy_stream(*stream, output).map(|()| ExitCode::SUCCESS),
    };
    // The writer copies values unseen, and whatever has gone down a pipe cannot be taken back.
    file.problems(false).next().map_or(Ok(()), Err)?;
    output.write(|out| {
        let mut writer = Writer::new(out).parallel(input.common.is_parallel());
        match file.source() {
            Some(text) => Parser::new(text).comments(true).try_for_each(|it| writer.event(it?))?,
            None => writer.layer(&file.into_layer()?)?,
        }
        writer.finish().map(|_| ExitCode::SUCCESS)
    })
}

/// Checks and writes in one pass, and holds the output back until the check is over.
fn copy_stream(stream: Stream, output: &mut Output) -> Result<()> {
    let mut reader = stream.reader_with(|parser| parser.comments(true).checks(true));
    let mut writer = Writer::new(output.open_held()?);
    while let Some(event) = reader.next_event()? {
        writer.event(event)?;
    }
    output.release(writer.finish()?)
}
