//! The `usda` program: parses the command line, runs a command, and gives the exit status.

mod commands;
mod io;

use std::process::ExitCode;

use clap::Parser;
use usda_stream::{Error, ErrorKind, Result};

use crate::commands::Command;
use crate::io::output::{self, Output};
use crate::io::{diagnostic, progress, watch};

/// Reads, checks, edits and converts USDA, the text form of Universal Scene Description, and its binary
/// crate files and packages too.
#[derive(Debug, Parser)]
#[command(name = "usda", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  usda check scene.usda
  usda tree scene.usda
  usda convert scan.usda -o scan.usdc
  usda edit shot.usda --set /World/Ball.radius 2.5 -o shot.usda
  usda extract scan.usda /World/Scan.points -o points.npy

FILE may be `-` for standard input, and may be compressed with gzip or Zstandard.
`usda COMMAND --help` shows a command's options and examples.
Exit status: 0 for success, 1 for a problem with the input or the output, 2 for wrong usage.";

/// Runs a command, and replaces its output file last of all: only then is it known that no input
/// has changed, and only then are the inputs closed, without which Windows cannot replace one.
fn run(command: &Command) -> Result<ExitCode> {
    let mut output = Output::new(command.output_path(), command.writes())?;
    let outcome = command.run(&mut output);
    progress::stop();
    watch::verify()?;
    let status = outcome.unwrap_or_else(report);
    watch::close_all();
    output.commit().map(|()| status)
}

fn report(error: Error) -> ExitCode {
    if output::is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    diagnostic::error(&error);
    if error.kind() == ErrorKind::Usage { ExitCode::from(2) } else { ExitCode::FAILURE }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    #[cfg(unix)]
    io::signals::survive_size_limit();
    watch::explain_panics();
    run(&arguments.command).unwrap_or_else(report)
}
