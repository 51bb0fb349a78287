//! `usda check`: parses, decodes and validates everything.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rayon::prelude::*;
use usda_stream::asset::LayerInput;
use usda_stream::compression::is_compressed;
use usda_stream::export::JsonWriter;
use usda_stream::{Bytes, Error, LayerFile, Location, Result, StreamReader};

use crate::io::output::{self, Output};
use crate::io::streaming_input::StreamingInput;
use crate::io::{diagnostic, pipe, watch};

/// How many files are looked at before the first of their problems is reported.
const FILES_AT_ONCE: usize = 1024;

/// A larger file gives the threads enough to share by itself.
const LARGEST_SMALL_FILE: u64 = 512 << 10;

/// Parse, decode and validate everything; silent when all is well
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda check scene.usda
  usda check --strict assets/*.usda
  usda check scene.usdz
  usda check --json scene.usda > problems.json
  usda check scene.usda.gz
  curl -s https://example.com/scan.usda | usda check -")]
pub(crate) struct Args {
    /// The layers, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Also refuse whatever OpenUSD refuses, such as a byte-order mark or an obsolete crate version
    #[arg(long)]
    strict: bool,

    /// Print the problems to standard output as a JSON array
    #[arg(long)]
    json: bool,

    /// Go on to the next file after this many problems; 0 for no limit
    #[arg(long, value_name = "N", default_value_t = diagnostic::MOST_SHOWN)]
    max_errors: usize,

    #[command(flatten)]
    input: StreamingInput,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let mut failed = false;
    let outcome = if args.json {
        Output::default().write(|out| {
            let mut json = JsonWriter::new(out, 1);
            json.array(|json| {
                check_all(args, |file, error| {
                    failed = true;
                    write_problem(json, file, error)
                })
            })?;
            json.finish()
        })
    } else {
        check_all(args, |_, error| {
            failed = true;
            diagnostic::error(error);
            Ok(())
        })
    };
    match outcome {
        // A reader that stops listening does not make the files valid.
        Err(error) if !output::is_closed_pipe(&error) => Err(error),
        _ => Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS }),
    }
}

fn check_all(args: &Args, mut report: impl FnMut(&Path, &Error) -> Result<()>) -> Result<()> {
    for files in args.files.chunks(FILES_AT_ONCE) {
        let sound = find_sound(args, files);
        for (file, _) in files.iter().zip(sound).filter(|(_, is_sound)| !is_sound) {
            let outcome = check_one(args, file, |error| report(file, error));
            let change = watch::verify();
            watch::close_all();
            change.map_or_else(|change| report(file, &change), |()| outcome)?;
        }
    }
    Ok(())
}

/// Which of `files` are small layers with no problem, as far as threads can tell side by side. The
/// others get a turn of their own, so problems are reported in the order of the command line.
fn find_sound(args: &Args, files: &[PathBuf]) -> Vec<bool> {
    let input = &args.input.common;
    if files.len() == 1 || !input.is_parallel() {
        return vec![false; files.len()];
    }
    let options = input.read_options().parallel(false);
    let is_sound = |file: &PathBuf| {
        let is_small = |it: fs::Metadata| it.is_file() && it.len() <= LARGEST_SMALL_FILE;
        !pipe::is_standard_stream(file)
            && fs::metadata(file).is_ok_and(is_small)
            && Bytes::read(file).is_ok_and(|bytes| {
                !is_compressed(&bytes)
                    && LayerFile::new(&pipe::name_of(file), bytes, &options)
                        .is_ok_and(|layer| layer.problems(args.strict).next().is_none())
            })
    };
    files.par_iter().map(is_sound).collect()
}

/// Stops at a change to the file, since the problems that follow from one are not worth reading.
fn check_one(args: &Args, file: &Path, mut report: impl FnMut(&Error) -> Result<()>) -> Result<()> {
    let most = NonZeroUsize::new(args.max_errors).map_or(usize::MAX, usize::from);
    let (damage, opened) = match args.input.locate(file) {
        Ok(input) => (input.package_problems(args.strict).unwrap_or_default(), input.open()),
        Err(error) => (Vec::new(), Err(error)),
    };
    // A member that cannot be read fails in the same words when it is opened.
    let is_new = |error: &&Error| damage.iter().all(|it| it.message() != error.message());
    let failure = opened.as_ref().err().filter(is_new).cloned();
    let name = opened.as_ref().map_or_else(|_| pipe::name_of(file), |it| it.name().into());
    let (whole, stream) = match opened {
        Ok(LayerInput::File(whole)) => (Some(whole), None),
        Ok(LayerInput::Stream(stream)) => {
            (None, Some(stream.reader_with(|it| it.strict(args.strict))))
        }
        Err(_) => (None, None),
    };
    let problems = (whole.iter().flat_map(|layer| layer.problems(args.strict)))
        .chain(stream.into_iter().flat_map(StreamReader::problems));
    for (reported, error) in damage.into_iter().chain(failure).chain(problems).enumerate() {
        watch::verify()?;
        if reported == most {
            diagnostic::note(format_args!("{name} has more problems; raise --max-errors"));
            break;
        }
        report(&error)?;
    }
    Ok(())
}

fn write_problem(json: &mut JsonWriter<'_>, file: &Path, error: &Error) -> Result<()> {
    json.object(|json| {
        match error.location() {
            Some(location) => write_location(json, location)?,
            None => json.key("file")?.string(pipe::name_of(file))?,
        }
        json.key("kind")?.string(format_args!("{:?}", error.kind()))?;
        json.key("message")?.string(error.message())?;
        if let Some(subject) = error.subject() {
            json.key("subject")?.string(subject)?;
        }
        if let Some(index) = error.index() {
            json.key("index")?.count(index)?;
        }
        if let Some(help) = diagnostic::help(error) {
            json.key("help")?.string(help)?;
        }
        if let Some((location, label)) = error.related() {
            json.key("related")?.object(|json| {
                write_location(json, location)?;
                json.key("message")?.string(label)
            })?;
        }
        Ok(())
    })
}

fn write_location(json: &mut JsonWriter<'_>, location: &Location) -> Result<()> {
    json.key("file")?.string(location.file())?;
    if let Some(spec) = location.spec() {
        return json.key("spec")?.string(spec);
    }
    json.key("line")?.count(location.line())?;
    json.key("column")?.count(location.column())?;
    json.key("span")?.list([location.span().start, location.span().end], JsonWriter::count)
}
