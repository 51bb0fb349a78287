//! The search for the selection of a variant set.
//!
//! Any node that the set's prim can be mapped to may hold the selection, even one that is weaker
//! than the set's own. A prim can have many sets and many nodes, so each node is read once, into a
//! [`Selections`] that all those sets share.

use super::classes::inside_variant;
use super::pending_sets::PendingVariantSet;
use super::state::{PrimIndexer, Selection, SelectionSource, Selections};
use crate::compose::arc_kind::{ArcKind, arc_problem};
use crate::compose::budget::Cost;
use crate::compose::graph::NodeId;
use crate::types::{PathElement, hash_text};
use crate::{Path, Token, Value};

impl PrimIndexer<'_, '_> {
    /// The variant that another node has already chosen for a set of this name on this prim, or
    /// else the strongest authored selection.
    pub(super) fn find_selection(&mut self, set: &PendingVariantSet) -> Option<Token> {
        let (mut top, mut prim) = (set.node, set.prim.without_variant_selections());
        let graph = &self.frame.graph;
        while let Some(parent) = graph[top].parent
            && let Some(outer) = graph[top].arc.map.source_to_target(&prim)
        {
            graph.count_walk(outer.depth());
            (top, prim) = (parent, outer);
        }
        let scope = (top, prim);
        let mut selections = self.selections.remove(&scope).unwrap_or_default();
        self.read_new_nodes(&scope, &mut selections);
        let found = match selections.chosen.get(&set.name.key) {
            Some((_, variant)) => Some(variant.clone()),
            None => self.strongest(&selections, &set.name.key),
        };
        self.selections.insert(scope, selections);
        found
    }

    /// Brings `selections` up to date with the graph. The prim has the path `prim` at `top`.
    fn read_new_nodes(&self, (top, prim): &(NodeId, Path), selections: &mut Selections) {
        let graph = &self.frame.graph;
        let unread = (selections.paths.len() as u32 + top.0..graph.nodes.len() as u32).map(NodeId);
        self.composer.meter.charge(Cost::VISIT, 4 * unread.len());
        for id in unread {
            let at_parent = || {
                let place = graph[id].parent?.0.checked_sub(top.0)?;
                selections.paths[place as usize].as_ref()
            };
            let path = match id == *top {
                true => Some(prim.clone()),
                false => at_parent().and_then(|path| graph[id].arc.map.target_to_source(path)),
            };
            if let Some(path) = &path {
                self.read_node(id, path, selections);
            }
            selections.paths.push(path);
        }
    }

    /// Notes what one node, where the prim has the path `prim`, chooses or selects.
    fn read_node(&self, id: NodeId, prim: &Path, selections: &mut Selections) -> Option<()> {
        let graph = &self.frame.graph;
        let mut path = prim.clone();
        if graph[id].kind() == ArcKind::Variant {
            let variant = graph.path_at_introduction(id);
            // As in OpenUSD, a choice does not count if it was made inside an ancestor's variant.
            if variant.ancestors().find(|up| up.is_prim()) == Some(prim)
                && let Some(PathElement::Variant(set, name)) = variant.last()
                && selections.chosen.get(set).is_none_or(|it| graph.compare(id, it.0).is_lt())
            {
                selections.chosen.insert(set.clone(), (id, name.clone()));
            }
            path = inside_variant(prim, variant)?;
        }
        // The caller's selections are the strongest in the root layer stack, as if a session layer
        // held them.
        let stack = graph[id].stack();
        let asked = self.composer.cache.settings.variant_selections.get(&path);
        let asked = asked.filter(|_| stack.id == 0).cloned().map(SelectionSource::Asked);
        let authored = self.specs_at(id, &path).into_iter().filter_map(|spec| {
            match stack.spec(spec).field("variantSelection")?.to_value() {
                Ok(Value::Dictionary(sets)) => Some(SelectionSource::Authored(spec, sets)),
                _ => None,
            }
        });
        for source in asked.into_iter().chain(authored) {
            let mut note = |set: &str| {
                self.composer.meter.charge(Cost::STEP, 1);
                selections.by_set.entry(hash_text(set)).or_default().push(selections.all.len());
            };
            match &source {
                SelectionSource::Asked(sets) => sets.keys().for_each(|set| note(set)),
                SelectionSource::Authored(_, sets) => sets.iter().for_each(|(set, _)| note(set)),
            }
            selections.all.push(Selection { node: id, prim: prim.clone(), source });
        }
        Some(())
    }

    /// The strongest selection for `set`. One whose expression fails is reported, and passed over.
    fn strongest(&mut self, selections: &Selections, set: &Token) -> Option<Token> {
        let graph = &self.frame.graph;
        let named = selections.by_set.get(&hash_text(set))?.iter().map(|&at| &selections.all[at]);
        let mut named: Vec<_> =
            named.filter(|it| graph[it.node].can_contribute_specs_at(&it.prim)).collect();
        named.sort_by(|a, b| graph.compare(a.node, b.node));
        named.into_iter().find_map(|selection| match &selection.source {
            SelectionSource::Asked(sets) => sets.get(set).cloned(),
            SelectionSource::Authored(spec, sets) => {
                let stack = self.frame.graph[selection.node].stack();
                let cause = match stack.variables.expand(sets.get(set)?.as_str()?) {
                    Ok(variant) => return Some(Token::new(&variant)),
                    Err(cause) => cause,
                };
                let location = stack.spec(*spec).field("variantSelection")?.location();
                let subject = format!("the selection of the variant set `{set}`");
                self.report(arc_problem(&subject, &cause, location));
                None
            }
        })
    }
}
