//! A layer that is opened to be read once, whole or as a stream.

use std::fmt;
use std::io::{Read, Seek, Write};

use super::loader::Shared;
use super::{Loader, archive};
use crate::compression::{Unpacker, is_compressed};
use crate::{
    Bytes, CrateWriter, Error, LayerFile, LayerFormat, Parser, ReadOptions, Result, StreamParser,
    StreamReader, Writer, usdc,
};

/// A layer that is to be read once, in the way that takes least memory: text that is compressed or
/// comes from a [`Read`] is a stream, and all else is a file. It has no index yet.
///
/// ```
/// use std::io::Cursor;
/// use usda_stream::LayerFormat;
/// use usda_stream::asset::Loader;
///
/// let input = Loader::new().open_input("examples/scene.usda")?;
/// let mut converted = Cursor::new(Vec::new());
/// input.write(LayerFormat::Crate, &mut converted)?;
/// assert!(converted.into_inner().starts_with(b"PXR-USDC"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Debug)]
pub enum LayerInput {
    /// Any of its bytes can be had at any time.
    File(LayerFile),
    /// It is read from front to back.
    Stream(Box<LayerStream>),
}

/// Text that has not been read yet, with its name and its options.
pub struct LayerStream {
    name: String,
    input: Unpacker,
    options: ReadOptions,
}

impl LayerInput {
    /// Takes `input` as a stream, unless it is a crate file. That is read into memory, up to
    /// [`Limits::expansion`](crate::Limits::expansion). Errors call it `name`.
    ///
    /// # Errors
    ///
    /// For a crate file, as [`LayerFile::new`].
    pub fn new(name: &str, mut input: Unpacker, options: &ReadOptions) -> Result<Self> {
        if usdc::is_crate(input.peek(SIGNATURE)) {
            return LayerFile::unpack(name, input, options).map(Self::File);
        }
        Ok(Self::Stream(Box::new(LayerStream {
            name: name.into(),
            input,
            options: options.clone(),
        })))
    }

    /// What errors call it.
    pub fn name(&self) -> &str {
        match self {
            Self::File(file) => file.name(),
            Self::Stream(stream) => &stream.name,
        }
    }

    /// Has a stream read ahead, as [`Unpacker::on_second_thread`] does.
    #[must_use]
    pub fn on_second_thread(self) -> Self {
        match self {
            Self::Stream(it) => {
                Self::Stream(Box::new(LayerStream { input: it.input.on_second_thread(), ..*it }))
            }
            file => file,
        }
    }

    /// Checks the layer and writes it in `format`, in flat memory. Returns what that cannot keep.
    ///
    /// Text keeps its comments, and its numbers their digits. It never seeks, and if it is made of a
    /// file, nothing is written before the check is over.
    ///
    /// # Errors
    ///
    /// The first problem of the layer, and as [`Writer::event`] and [`CrateWriter::event`].
    pub fn write(self, format: LayerFormat, out: impl Write + Seek) -> Result<Vec<Error>> {
        if format == LayerFormat::Text {
            return self.write_text(out).map(|()| Vec::new());
        }
        let mut writer = CrateWriter::new(out);
        match self {
            Self::File(file) => match file.source() {
                Some(source) => writer.source(source)?,
                None => writer.layer(&file.into_layer()?)?,
            },
            Self::Stream(stream) => stream.for_each_checked(|event| writer.event(event))?,
        }
        let warnings = writer.warnings().to_vec();
        writer.finish().map(|_| warnings)
    }

    fn write_text(self, out: impl Write) -> Result<()> {
        let mut writer = Writer::new(out);
        match self {
            Self::File(file) => {
                // The writer copies values unseen, and what has gone down a pipe cannot be taken back.
                file.problems(false).next().map_or(Ok(()), Err)?;
                #[cfg(feature = "parallel")]
                {
                    writer = writer.parallel(file.is_parallel());
                }
                match file.source() {
                    Some(text) => {
                        Parser::new(text).comments(true).try_for_each(|it| writer.event(it?))?
                    }
                    None => writer.layer(&file.into_layer()?)?,
                }
            }
            Self::Stream(stream) => stream.for_each_checked(|event| writer.event(event))?,
        }
        writer.finish().map(drop)
    }
}

/// So many bytes tell a crate file and a package from text.
const SIGNATURE: usize = 8;

impl LayerStream {
    /// Its events.
    pub fn reader(self) -> StreamReader<Unpacker> {
        self.reader_with(|parser| parser)
    }

    /// The same, with a parser that `configure` has set up.
    pub fn reader_with(
        self,
        configure: impl FnOnce(StreamParser) -> StreamParser,
    ) -> StreamReader<Unpacker> {
        self.input.into_reader(configure(StreamParser::with_options(&self.name, &self.options)))
    }

    fn for_each_checked(self, mut take: impl FnMut(crate::Event<'_>) -> Result<()>) -> Result<()> {
        let mut reader = self.reader_with(|parser| parser.comments(true).checks(true));
        while let Some(event) = reader.next_event()? {
            take(event)?;
        }
        Ok(())
    }
}

impl fmt::Debug for LayerStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LayerStream").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Loader {
    /// As [`open_file`](Self::open_file), but compressed text is a stream, so it may have any size.
    ///
    /// # Errors
    ///
    /// As [`open_file`](Self::open_file).
    pub fn open_input(&self, root: impl AsRef<std::path::Path>) -> Result<LayerInput> {
        self.0.read_input(self.resolve_root(root.as_ref())?)
    }

    /// The same for the contents of a file, which may be a package. Errors call it `name`.
    ///
    /// # Errors
    ///
    /// As [`adopt_bytes`](Self::adopt_bytes), but text is not parsed yet.
    pub fn adopt_input(&self, name: &str, bytes: impl Into<Bytes>) -> Result<LayerInput> {
        let (bytes, options) = (bytes.into(), &self.0.options);
        if archive::is_archive(&bytes) {
            self.0.locator.adopt(name, bytes, |package| self.0.read_input(package))
        } else if is_compressed(&bytes) {
            self.0.compressed_input(name, bytes)
        } else {
            LayerFile::new(name, bytes, options).map(LayerInput::File)
        }
    }

    /// The same for what `reader` gives. A crate file or a package is read into memory.
    ///
    /// # Errors
    ///
    /// As [`adopt_input`](Self::adopt_input), and if `reader` fails meanwhile.
    pub fn adopt_reader(
        &self,
        name: &str,
        reader: impl Read + Send + 'static,
    ) -> Result<LayerInput> {
        let mut input = Unpacker::new(reader);
        let start = input.peek(SIGNATURE);
        if (archive::is_archive(start) || usdc::is_crate(start)) && !input.is_compressed() {
            let bytes =
                self.0.options.read_to_end(input).map_err(|cause| Error::io(name, cause))?;
            return self.adopt_input(name, bytes);
        }
        self.0.input_of(name, input)
    }
}

impl Shared {
    /// The layer in a file of gzip or Zstandard.
    pub(super) fn compressed_input(&self, name: &str, bytes: Bytes) -> Result<LayerInput> {
        let mut input = self.input_of(name, Unpacker::from_bytes(name, bytes, &self.options))?;
        if let LayerInput::Stream(stream) = &mut input {
            // Only the unpacker knows how much is left.
            stream.options = self.options.clone().progress(|_, _, _| {});
        }
        Ok(input)
    }

    /// As [`LayerInput::new`], but a crate file may unpack to the loader's own limit.
    fn input_of(&self, name: &str, mut input: Unpacker) -> Result<LayerInput> {
        if !usdc::is_crate(input.peek(SIGNATURE)) {
            return LayerInput::new(name, input, &self.options);
        }
        let irregularity = input.irregularity().map(str::to_owned);
        let bytes = self.read_whole(name, input)?;
        LayerFile::irregular(name, bytes, irregularity, &self.options).map(LayerInput::File)
    }
}
