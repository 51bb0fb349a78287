//! `usda convert`: a layer in another format, a stage as one layer, or a scene as a package.

mod flatten;
mod package;

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::stage::Stage;
use usda_stream::{Error, ErrorKind, LayerFormat, Result};

use crate::io::diagnostic;
use crate::io::output::{self, Output};
use crate::io::stage_options::{self, StageArgs};
use crate::io::streaming_input::StreamingInput;

/// Write a layer as text or as a crate file, flatten a stage, or pack a scene as a .usdz.
///
/// One layer converts in flat memory, also from a pipe. A .usdz holds the layer with all that it
/// depends on, or with --flatten one crate file and its textures.
#[derive(Debug, clap::Args)]
#[command(mut_args(stage_options::only_with_flatten))]
#[command(after_help = "\
Examples:
  usda convert scan.usda -o scan.usdc
  usda convert model.usdc -o model.usda
  zstd -dc cache.usda.zst | usda convert - -o cache.usdc
  usda convert shot.usda --flatten --mask /World/Hero -o hero.usdc
  usda convert chair.usda --flatten -o chair.usdz")]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,
    /// The file to write, which may be the layer itself, or `-` for standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: PathBuf,
    /// The format [default: by the extension of OUT; a .usd is a crate file]
    #[arg(long)]
    format: Option<Format>,
    /// Compose the stage, and write it as one layer
    #[arg(long)]
    flatten: bool,
    /// Write the rest despite missing assets or problems of composition, and exit 1
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    stage: StageArgs,
    #[command(flatten)]
    input: StreamingInput,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Usda,
    Usdc,
    Usdz,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let format = args.format()?;
    args.check_flags(args.flatten || format == Format::Usdz)?;
    let format = match format {
        Format::Usdz => return package::run(args, output),
        Format::Usda => LayerFormat::Text,
        Format::Usdc => LayerFormat::Crate,
    };
    match args.flatten {
        true => flatten::run(args, format, output),
        false => super::cat::write_layer(args.input.open(&args.file)?, format, output),
    }
}

impl Args {
    /// The stage to flatten and the status that its problems give, unless those end the command.
    fn open_stage(&self) -> Result<Option<(Stage, ExitCode)>> {
        let stage = self.stage.open(&self.input.common, &self.file)?;
        Ok(self.report(stage.problems()).map(|status| (stage, status)))
    }

    /// Prints `problems`, and returns the status to end with, or `None` if nothing may be written.
    fn report(&self, problems: &[Error]) -> Option<ExitCode> {
        let status = diagnostic::report_all(problems);
        if status != ExitCode::SUCCESS && !self.keep_going {
            diagnostic::note("nothing was written; --keep-going writes the rest");
            return None;
        }
        Some(status)
    }

    /// Refuses a flag that could do nothing. Only what `follows_assets` reads more than one layer.
    fn check_flags(&self, follows_assets: bool) -> Result<()> {
        let for_scenes =
            self.stage.assets.given_flags().next().or(self.keep_going.then_some("--keep-going"));
        let (message, help) = match (for_scenes, follows_assets) {
            (Some(flag), false) => (
                format!("{flag} cannot apply: converting one layer follows no asset paths"),
                "give --flatten, write a .usdz, or leave the flag out",
            ),
            (_, true) if self.input.limits_statements() => (
                "--max-statement-bytes cannot apply: only one layer by itself is streamed".into(),
                "leave the flag out",
            ),
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Usage, message).with_help(help))
    }

    fn format(&self) -> Result<Format> {
        let extension = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        let suitable: &[Format] = match extension.to_str() {
            Some("usda") => &[Format::Usda],
            Some("usdc") => &[Format::Usdc],
            Some("usd") => &[Format::Usdc, Format::Usda],
            Some("usdz") => &[Format::Usdz],
            _ => &[],
        };
        match self.format.or(suitable.first().copied()) {
            Some(format) if suitable.is_empty() || suitable.contains(&format) => Ok(format),
            Some(_) => Err(output::contradiction(&self.output)),
            None => Err(output::unknown_format(&self.output, ".usda, .usdc, .usd, .usdz")),
        }
    }
}
