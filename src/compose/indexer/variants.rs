//! Variant sets, and the search for their selections.

use super::Indexer;
use super::attach::NewArc;
use super::classes::inside_variant;
use super::lists::{Listed, compose_list, keyed};
use crate::compose::arc::{ArcKind, Edge};
use crate::compose::composer::{Composer, Cost};
use crate::compose::graph::{NodeId, level_of};
use crate::compose::layer_stack::StackSpec;
use crate::{Path, Token, Value};

/// A variant set that has no selection yet.
pub(super) struct OpenSet {
    node: NodeId,
    /// The prim that has the set: the node's, or an ancestor of it.
    prim: Path,
    is_own: bool,
    name: Listed<Token>,
    ordinal: usize,
    next_try: Try,
}

/// Fallbacks wait until no authored selection is left, as any variant may bring more of those.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Try {
    Authored,
    Fallback,
    Nothing,
}

impl Indexer<'_, '_> {
    pub(super) fn open_own_sets(&mut self, id: NodeId) {
        let node = &self.frame.graph[id];
        if node.speaks() && node.has_specs() {
            let (prim, specs) = (node.path.clone(), self.frame.graph.specs(id).to_vec());
            self.open_sets_of(id, &prim, &specs);
        }
    }

    /// The variants of the ancestors of an arc's target can have opinions about that target.
    pub(super) fn open_ancestors_sets(&mut self, id: NodeId) {
        let node = self.frame.graph[id].clone();
        if node.path.variant_selection().is_some() {
            return;
        }
        for prim in node.path.ancestors().skip(1).take_while(|up| !up.is_root()) {
            if node.speaks_at(prim) {
                let specs = self.specs_at(id, prim);
                self.open_sets_of(id, prim, &specs);
            }
            // Those further up belong to the node that this variant was selected in.
            if prim.variant_selection().is_some() {
                break;
            }
        }
    }

    fn specs_at(&self, id: NodeId, path: &Path) -> Vec<StackSpec> {
        let graph = &self.frame.graph;
        if graph[id].path == *path {
            return graph.specs(id).to_vec();
        }
        graph.look(graph[id].stack().layers.len() * path.depth());
        graph[id].stack().specs_at(path).collect()
    }

    fn open_sets_of(&mut self, id: NodeId, prim: &Path, specs: &[StackSpec]) {
        let node = &self.frame.graph[id];
        let names =
            compose_list(node.stack(), specs, ArcKind::Variant, |spec, value| match value {
                Value::TokenListOp(edits) => Some(keyed(&edits, spec)),
                _ => None,
            });
        self.composer.owe(Cost::STEP, names.len());
        let is_own = *prim == node.path;
        self.open_sets.extend(names.into_iter().enumerate().map(|(ordinal, name)| OpenSet {
            node: id,
            prim: prim.clone(),
            is_own,
            name,
            ordinal,
            next_try: Try::Authored,
        }));
    }

    /// Ancestors' sets go first, and those of stronger nodes before those of weaker ones.
    pub(super) fn next_open_set(&mut self) -> Option<OpenSet> {
        if !self.is_first_frame() {
            return None;
        }
        let graph = &self.frame.graph;
        graph.look(self.open_sets.len());
        let waiting = self.open_sets.iter().enumerate().filter(|it| it.1.next_try != Try::Nothing);
        let (first, _) = waiting.min_by(|(_, a), (_, b)| {
            ((a.is_own, a.next_try).cmp(&(b.is_own, b.next_try)))
                .then_with(|| graph.compare(a.node, b.node))
                .then_with(|| (&a.prim, a.ordinal).cmp(&(&b.prim, b.ordinal)))
        })?;
        Some(self.open_sets.swap_remove(first))
    }

    pub(super) fn choose_variant(&mut self, set: OpenSet) {
        if !self.frame.graph[set.node].speaks_at(&set.prim) {
            return;
        }
        let (variant, next_try) = match set.next_try {
            Try::Authored => (self.selection(&set).filter(|it| !it.is_empty()), Try::Fallback),
            _ => (self.fallback(&set), Try::Nothing),
        };
        match variant {
            Some(variant) => self.add_variant(&set, variant),
            None => self.open_sets.push(OpenSet { next_try, ..set }),
        }
    }

    fn add_variant(&mut self, set: &OpenSet, variant: Token) {
        let graph = &self.frame.graph;
        let (node, variant) =
            (&graph[set.node], set.prim.with_variant(set.name.key.clone(), variant));
        let Some(path) = node.path.rebase(set.prim.depth(), &variant) else { return };
        let author = Some(node.stack().author(set.name.spec));
        let edge = Edge::new(ArcKind::Variant, node.stack().clone());
        let mut arc = NewArc::new(set.node, Edge { ordinal: set.ordinal, author, ..edge }, path);
        if !set.is_own {
            let is_new_class = |id: NodeId| {
                graph[id].kind().is_class() && graph.age(id) == 0 && graph[id].speaks()
            };
            arc.level = Some(level_of(&set.prim));
            arc.with_ancestors = true;
            arc.only_new = graph.ancestors(set.node).any(is_new_class);
        }
        // A variant with no arcs and no selections changes nothing for the sets that are waiting.
        let added = self.try_attach(arc);
        if added.is_none_or(|id| self.may_select(id)) {
            self.open_sets.iter_mut().for_each(|open| open.next_try = Try::Authored);
        }
    }

    fn may_select(&self, id: NodeId) -> bool {
        let graph = &self.frame.graph;
        let mut specs = graph.specs(id).iter().map(|&spec| graph[id].stack().spec(spec));
        specs.any(|spec| spec.has_arcs() || spec.field("variantSelection").is_some())
    }

    fn fallback(&self, set: &OpenSet) -> Option<Token> {
        let wanted = self.composer.settings.fallbacks.get(&set.name.key)?;
        let (stack, specs) =
            (self.frame.graph[set.node].stack(), self.specs_at(set.node, &set.prim));
        let sets = || specs.iter().filter_map(|&spec| stack.spec(spec).variant_set(&set.name.key));
        wanted.iter().find(|name| sets().any(|set| set.variant(name).is_some())).cloned()
    }

    /// The variant already chosen for a set of this name on this prim, or else the strongest
    /// selection anywhere in the index. That may be in a node weaker than the set's own. As in
    /// OpenUSD, a choice does not count if it was made inside the variant of an ancestor.
    fn selection(&mut self, set: &OpenSet) -> Option<Token> {
        let views = self.views(set.node, set.prim.without_variant_selections());
        let graph = &self.frame.graph;
        let chosen = views.iter().find_map(|(id, prim)| {
            let variant = (graph[*id].kind() == ArcKind::Variant).then(|| graph.arc_target(*id))?;
            let is_same_set = variant.variant_selection()?.0 == set.name.key.as_str()
                && variant.ancestors().find(|up| up.is_prim()) == Some(prim);
            variant.name_token().filter(|_| is_same_set).cloned()
        });
        chosen
            .or_else(|| views.iter().find_map(|(id, prim)| self.authored(*id, prim, &set.name.key)))
    }

    /// Each node that can see `prim` of the node `id`, strongest first, with its own path for it.
    fn views(&mut self, mut id: NodeId, mut prim: Path) -> Vec<(NodeId, Path)> {
        let graph = &self.frame.graph;
        while let Some(parent) = graph[id].parent
            && let Some(outer) = graph[id].edge.map.forward(&prim)
        {
            (id, prim) = (parent, outer);
        }
        let mut views = Vec::with_capacity(graph.nodes.len().min(16));
        let mut pending = vec![(id, prim)];
        while let Some((id, prim)) = pending.pop() {
            let seen = |child: NodeId| Some((child, graph[child].edge.map.backward(&prim)?));
            let first = pending.len();
            pending.extend(graph.children(id).filter_map(seen));
            pending[first..].reverse();
            views.push((id, prim));
        }
        self.composer.owe(Cost::LOOK, 4 * views.len());
        views
    }

    fn authored(&mut self, id: NodeId, prim: &Path, set: &Token) -> Option<Token> {
        let graph = &self.frame.graph;
        if !graph[id].speaks_at(prim) {
            return None;
        }
        let stack = graph[id].stack().clone();
        let path = match graph[id].kind() {
            ArcKind::Variant => inside_variant(prim, graph.arc_target(id))?,
            _ => prim.clone(),
        };
        // The caller's selections count as those of a session layer would.
        let asked = self.composer.settings.selections.get(&path).filter(|_| stack.id == 0);
        if let Some(variant) = asked.and_then(|sets| sets.get(set)) {
            return Some(variant.clone());
        }
        self.specs_at(id, &path).into_iter().find_map(|spec| {
            let field = stack.spec(spec).field("variantSelection")?;
            let selections = field.to_value().ok()?;
            let written = selections.as_dictionary()?.get(set)?.as_str()?;
            let expanded = stack.variables.expand(written).map_err(|cause| {
                let selection = format!("the selection of the variant set `{set}`");
                self.report(Composer::explain(&selection, &cause, field.location()));
            });
            expanded.ok().map(|variant| Token::new(&variant))
        })
    }
}
