//! `usda convert` to a `.usdz`.

use std::process::ExitCode;

use usda_stream::Result;
use usda_stream::edit::Packager;

use super::Args;
use crate::io::asset_options::open_root;
use crate::io::output::Output;
use crate::io::{diagnostic, progress};

pub(super) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    if !args.flatten {
        let input = &args.input.common;
        let loader = args.stage.assets.loader(input)?;
        return pack(args, Packager::new(&loader, open_root(&loader, input, &args.file)?), output);
    }
    let Some((stage, composition)) = args.open_stage()? else { return Ok(ExitCode::FAILURE) };
    let packing = pack(args, Packager::flattened(&stage), output)?;
    diagnostic::warn_all(&stage.clip_warnings());
    Ok(if packing == ExitCode::SUCCESS { composition } else { packing })
}

fn pack(args: &Args, packager: Packager<'_>, output: &mut Output) -> Result<ExitCode> {
    // Beside a file there has to be room anyway, and the temporary folder may be memory itself.
    let package = (output.folder().into_iter().fold(packager, Packager::scratch_folder))
        .keep_going(args.keep_going)
        .progress(|name, done, total| progress::report(name, done as usize, total as usize))
        .plan()?;
    let Some(status) = args.report(package.problems()) else { return Ok(ExitCode::FAILURE) };
    let mut out = output.open_held()?;
    package.write(&mut out)?;
    output.release(out)?;
    diagnostic::warn_all(package.warnings());
    Ok(status)
}
