//! Assets that are held in memory.

use std::collections::BTreeMap;

use super::paths;
use super::resolver::{Resolver, not_found};
use crate::{Bytes, Result};

/// A resolver over named assets in memory, for tests, embedded files and generated layers.
///
/// Names are paths or URIs. A relative path is taken from the folder of the layer that wrote it.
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
    assets: BTreeMap<String, Bytes>,
}

impl MemoryResolver {
    /// A resolver with no assets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an asset, in the place of any other of that name.
    #[must_use]
    pub fn with(mut self, name: &str, contents: impl Into<Bytes>) -> Self {
        self.assets.insert(normal_name(name), contents.into());
        self
    }
}

impl Resolver for MemoryResolver {
    fn resolve(&self, identifier: &str) -> Result<String> {
        let name = normal_name(identifier);
        self.assets.contains_key(&name).then_some(name).ok_or_else(|| not_found(identifier))
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.assets.get(resolved).cloned().ok_or_else(|| not_found(resolved))
    }
}

fn normal_name(name: &str) -> String {
    match paths::scheme(name) {
        Some(scheme) => scheme.to_ascii_lowercase() + &name[scheme.len()..],
        None => paths::normalize(name),
    }
}
