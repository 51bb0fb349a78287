//! Gives the specs of a crate file to the builder of an index, in the order of their text.

use std::ops::Range;

use super::super::index::{Index, SpecData, SpecId, Statement};
use super::super::index_builder::IndexBuilder;
use super::super::names::NameId;
use super::children::{Child, PathTree};
use super::names::{Name, TokenNames};
use crate::error::{Error, Location, Result, too_deep};
use crate::types::{FastMap, SpecKind};
use crate::usdc::{Budget, CrateFile, Tables, ValueRep};

/// What a spec takes in an index and while that is built, apart from its fields.
const SPEC_SIZE: usize = size_of::<SpecData>() + 48;

pub(super) struct SpecIndexer<'f> {
    pub(super) file: &'f CrateFile,
    pub(super) tables: &'f Tables,
    pub(super) budget: Budget,
    pub(super) builder: IndexBuilder,
    pub(super) tree: PathTree,
    names: TokenNames<'f>,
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

/// What is left to do, last first.
enum Step<'f> {
    Add { parent: SpecId, depth: Depth, child: Child<'f> },
    EndPrim,
}

impl<'f> SpecIndexer<'f> {
    pub(super) fn new(file: &'f CrateFile, tables: &'f Tables, mut budget: Budget) -> Result<Self> {
        budget.spend(tables.specs.len(), SPEC_SIZE)?;
        tables.pay_for_fields(size_of::<Statement>(), &mut budget)?;
        Ok(Self {
            file,
            tables,
            tree: PathTree::new(file, tables, &mut budget)?,
            names: TokenNames::new(file, &mut budget)?,
            budget,
            builder: IndexBuilder::new(),
            shared_times: FastMap::default(),
            sublayer_offsets: None,
        })
    }

    /// The index, and the offsets of the layer's sublayers.
    pub(super) fn run(mut self) -> Result<(Index, Option<ValueRep>)> {
        let (mut steps, mut children) = (Vec::new(), Vec::new());
        if let Some(root) = self.tree.root(self.file, self.tables)? {
            let layer = Child::new(root, SpecKind::Layer, NameId::EMPTY);
            self.fill(SpecId::ROOT, Depth::default(), layer, &mut children, &mut steps)?;
        }
        while let Some(step) = steps.pop() {
            let Step::Add { parent, depth, child } = step else {
                self.builder.end_prim();
                continue;
            };
            let spec = self.add(parent, &child);
            if child.kind == SpecKind::Prim {
                self.builder.start_prim();
                steps.push(Step::EndPrim);
            }
            let depth = self.deeper(depth, child.kind).map_err(|it| self.blame(spec, it))?;
            self.fill(spec, depth, child, &mut children, &mut steps)?;
            self.builder.check_room()?;
        }
        Ok((self.builder.finish(), self.sublayer_offsets))
    }

    #[inline]
    pub(super) fn name(&mut self, token: u32) -> Result<Name> {
        self.names.get(token, &mut self.builder, &mut self.budget)
    }

    #[inline]
    fn add(&mut self, parent: SpecId, child: &Child<'_>) -> SpecId {
        let spec = self.builder.add_interned_spec(parent, child.kind, child.name);
        if !child.is_listed {
            self.builder.unlist(spec);
        }
        spec
    }

    /// Gives `spec` its fields and its properties, and leaves its other children in `steps`.
    fn fill(
        &mut self,
        spec: SpecId,
        depth: Depth,
        mut own: Child<'f>,
        children: &mut Vec<Child<'f>>,
        steps: &mut Vec<Step<'f>>,
    ) -> Result<()> {
        self.add_fields(spec, &own)
            .and_then(|lists| self.find_children(&mut own, lists, children))
            .map_err(|error| self.blame(spec, error))?;
        let properties = children.iter().take_while(|child| child.kind.is_property()).count();
        let others = children.drain(properties..).rev();
        steps.extend(others.map(|child| Step::Add { parent: spec, depth, child }));
        for child in children.drain(..) {
            let property = self.add(spec, &child);
            self.add_fields(property, &child).map_err(|error| self.blame(property, error))?;
        }
        Ok(())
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
