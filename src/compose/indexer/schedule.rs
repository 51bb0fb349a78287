//! Queues the work that a new node brings: tasks, implied classes and variant sets.

use std::cmp::Reverse;

use super::list_ops::{compose_list, keyed};
use super::pending_sets::{PendingVariantSet, SelectionSearch};
use super::state::{Implication, IndexFrame, PrimIndexer, Subtask, Task};
use crate::compose::arc_kind::ArcKind;
use crate::compose::graph::{NodeId, ROOT};
use crate::compose::layer_stack::StackSpec;
use crate::compose::map_function::MapFunction;
use crate::{Path, Value};

impl PrimIndexer<'_, '_> {
    /// Queues the evaluation of the arcs that are authored at a node.
    pub(super) fn add_tasks_for_node(&mut self, id: NodeId) {
        if self.frame.graph[id].stack().relocates.with_target(&self.frame.graph[id].path).is_some()
        {
            self.add_task(Task::Relocation(id));
        }
        let IndexFrame { graph, tasks, .. } = &mut self.frame;
        let specs = graph.specs(id).iter().map(|&spec| graph[id].stack().spec(spec));
        let mut any = false;
        for spec in specs.filter(|spec| graph[id].can_contribute_specs() && spec.has_arcs()) {
            any = true;
            let kinds = [
                (ArcKind::Reference, Task::References(id)),
                (ArcKind::Payload, Task::Payloads(id)),
                (ArcKind::Inherit, Task::Inherits(id)),
                (ArcKind::Specialize, Task::Specializes(id)),
            ];
            let authored = kinds.into_iter().filter(|(kind, _)| spec.field(kind.field()).is_some());
            tasks.extend(authored.map(|(_, task)| Reverse(task)));
        }
        if any && self.is_outermost_frame() {
            self.queue_own_sets(id);
        }
    }

    /// Queues the implying of the classes that a new node is or has. A class hierarchy is implied
    /// as a whole, so the task goes to the node that inherits it.
    pub(super) fn add_implied_classes_task(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let mut start = id;
        while graph[start].kind().is_class_based() {
            let (inheritor, class) = graph.class_hierarchy_start(start);
            start = inheritor;
            // The inheritor may itself be inside a class that an ancestor inherits. If this
            // hierarchy is nested in that same class, it is implied from here, so that it lands
            // under that ancestor.
            graph.count_walk(2 * graph[class].path.depth());
            if graph[class].path.starts_with(graph.path_at_introduction(inheritor)) {
                break;
            }
        }
        if start != id || self.has_classes(id) {
            self.add_inheritor(start);
        }
    }

    /// Queues a node whose classes are to be implied. Stronger nodes go first, but each waits for
    /// its descendants, so that it has received their classes before it passes its own on.
    pub(super) fn add_inheritor(&mut self, id: NodeId) {
        let IndexFrame { graph, inheritors, .. } = &mut self.frame;
        let order = |&other: &NodeId| graph.compare_in_post_order(other, id);
        if id != ROOT
            && let Err(place) = inheritors.binary_search_by(order)
        {
            graph.count_visits(place.min(inheritors.len() - place) / 8);
            inheritors.insert(place, id);
        }
    }

    /// Whether a class-based arc leads from the node, or from its propagated copy.
    pub(super) fn has_classes(&self, id: NodeId) -> bool {
        let graph = &self.frame.graph;
        graph.children(graph.propagated_node(id)).any(|child| graph[child].kind().is_class_based())
    }

    /// Queues the `then_imply` of an [`ArcRequest`](super::state::ArcRequest), now that its node is
    /// known.
    pub(super) fn continue_implying(
        &mut self,
        destination: NodeId,
        class: Option<(NodeId, MapFunction)>,
    ) {
        let implication = class.map(|(source, map)| Implication { source, destination, map });
        self.frame.subtasks.extend(implication.map(Subtask::ImplyAll));
    }

    pub(super) fn queue_own_sets(&mut self, id: NodeId) {
        let node = &self.frame.graph[id];
        if node.can_contribute_specs() && node.has_specs() {
            let (prim, specs) = (node.path.clone(), self.frame.graph.specs(id).to_vec());
            self.queue_sets_at(id, &prim, &specs);
        }
    }

    /// Queues the variant sets on the ancestors of a node's path, whose variants can have specs for
    /// it.
    pub(super) fn queue_ancestral_sets(&mut self, id: NodeId) {
        let node = self.frame.graph[id].clone();
        if node.path.variant_selection().is_some() {
            return;
        }
        for prim in node.path.ancestors().skip(1).take_while(|up| !up.is_root()) {
            if !node.can_contribute_specs_at(prim) {
                continue;
            }
            let specs = self.specs_at(id, prim);
            self.queue_sets_at(id, prim, &specs);
            // The node is inside this variant. The sets further up are queued for the node that
            // selected it.
            if prim.variant_selection().is_some() {
                break;
            }
        }
    }

    fn queue_sets_at(&mut self, id: NodeId, prim: &Path, specs: &[StackSpec]) {
        let node = &self.frame.graph[id];
        let names = compose_list(
            node.stack(),
            specs,
            ArcKind::Variant,
            &self.composer.meter,
            |spec, value| match value {
                Value::TokenListOp(edits) => Some(keyed(&edits, spec)),
                _ => None,
            },
        );
        let is_own = *prim == node.path;
        for (sibling_number, name) in names.into_iter().enumerate() {
            let (prim, next_search) = (prim.clone(), SelectionSearch::Authored);
            let set =
                PendingVariantSet { node: id, prim, is_own, name, sibling_number, next_search };
            self.pending_sets.push(set, &self.frame.graph);
        }
    }

    pub(super) fn specs_at(&self, id: NodeId, path: &Path) -> Vec<StackSpec> {
        let graph = &self.frame.graph;
        if graph[id].path == *path {
            return graph.specs(id).to_vec();
        }
        let mut specs = Vec::new();
        if graph[id].hidden_depth.is_some_and(|depth| path.depth() >= depth as usize) {
            return specs;
        }
        graph.count_search(graph[id].stack().append_specs_at(path, &mut specs), path);
        specs
    }
}
