//! `usda convert --flatten`: a stage as one layer.

use std::io::{self, Seek, SeekFrom, Write};
use std::process::ExitCode;

use usda_stream::edit::Flattener;
use usda_stream::{LayerFormat, Result};

use super::Args;
use crate::io::output::Output;
use crate::io::{diagnostic, progress};

pub(super) fn run(args: &Args, format: LayerFormat, output: &mut Output) -> Result<ExitCode> {
    let Some((stage, status)) = args.open_stage()? else { return Ok(ExitCode::FAILURE) };
    let mut flattener = Flattener::new(&stage);
    // There is no telling where a stream ends up, so its asset paths are absolute.
    if output.folder().is_some() {
        flattener = flattener.destination(&args.output);
    }
    let mut opened = output.open_held()?;
    let label = args.output.to_string_lossy();
    let written = flattener.write(format, Reported { out: &mut opened, label: &label, bytes: 0 });
    diagnostic::warn_all(&stage.clip_warnings());
    written.and_then(|()| output.release(opened)).map(|()| status)
}

/// Shows how much has been written. How much there will be is not known before the end.
struct Reported<'a, W> {
    out: W,
    label: &'a str,
    bytes: usize,
}

impl<W: Write> Write for Reported<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.bytes = self.bytes.saturating_add(count);
        progress::report(self.label, self.bytes, 0);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl<W: Seek> Seek for Reported<'_, W> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.out.seek(position)
    }
}
