//! The layer that the command line names, from where it is to its being open.

use std::path::PathBuf;

use usda_stream::asset::{LayerInput, Loader};
use usda_stream::{Bytes, Error, LayerFile, ReadOptions, Result};

/// How the binary formats start.
pub(super) const PACKAGE: &[u8] = b"PK\x03\x04";
pub(super) const CRATE: &[u8] = b"PXR-USDC";

/// A layer that has been found.
pub(crate) enum Input {
    Whole(Whole),
    /// It is piped or compressed, and has been opened to tell its format.
    Open(LayerInput),
}

/// A layer of which any byte can be had at any time.
pub(crate) enum Whole {
    Plain { name: String, bytes: Bytes, options: ReadOptions },
    Packaged { loader: Loader, path: PathBuf },
}

impl Input {
    pub(crate) fn open(self) -> Result<LayerInput> {
        match self {
            Self::Whole(whole) => whole.open().map(LayerInput::File),
            Self::Open(input) => Ok(input),
        }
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
