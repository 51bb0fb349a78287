//! Adds one arc to the graph, unless it closes a cycle or repeats another.

use std::mem;
use std::sync::Arc;

use super::classes::Implication;
use super::{Frame, Indexer, Step, Task};
use crate::compose::arc::{ArcKind, Edge};
use crate::compose::composer::{Composer, Cost};
use crate::compose::graph::{Graph, NodeId, ROOT};
use crate::compose::path_map::PathMap;
use crate::{Error, ErrorKind, Path};

/// An arc that is about to be added.
pub(super) struct NewArc {
    pub(super) parent: NodeId,
    pub(super) origin: Option<NodeId>,
    pub(super) edge: Arc<Edge>,
    pub(super) path: Path,
    /// The level of the prim that has the arc, if that is an ancestor of the parent's.
    pub(super) level: Option<u32>,
    /// Whether the target's own opinions count.
    pub(super) speaks: bool,
    /// The depth of an instance above the target, from which on local opinions do not count.
    pub(super) silent_from: Option<u32>,
    /// Whether the arcs of the target's ancestors count.
    pub(super) with_ancestors: bool,
    /// Whether to leave out the places that already give their opinions.
    pub(super) only_new: bool,
    /// A class whose own classes are to be implied onto the new node, and the map from it.
    pub(super) then_imply: Option<(NodeId, PathMap)>,
}

impl NewArc {
    pub(super) fn new(parent: NodeId, edge: Edge, path: Path) -> Self {
        Self {
            parent,
            origin: None,
            edge: Arc::new(edge),
            path,
            level: None,
            speaks: true,
            silent_from: None,
            with_ancestors: false,
            only_new: false,
            then_imply: None,
        }
    }
}

impl Edge {
    /// The problem that keeps this arc to `path` from being composed.
    pub(super) fn problem(&self, path: &Path, reason: &str) -> Error {
        let layer = self.stack.layers.first().map_or("", |first| first.layer.identifier());
        let cause = Error::new(ErrorKind::Composition, reason);
        let Some(author) = &self.author else { return cause };
        let location = author.locate(self.kind, &path.to_string());
        Composer::explain(
            &format!("the {} arc to <{path}> in {layer}", self.kind),
            &cause,
            location,
        )
    }
}

impl Frame {
    /// What `path` at this frame's present level will be at its last.
    fn extend(&self, path: Path) -> Path {
        self.remaining.iter().rev().fold(path, |path, name| path.with_child(name.clone()))
    }
}

impl Indexer<'_, '_> {
    pub(super) fn attach(&mut self, arc: NewArc) {
        self.try_attach(arc);
    }

    /// The new node, if it could be added at once.
    pub(super) fn try_attach(&mut self, mut arc: NewArc) -> Option<NodeId> {
        self.composer.owe(Cost::ARC, 1);
        self.composer.owe(Cost::STEP, arc.edge.map.len());
        if self.closes_cycle(&arc) {
            self.report(arc.edge.problem(&arc.path, "it forms a cycle"));
            return None;
        }
        arc.only_new |= self.frame.arc.as_ref().is_some_and(|waiting| waiting.only_new);
        if arc.only_new && self.is_repeat(&arc) {
            return None;
        }
        if arc.with_ancestors {
            arc.silent_from = self.instance_depth(&arc);
            self.suspend_for(arc);
            return None;
        }
        let id = self.frame.graph.push(arc.edge.clone(), arc.path.clone());
        if !arc.speaks {
            self.frame.graph[id].silent_from = Some(1);
        }
        self.link(id, arc);
        self.plan_arcs(id);
        Some(id)
    }

    /// The stage's own layers cannot override a class inside the instance that this prim is in.
    /// The target's index would not show that, as it lacks the arcs that are repeats.
    fn instance_depth(&self, arc: &NewArc) -> Option<u32> {
        let root = &self.frame.graph[ROOT];
        let depth = root.silent_from.filter(|_| self.is_first_frame())?;
        let instance = root.path.ancestors().find(|up| up.depth() == depth as usize)?;
        (arc.edge.stack.id == root.stack().id && arc.path.starts_with(instance)).then_some(depth)
    }

    /// Starts a frame at the root, or at the variant that the arc's target lies in.
    fn suspend_for(&mut self, arc: NewArc) {
        let start = arc.path.ancestors().find(|up| !up.is_prim()).unwrap_or(&arc.path);
        let below = arc.path.ancestors().take_while(|up| up.is_prim());
        let remaining = below.filter_map(Path::name_token).cloned().collect();
        let graph = Graph::new(arc.edge.stack.clone(), start.clone());
        let frame = Frame { remaining, arc: Some(arc), ..Frame::default() };
        self.suspended.push(mem::replace(&mut self.frame, frame));
        self.enter(graph);
    }

    pub(super) fn graft(&mut self, finished: Frame) {
        let Some(arc) = finished.arc else { return };
        let top = self.frame.graph.absorb(finished.graph);
        self.frame.graph[top].edge = arc.edge.clone();
        self.link(top, arc);
        for id in (top.0..self.frame.graph.nodes.len() as u32).map(NodeId) {
            let kind = self.frame.graph[id].kind();
            if kind == ArcKind::Relocate && id != top {
                self.plan(Task::ImpliedRelocation(id));
            }
            if self.is_first_frame() {
                self.open_own_sets(id);
                self.open_ancestors_sets(id);
                if kind == ArcKind::Specialize {
                    self.plan(Task::StandIns(top));
                }
            }
        }
        self.frame.dynamic.extend(finished.dynamic.iter().map(|id| NodeId(id.0 + top.0)));
    }

    fn link(&mut self, id: NodeId, arc: NewArc) {
        let graph = &mut self.frame.graph;
        graph[id].origin = arc.origin;
        graph[id].arc_level = arc.level.unwrap_or(graph[arc.parent].level);
        graph.link(id, arc.parent);
        self.plan_implied_classes(id);
        if arc.edge.kind == ArcKind::Relocate {
            self.plan(Task::ImpliedRelocation(id));
        }
        self.continue_implying(id, arc.then_imply);
    }

    pub(super) fn continue_implying(&mut self, onto: NodeId, class: Option<(NodeId, PathMap)>) {
        let implication = class.map(|(source, map)| Implication { source, onto, map });
        self.frame.steps.extend(implication.map(Step::ImplyAll));
    }

    /// Each graph that the arc will be part of, with the node that it will hang under there and the
    /// path that it will lead to by then.
    fn outlook(&self, arc: &NewArc) -> impl Iterator<Item = (&Graph, NodeId, Path)> {
        let mut next = Some((arc.parent, arc.path.clone()));
        self.frames().map_while(move |frame| {
            let (parent, path) = next.take()?;
            self.frame.graph.look(frame.remaining.len() + 1);
            next = frame.arc.as_ref().map(|below| (below.parent, frame.extend(path.clone())));
            Some((&frame.graph, parent, path))
        })
    }

    /// Whether the arc leads to, above or below a place on the way to it.
    fn closes_cycle(&self, arc: &NewArc) -> bool {
        if arc.edge.kind == ArcKind::Variant || self.only_passes_relocation(arc) {
            return false;
        }
        self.outlook(arc).any(|(graph, parent, path)| {
            let way = graph.ancestors(parent).map(|id| &graph[id]);
            way.filter(|node| node.stack().id == arc.edge.stack.id)
                .any(|node| node.path.starts_with(&path) || path.starts_with(&node.path))
        })
    }

    /// A class implied onto the source of a relocation is there only to be implied further.
    fn only_passes_relocation(&self, arc: &NewArc) -> bool {
        let kinds = self.frames().zip(self.outlook(arc)).flat_map(|(frame, (graph, parent, _))| {
            graph.ancestors(parent).map(move |id| frame.kind(id))
        });
        arc.origin.is_some() && arc.edge.kind.is_class() && { kinds }.find(|kind| !kind.is_class())
            == Some(ArcKind::Relocate)
    }

    fn is_repeat(&self, arc: &NewArc) -> bool {
        self.outlook(arc).any(|(graph, _, path)| {
            self.frame.graph.look(graph.nodes.len());
            graph.nodes.iter().any(|node| node.speaks() && node.is_at(&arc.edge.stack, &path))
        })
    }
}

impl Frame {
    /// The kind of a node's arc. The root's is the one that waits for this frame.
    pub(super) fn kind(&self, id: NodeId) -> ArcKind {
        match (&self.arc, self.graph[id].parent) {
            (Some(arc), None) => arc.edge.kind,
            _ => self.graph[id].kind(),
        }
    }
}
