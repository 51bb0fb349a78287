//! A wrapper that remembers what another resolver found.

use std::sync::Arc;
use std::time::SystemTime;

use super::mapping::Mapping;
use super::once_map::OnceMap;
use super::pins::Pins;
use super::resolver::Resolver;
use crate::{Bytes, ErrorKind, Result};

/// Asks another resolver once for each identifier, however many stages and threads want it.
///
/// Clones share the cache. It also remembers that an asset is missing, but no other failure, so a
/// server that was down is asked again.
///
/// ```
/// use usda_stream::asset::{CachingResolver, Loader, MemoryResolver};
///
/// let cache = CachingResolver::new(MemoryResolver::new().with("/a.usda", "#usda 1.0\n"));
/// for _ in 0..3 {
///     Loader::new().resolver(cache.clone()).open("/a.usda")?;
/// }
/// cache.forget("/a.usda");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct CachingResolver<R>(Arc<Shared<R>>);

#[derive(Debug)]
struct Shared<R> {
    inner: R,
    /// By asset path and anchor.
    identifiers: OnceMap<(String, Option<String>), Result<String>>,
    resolved: OnceMap<String, Result<String>>,
}

impl<R: Resolver> CachingResolver<R> {
    /// Wraps `inner`, with an empty cache.
    pub fn new(inner: R) -> Self {
        Self(Arc::new(Shared {
            inner,
            identifiers: OnceMap::default(),
            resolved: OnceMap::default(),
        }))
    }

    /// Drops what is known of one identifier, so that the next use looks it up again.
    pub fn forget(&self, identifier: &str) {
        self.0.resolved.remove(identifier);
        for (key, known) in self.0.identifiers.entries() {
            if known.is_ok_and(|known| known == identifier) {
                self.0.identifiers.remove(&key);
            }
        }
    }

    /// Drops every entry.
    pub fn clear(&self) {
        self.0.identifiers.clear();
        self.0.resolved.clear();
    }

    /// A mapping with which a [`FileResolver`](super::FileResolver) finds the same assets as this
    /// cache holds, without the resolver behind it.
    pub fn pins(&self) -> Mapping {
        let mut pins = Pins::default();
        for (identifier, resolved) in self.0.resolved.entries() {
            if let Ok(resolved) = resolved {
                pins.resolved(identifier, resolved);
            }
        }
        for ((asset_path, anchor), identifier) in self.0.identifiers.entries() {
            if let Ok(identifier) = identifier {
                pins.identified(asset_path, anchor, identifier);
            }
        }
        pins.into_mapping()
    }
}

impl<R> Clone for CachingResolver<R> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// Whether the answer may be another the next time, with no change to the assets.
fn is_passing(answer: &Result<String>) -> bool {
    answer.as_ref().is_err_and(|error| error.kind() != ErrorKind::Unresolved)
}

impl<R: Resolver> Resolver for CachingResolver<R> {
    fn resolve(&self, identifier: &str) -> Result<String> {
        let Shared { inner, resolved, .. } = &*self.0;
        let answer = resolved.get_or_insert_with(identifier, || inner.resolve(identifier));
        if is_passing(&answer) {
            resolved.remove(identifier);
        }
        answer
    }

    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        let Shared { inner, identifiers, .. } = &*self.0;
        let key = (asset_path.to_owned(), anchor.map(str::to_owned));
        let answer = identifiers.get_or_insert_with(&key, || inner.identifier(asset_path, anchor));
        if is_passing(&answer) {
            identifiers.remove(&key);
        }
        answer
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.0.inner.open(resolved)
    }

    fn extension(&self, resolved: &str) -> String {
        self.0.inner.extension(resolved)
    }

    fn modified(&self, resolved: &str) -> Option<SystemTime> {
        self.0.inner.modified(resolved)
    }

    fn version(&self, resolved: &str) -> Option<String> {
        self.0.inner.version(resolved)
    }

    fn is_context_dependent(&self, asset_path: &str) -> bool {
        self.0.inner.is_context_dependent(asset_path)
    }

    fn mapped(&self, identifier: &str) -> Option<String> {
        self.0.inner.mapped(identifier)
    }

    fn folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
        self.0.inner.folders(asset_path, anchor)
    }
}
