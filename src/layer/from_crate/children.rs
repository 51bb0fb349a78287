//! Finds the children of each spec.
//!
//! A file says what they are twice. The table of paths says which specs exist, in no useful order.
//! A field of the parent, such as `primChildren`, lists their names in the author's order. As in
//! OpenUSD, a spec that is not listed can still be found by its path. A name with no spec holds
//! nothing, and is left out.

use std::collections::BTreeMap;

use super::super::names::NameId;
use super::fields::ChildLists;
use super::specs::SpecIndexer;
use crate::error::{Error, Result, quote};
use crate::types::{SpecKind, is_variant_name, is_variant_set_name};
use crate::usdc::{Budget, CrateFile, Tables, ValueRep, damaged, variant_selection};

/// In place of an index.
const NONE: u32 = u32::MAX;

/// What looking at one listed name is charged as. Many specs may share one long list.
const LISTED_NAME_COST: usize = 32;

/// The row of each spec by its name. A variant set has itself under the empty name.
type Variants<'f> = BTreeMap<&'f str, u32>;

/// A spec that is about to be added.
pub(super) struct Child<'f> {
    /// Its place among the specs of the file.
    pub(super) row: u32,
    pub(super) kind: SpecKind,
    pub(super) name: NameId,
    pub(super) is_listed: bool,
    /// Those of a variant set. Their paths lie beside its own and not below it.
    variants: Variants<'f>,
}

impl Child<'_> {
    pub(super) fn new(row: u32, kind: SpecKind, name: NameId) -> Self {
        Self { row, kind, name, is_listed: true, variants: Variants::new() }
    }
}

/// The specs of a file, linked by their paths.
pub(super) struct PathTree {
    /// By the index of a path, the row of the first spec right below it.
    first_child: Vec<u32>,
    /// By the row of a spec, that of the next with the same parent.
    next_sibling: Vec<u32>,
    /// By name, the rows of the children that are being put in order. Empty between parents.
    waiting: Vec<u32>,
}

impl PathTree {
    pub(super) fn new(file: &CrateFile, tables: &Tables, budget: &mut Budget) -> Result<Self> {
        let paths = file.paths();
        budget.spend(paths.len(), size_of::<u32>())?;
        let mut first_child = vec![NONE; paths.len()];
        let mut next_sibling = vec![NONE; tables.specs.len()];
        for (row, spec) in tables.specs.iter().enumerate().rev() {
            let path = paths.get(spec.path as usize).filter(|path| !path.is_empty());
            if let Some(parent) = path.ok_or_else(|| damaged("a spec has no path"))?.parent() {
                let row =
                    u32::try_from(row).map_err(|_| damaged("it has more specs than paths"))?;
                next_sibling[row as usize] =
                    std::mem::replace(&mut first_child[parent as usize], row);
            }
        }
        Ok(Self { first_child, next_sibling, waiting: Vec::new() })
    }

    /// The row of the spec at `/`. Only a file with no specs at all may lack it.
    pub(super) fn root(&self, file: &CrateFile, tables: &Tables) -> Result<Option<u32>> {
        let rows = (0..).zip(&tables.specs);
        let mut roots = rows.filter(|(_, spec)| file.paths()[spec.path as usize].is_root());
        match (roots.next(), roots.next()) {
            (Some((row, spec)), None) if spec.kind == SpecKind::Layer => Ok(Some(row)),
            (None, _) if tables.specs.is_empty() => Ok(None),
            _ => Err(damaged("it does not have one spec for the layer, at `/`")),
        }
    }

    fn waiting(&mut self, name: NameId) -> &mut u32 {
        if self.waiting.len() <= name.index() {
            self.waiting.resize(name.index() + 1, NONE);
        }
        &mut self.waiting[name.index()]
    }
}

impl<'f> SpecIndexer<'f> {
    /// Appends the children of `parent` to `found`: properties, then prims, then variant sets.
    pub(super) fn find_children(
        &mut self,
        parent: &mut Child<'f>,
        lists: ChildLists,
        found: &mut Vec<Child<'f>>,
    ) -> Result<()> {
        if parent.kind == SpecKind::VariantSet {
            return self.find_variants(std::mem::take(&mut parent.variants), lists.variants, found);
        }
        let first = self.tree.first_child[self.tables.specs[parent.row as usize].path as usize];
        let has_properties =
            self.find_named(first, SpecKind::is_property, lists.properties, found)?;
        self.find_named(first, |kind| kind == SpecKind::Prim, lists.prims, found)?;
        let has_variant_sets = self.find_variant_sets(first, lists.variant_sets, found)?;
        if parent.kind == SpecKind::Layer && (has_properties || has_variant_sets) {
            return Err(damaged("a property or a variant set is in no prim"));
        }
        Ok(())
    }

    /// Appends the properties or the prims among the siblings from `first` on, in the order of
    /// `list`. Returns whether there were any.
    fn find_named(
        &mut self,
        first: u32,
        is_wanted: impl Fn(SpecKind) -> bool,
        list: Option<ValueRep>,
        found: &mut Vec<Child<'f>>,
    ) -> Result<bool> {
        let mut count = 0;
        self.for_each_named(first, &is_wanted, |this, name, row| {
            count += 1;
            match std::mem::replace(this.tree.waiting(name), row) {
                NONE => Ok(()),
                _ => Err(damaged("two of the specs in it have one name")),
            }
        })?;
        if count == 0 {
            return Ok(false);
        }
        let before = found.len();
        let mut take = |this: &mut Self, name: NameId, is_listed: bool| {
            let row = std::mem::replace(this.tree.waiting(name), NONE);
            if let Some(spec) = this.tables.specs.get(row as usize) {
                found.push(Child { is_listed, ..Child::new(row, spec.kind, name) });
            }
            found.len() - before
        };
        let mut taken = 0;
        for token in self.listed(list)? {
            let name = self.name(token)?.id;
            taken = take(self, name, true);
        }
        if taken < count {
            self.for_each_named(first, &is_wanted, |this, name, _| {
                take(this, name, false);
                Ok(())
            })?;
        }
        Ok(true)
    }

    /// Gives `visit` the name and the row of each wanted property or prim from `first` on.
    fn for_each_named(
        &mut self,
        first: u32,
        is_wanted: &impl Fn(SpecKind) -> bool,
        mut visit: impl FnMut(&mut Self, NameId, u32) -> Result<()>,
    ) -> Result<()> {
        let mut row = first;
        while let Some(&spec) = self.tables.specs.get(row as usize) {
            if is_wanted(spec.kind) {
                let path = self.file.paths()[spec.path as usize];
                let name = self.name(path.token)?;
                let is_legal = match spec.kind {
                    SpecKind::Prim => name.suits_prim && !path.is_property,
                    // A property's token is negated, which old writers could not do for token 0.
                    _ => name.suits_property && (path.is_property || path.token == 0),
                };
                if !is_legal {
                    return Err(illegal(self.file.token(path.token)?, spec.kind));
                }
                visit(self, name.id, row)?;
            }
            row = self.tree.next_sibling[row as usize];
        }
        Ok(())
    }

    /// As [`find_named`](Self::find_named). The paths end in `{set=}` and `{set=variant}`.
    fn find_variant_sets(
        &mut self,
        first: u32,
        list: Option<ValueRep>,
        found: &mut Vec<Child<'f>>,
    ) -> Result<bool> {
        let mut sets = BTreeMap::<&str, Variants<'f>>::new();
        let mut row = first;
        while let Some(&spec) = self.tables.specs.get(row as usize) {
            if !(spec.kind.is_property() || spec.kind == SpecKind::Prim) {
                let element = self.file.token(self.file.paths()[spec.path as usize].token)?;
                self.budget.spend(element.len(), 1)?;
                let is_legal = |&(set, variant): &(&str, &str)| match spec.kind {
                    SpecKind::VariantSet => is_variant_set_name(set) && variant.is_empty(),
                    SpecKind::Variant => is_variant_set_name(set) && is_variant_name(variant),
                    _ => false,
                };
                let names = variant_selection(element).filter(is_legal);
                let (set, variant) = names.ok_or_else(|| illegal(element, spec.kind))?;
                if sets.entry(set).or_default().insert(variant, row).is_some() {
                    return Err(damaged("two of the specs in it have one name"));
                }
            }
            row = self.tree.next_sibling[row as usize];
        }
        let has_any = !sets.is_empty();
        for (name, mut variants, is_listed) in self.in_order(sets, list)? {
            let row = variants.remove("").ok_or_else(|| damaged("a variant has no variant set"))?;
            found.push(Child {
                is_listed,
                variants,
                ..Child::new(row, SpecKind::VariantSet, name)
            });
        }
        Ok(has_any)
    }

    fn find_variants(
        &mut self,
        variants: Variants<'f>,
        list: Option<ValueRep>,
        found: &mut Vec<Child<'f>>,
    ) -> Result<()> {
        for (name, row, is_listed) in self.in_order(variants, list)? {
            found.push(Child { is_listed, ..Child::new(row, SpecKind::Variant, name) });
        }
        Ok(())
    }

    /// What `list` names in its order and then the rest, each with whether it is listed.
    fn in_order<T>(
        &mut self,
        mut by_name: BTreeMap<&str, T>,
        list: Option<ValueRep>,
    ) -> Result<Vec<(NameId, T, bool)>> {
        let mut ordered = Vec::new();
        for token in self.listed(list.filter(|_| !by_name.is_empty()))? {
            let text = self.file.token(token)?;
            self.budget.spend(text.len(), 1)?;
            ordered.extend(by_name.remove(text).map(|it| (self.builder.intern(text), it, true)));
        }
        ordered
            .extend(by_name.into_iter().map(|(text, it)| (self.builder.intern(text), it, false)));
        Ok(ordered)
    }

    fn listed(&mut self, list: Option<ValueRep>) -> Result<impl Iterator<Item = u32> + use<'f>> {
        let names = list.map(|list| self.file.names(list)).transpose()?;
        self.budget.spend(names.as_ref().map_or(0, ExactSizeIterator::len), LISTED_NAME_COST)?;
        Ok(names.into_iter().flatten())
    }
}

#[cold]
fn illegal(element: &str, kind: SpecKind) -> Error {
    damaged(format_args!("{} cannot end the path of a spec of the kind {kind:?}", quote(element)))
}
