//! The layer that the command line names, from where it is to its being open.

use std::path::PathBuf;

use usda_stream::asset::{LayerInput, Loader};
use usda_stream::compression::Unpacker;
use usda_stream::{Bytes, Error, LayerFile, ReadOptions, Result};

/// How the binary formats start.
pub(super) const PACKAGE: &[u8] = b"PK\x03\x04";
pub(super) const CRATE: &[u8] = b"PXR-USDC";

/// A layer that has been found.
pub(crate) enum Input {
    Whole(Whole),
    Stream(Box<Stream>),
}

/// A layer of which any byte can be had at any time.
pub(crate) enum Whole {
    Plain { name: String, bytes: Bytes, options: ReadOptions },
    Packaged { loader: Loader, path: PathBuf },
}

/// A layer that is read once, from front to back.
pub(crate) struct Stream {
    pub(super) name: String,
    pub(super) input: Unpacker,
    pub(super) options: ReadOptions,
    pub(super) has_threads: bool,
}

impl Input {
    pub(crate) fn open(self) -> Result<LayerInput> {
        let Stream { name, input, options, has_threads } = match self {
            Self::Whole(whole) => return whole.open().map(LayerInput::File),
            Self::Stream(stream) => *stream,
        };
        let input = LayerInput::new(&name, input, &options)?;
        // Even a plain pipe gains: emptying it costs the kernel half as much as parsing does.
        Ok(if has_threads { input.on_second_thread() } else { input })
    }

    /// What is wrong with its package, if it has one.
    pub(crate) fn package_problems(&self, is_strict: bool) -> Result<Vec<Error>> {
        match self {
            Self::Whole(Whole::Packaged { loader, path }) => {
                loader.package_problems(path, is_strict)
            }
            _ => Ok(Vec::new()),
        }
    }
}

impl Whole {
    pub(super) fn open(self) -> Result<LayerFile> {
        match self {
            Self::Plain { name, bytes, options } => LayerFile::new(&name, bytes, &options),
            Self::Packaged { loader, path } => loader.open_file(path),
        }
    }
}
