//! The options of the commands that read text from front to back, and so can stream it.

use std::path::Path;

use usda_stream::asset::LayerInput;
use usda_stream::compression::{Unpacker, is_compressed};
use usda_stream::{Limits, ReadOptions, Result};

use super::input::InputOptions;
use super::located::{CRATE, Input, PACKAGE};
use super::pipe::{self, name_of};

#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct StreamingInput {
    #[command(flatten)]
    pub(crate) common: InputOptions,

    /// In text that is piped or compressed, refuse a longer statement; arrays do not count
    /// [default: 64 MiB]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_statement_bytes: Option<usize>,
}

impl StreamingInput {
    /// As [`InputOptions::open`], but text that comes through a pipe or is compressed is a stream.
    pub(crate) fn open(&self, file: &Path) -> Result<LayerInput> {
        self.locate(file)?.open()
    }

    /// What [`open`](Self::open) opens. A package can still be checked first.
    pub(crate) fn locate(&self, file: &Path) -> Result<Input> {
        if let Some(member) = self.common.in_package(file) {
            return Ok(Input::Whole(member));
        }
        let (name, options) = (name_of(file), self.read_options());
        let stream = |input, options| {
            let input = LayerInput::new(&name, input, &options)?;
            // Even a plain pipe gains: emptying it costs the kernel half as much as parsing does.
            let has_threads = self.common.is_parallel();
            Ok(Input::Open(if has_threads { input.on_second_thread() } else { input }))
        };
        let bytes = match pipe::open(&name, file)? {
            Some(pipe) => {
                let mut input = Unpacker::new(pipe);
                // The binary formats are not read from front to back.
                let is_binary = [PACKAGE, CRATE].iter().any(|it| input.peek(it.len()) == *it);
                if input.is_compressed() || !is_binary {
                    return stream(input, options);
                }
                self.common.drain(&name, input)?
            }
            None => self.common.file_bytes(&name, file)?,
        };
        if is_compressed(&bytes) {
            let input = Unpacker::from_bytes(&name, bytes, &options);
            // Only the unpacker knows how much is left.
            return stream(input, options.progress(|_, _, _| {}));
        }
        Ok(Input::Whole(self.common.whole(name, bytes)))
    }

    /// Whether `--max-statement-bytes` was given.
    pub(crate) fn limits_statements(&self) -> bool {
        self.max_statement_bytes.is_some()
    }

    fn read_options(&self) -> ReadOptions {
        let limits = self.common.limits();
        let limits = self.max_statement_bytes.into_iter().fold(limits, Limits::statement_bytes);
        self.common.read_options().limits(limits)
    }
}
