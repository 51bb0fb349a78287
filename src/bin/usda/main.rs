//! The `usda` program: one file a subcommand, over a shared frame for input, output and errors.

mod assets;
mod cat;
mod check;
mod completions;
mod deps;
mod diagnostic;
mod events;
mod export;
mod extract;
mod file_attributes;
mod get;
mod hierarchy;
mod input;
mod json;
mod json_spline;
mod json_value;
mod json_writer;
mod mapping;
mod numbers;
mod output;
mod progress;
mod replacement;
#[cfg_attr(not(unix), path = "signals_windows.rs")]
mod signals;
mod stage_json;
mod stage_options;
mod stage_tree;
mod stats;
mod target;
mod tree;
mod watch;

use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use usda_stream::{Error, ErrorKind, Result};

use crate::output::Destination;

/// Reads, checks and converts USDA, the text form of Universal Scene Description.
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
  usda extract scan.usda /World/Scan.points -o points.npy

FILE may be `-` for standard input. `usda COMMAND --help` shows a command's options and examples.
Exit status: 0 for success, 1 for a problem with the input or the output, 2 for wrong usage.";

#[derive(Debug, Subcommand)]
enum Command {
    Check(check::Args),
    Stats(stats::Args),
    Tree(tree::Args),
    Events(events::Args),
    Json(json::Args),
    Get(get::Args),
    Extract(extract::Args),
    Deps(deps::Args),
    Cat(cat::Args),
    Export(export::Args),
    Completions(completions::Args),
}

impl Command {
    /// The file that it is asked to write.
    fn output(&self) -> Option<&Path> {
        match self {
            Self::Events(args) => args.output.as_deref(),
            Self::Json(args) => args.output.as_deref(),
            Self::Get(args) => args.output.as_deref(),
            Self::Extract(args) => args.output.as_deref(),
            Self::Deps(args) => args.pin.as_deref(),
            Self::Cat(args) => args.output.as_deref(),
            Self::Export(args) => Some(&args.output),
            Self::Check(_) | Self::Stats(_) | Self::Tree(_) | Self::Completions(_) => None,
        }
    }

    fn run(&self, destination: &mut Destination) -> Result<ExitCode> {
        match self {
            Self::Check(args) => check::run(args),
            Self::Stats(args) => stats::run(args),
            Self::Tree(args) => tree::run(args),
            Self::Events(args) => events::run(args, destination),
            Self::Json(args) => json::run(args, destination),
            Self::Get(args) => get::run(args, destination),
            Self::Extract(args) => extract::run(args, destination),
            Self::Deps(args) => deps::run(args, destination),
            Self::Cat(args) => cat::run(args, destination),
            Self::Export(args) => export::run(args, destination),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs a command, and replaces its output file last of all: only then is it known that no input
/// has changed, and only then are the inputs closed, without which Windows cannot replace one.
fn run(command: &Command) -> Result<ExitCode> {
    let mut destination = Destination::new(command.output())?;
    let outcome = command.run(&mut destination);
    progress::stop();
    watch::verify()?;
    let status = outcome.unwrap_or_else(report);
    watch::close_all();
    destination.commit().map(|()| status)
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
    signals::survive_size_limit();
    watch::explain_panics();
    run(&arguments.command).unwrap_or_else(report)
}
