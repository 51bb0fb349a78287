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
mod stage_json;
mod stage_options;
mod stage_tree;
mod stats;
mod tree;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use usda_stream::{ErrorKind, Result};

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

fn run(command: &Command) -> Result<ExitCode> {
    match command {
        Command::Check(args) => check::run(args),
        Command::Stats(args) => stats::run(args),
        Command::Tree(args) => tree::run(args),
        Command::Events(args) => events::run(args),
        Command::Json(args) => json::run(args),
        Command::Get(args) => get::run(args),
        Command::Extract(args) => extract::run(args),
        Command::Deps(args) => deps::run(args),
        Command::Cat(args) => cat::run(args),
        Command::Export(args) => export::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    output::survive_size_limit();
    let outcome = run(&arguments.command);
    progress::stop();
    outcome.unwrap_or_else(|error| {
        if output::is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        diagnostic::error(&error);
        if error.kind() == ErrorKind::Usage { ExitCode::from(2) } else { ExitCode::FAILURE }
    })
}
