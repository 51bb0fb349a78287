//! Follows the arcs of one prim until its index is complete.
//!
//! An arc to a prim that is not a root prim also brings what that prim has from its ancestors, so
//! the target needs an index of its own, built level by level. Each such index is a [`Frame`] on an
//! explicit stack, and is grafted onto the frame below when it is done.

mod attach;
mod classes;
mod dynamic;
mod lists;
mod references;
mod relocations;
mod variants;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use self::attach::NewArc;
use self::classes::Implication;
use self::variants::OpenSet;
use super::arc::ArcKind;
use super::composer::{Composer, Cost, too_large};
use super::graph::{Graph, NodeId, ROOT};
use crate::{Error, Result, Token};

/// One prim's index may have this share of the limit in nodes.
const NODES_PER_LIMIT: u64 = 256;

/// The finished index of a prim.
pub(super) struct PrimIndex {
    pub(super) graph: Graph,
    /// Whether its payloads are loaded, if it has any.
    pub(super) payloads_loaded: Option<bool>,
}

/// Work on one node, in the order in which it is done. Variants come after all of it, so that
/// every arc that could select one is known.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Relocation(NodeId),
    ImpliedRelocation(NodeId),
    References(NodeId),
    Payloads(NodeId),
    Inherits(NodeId),
    Specializes(NodeId),
    StandIns(NodeId),
    /// Descendants go first, since their classes are implied onto their ancestors.
    ImpliedClasses(Reverse<NodeId>),
}

/// The rest of a task. Any arc may suspend the frame, so a task adds its arcs through steps.
enum Step {
    Attach(NewArc),
    Class(NewArc),
    StandIn(NodeId),
    /// Implies each class of the source.
    ImplyAll(Implication),
    /// Implies the source, which is a class.
    Imply(Implication),
}

#[derive(Default)]
struct Frame {
    graph: Graph,
    /// The names from the graph's prim down to the prim wanted, the next one last.
    remaining: Vec<Token>,
    /// The arc in the frame below that waits for this index.
    arc: Option<NewArc>,
    /// The next one last.
    steps: Vec<Step>,
    tasks: BinaryHeap<Reverse<Task>>,
    /// The nodes whose payloads wait for their arguments to be composed.
    dynamic: Vec<NodeId>,
}

struct Indexer<'c, 's> {
    composer: &'c mut Composer<'s>,
    frame: Frame,
    suspended: Vec<Frame>,
    /// Variants are chosen in the first frame only, where all selections can be seen.
    open_sets: Vec<OpenSet>,
    payloads_loaded: Option<bool>,
}

impl Composer<'_> {
    /// The index of the child `name` of the prim whose index is `parent`.
    pub(super) fn index(&mut self, parent: &Graph, name: &Token) -> Result<PrimIndex> {
        let mut indexer = Indexer {
            composer: self,
            frame: Frame::default(),
            suspended: Vec::new(),
            open_sets: Vec::new(),
            payloads_loaded: None,
        };
        indexer.enter(parent.descend(name));
        if let Err(error) = indexer.run() {
            return Err(error.with_subject(&indexer.first_graph()[ROOT].path));
        }
        indexer.report_missing_prims();
        let Indexer { frame: Frame { mut graph, .. }, payloads_loaded, .. } = indexer;
        graph.prune();
        Ok(PrimIndex { graph, payloads_loaded })
    }
}

impl Indexer<'_, '_> {
    fn run(&mut self) -> Result<()> {
        loop {
            self.check_size()?;
            if let Some(step) = self.frame.steps.pop() {
                self.take_step(step);
            } else if let Some(Reverse(task)) = self.frame.tasks.pop() {
                while self.frame.tasks.peek() == Some(&Reverse(task)) {
                    self.frame.tasks.pop();
                }
                self.start_task(task)?;
            } else if let Some(set) = self.next_open_set() {
                self.choose_variant(set);
            } else if let Some(node) = self.next_dynamic() {
                self.add_dynamic_payloads(node)?;
            } else if let Some(name) = self.frame.remaining.pop() {
                if self.frame.graph.is_instance() {
                    self.frame.graph.keep_shared();
                }
                self.enter(self.frame.graph.descend(&name));
            } else if let Some(below) = self.suspended.pop() {
                let finished = mem::replace(&mut self.frame, below);
                self.graft(finished);
            } else {
                return Ok(());
            }
        }
    }

    fn check_size(&mut self) -> Result<()> {
        let most = self.composer.settings.limit.div_ceil(NODES_PER_LIMIT);
        if self.frame.graph.nodes.len() as u64 > most {
            return Err(too_large(&format!("one prim has more than the limit of {most} arcs")));
        }
        self.composer.spend(Cost::LOOK, self.frame.graph.take_looks() + 1)
    }

    fn take_step(&mut self, step: Step) {
        match step {
            Step::Attach(arc) => self.attach(arc),
            Step::Class(arc) => self.add_class(arc),
            Step::StandIn(marker) => self.add_stand_in(marker, None),
            Step::ImplyAll(implication) => self.imply_all(implication, false),
            Step::Imply(implication) => self.imply(implication),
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
            Task::StandIns(top) => self.add_stand_ins(top),
            Task::ImpliedClasses(Reverse(node)) => self.imply_classes(node),
        }
        Ok(())
    }

    /// Starts on the next level of this frame.
    fn enter(&mut self, graph: Graph) {
        self.composer.owe(Cost::STEP, graph.nodes.len());
        self.frame.graph = graph;
        let Frame { graph, remaining, arc, .. } = &mut self.frame;
        if let Some(arc) = arc {
            let root = &mut graph[ROOT];
            if let Some(depth) = arc.silent_from.filter(|&depth| root.level > depth) {
                root.silent_from.get_or_insert(depth);
            }
            if remaining.is_empty() && !arc.speaks {
                root.silence();
            }
        }
        if !self.discard_if_vacated() {
            self.frame.graph.ids().for_each(|id| self.plan_arcs(id));
        }
    }

    fn plan(&mut self, task: Task) {
        self.frame.tasks.push(Reverse(task));
    }

    /// Plans to follow the arcs that are written at a node.
    fn plan_arcs(&mut self, id: NodeId) {
        if self.frame.graph[id].stack().relocates.to(&self.frame.graph[id].path).is_some() {
            self.plan(Task::Relocation(id));
        }
        let Frame { graph, tasks, .. } = &mut self.frame;
        let specs = graph.specs(id).iter().map(|&spec| graph[id].stack().spec(spec));
        let mut any = false;
        for spec in specs.filter(|spec| graph[id].speaks() && spec.has_arcs()) {
            any = true;
            let kinds = [
                (ArcKind::Reference, Task::References(id)),
                (ArcKind::Payload, Task::Payloads(id)),
                (ArcKind::Inherit, Task::Inherits(id)),
                (ArcKind::Specialize, Task::Specializes(id)),
            ];
            let written = kinds.into_iter().filter(|(kind, _)| spec.field(kind.field()).is_some());
            tasks.extend(written.map(|(_, task)| Reverse(task)));
        }
        if any && self.is_first_frame() {
            self.open_own_sets(id);
        }
    }

    /// Schedules `steps` to be taken in their order, before those already waiting.
    fn take_next(&mut self, steps: Vec<Step>) {
        self.frame.steps.extend(steps.into_iter().rev());
    }

    fn is_first_frame(&self) -> bool {
        self.suspended.is_empty()
    }

    /// This frame, and then those that wait for it.
    fn frames(&self) -> impl Iterator<Item = &Frame> {
        [&self.frame].into_iter().chain(self.suspended.iter().rev())
    }

    /// Whether the prim at hand is only an ancestor of one that an arc names.
    fn is_at_ancestor(&self) -> bool {
        self.frames().any(|frame| !frame.remaining.is_empty())
    }

    fn first_graph(&self) -> &Graph {
        &self.suspended.first().unwrap_or(&self.frame).graph
    }

    fn report(&mut self, problem: Error) {
        let problem = problem.with_subject(&self.first_graph()[ROOT].path);
        self.composer.report(problem);
    }
}
