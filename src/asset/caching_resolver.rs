//! A wrapper that remembers what another resolver found.

use std::borrow::Borrow;
use std::hash::Hash;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::SystemTime;

use super::asset_writer::AssetWriter;
use super::mapping::Mapping;
use super::once_map::OnceMap;
use super::pins::Pins;
use super::resolver::Resolver;
use crate::{Bytes, Error, ErrorKind, Result};

/// Asks another resolver once for each identifier, however many stages and threads want it.
///
/// Clones share the cache. It also remembers that an asset is missing, but no other failure, so a
/// server that was down is asked again. So is everything once an asset has been written through
/// it, since a new file may hide another, and a new version is the latest.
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
    identifiers: OnceMap<(String, Option<String>), Answer>,
    resolved: OnceMap<String, Answer>,
    /// How many assets have been written.
    commits: AtomicUsize,
}

/// With the number of commits before it. One that is out of date stays until it is asked for again,
/// so that a save does not empty the pins.
type Answer = (usize, Result<String>);

impl<R> Shared<R> {
    fn answer<K, Q>(
        &self,
        known: &OnceMap<K, Answer>,
        key: &Q,
        ask: impl Fn() -> Result<String>,
    ) -> Result<String>
    where
        K: Eq + Hash + Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let now = self.commits.load(SeqCst);
        loop {
            let (commits, answer) = known.get_or_insert_with(key, || (now, ask()));
            if commits < now || is_passing(&answer) {
                known.remove(key);
            }
            if commits >= now {
                return answer;
            }
        }
    }
}

impl<R: Resolver> CachingResolver<R> {
    /// Wraps `inner`, with an empty cache.
    pub fn new(inner: R) -> Self {
        Self(Arc::new(Shared {
            inner,
            identifiers: OnceMap::default(),
            resolved: OnceMap::default(),
            commits: AtomicUsize::new(0),
        }))
    }

    /// Drops what is known of one identifier, so that the next use looks it up again.
    pub fn forget(&self, identifier: &str) {
        self.0.resolved.remove(identifier);
        for (key, (_, known)) in self.0.identifiers.entries() {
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
        for (identifier, (_, resolved)) in self.0.resolved.entries() {
            if let Ok(resolved) = resolved {
                pins.resolved(identifier, resolved);
            }
        }
        for ((asset_path, anchor), (_, identifier)) in self.0.identifiers.entries() {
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
        self.0.answer(resolved, identifier, || inner.resolve(identifier))
    }

    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        let Shared { inner, identifiers, .. } = &*self.0;
        let key = (asset_path.to_owned(), anchor.map(str::to_owned));
        self.0.answer(identifiers, &key, || inner.identifier(asset_path, anchor))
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

    fn search_folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
        self.0.inner.search_folders(asset_path, anchor)
    }

    fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        self.0.inner.new_identifier(asset_path, anchor)
    }

    fn check_writable(&self, path: &str) -> Result<()> {
        self.0.inner.check_writable(path)
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        let inner = self.0.inner.open_for_writing(path)?;
        Ok(Box::new(CountedWriter { inner, commits: &self.0.commits }))
    }
}

/// A writer that puts the cache out of date when it commits.
struct CountedWriter<'a> {
    inner: Box<dyn AssetWriter + 'a>,
    commits: &'a AtomicUsize,
}

impl Write for CountedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl Seek for CountedWriter<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

impl AssetWriter for CountedWriter<'_> {
    fn commit(self: Box<Self>) -> Result<()> {
        self.inner.commit()?;
        self.commits.fetch_add(1, SeqCst);
        Ok(())
    }

    fn warnings(&self) -> &[Error] {
        self.inner.warnings()
    }
}
