//! The trait that turns bytes into layers, and the choice among formats.

use std::fmt;
use std::sync::Arc;

use super::archive::is_archive;
use super::arguments::FormatArguments;
use crate::{Bytes, Error, ErrorKind, Layer, ReadOptions, Result};

/// Reads files of some kind as layers. Register it with [`Loader::format`](super::Loader::format).
///
/// It makes its layer with a [`LayerBuilder`](crate::LayerBuilder), or from USDA text.
///
/// ```
/// use usda_stream::asset::{FileFormat, FormatInput, Loader, MemoryResolver};
/// use usda_stream::{Layer, LayerBuilder, Result, Specifier};
///
/// /// One empty prim for each byte.
/// struct Tally;
///
/// impl FileFormat for Tally {
///     fn extensions(&self) -> &[&str] {
///         &["tally"]
///     }
///
///     fn read(&self, input: FormatInput<'_>) -> Result<Layer> {
///         let mut layer = LayerBuilder::new(input.name());
///         for index in 0..input.bytes().len() {
///             layer.start_prim(Specifier::Def, None, &format!("P{index}"))?;
///             layer.end()?;
///         }
///         layer.finish()
///     }
/// }
///
/// let assets = MemoryResolver::new().with("/a.tally", "|||");
/// let layer = Loader::new().resolver(assets).format(Tally).open("/a.tally")?;
/// assert_eq!(layer.root().children().count(), 3);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub trait FileFormat: Send + Sync {
    /// The extensions that it reads, without their dots, in any letter case.
    fn extensions(&self) -> &[&str];

    /// Makes a layer. A loader keeps one for each file and set of arguments.
    ///
    /// # Errors
    ///
    /// Any error if the file or an argument is not valid.
    fn read(&self, input: FormatInput<'_>) -> Result<Layer>;

    /// Whether a file that is named `.usd`, or has no known extension, is in this format.
    fn recognizes(&self, _contents: &[u8]) -> bool {
        false
    }

    /// What a payload in this format depends on, which makes it a dynamic payload.
    fn parameters(&self) -> &[Parameter] {
        &[]
    }
}

/// Something on the prim that holds a payload, whose composed value becomes a format argument of
/// the same name.
///
/// Strings, tokens and asset paths arrive as they are, numbers as digits, and booleans as `true` or
/// `false`. The parts of a tuple or an array are joined by commas.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// A field of the prim's metadata.
    Metadata(String),
    /// The default value of an attribute.
    Attribute(String),
}

impl Parameter {
    /// The name of the field or attribute, and so of the argument.
    pub fn name(&self) -> &str {
        let (Self::Metadata(name) | Self::Attribute(name)) = self;
        name
    }
}

/// What a [`FileFormat`] is given to read.
#[derive(Clone, Copy, Debug)]
pub struct FormatInput<'a> {
    pub(super) name: &'a str,
    pub(super) bytes: &'a Bytes,
    pub(super) arguments: &'a FormatArguments,
    pub(super) options: &'a ReadOptions,
}

impl<'a> FormatInput<'a> {
    /// The resolved path, for messages and as the name of the layer.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The file's contents.
    pub fn bytes(&self) -> &'a Bytes {
        self.bytes
    }

    /// The arguments from the asset path, and from the format's [`Parameter`]s.
    pub fn arguments(&self) -> &'a FormatArguments {
        self.arguments
    }

    /// One argument.
    pub fn argument(&self, name: &str) -> Option<&'a str> {
        self.arguments.get(name).map(String::as_str)
    }

    /// The loader's options, with which a format that yields USDA text makes its source.
    pub fn options(&self) -> &'a ReadOptions {
        self.options
    }
}

/// How a file is read.
pub(super) enum Reader<'a> {
    /// As text or as a crate file, whichever the contents are.
    BuiltIn,
    Package,
    Registered(&'a dyn FileFormat),
}

/// The error for an arc to a file that no format reads.
pub(super) fn unreadable(path: &str, extension: &str) -> Error {
    let message = match extension {
        "mtlx" => format!(
            "{path} is a MaterialX document, which is not read: its materials are left out, \
             and the geometry is whole"
        ),
        "abc" => format!(
            "no file format is registered for {path}, an Alembic file: its geometry is left out"
        ),
        _ => format!("no file format is registered for {path}"),
    };
    Error::new(ErrorKind::Format, message)
}

/// The extension that does not say which format a file is in.
const AMBIGUOUS: &str = "usd";

/// The formats that a user registered. They come before the built-in ones, the latest first.
#[derive(Clone, Default)]
pub(super) struct Formats(pub(super) Vec<Arc<dyn FileFormat>>);

impl Formats {
    /// The reader that an extension in lower case calls for, if it settles the matter.
    pub(super) fn by_extension(&self, extension: &str) -> Option<Reader<'_>> {
        let claims = |format: &&Arc<dyn FileFormat>| {
            format.extensions().iter().any(|known| known.eq_ignore_ascii_case(extension))
        };
        match (self.0.iter().rfind(claims), extension) {
            (Some(format), _) => Some(Reader::Registered(&**format)),
            (None, "usda" | "usdc" | "sdf") => Some(Reader::BuiltIn),
            (None, "usdz") => Some(Reader::Package),
            (None, _) => None,
        }
    }

    pub(super) fn by_contents(&self, contents: &[u8]) -> Reader<'_> {
        match self.0.iter().rfind(|format| format.recognizes(contents)) {
            Some(format) => Reader::Registered(&**format),
            None if is_archive(contents) => Reader::Package,
            None => Reader::BuiltIn,
        }
    }

    pub(super) fn is_layer_extension(&self, extension: &str) -> bool {
        extension == AMBIGUOUS || self.by_extension(extension).is_some()
    }

    /// Whether the target of an arc is a layer. As in OpenUSD, USDA under another extension is not;
    /// but a path from a database may have no extension at all.
    pub(super) fn is_layer(
        &self,
        extension: &str,
        contents: impl FnOnce() -> Result<Bytes>,
    ) -> bool {
        let recognized = |bytes: Bytes| matches!(self.by_contents(&bytes), Reader::Registered(_));
        extension.is_empty()
            || self.is_layer_extension(extension)
            || (!self.0.is_empty() && contents().is_ok_and(recognized))
    }
}

impl fmt::Debug for Formats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|format| format.extensions())).finish()
    }
}
