//! The commands, each with its arguments and its printing.

mod cat;
mod check;
mod completions;
mod convert;
mod deps;
mod edit;
mod events;
mod export;
mod extract;
mod get;
mod json;
mod stats;
mod tree;

use std::path::Path;
use std::process::ExitCode;

use clap::Subcommand;
use usda_stream::Result;

use crate::io::output::Output;
use crate::io::protected::Writes;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Check(check::Args),
    Stats(stats::Args),
    Tree(tree::Args),
    Events(events::Args),
    Json(json::Args),
    Get(get::Args),
    Extract(extract::Args),
    Deps(deps::Args),
    Cat(cat::Args),
    Edit(edit::Args),
    Convert(convert::Args),
    Export(export::Args),
    Completions(completions::Args),
}

impl Command {
    /// The file that it is asked to write.
    pub(crate) fn output_path(&self) -> Option<&Path> {
        match self {
            Self::Events(args) => args.output.as_deref(),
            Self::Json(args) => args.output.as_deref(),
            Self::Get(args) => args.output.as_deref(),
            Self::Extract(args) => args.output.as_deref(),
            Self::Deps(args) => args.pin.as_deref(),
            Self::Cat(args) => args.output.as_deref(),
            Self::Edit(args) => args.output.as_deref(),
            Self::Convert(args) => Some(&args.output),
            Self::Export(args) => Some(&args.output),
            Self::Check(_) | Self::Stats(_) | Self::Tree(_) | Self::Completions(_) => None,
        }
    }

    pub(crate) fn writes(&self) -> Writes {
        match self {
            Self::Convert(_) => Writes::AllFormats,
            Self::Edit(_) => Writes::CrateFiles,
            _ => Writes::NoBinary,
        }
    }

    pub(crate) fn run(&self, output: &mut Output) -> Result<ExitCode> {
        match self {
            Self::Check(args) => check::run(args),
            Self::Stats(args) => stats::run(args),
            Self::Tree(args) => tree::run(args),
            Self::Events(args) => events::run(args, output),
            Self::Json(args) => json::run(args, output),
            Self::Get(args) => get::run(args, output),
            Self::Extract(args) => extract::run(args, output),
            Self::Deps(args) => deps::run(args, output),
            Self::Cat(args) => cat::run(args, output),
            Self::Edit(args) => edit::run(args, output),
            Self::Convert(args) => convert::run(args, output),
            Self::Export(args) => export::run(args, output),
            Self::Completions(args) => completions::run(args),
        }
    }
}
