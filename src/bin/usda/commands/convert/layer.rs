//! `usda convert` of one layer, from either format to either.

use std::process::ExitCode;

use usda_stream::{CrateWriter, LayerFormat, Result};

use super::super::cat;
use super::Args;
use crate::io::diagnostic;
use crate::io::located::Opened;
use crate::io::output::Output;

pub(super) fn run(args: &Args, format: LayerFormat, output: &mut Output) -> Result<ExitCode> {
    if format == LayerFormat::Text {
        return cat::write_text(&args.input, &args.file, output);
    }
    let input = args.input.open(&args.file)?;
    // A crate file is completed at its start, so a pipe gets it only when it is whole.
    let mut writer = CrateWriter::new(output.open_held()?);
    match input {
        Opened::File(file) => match file.source() {
            Some(source) => writer.source(source)?,
            None => writer.layer(&file.into_layer()?)?,
        },
        Opened::Stream(stream) => {
            let mut reader = stream.reader_with(|parser| parser.comments(true).checks(true));
            while let Some(event) = reader.next_event()? {
                writer.event(event)?;
            }
        }
    }
    diagnostic::warn_all(writer.warnings());
    output.release(writer.finish()?).map(|()| ExitCode::SUCCESS)
}
