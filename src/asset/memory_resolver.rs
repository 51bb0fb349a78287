//! Assets that are held in memory.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use super::asset_writer::AssetWriter;
use super::paths;
use super::resolver::{Resolver, not_found};
use crate::{Bytes, Result};

/// A resolver over named assets in memory, for tests, embedded files and generated layers.
///
/// Names are paths or URIs. A relative path is taken from the folder of the layer that wrote it.
///
/// Clones share what is written to them, so keep one to read back what a loader saves.
/// [`with`](Self::with) gives a resolver that no longer shares.
///
/// ```
/// use usda_stream::asset::{Loader, MemoryResolver};
///
/// let assets = MemoryResolver::new()
///     .with("/shot.usda", "#usda 1.0\n(subLayers = [@./sets/room.usda@])")
///     .with("/sets/room.usda", "#usda 1.0\n");
/// let loader = Loader::new().resolver(assets);
/// let shot = loader.open("/shot.usda")?;
/// assert_eq!(loader.load("./sets/room.usda", &shot)?.identifier(), "/sets/room.usda");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryResolver {
    assets: Arc<RwLock<BTreeMap<String, Bytes>>>,
}

impl MemoryResolver {
    /// A resolver with no assets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an asset, in the place of any other of that name.
    #[must_use]
    pub fn with(mut self, name: &str, contents: impl Into<Bytes>) -> Self {
        if Arc::strong_count(&self.assets) > 1 {
            let copy = self.assets().clone();
            self.assets = Arc::new(RwLock::new(copy));
        }
        self.insert(normal_name(name), contents.into());
        self
    }

    fn assets(&self) -> RwLockReadGuard<'_, BTreeMap<String, Bytes>> {
        self.assets.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn insert(&self, name: String, contents: Bytes) {
        self.assets.write().unwrap_or_else(PoisonError::into_inner).insert(name, contents);
    }
}

impl Resolver for MemoryResolver {
    fn resolve(&self, identifier: &str) -> Result<String> {
        let name = normal_name(identifier);
        self.assets().contains_key(&name).then_some(name).ok_or_else(|| not_found(identifier))
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.assets().get(resolved).cloned().ok_or_else(|| not_found(resolved))
    }

    fn check_writable(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        let (name, contents) = (normal_name(path), Cursor::default());
        Ok(Box::new(MemoryWriter { resolver: self, name, contents }))
    }
}

struct MemoryWriter<'a> {
    resolver: &'a MemoryResolver,
    name: String,
    contents: Cursor<Vec<u8>>,
}

impl Write for MemoryWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for MemoryWriter<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.contents.seek(position)
    }
}

impl AssetWriter for MemoryWriter<'_> {
    fn commit(self: Box<Self>) -> Result<()> {
        self.resolver.insert(self.name, self.contents.into_inner().into());
        Ok(())
    }
}

fn normal_name(name: &str) -> String {
    match paths::scheme(name) {
        Some(scheme) => scheme.to_ascii_lowercase() + &name[scheme.len()..],
        None => paths::normalize(name),
    }
}
