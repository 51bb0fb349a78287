//! `usda convert --flatten`: a stage as one layer.

use std::process::ExitCode;

use usda_stream::edit::Flattener;
use usda_stream::{LayerFormat, Result};

use super::Args;
use crate::io::diagnostic;
use crate::io::output::Output;

pub(super) fn run(args: &Args, format: LayerFormat, output: &mut Output) -> Result<ExitCode> {
    let stage = args.stage.open(&args.input.common, &args.file)?;
    let status = diagnostic::report_all(stage.problems());
    if status != ExitCode::SUCCESS && !args.keep_going {
        diagnostic::note(format_args!("nothing was written; --keep-going flattens the rest"));
        return Ok(status);
    }
    let mut flattener = Flattener::new(&stage);
    // There is no telling where a stream ends up, so its asset paths are absolute.
    if output.folder().is_some() {
        flattener = flattener.destination(&args.output);
    }
    let mut opened = output.open_held()?;
    let written = flattener.write(format, &mut opened);
    diagnostic::warn_all(&stage.clip_warnings());
    written.and_then(|()| output.release(opened)).map(|()| status)
}
