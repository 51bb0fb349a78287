//! What an editor has to know of clips: who reads a file, and under which path.

use std::sync::Arc;

use super::placement::placements;
use super::set::ClipSet;
use super::track::Track;
use crate::stage::{Attribute, Stage};
use crate::types::FastMap;
use crate::{Path, Result};

impl Stage {
    /// The slot of each prim that may read the file at the resolved path `file`, after its path in
    /// that. No clip is opened.
    pub(crate) fn clip_readers(&self, file: &str) -> Vec<(Path, usize)> {
        if !self.composition.has_clips() {
            return Vec::new();
        }
        // The warnings of this stage are for the clips that its user has asked about.
        let (view, root) = (self.composition.clone(), Arc::clone(self.root_layer()));
        let stage = Self::of_view(view, root, self.options().clone());
        let (mut readers, mut known) = (Vec::new(), FastMap::default());
        for slot in 0..stage.slots() {
            stage.loader().pass_checkpoint();
            // A set that is refused gives the same error whatever its files hold.
            for placement in placements(stage.prim_in_slot(slot)).unwrap_or_default() {
                let reads = known.entry(Arc::as_ptr(&placement.set));
                if *reads.or_insert_with(|| placement.set.reads(&stage, file)) {
                    readers.push((placement.path.clone(), slot));
                }
            }
        }
        readers
    }
}

impl Attribute<'_> {
    /// For each set of the root layer stack that has values for it: its own path in that stack, and
    /// that of the prim with the set. The clips know it by the part between the two.
    pub(crate) fn local_clip_sites(self) -> Result<Vec<(Path, Path)>> {
        let (prim, mut sites) = (self.prim(), Vec::new());
        for placement in placements(prim).map_err(Clone::clone)? {
            let site = placement.node(prim);
            if prim.stage().composition.is_local_site(site)
                && Track::new(self, placement)?.is_some()
            {
                let path = site.path.without_variant_selections();
                let below = placement.path.depth().saturating_sub(placement.set.prim_path.depth());
                let owner = path.prefix(path.depth().saturating_sub(below)).clone();
                sites.push((path.with_property(self.name().clone()), owner));
            }
        }
        Ok(sites)
    }
}

impl ClipSet {
    fn reads(&self, stage: &Stage, file: &str) -> bool {
        let manifest = self.manifest.as_ref().map(|it| (&*it.anchor, it.asset.as_str()));
        self.files.assets().chain(manifest).any(|(anchor, asset)| {
            stage.loader().resolve_in(asset, stage.search(anchor)).is_ok_and(|it| it == file)
        })
    }
}
