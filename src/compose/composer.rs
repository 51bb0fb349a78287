//! One thread's part in composing: what it has spent, and what it has met on the way.

use std::sync::Arc;

use super::budget::{Cost, Meter};
use super::cache::Cache;
use super::layer_stack::LayerStack;
use super::map_cache::MapOperation;
use super::map_function::MapFunction;
use crate::{Error, Path};

/// Something that the stage lists in the order in which one thread alone would meet it.
pub(super) enum Finding {
    Problem(Error),
    /// A layer stack is used, for the first time or again.
    Stack(Arc<LayerStack>),
}

pub(super) struct Composer<'s> {
    pub(super) cache: &'s Cache<'s>,
    pub(super) meter: Meter<'s>,
    pub(super) findings: Vec<Finding>,
}

impl<'s> Composer<'s> {
    pub(super) fn new(cache: &'s Cache<'s>) -> Self {
        Self { cache, meter: cache.budget.meter(), findings: Vec::new() }
    }

    pub(super) fn report(&mut self, problem: Error) {
        self.meter.charge(Cost::PROBLEM, 1);
        self.findings.push(Finding::Problem(problem));
    }

    /// The map that applies `inner` and then `outer`.
    pub(super) fn compose_maps(&self, outer: &MapFunction, inner: &MapFunction) -> MapFunction {
        let operation = || MapOperation::Compose(outer.clone(), inner.clone());
        self.map(outer.len() + inner.len(), operation, || outer.compose(inner))
    }

    pub(super) fn implied_class(&self, transfer: &MapFunction, class: &MapFunction) -> MapFunction {
        let operation = || MapOperation::ImpliedClass(transfer.clone(), class.clone());
        self.map(transfer.len() + class.len(), operation, || transfer.implied_class(class))
    }

    pub(super) fn with_root_identity(&self, map: &MapFunction) -> MapFunction {
        let operation = || MapOperation::WithRootIdentity(map.clone());
        self.map(map.len(), operation, || map.with_root_identity())
    }

    /// The map that applies the relocates at and below `prim`.
    pub(super) fn relocates_below(&self, stack: &LayerStack, prim: &Path) -> MapFunction {
        let operation = || MapOperation::Relocates(stack.id, prim.clone());
        self.cache.maps.get(stack.relocates.len(), operation, || {
            let map = stack.relocates.map_below(prim);
            self.meter.charge(Cost::STEP, map.len());
            map
        })
    }

    fn map(
        &self,
        pairs: usize,
        operation: impl FnOnce() -> MapOperation,
        work_out: impl FnOnce() -> MapFunction,
    ) -> MapFunction {
        self.cache.maps.get(pairs, operation, || {
            self.meter.charge(Cost::STEP, pairs);
            work_out()
        })
    }
}
