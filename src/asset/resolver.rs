//! The trait that turns asset paths into bytes.

use std::sync::Arc;
use std::time::SystemTime;

use super::asset_writer::{AssetWriter, read_only};
use super::paths;
use crate::{Bytes, Error, ErrorKind, Result};

/// Finds assets and opens them. It is read-only unless it has its own
/// [`check_writable`](Self::check_writable) and [`open_for_writing`](Self::open_for_writing).
///
/// An *asset path* is what a layer wrote. Its *identifier* names the same asset from any layer. The
/// *resolved path* says where that asset is now. A resolver never sees format arguments or the part
/// of a path that lies inside a package: the [`Loader`](super::Loader) handles both.
///
/// ```
/// use usda_stream::asset::{Loader, Resolver};
/// use usda_stream::{Bytes, Result};
///
/// /// Makes a layer with one prim of the type that is asked for.
/// struct Shapes;
///
/// impl Resolver for Shapes {
///     fn resolve(&self, identifier: &str) -> Result<String> {
///         Ok(identifier.to_owned())
///     }
///
///     fn open(&self, resolved: &str) -> Result<Bytes> {
///         let shape = &resolved["shape:".len()..];
///         Ok(format!("#usda 1.0\ndef {shape} \"Shape\" {{}}\n").into())
///     }
/// }
///
/// let layer = Loader::new().scheme("shape", Shapes).open("shape:Cone")?;
/// assert_eq!(layer.root().children().count(), 1);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub trait Resolver: Send + Sync {
    /// The resolved path of the asset that `identifier` names.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unresolved`] if there is no such asset.
    fn resolve(&self, identifier: &str) -> Result<String>;

    /// The contents of an asset, given a path that [`resolve`](Self::resolve) returned.
    ///
    /// # Errors
    ///
    /// Any error if the asset cannot be read.
    fn open(&self, resolved: &str) -> Result<Bytes>;

    /// The identifier of `asset_path`, as written in the layer whose resolved path is `anchor`.
    ///
    /// A root has no anchor, and a layer that came from no file has the anchor `./`. By default a
    /// URI is its own identifier, and any other path is taken from the anchor's folder.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unresolved`] if the path is not one that this resolver understands.
    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        if let Some(scheme) = paths::scheme(asset_path) {
            return Ok(scheme.to_ascii_lowercase() + &asset_path[scheme.len()..]);
        }
        let (origin, anchor) = paths::split_origin(anchor.unwrap_or_default());
        Ok(origin.to_owned() + &paths::beside(anchor, asset_path))
    }

    /// The extension, without its dot, that chooses the asset's file format.
    ///
    /// By default it is that of the path, less the query of a URI.
    fn extension(&self, resolved: &str) -> String {
        let path = match paths::split_origin(resolved) {
            ("", path) => path,
            _ => resolved.split(['?', '#']).next().unwrap_or(resolved),
        };
        paths::extension(path).to_owned()
    }

    /// When the asset last changed, if that is known.
    /// [`Loader::refresh`](super::Loader::refresh) compares it.
    fn modified(&self, _resolved: &str) -> Option<SystemTime> {
        None
    }

    /// The version of the asset in the system that manages it, if there is one.
    fn version(&self, _resolved: &str) -> Option<String> {
        None
    }

    /// Whether a resolver of this type with other settings might find another asset for the path.
    fn is_context_dependent(&self, _asset_path: &str) -> bool {
        false
    }

    /// The identifier that a mapping puts in the place of this one.
    ///
    /// A loader asks its primary resolver before it chooses a resolver by scheme, which lets a
    /// mapping pin a URI to a file, or send a plain path to a URI.
    fn mapped(&self, _identifier: &str) -> Option<String> {
        None
    }

    /// All the folders of the file system where `asset_path`, as written in the layer at `anchor`,
    /// is looked for. Answer only if the asset has to be a file of that very name in one of them,
    /// and the same holds whatever digits the name has.
    ///
    /// A loader then lists those folders to find the tiles of a `<UDIM>` path, in place of asking
    /// for each of a hundred. It asks only its primary resolver.
    fn search_folders(&self, _asset_path: &str, _anchor: &str) -> Option<Vec<String>> {
        None
    }

    /// The identifier of an asset that is about to be written as `asset_path`, and need not exist.
    /// Once it does, [`resolve`](Self::resolve) must find it by that.
    ///
    /// By default it is the [`identifier`](Self::identifier). A resolver that searches has to
    /// settle on one place here, and one with versions can choose the next.
    ///
    /// # Errors
    ///
    /// Any error if no asset can have that path.
    fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        self.identifier(asset_path, anchor)
    }

    /// Whether an asset can be written. `path` is a resolved path, or came from
    /// [`new_identifier`](Self::new_identifier).
    ///
    /// # Errors
    ///
    /// The reason why not. By default that is [`ErrorKind::Unsupported`], for every asset.
    fn check_writable(&self, path: &str) -> Result<()> {
        Err(read_only(path))
    }

    /// Starts new contents for the asset at `path`, which is as for
    /// [`check_writable`](Self::check_writable). Nothing changes until they are committed.
    ///
    /// # Errors
    ///
    /// Any error if the asset cannot be written.
    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        Err(read_only(path))
    }
}

/// Lets one resolver be shared by several loaders, or chosen at run time.
macro_rules! forward_through {
    ($($pointer:ident),*) => {$(
        impl<R: Resolver + ?Sized> Resolver for $pointer<R> {
            fn resolve(&self, identifier: &str) -> Result<String> {
                (**self).resolve(identifier)
            }
            fn open(&self, resolved: &str) -> Result<Bytes> {
                (**self).open(resolved)
            }
            fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
                (**self).identifier(asset_path, anchor)
            }
            fn extension(&self, resolved: &str) -> String {
                (**self).extension(resolved)
            }
            fn modified(&self, resolved: &str) -> Option<SystemTime> {
                (**self).modified(resolved)
            }
            fn version(&self, resolved: &str) -> Option<String> {
                (**self).version(resolved)
            }
            fn is_context_dependent(&self, asset_path: &str) -> bool {
                (**self).is_context_dependent(asset_path)
            }
            fn mapped(&self, identifier: &str) -> Option<String> {
                (**self).mapped(identifier)
            }
            fn search_folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
                (**self).search_folders(asset_path, anchor)
            }
            fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
                (**self).new_identifier(asset_path, anchor)
            }
            fn check_writable(&self, path: &str) -> Result<()> {
                (**self).check_writable(path)
            }
            fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
                (**self).open_for_writing(path)
            }
        }
    )*};
}

forward_through!(Arc, Box);

pub(super) fn not_found(identifier: &str) -> Error {
    Error::new(ErrorKind::Unresolved, format!("cannot find @{identifier}@"))
}
