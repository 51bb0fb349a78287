//! Gives the specs of a crate file to the builder of an index, in the order of their text.

use std::ops::Range;

use super::super::index::{Index, SpecData, SpecId};
use super::super::index_builder::{ChildSlot, IndexBuilder};
use super::super::names::NameId;
use super::children::{Child, Ordering};
use super::names::{Name, TokenNames};
use super::tree::SpecTree;
use crate::error::{Error, Location, Result, too_deep};
use crate::types::{FastMap, SpecKind};
use crate::usdc::{Budget, CrateFile, FieldSets, ValueRep};

/// What a spec takes in an index and while that is built, apart from its fields.
const SPEC_SIZE: usize = size_of::<SpecData>() + 48;

pub(super) struct SpecIndexer<'f> {
    pub(super) file: &'f CrateFile,
    pub(super) field_sets: &'f FieldSets,
    pub(super) tree: &'f SpecTree,
    pub(super) budget: Budget,
    pub(super) builder: IndexBuilder,
    pub(super) names: TokenNames,
    pub(super) ordering: Ordering<'f>,
    /// By their representation, where the lists of times are that attributes may share.
    pub(super) shared_times: FastMap<ValueRep, Range<usize>>,
    pub(super) sublayer_offsets: Option<ValueRep>,
}

/// How many prims and variants a spec is in, itself included.
#[derive(Clone, Copy, Default)]
struct Depth {
    prims: usize,
    variants: usize,
}

/// A spec whose parent has been added.
struct Pending {
    slot: ChildSlot,
    outer_depth: Depth,
    child: Child,
}

pub(super) struct Indexed {
    pub(super) index: Index,
    pub(super) sublayer_offsets: Option<ValueRep>,
}

impl<'f> SpecIndexer<'f> {
    /// The `names` are those of the `builder`, which has no specs yet.
    pub(super) fn new(
        file: &'f CrateFile,
        field_sets: &'f FieldSets,
        tree: &'f SpecTree,
        (mut builder, names): (IndexBuilder, TokenNames),
        mut budget: Budget,
    ) -> Result<Self> {
        budget.spend(tree.len(), SPEC_SIZE)?;
        builder.reserve_specs(tree.len())?;
        let (ordering, shared_times) = Default::default();
        Ok(Self {
            file,
            field_sets,
            tree,
            budget,
            builder,
            names,
            ordering,
            shared_times,
            sublayer_offsets: None,
        })
    }

    pub(super) fn run(mut self) -> Result<Indexed> {
        let (mut pending, mut children) = (Vec::new(), Vec::new());
        if let Some(root) = self.tree.root {
            let layer = Child { node: root, name: NameId::EMPTY, is_listed: true };
            self.fill(SpecId::ROOT, Depth::default(), layer, &mut children, &mut pending)?;
        }
        while let Some(Pending { slot, outer_depth, child }) = pending.pop() {
            let spec = self.add(slot, child);
            let depth = self.deeper(outer_depth, child.node.kind);
            let depth = depth.map_err(|error| self.blame(spec, error))?;
            self.fill(spec, depth, child, &mut children, &mut pending)?;
            self.builder.check_room()?;
        }
        Ok(Indexed { index: self.builder.finish(), sublayer_offsets: self.sublayer_offsets })
    }

    #[inline(always)]
    pub(super) fn name(&mut self, token: u32) -> Result<&mut Name> {
        self.names.get(self.file.tokens(), token, &mut self.builder, &mut self.budget)
    }

    #[inline]
    fn add(&mut self, slot: ChildSlot, child: Child) -> SpecId {
        let spec = self.builder.add_spec_at(slot, child.node.kind, child.name);
        if !child.is_listed {
            self.builder.unlist(spec);
        }
        spec
    }

    /// Gives `spec` its fields and its properties, and leaves its other children `pending`.
    /// `children` is only room to work in.
    fn fill(
        &mut self,
        spec: SpecId,
        outer_depth: Depth,
        own: Child,
        children: &mut Vec<Child>,
        pending: &mut Vec<Pending>,
    ) -> Result<()> {
        self.add_fields(spec, own.node)
            .and_then(|lists| self.find_children(own, lists, children))
            .map_err(|error| self.blame(spec, error))?;
        let before = pending.len();
        for (slot, child) in
            self.builder.reserve_children(spec, children.len()).zip(children.drain(..))
        {
            if child.node.kind.is_property() {
                let property = self.add(slot, child);
                self.fill_property(property, child).map_err(|error| self.blame(property, error))?;
            } else {
                pending.push(Pending { slot, outer_depth, child });
            }
        }
        pending[before..].reverse();
        Ok(())
    }

    /// Properties of one name often have the very same fields, and then share them in the index.
    #[inline]
    fn fill_property(&mut self, property: SpecId, Child { node, .. }: Child) -> Result<()> {
        match self.name(node.token)?.last_property.replace((property, node.field_set)) {
            Some((last, field_set))
                if field_set == node.field_set && self.builder.data(last).kind == node.kind =>
            {
                self.share_fields(last, property)
            }
            _ => self.add_fields(property, node).map(drop),
        }
    }

    fn deeper(&self, outer: Depth, kind: SpecKind) -> Result<Depth> {
        let limits = self.file.limits();
        let prims = outer.prims + usize::from(kind == SpecKind::Prim);
        let variants = outer.variants + usize::from(kind == SpecKind::Variant);
        if prims > limits.prim_depth {
            return Err(too_deep("prims", "prim", limits.prim_depth));
        }
        if variants > limits.variant_depth {
            return Err(too_deep("variants", "variant", limits.variant_depth));
        }
        Ok(Depth { prims, variants })
    }

    #[cold]
    fn blame(&self, spec: SpecId, error: Error) -> Error {
        error.at(Location::of_spec(self.file.name().clone(), self.builder.path(spec)))
    }
}
