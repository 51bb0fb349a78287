//! Which prims are instances, and which of them can share a prototype.

use super::arc::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use super::routes::Routes;
use super::settings::{Settings, Subtrees};
use crate::{LayerOffset, Path};

/// Everything that decides what lies under an instance.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct InstanceKey {
    /// The arc, the layer stack, the path and the offset of each shared node.
    sources: Vec<(ArcKind, usize, Path, LayerOffset)>,
    payloads: Subtrees,
    mask: Option<Subtrees>,
}

impl Graph {
    /// For each node, whether it came through an arc of this very prim. Only those can be shared:
    /// the others are particular to the place of the instance.
    pub(super) fn shareable(&self) -> Vec<bool> {
        let mut shareable = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            shareable
                .push(node.parent.is_some_and(|up| !node.is_ancestral || shareable[up.0 as usize]));
        }
        shareable
    }

    pub(super) fn is_instance(&self) -> bool {
        let speaking = self.subtree(ROOT).filter(|&id| self[id].speaks());
        let mut specs = speaking.flat_map(|id| self.specs(id).iter().map(move |&spec| (id, spec)));
        let asked = specs.find_map(|(id, spec)| self[id].stack().spec(spec).field("instanceable"));
        asked.is_some_and(|field| matches!(field.decode(), Ok(true)))
            && self.shared().next().is_some()
    }

    fn shared(&self) -> impl Iterator<Item = NodeId> {
        let shareable = self.shareable();
        let is_shared = move |&id: &NodeId| {
            shareable[id.0 as usize] && self[id].has_specs() && self[id].speaks()
        };
        self.subtree(ROOT).filter(is_shared)
    }

    /// Leaves only the opinions that the children of an instance get. As in OpenUSD, an arc to
    /// such a child then gets nothing from the variant sets that are local to the instance.
    pub(super) fn keep_shared(&mut self) {
        let shareable = self.shareable();
        for (node, _) in self.nodes.iter_mut().zip(shareable).filter(|(_, shared)| !shared) {
            node.silence();
        }
    }

    pub(super) fn instance_key(&self, routes: &Routes, settings: &Settings) -> InstanceKey {
        let sources = self.shared().map(|id| {
            let node = &self[id];
            let offset = node.route.map(|route| routes.offset(route)).unwrap_or_default();
            (node.kind(), node.stack().id, node.path.clone(), offset)
        });
        let prim = &self[ROOT].path;
        InstanceKey {
            sources: sources.collect(),
            payloads: settings.payloads.relative_to(prim),
            mask: settings.mask.as_ref().map(|mask| mask.relative_to(prim)),
        }
    }
}
