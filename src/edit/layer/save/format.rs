//! The kind of file that a layer is saved as.

use std::path::Path;

use super::compress::Compression;
use crate::asset::paths;
use crate::{Error, ErrorKind, LayerFormat, Result};

/// Text or a crate file, either of which may be compressed with gzip or Zstandard.
///
/// ```
/// use usda_stream::LayerFormat;
/// use usda_stream::edit::SaveFormat;
///
/// assert_eq!(SaveFormat::from_path("set.usdc", LayerFormat::Text)?, LayerFormat::Crate.into());
/// assert_eq!(SaveFormat::from_path("set.usd", LayerFormat::Text)?, LayerFormat::Text.into());
/// assert!(SaveFormat::from_path("set.usdz", LayerFormat::Text).is_err());
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SaveFormat {
    pub(super) layer: LayerFormat,
    pub(super) compression: Option<Compression>,
}

impl SaveFormat {
    /// What the name of a file stands for: `.usda` or `.usdc`, and after it perhaps `.gz` or
    /// `.zst`. Any other name, such as a `.usd`, leaves the format to `otherwise`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] for the name of a package.
    pub fn from_path(path: impl AsRef<Path>, otherwise: LayerFormat) -> Result<Self> {
        let path = path.as_ref().to_string_lossy();
        Self::of_name(&path, paths::extension(&path), Some(otherwise))
    }

    /// The format inside any compression.
    pub fn layer_format(self) -> LayerFormat {
        self.layer
    }

    /// That of the asset at `path`, which has `extension`. A format that is `asked` for suits any
    /// extension but USD's others. With none, a `.usd` and a name with no extension are `otherwise`.
    pub(super) fn choose(
        path: &str,
        extension: &str,
        asked: Option<LayerFormat>,
        otherwise: LayerFormat,
    ) -> Result<Self> {
        let is_open = matches!(&*inner_extension(path, extension), "usd" | "");
        let format = Self::of_name(path, extension, asked.or(is_open.then_some(otherwise)))?;
        if asked.is_some_and(|asked| asked != format.layer) {
            let help = "USD goes by the extension; only a .usd may be text or a crate file";
            return Err(usage(format!("the format contradicts the name {path}"), help));
        }
        Ok(format)
    }

    fn of_name(path: &str, extension: &str, otherwise: Option<LayerFormat>) -> Result<Self> {
        let layer = match &*inner_extension(path, extension) {
            "usda" => LayerFormat::Text,
            "usdc" => LayerFormat::Crate,
            "usdz" => {
                let message = format!("{path} names a package, which is more than one layer");
                return Err(usage(message, "save a .usda or a .usdc, and then pack that"));
            }
            _ => otherwise.ok_or_else(|| {
                let help = "end its name in .usda, .usdc or .usd";
                usage(format!("cannot tell the format of {path}"), help)
            })?,
        };
        Ok(Self { layer, compression: Compression::of_extension(extension) })
    }
}

/// The extension in lower case, or the one before it if it is that of a compressed file.
fn inner_extension(path: &str, extension: &str) -> String {
    match Compression::of_extension(extension) {
        Some(_) => paths::extension(path.rsplit_once('.').map_or("", |(stem, _)| stem)),
        None => extension,
    }
    .to_ascii_lowercase()
}

fn usage(message: String, help: &str) -> Error {
    Error::new(ErrorKind::Usage, message).with_help(help)
}

impl From<LayerFormat> for SaveFormat {
    fn from(layer: LayerFormat) -> Self {
        Self { layer, compression: None }
    }
}
