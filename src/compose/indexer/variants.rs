//! Variant arcs: each set gets an arc to its selected variant, or else to a fallback.

use super::pending_sets::{PendingVariantSet, SelectionSearch};
use super::state::{ArcRequest, PrimIndexer};
use crate::Token;
use crate::compose::arc::CompositionArc;
use crate::compose::arc_kind::ArcKind;
use crate::compose::graph::{NodeId, prim_depth_of};

impl PrimIndexer<'_, '_> {
    /// Takes the set to evaluate next. Those of ancestors go first, then those that may still have
    /// an authored selection, then those of stronger nodes.
    pub(super) fn next_pending_set(&mut self) -> Option<PendingVariantSet> {
        self.is_outermost_frame().then(|| self.pending_sets.pop())?
    }

    /// Adds the selected variant, or puts the set back to be searched in the next way.
    pub(super) fn choose_variant(&mut self, set: PendingVariantSet) {
        if !self.frame.graph[set.node].can_contribute_specs_at(&set.prim) {
            return;
        }
        let (variant, next_search) = match set.next_search {
            SelectionSearch::Authored => {
                (self.find_selection(&set).filter(|it| !it.is_empty()), SelectionSearch::Fallback)
            }
            _ => (self.find_fallback(&set), SelectionSearch::Exhausted),
        };
        match variant {
            Some(variant) => self.add_variant(&set, variant),
            None => {
                self.pending_sets.push(PendingVariantSet { next_search, ..set }, &self.frame.graph)
            }
        }
    }

    fn add_variant(&mut self, set: &PendingVariantSet, variant: Token) {
        let graph = &self.frame.graph;
        let (node, variant) =
            (&graph[set.node], set.prim.with_variant(set.name.key.clone(), variant));
        let Some(path) = node.path.rebase(set.prim.depth(), &variant) else { return };
        let authoring_spec = Some(node.stack().authoring_spec(set.name.spec));
        let arc = CompositionArc::new(ArcKind::Variant, node.stack().clone());
        let mut request = ArcRequest::new(
            set.node,
            CompositionArc { sibling_number: set.sibling_number, authoring_spec, ..arc },
            path,
        );
        // The variant belongs to an ancestor, so the node's path lies below it and has ancestral
        // opinions. Under a class that this prim introduces, duplicates are skipped as they are for
        // the class.
        if !set.is_own {
            let is_own_class = |id: NodeId| {
                graph[id].kind().is_class_based()
                    && graph.depth_below_introduction(id) == 0
                    && graph[id].can_contribute_specs()
            };
            request.namespace_depth = Some(prim_depth_of(&set.prim));
            request.includes_ancestral_opinions = true;
            request.skips_duplicates = graph.ancestors(set.node).any(is_own_class);
        }
        // The new variant may author selections for the waiting sets, directly or through its arcs.
        // If it can, their search starts over.
        let added = self.try_add_arc(request);
        if added.is_none_or(|id| self.may_select(id)) {
            self.pending_sets.restart(&self.suspended.first().unwrap_or(&self.frame).graph);
        }
    }

    /// Whether the node has variant selections, or arcs that could lead to some.
    fn may_select(&self, id: NodeId) -> bool {
        let graph = &self.frame.graph;
        let mut specs = graph.specs(id).iter().map(|&spec| graph[id].stack().spec(spec));
        specs.any(|spec| spec.has_arcs() || spec.field("variantSelection").is_some())
    }

    /// The first of the caller's fallbacks that the set has a variant for.
    fn find_fallback(&self, set: &PendingVariantSet) -> Option<Token> {
        let wanted = self.composer.cache.settings.variant_fallbacks.get(&set.name.key)?;
        let (stack, specs) =
            (self.frame.graph[set.node].stack(), self.specs_at(set.node, &set.prim));
        let sets = || specs.iter().filter_map(|&spec| stack.spec(spec).variant_set(&set.name.key));
        wanted.iter().find(|name| sets().any(|set| set.variant(name).is_some())).cloned()
    }
}
