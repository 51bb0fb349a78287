//! The layer that the command line names, from where it is to its being open.

use std::path::PathBuf;

use usda_stream::asset::Loader;
use usda_stream::compression::Unpacker;
use usda_stream::{Bytes, Error, LayerFile, ReadOptions, Result, StreamParser, StreamReader};

/// How the binary formats start.
pub(super) const PACKAGE: &[u8] = b"PK\x03\x04";
pub(super) const CRATE: &[u8] = b"PXR-USDC";

/// A layer that has been found.
pub(crate) enum Input {
    Whole(Whole),
    Stream(Box<Stream>),
}

/// A layer that is ready to be read.
pub(crate) enum Opened {
    File(LayerFile),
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
    pub(crate) fn open(self) -> Result<Opened> {
        let mut stream = match self {
            Self::Whole(whole) => return whole.open().map(Opened::File),
            Self::Stream(stream) => stream,
        };
        if stream.input.peek(CRATE.len()) != CRATE {
            return Ok(Opened::Stream(stream));
        }
        LayerFile::unpack(&stream.name, stream.input, &stream.options).map(Opened::File)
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

impl Opened {
    /// What messages call it.
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::File(file) => file.name(),
            Self::Stream(stream) => &stream.name,
        }
    }
}

impl Stream {
    pub(crate) fn reader(self) -> StreamReader<Unpacker> {
        self.reader_with(|parser| parser)
    }

    /// The same, with a parser that `configure` has set up.
    pub(crate) fn reader_with(
        self,
        configure: impl FnOnce(StreamParser) -> StreamParser,
    ) -> StreamReader<Unpacker> {
        // Even a plain pipe gains: emptying it costs the kernel half as much as parsing does.
        let input = if self.has_threads { self.input.on_second_thread() } else { self.input };
        input.into_reader(configure(StreamParser::with_options(&self.name, &self.options)))
    }
}
