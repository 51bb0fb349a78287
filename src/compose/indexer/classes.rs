//! Inherits and specializes, as written and as implied.
//!
//! A class stays open to every layer stack on the way to the stage: where a referenced prim
//! inherits `/Class`, the referring stack's `/Class` is inherited too. Those are the implied arcs.

use std::cmp::Reverse;

use super::attach::NewArc;
use super::lists::{compose_list, keyed};
use super::{Indexer, Step, Task};
use crate::compose::arc::{ArcKind, Edge};
use crate::compose::composer::Cost;
use crate::compose::graph::{NodeId, ROOT};
use crate::compose::path_map::PathMap;
use crate::{LayerOffset, Path, Value};

/// Classes to be implied from one node onto another.
pub(super) struct Implication {
    pub(super) source: NodeId,
    pub(super) onto: NodeId,
    /// From the namespace that the classes are written in to that of `onto`.
    pub(super) map: PathMap,
}

impl Indexer<'_, '_> {
    pub(super) fn add_classes(&mut self, id: NodeId, kind: ArcKind) {
        let graph = &self.frame.graph;
        if !graph[id].speaks() {
            return;
        }
        let stack = graph[id].stack();
        let classes = compose_list(stack, graph.specs(id), kind, |spec, value| match value {
            Value::PathListOp(edits) => Some(keyed(&edits, spec)),
            _ => None,
        });
        let arcs = classes.iter().enumerate().filter_map(|(ordinal, class)| {
            let map = self.map_to(id, &class.key).keeping_others();
            let author = Some(stack.author(class.spec));
            let edge = Edge { map, ordinal, author, ..Edge::new(kind, stack.clone()) };
            let class = edge.map.backward(&graph[id].path.without_variant_selections())?;
            Some(NewArc::new(id, edge, class))
        });
        self.take_next(arcs.map(Step::Class).collect());
    }

    /// The implied arc to what `edge` maps onto the prim at `parent`. The class is looked for in
    /// the variant that the prim is in.
    fn implied_arc(&self, parent: NodeId, edge: Edge) -> Option<NewArc> {
        let here = &self.frame.graph[parent].path;
        let class = edge.map.backward(&here.without_variant_selections())?;
        let variant = here.ancestors().take_while(|up| up.has_variant_selection());
        let class = match { variant }.find(|up| up.variant_selection().is_some()) {
            Some(variant) => inside_variant(&class, variant)?,
            None => class,
        };
        Some(NewArc::new(parent, edge, class))
    }

    pub(super) fn add_class(&mut self, mut arc: NewArc) {
        let graph = &self.frame.graph;
        let age = graph.age(arc.origin.unwrap_or(arc.parent));
        if let Some(known) = self.same_child(arc.parent, &arc.edge, &arc.path, age) {
            return self.continue_implying(known, arc.then_imply);
        }
        // An arc that is implied without a change adds nothing, but may be implied further.
        let is_unchanged = arc.origin.is_some_and(|it| graph[it].is_at(&arc.edge.stack, &arc.path));
        let is_marker =
            arc.edge.kind == ArcKind::Specialize && (arc.parent != ROOT || !self.is_first_frame());
        arc.speaks = !is_marker && !is_unchanged && arc.path != graph[arc.parent].path;
        arc.only_new = arc.speaks;
        arc.with_ancestors = arc.speaks && arc.path.depth() > 1;
        if !is_marker || !self.is_first_frame() {
            return self.attach(arc);
        }
        let then_imply = arc.then_imply.take();
        match self.try_attach(arc) {
            Some(marker) if self.only_marks_relocation(marker) => {
                self.continue_implying(marker, then_imply);
            }
            Some(marker) => self.add_stand_in(marker, then_imply),
            None => {}
        }
    }

    /// The child of `parent` that already is the arc described.
    fn same_child(&self, parent: NodeId, edge: &Edge, path: &Path, age: u32) -> Option<NodeId> {
        let graph = &self.frame.graph;
        // Under the source of a relocation, different classes can lead to the same path.
        let by_map = self.frame.kind(parent) == ArcKind::Relocate;
        graph.children(parent).find(|&id| match by_map {
            true => {
                let Edge { kind, map, .. } = &*graph[id].edge;
                *kind == edge.kind && *map == edge.map && graph.age(graph.cause(id)) == age
            }
            false => graph[id].is_at(&edge.stack, path),
        })
    }

    fn only_marks_relocation(&self, id: NodeId) -> bool {
        let (graph, node) = (&self.frame.graph, &self.frame.graph[id]);
        let is_source = |up: NodeId| {
            graph[up].kind() == ArcKind::Relocate && graph[up].is_at(node.stack(), &node.path)
        };
        node.origin.is_some() && node.parent.is_some_and(is_source)
    }

    /// Gives the markers in a grafted index their stand-ins.
    pub(super) fn add_stand_ins(&mut self, top: NodeId) {
        let graph = &self.frame.graph;
        let mut steps = Vec::new();
        let mut next = Some(top);
        while let Some(id) = next {
            let is_left_out = self.only_marks_relocation(id) || graph[id].is_pruned;
            if !is_left_out && graph[id].kind() == ArcKind::Specialize && !graph[id].speaks() {
                steps.push(Step::StandIn(id));
            }
            next = graph[id].first_child.filter(|_| !is_left_out).or_else(|| graph.after(id, top));
        }
        self.take_next(steps);
    }

    pub(super) fn add_stand_in(&mut self, marker: NodeId, then_imply: Option<(NodeId, PathMap)>) {
        let graph = &self.frame.graph;
        let way: Vec<_> = graph.ancestors(marker).map(|id| &graph[id].edge).collect();
        let (mut map, mut offset) = (PathMap::IDENTITY, LayerOffset::IDENTITY);
        for edge in way.into_iter().rev() {
            (map, offset) = (map.after(&edge.map), offset * edge.offset);
            self.composer.owe(Cost::STEP, map.len());
        }
        let (edge, path) =
            (Edge { map, offset, ..(*graph[marker].edge).clone() }, &graph[marker].path);
        if let Some(known) = self.same_child(ROOT, &edge, path, 0) {
            return self.continue_implying(known, then_imply);
        }
        self.attach(NewArc {
            origin: Some(marker),
            with_ancestors: path.depth() > 1,
            only_new: true,
            then_imply,
            ..NewArc::new(ROOT, edge, path.clone())
        });
    }

    /// Whether a written specializes only repeats another arc, and so implies nothing. As in
    /// OpenUSD, an arc of the root to the same class counts as its stand-in.
    fn is_left_out(&self, id: NodeId) -> bool {
        let (graph, node) = (&self.frame.graph, &self.frame.graph[id]);
        let stands_in = |child: NodeId| {
            graph[child].is_at(node.stack(), &node.path)
                && graph.marker(child).is_none_or(|marker| marker == id)
        };
        node.kind() == ArcKind::Specialize
            && node.origin.is_none()
            && self.is_first_frame()
            && !graph.children(ROOT).any(stands_in)
    }

    fn has_classes(&self, id: NodeId) -> bool {
        let graph = &self.frame.graph;
        graph.children(graph.stand_in(id)).any(|child| graph[child].kind().is_class())
    }

    /// A chain of classes is implied as a whole, from the prim at its start.
    pub(super) fn plan_implied_classes(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let mut start = id;
        while graph[start].kind().is_class() {
            let (instance, class) = graph.class_chain(start);
            start = instance;
            // Classes nested in a class of an ancestor are first implied onto that ancestor's heir.
            if graph[class].path.starts_with(graph.arc_target(instance)) {
                break;
            }
        }
        if start != id || self.has_classes(id) {
            self.plan(Task::ImpliedClasses(Reverse(start)));
        }
    }

    pub(super) fn imply_classes(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let source = graph.marker(id).unwrap_or(id);
        if let Some(onto) = graph[source].parent
            && self.has_classes(source)
        {
            let map = graph[source].edge.map.keeping_others();
            self.imply_all(Implication { source, onto, map }, true);
        }
    }

    pub(super) fn imply_all(&mut self, implication: Implication, starts_chain: bool) {
        let Implication { source, mut onto, mut map } = implication;
        // The source of a relocation gives no opinions, so classes go straight to its target.
        while self.frame.graph[onto].kind() == ArcKind::Relocate {
            self.plan(Task::ImpliedClasses(Reverse(onto)));
            let passed = &self.frame.graph[onto];
            (map, onto) =
                (passed.edge.map.keeping_others().after(&map), passed.parent.unwrap_or(ROOT));
        }
        let graph = &self.frame.graph;
        let (holder, onto) = (graph.stand_in(source), graph.stand_in(onto));
        // The classes of a class are implied with the chain that it is in, not onto its heir.
        let is_in_chain = |class| {
            starts_chain && graph[source].kind().is_class() && graph.age(source) == graph.age(class)
        };
        let classes = graph.children(holder).filter(|&it| graph[it].kind().is_class());
        let steps = (classes.filter(|&class| !is_in_chain(class)))
            .map(|source| Step::Imply(Implication { source, onto, map: map.clone() }));
        self.take_next(steps.collect());
    }

    pub(super) fn imply(&mut self, Implication { source, onto, map: across }: Implication) {
        self.composer.owe(Cost::STEP, 4 * across.len());
        let graph = &self.frame.graph;
        if self.is_left_out(source) {
            return;
        }
        let written = &*graph[source].edge;
        let map = match across == PathMap::IDENTITY {
            true => written.map.clone(),
            false => across.after(&written.map.after(&across.inverse())).keeping_others(),
        };
        let between_classes = || map.inverse().after(&across.after(&written.map));
        let then_imply = self.has_classes(source).then(|| (source, between_classes()));
        let is_implied = |&id: &NodeId| {
            graph[id].origin == Some(source)
                && graph[id].edge.map == map
                && graph.marker(id).is_none()
        };
        let known = graph.children(onto).find(is_implied);
        if let Some(known) = known {
            return self.continue_implying(known, then_imply);
        }
        let edge = Edge { stack: graph[onto].stack().clone(), map, ..written.clone() };
        if let Some(arc) = self.implied_arc(onto, edge) {
            self.add_class(NewArc { origin: Some(source), then_imply, ..arc });
        }
    }
}

/// Where the opinions about `path` are kept in `variant`. A path outside its prim stays as it is.
pub(super) fn inside_variant(path: &Path, variant: &Path) -> Option<Path> {
    path.replace_prefix(&variant.without_variant_selections(), variant)
}
