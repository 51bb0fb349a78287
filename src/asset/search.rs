//! The root layer's folder as a place to search for assets.
//!
//! OpenUSD tries a search path, such as `props/chair.usda`, beside its layer, in the working
//! directory, beside the root layer, and then along the resolver's search paths. A resolver can be
//! shared by scenes with different roots, so it leaves out the third. To add that, the loader takes
//! such a path as if the root layer had written it.

use std::sync::Arc;

use super::resolve_cache::Found;
use super::{LoadedLayer, Loader, paths, unresolved};
use crate::Result;

/// The anchor of a layer that came from no file.
pub(super) const WORKING_DIRECTORY: &str = "./";

/// Where an asset path is written, and in which scene.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub(crate) layer: &'a LoadedLayer,
    pub(crate) root: &'a LoadedLayer,
}

impl<'a> Search<'a> {
    /// For a layer that is looked at by itself.
    pub(super) fn alone(layer: &'a LoadedLayer) -> Self {
        Self { layer, root: layer }
    }

    /// Each anchor from which `path` may be taken.
    pub(super) fn anchors(&self, path: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        [&*self.layer.anchor].into_iter().chain(self.other_root(path))
    }

    /// The root's file, if its folder is a place to try for `path` that the layer's own is not.
    fn other_root(&self, path: &str) -> Option<&'a str> {
        if !paths::is_searched(path) || paths::scheme(path).is_some() {
            return None;
        }
        let [own, root] = [self.layer, self.root].map(|it| paths::split_package(&it.anchor).0);
        (paths::folder(own) != paths::folder(root)).then_some(root)
    }
}

impl Loader {
    /// Where `path`, which has no format arguments, leads.
    pub(super) fn find(&self, path: &str, search: Search<'_>) -> Result<Arc<Found>> {
        let found = self.find_from(path, self.anchor(path, search));
        found.map_err(|error| match search.other_root(path) {
            Some(root) if self.0.locator.resolvers.primary.mapped(path).is_none() => {
                unresolved::tried_beside_root(error, path, root)
            }
            _ => error,
        })
    }

    /// Whether `path` leads anywhere. Unlike [`find`](Self::find), it remembers nothing.
    pub(super) fn exists(&self, path: &str, search: Search<'_>) -> bool {
        let own = &*search.layer.anchor;
        let Ok(identifier) = self.0.locator.identifier(path, Some(own)) else { return false };
        search.other_root(path).is_some_and(|root| self.is_beside_root(path, &identifier, root))
            || self.0.locator.resolve(&identifier).is_ok()
    }

    /// The anchor from which to take `path`: that of its layer, or that of the root.
    pub(super) fn anchor<'a>(&self, path: &str, search: Search<'a>) -> &'a str {
        self.root_anchor(path, search).unwrap_or(&search.layer.anchor)
    }

    /// The anchor of the root, if `path` is to be taken from there.
    pub(super) fn root_anchor<'a>(&self, path: &str, search: Search<'a>) -> Option<&'a str> {
        let (own, root) = (&*search.layer.anchor, search.other_root(path)?);
        let written = self.written(path, own);
        let searched = written.identifier.as_deref().ok().filter(|it| paths::is_searched(it))?;
        let key = [path, own, root].map(str::to_owned);
        let look = || self.is_beside_root(path, searched, root);
        self.0.resolve_cache.beside_root.get_or_insert_with(&key, look).then_some(root)
    }

    /// Whether `path` is beside `root`, and in neither of the places that come before that. `own`
    /// is its identifier in the layer that wrote it.
    ///
    /// A resolver ties an identifier to an anchor if the asset is there, and else leaves it to be
    /// searched for, the same from any anchor. So comparing identifiers answers this, whatever
    /// spellings and rules the resolver knows, and resolves no asset that will not be used.
    fn is_beside_root(&self, path: &str, own: &str, root: &str) -> bool {
        let identifier = |anchor| self.0.locator.identifier(path, Some(anchor)).ok();
        let is_there = |it: String| it != own && self.0.locator.resolve(&it).is_ok();
        paths::is_searched(own)
            && identifier(WORKING_DIRECTORY).is_some_and(|it| it == own)
            && identifier(root).is_some_and(is_there)
    }
}
