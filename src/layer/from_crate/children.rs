//! Puts the children of each spec in order.
//!
//! A file says what they are twice. The table of paths says which specs exist, in no useful order.
//! A field of the parent, such as `primChildren`, lists their names in the author's order. As in
//! OpenUSD, a spec that is not listed can still be found by its path. A name with no spec holds
//! nothing, and is left out.

use std::collections::BTreeMap;

use super::super::names::NameId;
use super::fields::ChildLists;
use super::specs::SpecIndexer;
use super::tree::Node;
use crate::error::{Error, Result, quote};
use crate::types::{SpecKind, is_variant_name, is_variant_set_name};
use crate::usdc::{ValueRep, damaged, variant_selection};

/// What looking at one listed name is charged as. Many specs may share one long list.
const LISTED_NAME_COST: usize = 32;

/// Each variant of a set by its name, and the set itself under the empty name.
type Variants<'f> = BTreeMap<&'f str, Node>;

/// A spec that is about to be added.
#[derive(Clone, Copy)]
pub(super) struct Child {
    pub(super) node: Node,
    pub(super) name: NameId,
    pub(super) is_listed: bool,
}

/// What is kept from one parent to the next.
#[derive(Default)]
pub(super) struct Ordering<'f> {
    /// The properties and the prims of one parent, as the table of paths has them.
    properties: Vec<Child>,
    prims: Vec<Child>,
    /// By name, one more than the place of a child in either of those. Zero between parents.
    places: Vec<u32>,
    /// The variants of each set that is still to be added, the next one last. Their paths lie
    /// beside that of the set and not below it, so they are found along with it.
    variants: Vec<Variants<'f>>,
}

impl<'f> SpecIndexer<'f> {
    /// Appends the children of `parent` to `found`: properties, then prims, then variant sets.
    pub(super) fn find_children(
        &mut self,
        parent: Child,
        lists: ChildLists,
        found: &mut Vec<Child>,
    ) -> Result<()> {
        if parent.node.kind == SpecKind::VariantSet {
            let variants = self.ordering.variants.pop().unwrap_or_default();
            let variants = self.by_list(variants, lists.variants)?.into_iter();
            found.extend(variants.map(|(name, node, is_listed)| Child { node, name, is_listed }));
            return Ok(());
        }
        let mut properties = std::mem::take(&mut self.ordering.properties);
        let mut prims = std::mem::take(&mut self.ordering.prims);
        let mut sets = BTreeMap::new();
        for &node in self.tree.below(parent.node) {
            match node.kind {
                SpecKind::Prim => prims.push(self.named(node)?),
                kind if kind.is_property() => properties.push(self.named(node)?),
                _ => self.add_variant(node, &mut sets)?,
            }
        }
        if parent.node.kind == SpecKind::Layer && !(properties.is_empty() && sets.is_empty()) {
            return Err(damaged("a property or a variant set is in no prim"));
        }
        self.move_in_order(&mut properties, lists.properties, found)?;
        self.move_in_order(&mut prims, lists.prims, found)?;
        (self.ordering.properties, self.ordering.prims) = (properties, prims);
        if sets.is_empty() {
            Ok(())
        } else {
            self.add_variant_sets(sets, lists.variant_sets, found)
        }
    }

    /// A prim or a property, not yet known to be listed.
    #[inline]
    fn named(&mut self, node: Node) -> Result<Child> {
        let name = self.name(node.token)?;
        let is_legal = match node.kind {
            SpecKind::Prim => name.suits_prim && !node.has_property_path,
            // A property's token is negated, which old writers could not do for token 0.
            _ => name.suits_property && (node.has_property_path || node.token == 0),
        };
        if is_legal {
            Ok(Child { node, name: name.id, is_listed: false })
        } else {
            Err(self.illegal(node))
        }
    }

    /// Moves `children` to `found`: those that `list` names in its order, and then the others.
    fn move_in_order(
        &mut self,
        children: &mut Vec<Child>,
        list: Option<ValueRep>,
        found: &mut Vec<Child>,
    ) -> Result<()> {
        if children.is_empty() {
            return Ok(());
        }
        self.ordering.places.resize(self.builder.name_count(), 0);
        for (place, child) in (1..).zip(&*children) {
            if std::mem::replace(&mut self.ordering.places[child.name.index()], place) != 0 {
                return Err(same_name());
            }
        }
        let take = |places: &mut [u32], name: NameId| {
            let place = std::mem::take(places.get_mut(name.index())?);
            Some(children[(place as usize).checked_sub(1)?])
        };
        let end = found.len() + children.len();
        for token in self.listed(list)? {
            let name = self.name(token)?.id;
            if let Some(child) = take(&mut self.ordering.places, name) {
                found.push(Child { is_listed: true, ..child });
            }
        }
        if found.len() < end {
            found.extend(children.iter().filter_map(|it| take(&mut self.ordering.places, it.name)));
        }
        children.clear();
        Ok(())
    }

    /// Files a variant set, whose path ends in `{set=}`, or a variant, `{set=variant}`.
    fn add_variant(
        &mut self,
        node: Node,
        sets: &mut BTreeMap<&'f str, Variants<'f>>,
    ) -> Result<()> {
        let element = self.file.tokens().text(node.token)?;
        self.budget.spend(element.len(), 1)?;
        let is_legal = |&(set, variant): &(&str, &str)| match node.kind {
            SpecKind::VariantSet => is_variant_set_name(set) && variant.is_empty(),
            SpecKind::Variant => is_variant_set_name(set) && is_variant_name(variant),
            _ => false,
        };
        let names = variant_selection(element).filter(is_legal);
        let (set, variant) = names.ok_or_else(|| self.illegal(node))?;
        sets.entry(set).or_default().insert(variant, node).map_or(Ok(()), |_| Err(same_name()))
    }

    fn add_variant_sets(
        &mut self,
        sets: BTreeMap<&'f str, Variants<'f>>,
        list: Option<ValueRep>,
        found: &mut Vec<Child>,
    ) -> Result<()> {
        let before = self.ordering.variants.len();
        for (name, mut variants, is_listed) in self.by_list(sets, list)? {
            let node =
                variants.remove("").ok_or_else(|| damaged("a variant has no variant set"))?;
            found.push(Child { node, name, is_listed });
            self.ordering.variants.push(variants);
        }
        self.ordering.variants[before..].reverse();
        Ok(())
    }

    /// What `list` names in its order and then the rest, each with whether it is listed.
    fn by_list<T>(
        &mut self,
        mut by_name: BTreeMap<&str, T>,
        list: Option<ValueRep>,
    ) -> Result<Vec<(NameId, T, bool)>> {
        let mut ordered = Vec::new();
        for token in self.listed(list)? {
            let text = self.file.tokens().text(token)?;
            self.budget.spend(text.len(), 1)?;
            ordered.extend(by_name.remove(text).map(|it| (self.builder.intern(text), it, true)));
        }
        ordered
            .extend(by_name.into_iter().map(|(text, it)| (self.builder.intern(text), it, false)));
        Ok(ordered)
    }

    #[inline]
    fn listed(&mut self, list: Option<ValueRep>) -> Result<impl Iterator<Item = u32> + use<'f>> {
        let tokens = list.map(|list| self.file.names(list)).transpose()?.unwrap_or_default();
        self.budget.spend(tokens.len(), LISTED_NAME_COST)?;
        Ok(tokens.iter().copied().map(u32::from_le_bytes))
    }

    #[cold]
    fn illegal(&self, Node { token, kind, .. }: Node) -> Error {
        let element = quote(self.file.tokens().text(token).unwrap_or_default());
        damaged(format_args!("{element} cannot end the path of a spec of the kind {kind:?}"))
    }
}

#[cold]
fn same_name() -> Error {
    damaged("two of the specs in it have one name")
}
