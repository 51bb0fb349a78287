//! Materials: which one a prim has, and what its `UsdPreviewSurface` says.

mod binding;
mod connections;
mod network;
mod surface;
mod texture;

#[cfg(feature = "export")]
pub(crate) use self::binding::Bindings;
pub use self::binding::bound_material;
pub use self::surface::{PreviewSurface, SurfaceInput};
pub use self::texture::{ColorSpace, Texture, TextureChannel, TextureWrap};
