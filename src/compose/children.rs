//! The names of a prim's children, in order.

use super::graph::{Graph, ROOT};
use super::relocates::Relocates;
use super::routes::{Routes, Site};
use crate::types::{FastMap, FastSet, reorder_list};
use crate::{Path, Spec, Token, Value};

/// Built from the weakest opinion to the strongest, each adding its new names at the end.
#[derive(Default)]
struct Names {
    order: Vec<Token>,
    /// Filled only once a second source of names turns up.
    present: FastSet<Token>,
    /// A name that a prim has been moved away from cannot be used again.
    vacated: FastSet<Token>,
}

/// The children of a prim that no relocation can touch.
pub(super) fn plain_children(routes: &Routes, sites: &[Site]) -> Vec<Token> {
    let mut names = Names::default();
    sites.iter().rev().for_each(|&site| names.add_children(routes.spec(site)));
    names.order
}

pub(super) fn relocated_children(routes: &Routes, graph: &Graph, is_instance: bool) -> Vec<Token> {
    let mut names = Names::default();
    let shareable = is_instance.then(|| graph.shareable());
    let by_strength: Vec<_> = graph.subtree(ROOT).collect();
    for id in by_strength.into_iter().rev() {
        let node = &graph[id];
        if !node.is_pruned && shareable.as_ref().is_none_or(|shared| shared[id.0 as usize]) {
            names.relocate(&node.stack().relocates, &node.path);
            graph.sites_of(id).rev().for_each(|site| names.add_children(routes.spec(site)));
        }
    }
    names.order.retain(|name| !names.vacated.contains(name));
    names.order
}

impl Names {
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
            reorder_list(&mut self.order, &order);
        }
    }

    fn contains(&mut self, name: &Token) -> bool {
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

    /// A child that is only renamed keeps its place. Those from elsewhere follow, by name.
    fn relocate(&mut self, relocates: &Relocates, parent: &Path) {
        let is_child = |path: &&Path| path.parent().as_ref() == Some(parent);
        let mut changes = FastMap::default();
        for relocate in relocates.leaving(parent) {
            let renamed = relocate.target.as_ref().filter(is_child).and_then(Path::name_token);
            let renamed = renamed.filter(|name| !self.contains(name));
            changes.extend(relocate.source.name_token().map(|name| (name, renamed)));
        }
        if !changes.is_empty() {
            self.vacated.extend(changes.keys().copied().cloned());
            let changed = self.order.iter().filter_map(|it| *changes.get(it).unwrap_or(&Some(it)));
            self.order = changed.cloned().collect();
            self.present.clear();
        }
        let arriving = relocates.arriving(parent).iter().filter(|it| !is_child(&&it.source));
        let mut arriving: Vec<_> =
            arriving.filter_map(|it| it.target.as_ref()?.name_token()).collect();
        arriving.sort_unstable();
        arriving.into_iter().for_each(|name| self.add(name));
    }
}
