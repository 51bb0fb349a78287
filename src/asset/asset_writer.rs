//! The trait that takes the new contents of an asset.

use std::io::{Seek, Write};

use crate::{Error, ErrorKind, Result};

/// The new contents of an asset, from [`Resolver::open_for_writing`](super::Resolver::open_for_writing).
/// They replace the old on [`commit`](Self::commit), and are thrown away if this is dropped.
///
/// It starts empty. It has to seek because a crate file is completed at its start. When several
/// layers are saved together, all are flushed before any is committed, so [`Write::flush`] is the
/// place to find out whether there is room.
///
/// ```
/// use usda_stream::asset::{MemoryResolver, Resolver};
///
/// let assets = MemoryResolver::new();
/// let identifier = assets.new_identifier("./chair.usda", Some("/props/index.usda"))?;
/// let mut writer = assets.open_for_writing(&identifier)?;
/// writer.write_all(b"#usda 1.0\n")?;
/// assert!(assets.resolve("/props/chair.usda").is_err());
/// writer.commit()?;
/// assert_eq!(&*assets.open("/props/chair.usda")?, b"#usda 1.0\n");
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub trait AssetWriter: Write + Seek {
    /// Makes what was written the contents of the asset, all at once.
    ///
    /// # Errors
    ///
    /// Any error if that cannot be done. The asset must then be as it was.
    fn commit(self: Box<Self>) -> Result<()>;

    /// What the commit will not do, such as reach the other hard links of a file.
    fn warnings(&self) -> &[Error] {
        &[]
    }
}

pub(super) fn read_only(path: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("cannot write {path}: its resolver is read-only"))
}
