//! Finds the specs of each child of a prim, from the specs of the prim.

use super::arc_chains::{ArcChains, PrimStackEntry};
use super::budget::{Cost, Meter};
use super::layer_stack::{MOST_SEARCHED, StackSpec};
use crate::Token;
use crate::types::FastMap;

pub(super) enum ChildSpecs {
    /// The parent's prim stack, in which each child is looked up.
    Searched(Vec<PrimStackEntry>),
    /// For a long prim stack, that of each child. A thousand layers that each add a child would
    /// otherwise take a million look-ups.
    Grouped(FastMap<Token, Vec<PrimStackEntry>>),
}

impl ChildSpecs {
    pub(super) fn new(
        parent: Vec<PrimStackEntry>,
        children: usize,
        chains: &ArcChains,
        meter: &Meter<'_>,
    ) -> Self {
        if parent.len().min(children) <= MOST_SEARCHED {
            return Self::Searched(parent);
        }
        let mut groups = FastMap::<Token, Vec<_>>::default();
        for entry in parent {
            for child in chains.spec(entry).findable_children() {
                meter.charge(Cost::VISIT, 1);
                let spec = StackSpec { id: child.id(), ..entry.spec };
                groups
                    .entry(child.name().clone())
                    .or_default()
                    .push(PrimStackEntry { spec, ..entry });
            }
        }
        Self::Grouped(groups)
    }

    /// Appends the specs of the child `name`, which `later` siblings follow.
    pub(super) fn append_to(
        &self,
        prim_stack: &mut Vec<PrimStackEntry>,
        name: &Token,
        later: usize,
        chains: &ArcChains,
    ) {
        match self {
            Self::Searched(parent) => {
                prim_stack.extend(parent.iter().filter_map(|&it| chains.child(it, name, later)));
            }
            Self::Grouped(groups) => prim_stack.extend(groups.get(name).into_iter().flatten()),
        }
    }
}
