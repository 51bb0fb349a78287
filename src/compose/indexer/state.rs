//! What the indexer holds while it works: its frames, and the work that waits in each.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::sync::Arc;

use super::pending_sets::PendingSets;
use crate::compose::arc::CompositionArc;
use crate::compose::arc_kind::ArcKind;
use crate::compose::composer::Composer;
use crate::compose::graph::{Graph, NodeId, ROOT};
use crate::compose::layer_stack::StackSpec;
use crate::compose::map_function::MapFunction;
use crate::types::FastMap;
use crate::{Dictionary, Error, LayerOffset, Path, Token};

/// The evaluation of one kind of arc at one node. Tasks run in the order of this list, and those of
/// one kind in the order of their nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    Relocation(NodeId),
    ImpliedRelocation(NodeId),
    References(NodeId),
    Payloads(NodeId),
    Inherits(NodeId),
    Specializes(NodeId),
    /// Propagates the specializes in the node's subtree to the root node.
    ImpliedSpecializes(NodeId),
}

/// A part of a task. Adding an arc may suspend the frame, so a task cannot add several in a loop:
/// it queues a subtask for each, and those run before the next task.
pub(super) enum Subtask {
    AddArc(ArcRequest),
    /// Adds a class-based arc, unless the parent node has it already.
    Class(ArcRequest),
    PropagateSpecializes(NodeId),
    /// Implies each class among the children of the source.
    ImplyAll(Implication),
    /// Implies the source, which is itself a class.
    Imply(Implication),
}

/// An arc to be added, and how to treat the site that it leads to.
pub(super) struct ArcRequest {
    pub(super) parent: NodeId,
    pub(super) origin: Option<NodeId>,
    pub(super) arc: Arc<CompositionArc>,
    pub(super) path: Path,
    /// Set for a variant of an ancestor. Otherwise the arc is introduced at the parent node's
    /// depth.
    pub(super) namespace_depth: Option<u32>,
    /// If not, the new node is inert.
    pub(super) contributes_specs: bool,
    /// Whether the arcs of the target's ancestors count, which takes a new frame.
    pub(super) includes_ancestral_opinions: bool,
    /// Whether to drop the arc if a node that contributes has its site already. This carries over
    /// to the arcs in the target's frame.
    pub(super) skips_duplicates: bool,
    /// For an implied class whose origin has classes of its own: that origin, and the map from its
    /// namespace to the new node's. Those classes are implied onto the new node next.
    pub(super) then_imply: Option<(NodeId, MapFunction)>,
}

impl ArcRequest {
    pub(super) fn new(parent: NodeId, arc: CompositionArc, path: Path) -> Self {
        Self {
            parent,
            origin: None,
            arc: Arc::new(arc),
            path,
            namespace_depth: None,
            contributes_specs: true,
            includes_ancestral_opinions: false,
            skips_duplicates: false,
            then_imply: None,
        }
    }
}

/// Classes to be implied from one node onto another.
pub(super) struct Implication {
    pub(super) source: NodeId,
    pub(super) destination: NodeId,
    /// From the namespace of the node that has the classes to that of `destination`.
    pub(super) map: MapFunction,
}

/// What the nodes under one node say about the variant sets of one prim.
#[derive(Default)]
pub(super) struct Selections {
    /// The prim's path at each node that has been read, from that one node on.
    pub(super) paths: Vec<Option<Path>>,
    /// For each set, the strongest variant node and its variant.
    pub(super) chosen: FastMap<Token, (NodeId, Token)>,
    pub(super) all: Vec<Selection>,
    /// The places in `all` that speak of a set, by the hash of its name.
    pub(super) by_set: FastMap<u64, Vec<usize>>,
}

/// Selections for any number of sets, at one node.
pub(super) struct Selection {
    pub(super) node: NodeId,
    pub(super) prim: Path,
    pub(super) source: SelectionSource,
}

pub(super) enum SelectionSource {
    /// By the caller.
    Asked(BTreeMap<Token, Token>),
    Authored(StackSpec, Dictionary),
}

/// One prim index under construction: that of the prim being composed, or that of an arc's target.
#[derive(Default)]
pub(super) struct IndexFrame {
    pub(super) graph: Graph,
    /// The names that lead from the prim that `graph` is for down to the target. The next one is
    /// last.
    pub(super) remaining: Vec<Token>,
    /// The arc, in the next frame out, whose target this frame is for. The outermost frame has
    /// none.
    pub(super) request: Option<ArcRequest>,
    /// The next one is last.
    pub(super) subtasks: Vec<Subtask>,
    pub(super) tasks: BinaryHeap<Reverse<Task>>,
    /// The nodes whose classes are to be implied onto their parents, once no task is left.
    pub(super) inheritors: VecDeque<NodeId>,
    /// The nodes whose payloads wait for their arguments to be composed.
    pub(super) dynamic_payloads: Vec<NodeId>,
}

pub(super) struct PrimIndexer<'c, 's> {
    pub(super) composer: &'c mut Composer<'s>,
    /// The innermost frame, which is being worked on.
    pub(super) frame: IndexFrame,
    /// The frames that wait for it, the outermost first.
    pub(super) suspended: Vec<IndexFrame>,
    /// Those of the outermost frame. An inner frame cannot see all the selections, so its variant
    /// sets are queued only when its graph has become part of the outermost.
    pub(super) pending_sets: PendingSets,
    /// By the outermost node that a prim maps to, and its path there.
    pub(super) selections: FastMap<(NodeId, Path), Selections>,
    /// For some nodes of the outermost frame, their map and offset to the root node.
    pub(super) to_root: FastMap<NodeId, (MapFunction, LayerOffset)>,
    pub(super) payloads_loaded: Option<bool>,
}

impl IndexFrame {
    /// `path` with the `remaining` names added: what it will be when the frame reaches its target.
    pub(super) fn final_path(&self, path: Path) -> Path {
        self.remaining.iter().rev().fold(path, |path, name| path.with_child(name.clone()))
    }

    /// The kind of the arc to a node. For the root node, that is the arc that the frame was started
    /// for.
    pub(super) fn arc_kind(&self, id: NodeId) -> ArcKind {
        match (&self.request, self.graph[id].parent) {
            (Some(request), None) => request.arc.kind,
            _ => self.graph[id].kind(),
        }
    }
}

impl PrimIndexer<'_, '_> {
    pub(super) fn add_task(&mut self, task: Task) {
        self.frame.tasks.push(Reverse(task));
    }

    /// Queues `subtasks` to run in their order, before those already waiting.
    pub(super) fn add_subtasks(&mut self, subtasks: Vec<Subtask>) {
        self.frame.subtasks.extend(subtasks.into_iter().rev());
    }

    pub(super) fn is_outermost_frame(&self) -> bool {
        self.suspended.is_empty()
    }

    /// Whether the node is the root of the whole index, and not only of an inner frame.
    pub(super) fn is_root_node(&self, id: NodeId) -> bool {
        id == ROOT && self.is_outermost_frame()
    }

    /// Whether the arc is a specializes that leaves its specs to a copy under the root node.
    pub(super) fn is_placeholder(&self, request: &ArcRequest) -> bool {
        request.arc.kind == ArcKind::Specialize && !self.is_root_node(request.parent)
    }

    /// All frames, from the innermost to the outermost.
    pub(super) fn frames(&self) -> impl Iterator<Item = &IndexFrame> {
        [&self.frame].into_iter().chain(self.suspended.iter().rev())
    }

    /// Whether some frame is still at an ancestor of its target.
    pub(super) fn is_at_ancestor(&self) -> bool {
        self.frames().any(|frame| !frame.remaining.is_empty())
    }

    pub(super) fn outermost_graph(&self) -> &Graph {
        &self.suspended.first().unwrap_or(&self.frame).graph
    }

    /// Records a problem of the prim being composed.
    pub(super) fn report(&mut self, problem: Error) {
        let problem = problem.with_subject(&self.outermost_graph()[ROOT].path);
        self.composer.report(problem);
    }
}
