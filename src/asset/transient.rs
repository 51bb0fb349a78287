//! Layers that the loader reads and does not keep, such as the frames of a cache.

use super::arguments;
use super::format;
use super::last_seen::Load;
use super::{LoadedLayer, Loader, Search};
use crate::Result;

impl Loader {
    /// Reads the layer that `asset_path` names anew. Its memory is freed when it is dropped.
    pub(crate) fn load_transient(
        &self,
        asset_path: &str,
        search: Search<'_>,
    ) -> Result<LoadedLayer> {
        let (path, written) = arguments::split(asset_path);
        let _load = Load::start();
        let found = self.look_up(path, Some(self.anchor(path, search)))?;
        if !self.is_layer(&found.resolved) {
            return Err(format::unreadable(&found.resolved.path(), &found.resolved.extension()));
        }
        self.0.read_layer(&found, &arguments::parse(written), None)
    }

    /// Whether `asset_path`, which may have format arguments, leads anywhere.
    pub(crate) fn has_layer(&self, asset_path: &str, search: Search<'_>) -> bool {
        self.exists(arguments::split(asset_path).0, search)
    }
}
