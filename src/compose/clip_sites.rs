//! What value clips need from a prim index.
//!
//! Clips have the strength of the node where they are authored, for that prim and all below it. A
//! prim stack cannot say where that node stands, since it may have no spec for a descendant. So a
//! prim at or below clips keeps a list of all its nodes.

use super::arc::ArcChainId;
use super::arc_chains::ArcChains;
use super::graph::{Graph, ROOT};
use crate::Path;
use crate::asset::expression::Variables;

/// One node of a prim index.
#[derive(Debug)]
pub(crate) struct ClipSite {
    pub(super) chain: ArcChainId,
    /// In the node's layer stack.
    pub(crate) path: Path,
    /// How many of the prim's opinions come from stronger nodes.
    pub(crate) stronger: u32,
    /// Whether its layer stack has `clips` at `path`, or above it.
    pub(crate) has_clips: bool,
}

impl ClipSite {
    /// The same for the nodes that share a layer stack.
    pub(crate) fn stack_id(&self, chains: &ArcChains) -> usize {
        chains.stack_of(self.chain).id
    }

    /// A path of its layers, across its arcs.
    pub(crate) fn map_path(&self, chains: &ArcChains, path: &Path) -> Option<Path> {
        chains.map_along(self.chain, path)
    }

    pub(crate) fn variables<'a>(&self, chains: &'a ArcChains) -> &'a Variables {
        &chains.stack_of(self.chain).variables
    }
}

impl Graph {
    pub(super) fn has_clips(&self) -> bool {
        self.nodes.iter().any(|node| node.has_clips)
    }

    /// The nodes that are not inert, strongest first.
    pub(super) fn clip_sites(&self) -> Box<[ClipSite]> {
        let mut stronger = 0;
        let sites = self.subtree(ROOT).filter_map(|id| {
            let node = &self[id];
            let site = ClipSite {
                chain: node.chain.filter(|_| node.can_contribute_specs())?,
                path: node.path.clone(),
                stronger,
                has_clips: node.has_clips,
            };
            stronger += self.specs(id).len() as u32;
            Some(site)
        });
        sites.collect()
    }
}
