//! What a loader remembers of where asset paths lead.

use std::sync::{Arc, OnceLock};

use super::locator::ResolvedPath;
use super::once_map::OnceMap;
use super::unresolved::{naming_as_written, tried_first};
use super::{Loader, paths, udim};

use crate::once::get_or_keep_first;
use crate::{Error, Result};

/// An asset that exists.
#[derive(Debug)]
pub(super) struct Found {
    pub(super) identifier: Arc<str>,
    pub(super) resolved: ResolvedPath,
}

impl Found {
    /// Its resolved path as text, which for most files is the identifier over again.
    pub(super) fn path(&self) -> Arc<str> {
        let is_same = self.resolved.members.is_empty() && self.resolved.file == *self.identifier;
        if is_same { Arc::clone(&self.identifier) } else { self.resolved.path().into() }
    }
}

/// An asset path as one layer wrote it.
pub(super) struct Written {
    pub(super) identifier: Result<Arc<str>>,
    /// Empty until the asset itself is wanted.
    found: OnceLock<Result<Arc<Found>>>,
}

#[derive(Debug, Default)]
pub(super) struct ResolveCache {
    /// By anchor, then by asset path, so that a look-up allocates nothing.
    written: OnceMap<String, Arc<OnceMap<String, Arc<Written>>>>,
    /// By identifier, so that an asset is resolved once however many layers name it. A failure does
    /// not stay here: the identifier of a member may resolve only once its package is open.
    found: OnceMap<Arc<str>, Result<Arc<Found>>>,
    /// Whether a search path is taken from the root's folder, by path, anchor and root.
    pub(super) beside_root: OnceMap<[String; 3], bool>,
    /// By the path of a folder. `None` if it cannot be listed.
    pub(super) listings: OnceMap<String, Option<Arc<udim::Listing>>>,
}

impl ResolveCache {
    pub(super) fn clear(&self) {
        self.written.clear();
        self.found.clear();
        self.beside_root.clear();
        self.listings.clear();
    }
}

impl Loader {
    /// What is known of `path`, which has no format arguments, in the layer at `anchor`.
    pub(super) fn written(&self, path: &str, anchor: &str) -> Arc<Written> {
        let of_layer = self.0.resolve_cache.written.get_or_race(anchor, Arc::default);
        of_layer.get_or_insert_with(path, || {
            let identifier = self.0.locator.identifier(path, Some(anchor)).map(Arc::from);
            Arc::new(Written { identifier, found: OnceLock::new() })
        })
    }

    /// Where `path` leads from the layer at `anchor`.
    pub(super) fn find_from(&self, path: &str, anchor: &str) -> Result<Arc<Found>> {
        let (written, by_identifier) = (self.written(path, anchor), &self.0.resolve_cache.found);
        let find = || {
            let identifier = written.identifier.as_ref().map_err(Clone::clone)?;
            let found = by_identifier.get_or_insert_with(identifier, || {
                let resolved = self.0.locator.resolve(identifier)?;
                Ok(Arc::new(Found { identifier: Arc::clone(identifier), resolved }))
            });
            found.map_err(|error| {
                by_identifier.remove(identifier);
                self.explain(error, identifier, path, Some(anchor))
            })
        };
        get_or_keep_first(&written.found, find).clone()
    }

    /// Asks the resolver where `path` leads, and remembers nothing.
    pub(super) fn look_up(&self, path: &str, anchor: Option<&str>) -> Result<Found> {
        let identifier = self.0.locator.identifier(path, anchor)?;
        match self.0.locator.resolve(&identifier) {
            Ok(resolved) => Ok(Found { identifier: identifier.into(), resolved }),
            Err(error) => Err(self.explain(error, &identifier, path, anchor)),
        }
    }

    /// Adds to a resolver's error what only the loader knows: how the path was written, and where.
    fn explain(&self, error: Error, identifier: &str, path: &str, anchor: Option<&str>) -> Error {
        match anchor {
            _ if paths::is_url(path) => naming_as_written(error, identifier, path),
            // Only a path that is not beside its layer keeps a relative identifier.
            Some(anchor)
                if paths::is_searched(identifier)
                    && self.0.locator.resolvers.primary.mapped(identifier).is_none() =>
            {
                tried_first(error, &paths::beside(paths::split_package(anchor).0, identifier))
            }
            _ => error,
        }
    }
}
