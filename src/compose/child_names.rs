//! The names of a prim's children, in order.

use super::arc_chains::{ArcChains, PrimStackEntry};
use super::budget::{Cost, Meter};
use super::graph::{Graph, ROOT};
use super::relocates::Relocates;
use crate::types::{FastMap, FastSet, reorder_list};
use crate::{Path, Spec, Token, Value};

/// A list of names under construction. Specs are added from the weakest to the strongest, and each
/// appends the names that are new.
#[derive(Default)]
struct ChildNames {
    order: Vec<Token>,
    /// The names in `order`, for look-up. It is filled on first use, which a prim with one spec
    /// never makes.
    present: FastSet<Token>,
    /// The names of children that were relocated away. No spec can bring them back.
    prohibited: FastSet<Token>,
    /// How many names have been looked up or moved.
    visits: usize,
}

/// The children of a prim with no relocates below it.
pub(super) fn child_names(
    chains: &ArcChains,
    prim_stack: &[PrimStackEntry],
    meter: &Meter<'_>,
) -> Vec<Token> {
    let mut names = ChildNames::default();
    prim_stack.iter().rev().for_each(|&entry| names.add_children(chains.spec(entry)));
    meter.charge(Cost::VISIT, names.visits);
    names.order
}

/// The children of any prim. The relocates of a layer stack count only at a node that contributes,
/// so none from outside an instance moves a prim inside it.
pub(super) fn child_names_with_relocates(
    chains: &ArcChains,
    graph: &Graph,
    meter: &Meter<'_>,
) -> Vec<Token> {
    let mut names = ChildNames::default();
    let by_strength: Vec<_> = graph.subtree(ROOT).collect();
    for id in by_strength.into_iter().rev().filter(|&id| graph[id].can_contribute_specs()) {
        names.relocate(&graph[id].stack().relocates, &graph[id].path);
        graph.entries_of(id).rev().for_each(|entry| names.add_children(chains.spec(entry)));
    }
    meter.charge(Cost::VISIT, names.visits + graph.nodes.len());
    names.order.retain(|name| !names.prohibited.contains(name));
    names.order
}

/// Whether `name` is among the children, without listing the others.
#[cfg(feature = "edit")]
pub(super) fn has_child(chains: &ArcChains, graph: &Graph, name: &Token) -> bool {
    let nodes = Vec::from_iter(graph.subtree(ROOT).filter(|&id| graph[id].can_contribute_specs()));
    // Any child that is relocated may be renamed to this one.
    let relocates =
        nodes.iter().flat_map(|&id| graph[id].stack().relocates.moved_from(&graph[id].path));
    let wanted = Vec::from_iter(relocates.filter_map(|it| it.source.name_token()).chain([name]));
    let mut names = ChildNames::default();
    for &id in nodes.iter().rev() {
        names.relocate(&graph[id].stack().relocates, &graph[id].path);
        for spec in graph.entries_of(id).map(|entry| chains.spec(entry)) {
            wanted.iter().filter(|it| spec.child(it).is_some()).for_each(|it| names.add(it));
        }
    }
    names.contains(name) && !names.prohibited.contains(name)
}

impl ChildNames {
    fn add_children(&mut self, spec: Spec<'_>) {
        let children = spec.children().map(|child| child.name());
        if self.order.is_empty() {
            self.order.extend(children.cloned());
        } else {
            children.for_each(|name| self.add(name));
        }
        if self.order.len() > 1
            && let Some(Ok(Value::Tokens(order))) = spec.field("primOrder").map(|it| it.to_value())
        {
            self.visits += self.order.len() + order.len();
            reorder_list(&mut self.order, &order);
        }
    }

    fn contains(&mut self, name: &Token) -> bool {
        self.visits += 1;
        if self.present.is_empty() {
            self.present.extend(self.order.iter().cloned());
        }
        self.present.contains(name)
    }

    fn add(&mut self, name: &Token) {
        if !self.contains(name) {
            self.present.insert(name.clone());
            self.order.push(name.clone());
        }
    }

    /// Applies the relocates that move children of `parent`. A child that is only renamed keeps its
    /// position. Those moved in from another parent are appended, sorted by name.
    fn relocate(&mut self, relocates: &Relocates, parent: &Path) {
        let is_child = |path: &&Path| path.parent().as_ref() == Some(parent);
        let mut changes = FastMap::default();
        for relocate in relocates.moved_from(parent) {
            let renamed = relocate.target.as_ref().filter(is_child).and_then(Path::name_token);
            let renamed = renamed.filter(|name| !self.contains(name));
            changes.extend(relocate.source.name_token().map(|name| (name, renamed)));
        }
        if !changes.is_empty() {
            self.prohibited.extend(changes.keys().copied().cloned());
            let changed = self.order.iter().filter_map(|it| *changes.get(it).unwrap_or(&Some(it)));
            self.order = changed.cloned().collect();
            self.visits += 2 * self.order.len() + changes.len();
            self.present.clear();
        }
        let moved_to = relocates.moved_to(parent).iter().filter(|it| !is_child(&&it.source));
        let mut moved_to: Vec<_> =
            moved_to.filter_map(|it| it.target.as_ref()?.name_token()).collect();
        moved_to.sort_unstable();
        moved_to.into_iter().for_each(|name| self.add(name));
    }
}
