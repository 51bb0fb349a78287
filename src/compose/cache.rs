//! What all threads share while a stage is composed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::budget::Budget;
use super::layer_stack::LayerStack;
use super::map_cache::MapCache;
use super::settings::ComposeSettings;
use crate::asset::expression::Variables;
use crate::asset::{LoadedLayer, Search, has_arguments};
use crate::types::{FastMap, FastSet};
use crate::{Result, threads};

/// With fewer layers than this, waking another thread takes longer than loading them.
const FEWEST_LOADED_AHEAD: usize = 8;

/// Layer stacks by the address of their root layer, and their overriding expression variables.
type Stacks = FastMap<(usize, Variables), Arc<LayerStack>>;

/// The counterpart of OpenUSD's `PcpCache`, which here lives only while the stage opens.
pub(super) struct Cache<'s> {
    pub(super) settings: &'s ComposeSettings,
    pub(super) budget: Budget,
    pub(super) maps: MapCache,
    /// How many threads may work.
    pub(super) threads: usize,
    /// How many jobs are running or waiting to run.
    pub(super) jobs: AtomicUsize,
    /// Whether it pays to group the children of a site by name. For one child it does not.
    pub(super) groups_children: bool,
    root: &'s Arc<LoadedLayer>,
    /// The identifiers of the muted layers.
    muted: FastSet<String>,
    referenced_stacks: Mutex<Stacks>,
    next_stack_id: AtomicUsize,
}

impl<'s> Cache<'s> {
    pub(super) fn new(
        settings: &'s ComposeSettings,
        root: &'s Arc<LoadedLayer>,
        threads: usize,
        limit: u64,
    ) -> Self {
        // A muted layer may be named from the root layer's folder or from the working directory. A
        // bare name is a search path, which gets no folder if the file is missing, so `./name` is
        // tried too.
        let spellings = settings.muted.iter().flat_map(|asset| {
            [asset.clone(), std::path::Path::new(".").join(asset).display().to_string()]
        });
        let identifiers = spellings.flat_map(|asset| {
            [Some(&**root), None].map(|anchor| settings.loader.identifier(&asset, anchor).ok())
        });
        Self {
            settings,
            budget: Budget::new(limit),
            maps: MapCache::default(),
            threads,
            jobs: AtomicUsize::new(0),
            groups_children: true,
            root,
            muted: identifiers.flatten().collect(),
            referenced_stacks: Mutex::default(),
            next_stack_id: AtomicUsize::new(0),
        }
    }

    /// How to look for an asset that is authored in `layer`.
    pub(super) fn search<'a>(&self, layer: &'a LoadedLayer) -> Search<'a>
    where
        's: 'a,
    {
        Search { layer, root: self.root }
    }

    /// Whether the user has muted the asset by its identifier, or by the file that it leads to.
    pub(super) fn is_muted(&self, asset: &str, search: Search<'_>) -> bool {
        let loader = &self.settings.loader;
        let is_listed = |name: Result<String>| name.is_ok_and(|it| self.muted.contains(&it));
        !self.muted.is_empty()
            && (is_listed(loader.identifier_in(asset, Some(search)))
                || (!has_arguments(asset) && is_listed(loader.resolve_in(asset, search))))
    }

    /// The targets of references and payloads. The root layer stack is not among them: a reference
    /// to the root layer must not see the session layer.
    pub(super) fn referenced_stacks(&self) -> MutexGuard<'_, Stacks> {
        self.referenced_stacks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn new_stack_id(&self) -> usize {
        self.next_stack_id.fetch_add(1, Ordering::Relaxed)
    }

    /// Lets idle threads `load` a long list of layers. The loader keeps them, so the caller then
    /// finds each one ready as it goes through the list in order.
    pub(super) fn load_ahead<T: Sync>(&self, layers: &[T], load: impl Fn(&T) + Sync) {
        if layers.len() >= FEWEST_LOADED_AHEAD {
            let others = self.jobs.load(Ordering::Relaxed).saturating_sub(1);
            if let threads @ 2.. = self.threads.saturating_sub(others) {
                threads::for_each(threads, layers.iter(), load);
            }
        }
    }
}
