//! A look-up in an image.

use glam::{Affine2, Vec4};

use crate::Bytes;
use crate::asset::Search;
use crate::error::{Error, ErrorKind, Result};
use crate::stage::Stage;
use crate::types::{AssetPath, Path, TimeCode, Token};

/// Which part of each texel is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum TextureChannel {
    Red,
    Green,
    Blue,
    Alpha,
    Rgb,
}

/// What lies beyond the edge of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureWrap {
    /// Whatever the image file says. This is what a `UsdUVTexture` has by default.
    UseMetadata,
    /// The image again.
    Repeat,
    /// The image again, flipped each time.
    Mirror,
    /// The texels of the edge.
    Clamp,
    /// Transparent black.
    Black,
}

/// How the numbers in an image stand for light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// The material does not say.
    Auto,
    /// As they are.
    Raw,
    /// Through the sRGB curve.
    Srgb,
}

/// An image that feeds an input of a [`PreviewSurface`](super::PreviewSurface).
///
/// The input is the [`channel`](Self::channel) of `texel * scale + bias`. The texel is the one at
/// the coordinates of the [`primvar`](Self::primvar), after the [`transform`](Self::transform).
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    pub(super) shader: Path,
    pub(super) asset: AssetPath,
    /// The attribute that gives the asset, and when.
    pub(super) file: Option<(Path, TimeCode)>,
    pub(super) channel: TextureChannel,
    pub(super) primvar: Option<Token>,
    pub(super) transform: Affine2,
    pub(super) wrap: [TextureWrap; 2],
    pub(super) scale: Vec4,
    pub(super) bias: Vec4,
    pub(super) color_space: ColorSpace,
    pub(super) fallback: Option<Vec4>,
}

impl Texture {
    /// The shader prim that reads the image.
    pub fn shader(&self) -> &Path {
        &self.shader
    }

    /// The image. [`AssetPath::resolved`] says where it was found, if it was.
    pub fn asset(&self) -> &AssetPath {
        &self.asset
    }

    /// Which part of each texel is used.
    pub fn channel(&self) -> TextureChannel {
        self.channel
    }

    /// The primvar with the texture coordinates, or `None` for those that the geometry usually has.
    pub fn primvar(&self) -> Option<&Token> {
        self.primvar.as_ref()
    }

    /// What is done to the coordinates: `(s, t)` becomes `s * rows[0] + t * rows[1] + rows[2]`.
    pub fn transform(&self) -> [[f32; 2]; 3] {
        self.transform.to_cols_array_2d()
    }

    /// The wrapping along s and t.
    pub fn wrap(&self) -> [TextureWrap; 2] {
        self.wrap
    }

    /// What the red, green, blue and alpha of a texel are multiplied by.
    pub fn scale(&self) -> [f32; 4] {
        self.scale.into()
    }

    /// What is added to them then.
    pub fn bias(&self) -> [f32; 4] {
        self.bias.into()
    }

    /// How the image is encoded.
    pub fn color_space(&self) -> ColorSpace {
        self.color_space
    }

    /// The bytes of the image file, which may be a member of a package, from the stage that the
    /// material is on. Of a set of UDIM tiles, it is the first.
    ///
    /// # Errors
    ///
    /// If the asset is not found or cannot be read.
    pub fn read(&self, stage: &Stage) -> Result<Bytes> {
        self.read_file(stage, &self.files(stage)?[0].1)
    }

    /// The asset path of the image, or that of each UDIM tile with its number. Never none.
    pub(crate) fn files(&self, stage: &Stage) -> Result<Vec<(Option<u32>, String)>> {
        let path = self.asset.evaluated();
        match self.search(stage, |search| stage.loader().tiles_in(path, search))? {
            Some(tiles) if !tiles.is_empty() => {
                Ok(tiles.into_iter().map(|it| (Some(it.0), it.1)).collect())
            }
            None if self.asset.resolved().is_some() => Ok(vec![(None, path.to_owned())]),
            _ => Err(self.not_found()),
        }
    }

    pub(crate) fn read_file(&self, stage: &Stage, path: &str) -> Result<Bytes> {
        self.search(stage, |search| stage.loader().read_in(path, search))?
    }

    /// Calls `find` with the search that starts from the layer or the clip that has the asset path.
    fn search<T>(&self, stage: &Stage, find: impl FnOnce(Search<'_>) -> T) -> Result<T> {
        let value =
            self.file.as_ref().and_then(|(path, time)| stage.attribute(path)?.value(*time).ok()?);
        let layer =
            value.as_ref().and_then(|value| value.layer()).ok_or_else(|| self.not_found())?;
        Ok(find(stage.search(layer)))
    }

    fn not_found(&self) -> Error {
        let message = format!("cannot find the texture @{}@", self.asset.evaluated());
        Error::new(ErrorKind::Unresolved, message).with_subject(&self.shader)
    }
}
