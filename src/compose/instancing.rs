//! Which prims are instances, and which of them can share a prototype.

use std::sync::Arc;

use super::arc_chains::ArcChains;
use super::arc_kind::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use super::layer_stack::LayerStack;
use super::settings::ComposeSettings;
use super::subtree_rules::SubtreeRules;
use crate::{LayerOffset, Path};

/// Everything that decides what lies under an instance. Instances with equal keys share a
/// prototype.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct InstanceKey {
    /// The kind of arc, layer stack, path and time offset of each instanceable node that
    /// contributes.
    nodes: Vec<(ArcKind, usize, Path, LayerOffset)>,
    /// The layer stack and path of each other node that authors value clips on the instance.
    clips: Vec<(usize, Path)>,
    payloads: SubtreeRules,
    mask: Option<SubtreeRules>,
}

impl InstanceKey {
    /// How many things it takes to compare two.
    pub(super) fn len(&self) -> usize {
        self.nodes.len() + self.payloads.len() + self.mask.as_ref().map_or(0, SubtreeRules::len)
    }
}

impl Graph {
    /// For each node, whether it is instanceable: reached through an arc that this very prim
    /// introduces. The root node and the purely ancestral ones depend on where the instance is, so
    /// a prototype cannot use them.
    pub(super) fn instanceable_nodes(&self) -> Vec<bool> {
        let mut instanceable = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            instanceable.push(
                node.parent.is_some_and(|up| !node.is_ancestral || instanceable[up.0 as usize]),
            );
        }
        instanceable
    }

    /// Whether the strongest `instanceable` is true, and an instanceable node has specs to share.
    pub(super) fn is_instance(&self) -> bool {
        let contributing = self.subtree(ROOT).filter(|&id| self[id].can_contribute_specs());
        let mut specs =
            contributing.flat_map(|id| self.specs(id).iter().map(move |&spec| (id, spec)));
        let strongest =
            specs.find_map(|(id, spec)| self[id].stack().spec(spec).field("instanceable"));
        strongest.is_some_and(|field| matches!(field.decode(), Ok(true)))
            && self.contributing_instanceable().next().is_some()
    }

    fn contributing_instanceable(&self) -> impl Iterator<Item = NodeId> {
        let instanceable = self.instanceable_nodes();
        let is_shared = move |&id: &NodeId| {
            instanceable[id.0 as usize] && self[id].has_specs() && self[id].can_contribute_specs()
        };
        self.subtree(ROOT).filter(is_shared)
    }

    /// Leaves what the descendants of an instance are composed from: each instanceable node that has
    /// specs, with its subtree. All other nodes become inert. As in OpenUSD, an arc to such a
    /// descendant then gets nothing from variant sets that are authored on the instance itself.
    pub(super) fn restrict_to_instanceable(&mut self) {
        let instanceable = self.instanceable_nodes();
        let mut sites = self.instance_sites.take().map(Arc::unwrap_or_clone).unwrap_or_default();
        let mut is_kept: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for (node, is_instanceable) in self.nodes.iter_mut().zip(instanceable) {
            if !is_instanceable && (node.can_contribute_specs() || node.parent.is_none()) {
                sites.insert((node.stack().id, node.path.clone()));
            }
            let is_below_kept = node.parent.is_some_and(|up| is_kept[up.0 as usize]);
            is_kept.push(is_below_kept || (is_instanceable && node.has_specs()));
            if is_kept.last() == Some(&false) {
                node.make_inert();
            }
        }
        // Another arc may lead to the same site, and be instanceable.
        for node in self.nodes.iter().filter(|node| node.can_contribute_specs()) {
            sites.remove(&(node.stack().id, node.path.clone()));
        }
        self.count_visits(sites.len() + self.nodes.len());
        self.instance_sites = Some(Arc::new(sites));
    }

    /// Whether a site is one of the [`instance_sites`](Self::instance_sites).
    pub(super) fn is_instance_site(&self, stack: &LayerStack, path: &Path) -> bool {
        self.instance_sites.as_ref().is_some_and(|sites| sites.contains(&(stack.id, path.clone())))
    }

    pub(super) fn instance_key(
        &self,
        chains: &ArcChains,
        settings: &ComposeSettings,
    ) -> InstanceKey {
        let nodes = self.contributing_instanceable().map(|id| {
            let node = &self[id];
            let offset = node.chain.map(|chain| chains.offset(chain)).unwrap_or_default();
            (node.kind(), node.stack().id, node.path.clone(), offset)
        });
        let instanceable = self.instanceable_nodes();
        let clips = self.subtree(ROOT).filter(|&id| {
            !instanceable[id.0 as usize] && self[id].stack().has_clips(self.specs(id))
        });
        let prim = &self[ROOT].path;
        InstanceKey {
            nodes: nodes.collect(),
            clips: clips.map(|id| (self[id].stack().id, self[id].path.clone())).collect(),
            payloads: settings.payloads.relative_to(prim),
            mask: settings.mask.as_ref().map(|mask| mask.relative_to(prim)),
        }
    }
}
