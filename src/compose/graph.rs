//! The index of one prim: a tree of the places that have opinions about it, strongest first.

use std::cell::Cell;
use std::iter::successors;
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use super::arc::{ArcKind, Edge};
use super::layer_stack::{LayerStack, StackSpec};
use super::routes::RouteId;
use crate::{Path, Token};

/// Nodes are numbered as they are added, so a parent comes before its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(pub(super) u32);

pub(super) const ROOT: NodeId = NodeId(0);

/// A path in a layer stack, and the arc that led there.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) edge: Arc<Edge>,
    pub(super) path: Path,
    /// How many prims `path` names.
    pub(super) level: u32,
    /// The parent's `level` at the prim that has the arc.
    pub(super) arc_level: u32,
    pub(super) parent: Option<NodeId>,
    /// The node that this one is implied by or stands in for. An arc as written has none.
    pub(super) origin: Option<NodeId>,
    pub(super) first_child: Option<NodeId>,
    pub(super) last_child: Option<NodeId>,
    pub(super) next_sibling: Option<NodeId>,
    /// The depth of `path` from which on the node gives no opinions.
    pub(super) silent_from: Option<u32>,
    /// Whether it only remains for the sake of nodes that name it as their origin.
    pub(super) is_pruned: bool,
    /// Whether it was carried over from the parent prim.
    pub(super) is_ancestral: bool,
    pub(super) route: Option<RouteId>,
    specs: Range<u32>,
}

impl Node {
    pub(super) fn kind(&self) -> ArcKind {
        self.edge.kind
    }

    pub(super) fn stack(&self) -> &Arc<LayerStack> {
        &self.edge.stack
    }

    pub(super) fn is_at(&self, stack: &LayerStack, path: &Path) -> bool {
        self.stack().id == stack.id && self.path == *path
    }

    pub(super) fn has_specs(&self) -> bool {
        !self.specs.is_empty()
    }

    pub(super) fn speaks(&self) -> bool {
        self.silent_from.is_none()
    }

    /// Whether its opinions about `path`, which may be an ancestor of its own, count.
    pub(super) fn speaks_at(&self, path: &Path) -> bool {
        self.silent_from.is_none_or(|depth| path.depth() < depth as usize)
    }

    /// Drops its opinions about this prim and those below.
    pub(super) fn silence(&mut self) {
        self.silent_from.get_or_insert(self.path.depth() as u32);
    }
}

/// How many prims `path` names.
pub(super) fn level_of(path: &Path) -> u32 {
    let prefixes = path.ancestors().take_while(|up| up.has_variant_selection());
    (path.depth() - prefixes.filter(|up| up.variant_selection().is_some()).count()) as u32
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    specs: Vec<StackSpec>,
    /// The nodes and layers looked at since the count was last taken.
    looks: Cell<usize>,
}

impl Graph {
    /// A graph of one node.
    pub(super) fn new(stack: Arc<LayerStack>, path: Path) -> Self {
        let mut graph = Self::default();
        graph.push(Arc::new(Edge::new(ArcKind::Local, stack)), path);
        graph
    }

    /// Adds a node that is not linked yet.
    pub(super) fn push(&mut self, edge: Arc<Edge>, path: Path) -> NodeId {
        let start = self.specs.len() as u32;
        self.specs.extend(edge.stack.specs_at(&path));
        self.look(edge.stack.layers.len() * path.depth());
        self.nodes.push(Node {
            edge,
            level: level_of(&path),
            path,
            arc_level: 0,
            parent: None,
            origin: None,
            first_child: None,
            last_child: None,
            next_sibling: None,
            silent_from: None,
            is_pruned: false,
            is_ancestral: false,
            route: None,
            specs: start..self.specs.len() as u32,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Adds the nodes of `other`, whose root is not linked yet.
    pub(super) fn absorb(&mut self, other: Self) -> NodeId {
        let (first, first_spec) = (self.nodes.len() as u32, self.specs.len() as u32);
        self.look(other.take_looks() + other.nodes.len());
        self.specs.extend(other.specs);
        self.nodes.extend(other.nodes.into_iter().map(|mut node| {
            let Node { parent, origin, first_child, last_child, next_sibling, .. } = &mut node;
            for link in [parent, origin, first_child, last_child, next_sibling] {
                *link = link.map(|id| NodeId(id.0 + first));
            }
            node.specs = node.specs.start + first_spec..node.specs.end + first_spec;
            node
        }));
        NodeId(first)
    }

    /// Links `id` among the children of `parent`, behind those that are as strong or stronger.
    pub(super) fn link(&mut self, id: NodeId, parent: NodeId) {
        self[id].parent = Some(parent);
        let stays_ahead = |sibling: &NodeId| self.compare_siblings(*sibling, id).is_le();
        // The order of specializes is not transitive, so it matters that the first is asked first.
        let previous = self[parent].first_child.filter(stays_ahead).and_then(|_| {
            (self[parent].last_child.filter(stays_ahead))
                .or_else(|| self.children(parent).take_while(stays_ahead).last())
        });
        self.link_after(id, parent, previous);
    }

    pub(super) fn link_after(&mut self, id: NodeId, parent: NodeId, previous: Option<NodeId>) {
        self[id].next_sibling = match previous {
            Some(previous) => self[previous].next_sibling.replace(id),
            None => self[parent].first_child.replace(id),
        };
        if self[id].next_sibling.is_none() {
            self[parent].last_child = Some(id);
        }
    }

    /// What this prim's arcs mean for its child, before the child's own are followed.
    pub(super) fn descend(&self, name: &Token) -> Self {
        let mut specs = Vec::with_capacity(self.specs.len() + 4);
        let mut nodes = Vec::with_capacity(self.nodes.len() + 4);
        nodes.extend(self.ids().map(|id| {
            let (node, start) = (&self[id], specs.len() as u32);
            specs.extend(self.specs(id).iter().filter_map(|&up| node.stack().child(up, name)));
            Node {
                edge: node.edge.clone(),
                path: node.path.with_child(name.clone()),
                level: node.level + 1,
                is_ancestral: id != ROOT,
                specs: start..specs.len() as u32,
                ..*node
            }
        }));
        Self { nodes, specs, looks: Cell::new(self.specs.len()) }
    }

    /// The node's specs, strongest first, whether it speaks or not.
    pub(super) fn specs(&self, id: NodeId) -> &[StackSpec] {
        let Range { start, end } = self[id].specs;
        &self.specs[start as usize..end as usize]
    }

    pub(super) fn look(&self, count: usize) {
        self.looks.set(self.looks.get().saturating_add(count));
    }

    pub(super) fn take_looks(&self) -> usize {
        self.looks.take()
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.look(self.nodes.len());
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// `first`, and the nodes that `next` leads to from there.
    pub(super) fn follow(
        &self,
        first: Option<NodeId>,
        next: impl Fn(NodeId) -> Option<NodeId>,
    ) -> impl Iterator<Item = NodeId> {
        successors(first, move |&id| {
            self.look(1);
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
        self.follow(Some(top), move |id| self[id].first_child.or_else(|| self.after(id, top)))
    }

    /// The next node under `top` that is not under `id`.
    pub(super) fn after(&self, id: NodeId, top: NodeId) -> Option<NodeId> {
        self.ancestors(id).take_while(|&up| up != top).find_map(|up| self[up].next_sibling)
    }

    /// How many levels above this prim the node's arc was added.
    pub(super) fn age(&self, id: NodeId) -> u32 {
        self[id].parent.map_or(0, |up| self[up].level.saturating_sub(self[id].arc_level))
    }

    /// The path that the node's arc names.
    pub(super) fn arc_target(&self, id: NodeId) -> &Path {
        let mut age = self.age(id);
        let found = self[id].path.ancestors().find(|up| {
            let arrived = age == 0;
            age = age.saturating_sub(u32::from(up.is_prim()));
            arrived
        });
        found.unwrap_or(&self[id].path)
    }

    pub(super) fn has_relocates(&self) -> bool {
        self.nodes.iter().any(|node| !node.stack().relocates.is_empty())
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
