//! `usda convert`.

use std::process::ExitCode;

use usda_stream::{Error, ErrorKind, LayerFormat, Result};

use super::Args;
use crate::io::output::Output;

pub(super) fn run(_: &Args, _: LayerFormat, _: &mut Output) -> Result<ExitCode> {
    Err(Error::new(ErrorKind::Unsupported, "this conversion is not supported"))
}
