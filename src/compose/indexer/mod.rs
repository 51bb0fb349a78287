//! Builds the prim index of one prim, by evaluating arcs until none is left.
//!
//! # The tasks for one prim
//!
//! Take `/Chair` from the scene at the top of [`compose`](super). Its graph starts as that of its
//! parent, with `Chair` added to each path: one node, number 0. Each new node queues a [`Task`] for
//! each kind of arc that its specs author, and each task may add nodes.
//!
//! | Task | Finds | Adds |
//! | --- | --- | --- |
//! | `References(0)` | `@./chair.usda@</Model>` | Node 1, `/Model` in `chair.usda`, under 0 |
//! | `Inherits(1)` | `</Wood>` | Node 2, `/Wood` in `chair.usda`, under 1 |
//! | Node 1 as an inheritor | Node 2 | Node 3, `/Wood` in `shot.usda`, under 0 and ahead of 1 |
//! | Node 1's set `size` | The selection `tall` | Node 4, `/Model{size=tall}`, under 1 |
//!
//! Classes are implied when no task is left. Variant sets wait for that too, since any node may
//! hold the strongest selection. Dynamic payloads wait longer still, since any node may hold their
//! arguments.
//!
//! # Arcs to prims below the root
//!
//! ```usda
//! def "Desk" (references = </Set/Table>) {}
//! def "Set" (references = </Kit>) {}
//! def "Kit" { def "Table" {} }
//! ```
//!
//! `/Set/Table` has no spec: it exists only through the reference on its parent. To find such
//! *ancestral opinions*, the indexer suspends its work on `/Desk`, and builds an index for the
//! target in a new [`IndexFrame`]: for `/`, from that for `/Set`, and from that for `/Set/Table`.
//! The result, `/Set/Table` with `/Kit/Table` under it, becomes a subtree of the index of `/Desk`.
//! Frames are kept in a `Vec`, so that no scene can overflow the call stack.
//!
//! # The modules, in order
//!
//! 1. Data, and queueing work: `list_ops`, `pending_sets`, `state`, `schedule`.
//! 2. Adding a node: `add_arc`, `instances`.
//! 3. Evaluating arcs: `relocations`, `dynamic_payloads`, `references`, `classes`,
//!    `selections`, `variants`.
//!
//! This file holds the loop that runs them.

mod add_arc;
mod classes;
mod dynamic_payloads;
mod instances;
mod list_ops;
mod pending_sets;
mod references;
mod relocations;
mod schedule;
mod selections;
mod state;
mod variants;

use std::cmp::Reverse;
use std::mem;

use self::state::{IndexFrame, PrimIndexer, Subtask, Task};
use super::arc_kind::ArcKind;
use super::budget::{Cost, too_large};
use super::composer::Composer;
use super::graph::{Graph, Node, ROOT};
use crate::types::FastSet;
use crate::{Error, ErrorKind, Result, SpecKind, Token};

/// One prim index may have one node for every so many steps of the limit on work.
const NODES_PER_LIMIT: u64 = 256;

/// No hierarchy that is less deep than this is suspected of having no end.
const FIRST_CHECKED_DEPTH: u32 = 128;

/// The finished index of a prim.
pub(super) struct PrimIndex {
    pub(super) graph: Graph,
    /// Whether its payloads are loaded, if it has any.
    pub(super) payloads_loaded: Option<bool>,
}

impl Composer<'_> {
    /// The index of the child `name` of the prim whose index is `parent`.
    pub(super) fn index(&mut self, parent: &Graph, name: &Token) -> Result<PrimIndex> {
        let mut indexer = PrimIndexer {
            composer: self,
            frame: IndexFrame::default(),
            suspended: Vec::new(),
            pending_sets: Default::default(),
            selections: Default::default(),
            to_root: Default::default(),
            payloads_loaded: None,
        };
        indexer.start_prim(parent.for_child(name));
        if let Err(error) = indexer.run() {
            return Err(error.with_subject(&indexer.outermost_graph()[ROOT].path));
        }
        indexer.report_missing_prims();
        let PrimIndexer { frame: IndexFrame { mut graph, .. }, payloads_loaded, .. } = indexer;
        graph.cull();
        graph.count_walk(graph[ROOT].path.depth());
        check_depth(&graph)?;
        Ok(PrimIndex { graph, payloads_loaded })
    }
}

/// Fails if the prim lies in a hierarchy with no end. An implied class can bring in the very prim
/// that inherits it, one level down, and no single index shows that cycle. But each level of a
/// hierarchy takes a prim spec, so one that is far deeper than its layers have prims must repeat itself.
fn check_depth(graph: &Graph) -> Result<()> {
    let root = &graph[ROOT];
    if root.prim_depth < FIRST_CHECKED_DEPTH {
        return Ok(());
    }
    let mut seen = FastSet::default();
    let stacks = graph.nodes.iter().map(Node::stack).filter(|stack| seen.insert(stack.id));
    let specs = stacks.flat_map(|stack| &stack.layers).flat_map(|it| it.layer.specs());
    let prims = specs.filter(|spec| spec.kind() == SpecKind::Prim);
    let fewest = root.prim_depth as usize / 2;
    graph.count_visits(fewest);
    if prims.take(fewest).count() < fewest {
        let message = "the hierarchy has no end: its arcs repeat it at every level";
        let error = Error::new(ErrorKind::Limit, message).with_subject(&root.path);
        return Err(error.with_help("look for a class that refers to a prim which inherits it"));
    }
    Ok(())
}

impl PrimIndexer<'_, '_> {
    /// Does the most urgent work that is left, until there is none. The branches are in order of
    /// urgency.
    fn run(&mut self) -> Result<()> {
        loop {
            self.check_size()?;
            if let Some(subtask) = self.frame.subtasks.pop() {
                self.run_subtask(subtask);
            } else if let Some(task) = self.next_task() {
                self.start_task(task)?;
            } else if let Some(node) = self.frame.inheritors.pop_front() {
                self.imply_classes(node);
            } else if let Some(set) = self.next_pending_set() {
                self.choose_variant(set);
            } else if let Some(node) = self.next_dynamic() {
                self.add_dynamic_payloads(node)?;
            } else if let Some(name) = self.frame.remaining.pop() {
                self.restrict_instance();
                self.start_prim(self.frame.graph.for_child(&name));
            } else if let Some(outer) = self.suspended.pop() {
                let finished = mem::replace(&mut self.frame, outer);
                self.insert_subgraph(finished);
            } else {
                return Ok(());
            }
        }
    }

    fn next_task(&mut self) -> Option<Task> {
        let Reverse(task) = self.frame.tasks.pop()?;
        while self.frame.tasks.peek() == Some(&Reverse(task)) {
            self.frame.tasks.pop();
        }
        Some(task)
    }

    fn check_size(&mut self) -> Result<()> {
        let most = self.composer.cache.settings.limit.div_ceil(NODES_PER_LIMIT);
        if self.frame.graph.nodes.len() as u64 > most {
            return Err(too_large(&format!("one prim has more than the limit of {most} arcs")));
        }
        // Looking for cycles and duplicates visits the graphs of all frames.
        let visits: usize = self.frames().map(|frame| frame.graph.take_visits() + 1).sum();
        self.composer.meter.charge(Cost::VISIT, visits);
        self.composer.meter.check()
    }

    fn run_subtask(&mut self, subtask: Subtask) {
        match subtask {
            Subtask::AddArc(request) => self.add_arc(request),
            Subtask::Class(request) => self.add_class(request),
            Subtask::PropagateSpecializes(placeholder) => {
                self.propagate_specializes(placeholder, false, None)
            }
            Subtask::ImplyAll(implication) => self.imply_all(implication, false),
            Subtask::Imply(implication) => self.imply(implication),
        }
    }

    fn start_task(&mut self, task: Task) -> Result<()> {
        match task {
            Task::Relocation(node) => self.add_relocation(node),
            Task::ImpliedRelocation(node) => self.imply_relocation(node),
            Task::References(node) => self.add_references(node)?,
            Task::Payloads(node) => self.add_payloads(node)?,
            Task::Inherits(node) => self.add_classes(node, ArcKind::Inherit),
            Task::Specializes(node) => self.add_classes(node, ArcKind::Specialize),
            Task::ImpliedSpecializes(top) => self.propagate_subtree_specializes(top),
        }
        Ok(())
    }
}
