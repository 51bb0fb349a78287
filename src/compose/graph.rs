//! The graph of a prim index: a tree of the sites that may have opinions about one prim.
//!
//! Siblings are kept strongest first, so a walk in pre-order gives the nodes in strength order.

use std::cell::Cell;
use std::iter::successors;
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use super::arc::{ArcChainId, CompositionArc};
use super::arc_kind::ArcKind;
use super::layer_stack::{LayerStack, MOST_SEARCHED, StackSpec};
use crate::types::FastSet;
use crate::{Path, Token};

/// Nodes are numbered as they are added, so a parent comes before its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeId(pub(super) u32);

pub(super) const ROOT: NodeId = NodeId(0);

/// The other costs of composing allow for paths of this depth.
pub(super) const SHORT_PATH: usize = 8;

const RANK_GAP: u64 = 1 << 30;

/// A site, and the arc that leads to it.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) arc: Arc<CompositionArc>,
    pub(super) path: Path,
    /// How many prim names `path` has. Variant selections do not count.
    pub(super) prim_depth: u32,
    /// The `prim_depth` that the parent node had when the arc was introduced.
    pub(super) namespace_depth: u32,
    pub(super) parent: Option<NodeId>,
    /// The node that this one was implied or propagated from. An authored arc has none.
    pub(super) origin: Option<NodeId>,
    /// Whether it has the same site as its origin.
    pub(super) is_at_origin: bool,
    pub(super) first_child: Option<NodeId>,
    pub(super) last_child: Option<NodeId>,
    pub(super) next_sibling: Option<NodeId>,
    /// The child that was added last. The next one most often belongs right after it.
    pub(super) newest_child: Option<NodeId>,
    /// Grows from each sibling to the next, with gaps for those that come later.
    pub(super) rank: u64,
    /// If set, the node is inert: its specs are ignored at paths of this depth and deeper. Those at
    /// shallower ancestors of `path` still count, for variant sets and their selections.
    pub(super) restricted_depth: Option<u32>,
    /// If set, its layer stack is taken to have no specs at this depth and deeper. Unlike an inert
    /// node, it still makes another node at its site a duplicate.
    pub(super) hidden_depth: Option<u32>,
    /// Whether it is out of the index. It stays in the graph while another node has it as its
    /// origin.
    pub(super) is_culled: bool,
    /// Whether it was copied from the index of the parent prim.
    pub(super) is_ancestral: bool,
    /// Whether its layer stack has value clips at `path`, or above it.
    pub(super) has_clips: bool,
    /// Set once the index is finished.
    pub(super) chain: Option<ArcChainId>,
    /// A range of the graph's `specs`.
    specs: Range<u32>,
}

impl Node {
    pub(super) fn kind(&self) -> ArcKind {
        self.arc.kind
    }

    pub(super) fn stack(&self) -> &Arc<LayerStack> {
        &self.arc.stack
    }

    pub(super) fn is_at_site(&self, stack: &LayerStack, path: &Path) -> bool {
        self.stack().id == stack.id && self.path == *path
    }

    pub(super) fn has_specs(&self) -> bool {
        !self.specs.is_empty()
    }

    pub(super) fn can_contribute_specs(&self) -> bool {
        self.restricted_depth.is_none()
    }

    /// Whether its specs at `path` count. That is the node's own path or an ancestor of it.
    pub(super) fn can_contribute_specs_at(&self, path: &Path) -> bool {
        self.restricted_depth.is_none_or(|depth| path.depth() < depth as usize)
    }

    /// Ignores its specs for this prim and all descendants.
    pub(super) fn make_inert(&mut self) {
        self.restricted_depth.get_or_insert(self.path.depth() as u32);
    }
}

/// How many prim names `path` has: two for `/A{v=x}B`, whose `depth` is three.
pub(super) fn prim_depth_of(path: &Path) -> u32 {
    let prefixes = path.ancestors().take_while(|up| up.has_variant_selection());
    (path.depth() - prefixes.filter(|up| up.variant_selection().is_some()).count()) as u32
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    /// The specs of all the nodes, end to end.
    specs: Vec<StackSpec>,
    /// If the prim lies inside instances, the sites of those that a prototype cannot use: each is
    /// the `id` of a layer stack, and a path.
    pub(super) instance_sites: Option<Arc<FastSet<(usize, Path)>>>,
    /// How many nodes and layers were visited since `take_visits`. The caller charges them to the
    /// limit on work.
    visits: Cell<usize>,
}

impl Graph {
    /// A graph of one node.
    pub(super) fn new(stack: Arc<LayerStack>, path: Path) -> Self {
        let mut graph = Self::default();
        graph.push(Arc::new(CompositionArc::new(ArcKind::Local, stack)), path);
        graph
    }

    /// Adds a node that has no parent yet.
    pub(super) fn push(&mut self, arc: Arc<CompositionArc>, path: Path) -> NodeId {
        let start = self.specs.len() as u32;
        let layers = arc.stack.append_specs_at(&path, &mut self.specs);
        self.count_search(layers, &path);
        self.nodes.push(Node {
            has_clips: arc.stack.has_clips(&self.specs[start as usize..]),
            arc,
            prim_depth: prim_depth_of(&path),
            path,
            namespace_depth: 0,
            parent: None,
            origin: None,
            is_at_origin: false,
            first_child: None,
            last_child: None,
            next_sibling: None,
            newest_child: None,
            rank: 0,
            restricted_depth: None,
            hidden_depth: None,
            is_culled: false,
            is_ancestral: false,
            chain: None,
            specs: start..self.specs.len() as u32,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds all the nodes of `other`, and returns its root, which has no parent yet.
    pub(super) fn append_subgraph(&mut self, other: Self) -> NodeId {
        let (first, first_spec) = (self.nodes.len() as u32, self.specs.len() as u32);
        self.count_visits(other.take_visits() + other.nodes.len());
        self.specs.extend(other.specs);
        self.nodes.extend(other.nodes.into_iter().map(|mut node| {
            let Node {
                parent, origin, first_child, last_child, next_sibling, newest_child, ..
            } = &mut node;
            for link in [parent, origin, first_child, last_child, next_sibling, newest_child] {
                *link = link.map(|id| NodeId(id.0 + first));
            }
            node.specs = node.specs.start + first_spec..node.specs.end + first_spec;
            node
        }));
        NodeId(first)
    }

    /// Puts `id` among the children of `parent`: after `previous`, or else first.
    pub(super) fn insert_child_after(
        &mut self,
        id: NodeId,
        parent: NodeId,
        previous: Option<NodeId>,
    ) {
        self[id].next_sibling = match previous {
            Some(previous) => self[previous].next_sibling.replace(id),
            None => self[parent].first_child.replace(id),
        };
        self[parent].newest_child = Some(id);
        let before = previous.map_or(0, |it| self[it].rank);
        let Some(next) = self[id].next_sibling else {
            (self[id].rank, self[parent].last_child) = (before + RANK_GAP, Some(id));
            return;
        };
        // A small step leaves room for a long run of new siblings here.
        let room = self[next].rank - before;
        self[id].rank = before + (room / 2).min(RANK_GAP.isqrt());
        if room < 2 {
            for (sibling, place) in self.children(parent).zip(1..).collect::<Vec<_>>() {
                self[sibling].rank = place * RANK_GAP;
            }
        }
    }

    /// The graph that the index of the child prim `name` starts from: the same nodes, with `name`
    /// added to each path. These are the child's ancestral arcs.
    pub(super) fn for_child(&self, name: &Token) -> Self {
        let mut specs = Vec::with_capacity(self.nodes.len() + 4);
        let mut visits = 0;
        let mut nodes = Vec::with_capacity(self.nodes.len() + 4);
        nodes.extend(self.ids().map(|id| {
            let (node, start) = (&self[id], specs.len() as u32);
            if node.hidden_depth.is_none() {
                node.stack().append_child_specs(self.specs(id), name, &mut specs);
            }
            visits += node.specs.len().min(MOST_SEARCHED);
            Node {
                arc: node.arc.clone(),
                path: node.path.with_child(name.clone()),
                prim_depth: node.prim_depth + 1,
                is_ancestral: id != ROOT,
                has_clips: node.has_clips || node.stack().has_clips(&specs[start as usize..]),
                specs: start..specs.len() as u32,
                ..*node
            }
        }));
        let (visits, instance_sites) =
            (Cell::new(visits + specs.len()), self.instance_sites.clone());
        Self { nodes, specs, instance_sites, visits }
    }

    /// The node's specs, strongest first, even if it is inert.
    pub(super) fn specs(&self, id: NodeId) -> &[StackSpec] {
        let Range { start, end } = self[id].specs;
        &self.specs[start as usize..end as usize]
    }

    pub(super) fn count_visits(&self, count: usize) {
        self.visits.set(self.visits.get().saturating_add(count));
    }

    /// Counts a walk along `elements` of a path. They lie scattered in memory, so each takes as long
    /// as several visits.
    pub(super) fn count_walk(&self, elements: usize) {
        self.count_visits(6 * elements.saturating_sub(SHORT_PATH) + 1);
    }

    /// Counts looking for `path` in so many `layers`.
    pub(super) fn count_search(&self, layers: usize, path: &Path) {
        self.count_visits(layers * path.depth());
        self.count_walk((layers + 1) * path.depth().saturating_sub(SHORT_PATH));
    }

    pub(super) fn take_visits(&self) -> usize {
        self.visits.take()
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.count_visits(self.nodes.len());
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// `first`, and the nodes that repeating `next` leads to. Each counts as a visit.
    pub(super) fn follow(
        &self,
        first: Option<NodeId>,
        next: impl Fn(NodeId) -> Option<NodeId>,
    ) -> impl Iterator<Item = NodeId> {
        successors(first, move |&id| {
            self.count_visits(1);
            next(id)
        })
    }

    pub(super) fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.follow(self[id].first_child, |child| self[child].next_sibling)
    }

    /// The node, its parent and so on to the root.
    pub(super) fn ancestors(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.follow(Some(id), |up| self[up].parent)
    }

    /// The node and all under it, strongest first.
    pub(super) fn subtree(&self, top: NodeId) -> impl Iterator<Item = NodeId> {
        self.follow(Some(top), move |id| {
            self[id].first_child.or_else(|| self.next_outside(id, top))
        })
    }

    /// The node that follows the subtree of `id` in strength order, within the subtree of `top`.
    pub(super) fn next_outside(&self, id: NodeId, top: NodeId) -> Option<NodeId> {
        self.ancestors(id).take_while(|&up| up != top).find_map(|up| self[up].next_sibling)
    }

    /// How far the prim lies below the one that introduced the node's arc: zero for an arc of its
    /// own, one for an arc of its parent.
    pub(super) fn depth_below_introduction(&self, id: NodeId) -> u32 {
        self[id].parent.map_or(0, |up| self[up].prim_depth.saturating_sub(self[id].namespace_depth))
    }

    /// The node's path when its arc was introduced, which is the path that the arc names.
    pub(super) fn path_at_introduction(&self, id: NodeId) -> &Path {
        let mut remaining = self.depth_below_introduction(id);
        self.count_walk(remaining as usize);
        let found = self[id].path.ancestors().find(|up| {
            let arrived = remaining == 0;
            remaining = remaining.saturating_sub(u32::from(up.is_prim()));
            arrived
        });
        found.unwrap_or(&self[id].path)
    }

    /// Whether a relocate moves a descendant of the prim, or moves a prim to be one.
    pub(super) fn has_relocates_below(&self) -> bool {
        self.nodes.iter().any(|node| node.stack().relocates.has_any_below(&node.path))
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}
