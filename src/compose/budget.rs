//! The count of work that is held against `StageOptions::limit`.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Error, ErrorKind, Result};

/// The cost of a piece of work, in eighths of the steps that the limit counts. Costs follow time
/// and memory closely enough that the limit bounds both.
#[derive(Clone, Copy)]
pub(super) struct Cost(u64);

impl Cost {
    /// Visiting a node or an element of a path, or looking a name up in a layer.
    pub(super) const VISIT: Self = Self(1);
    /// Storing a spec in a prim stack, or copying a node from a prim's index to its child's.
    pub(super) const STEP: Self = Self(8);
    pub(super) const PRIM: Self = Self(2 * Self::STEP.0);
    pub(super) const ARC: Self = Self(8 * Self::STEP.0);
    pub(super) const PROBLEM: Self = Self(32 * Self::STEP.0);
}

/// A meter tells the budget of its work in lots of this size, so that threads seldom meet there.
const LOT: u64 = 512 * Cost::STEP.0;

/// The work of all threads.
pub(super) struct Budget {
    /// In steps.
    limit: u64,
    spent: AtomicU64,
}

/// The work of one thread.
pub(super) struct Meter<'b> {
    budget: &'b Budget,
    /// What all threads had spent when this one last told the budget.
    settled: Cell<u64>,
    /// What this one has spent since.
    unsettled: Cell<u64>,
    /// What this one has spent in all.
    own: Cell<u64>,
}

impl Budget {
    pub(super) fn new(limit: u64) -> Self {
        // Prims, specs and nodes have 32-bit indices. Each costs at least a step, so this cap keeps
        // the indices from overflowing.
        Self { limit: limit.min(u32::MAX.into()), spent: AtomicU64::new(0) }
    }

    pub(super) fn meter(&self) -> Meter<'_> {
        let settled = Cell::new(self.spent.load(Ordering::Relaxed));
        Meter { budget: self, settled, unsettled: Cell::new(0), own: Cell::new(0) }
    }
}

impl Meter<'_> {
    /// Counts work. The next [`check`](Self::check) holds it against the limit.
    pub(super) fn charge(&self, cost: Cost, count: usize) {
        // The cap is past any limit, and keeps the sums from overflowing.
        let cost = cost.0 * (count as u64).min(1 << 36);
        self.unsettled.update(|it| it.saturating_add(cost));
        self.own.update(|it| it.saturating_add(cost));
    }

    /// Fails if the total is over the limit.
    pub(super) fn check(&self) -> Result<()> {
        if self.unsettled.get() >= LOT {
            self.settle();
        }
        let limit = self.budget.limit;
        if self.settled.get().saturating_add(self.unsettled.get()) / Cost::STEP.0 > limit {
            return Err(too_large(&format!(
                "composing takes more than the limit of {limit} steps"
            )));
        }
        Ok(())
    }

    /// How many steps this meter has counted.
    pub(super) fn steps(&self) -> u64 {
        self.own.get() / Cost::STEP.0
    }

    fn settle(&self) {
        let lot = self.unsettled.take().min(1 << 44);
        self.settled.set(self.budget.spent.fetch_add(lot, Ordering::Relaxed) + lot);
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.settle();
    }
}

pub(super) fn too_large(reason: &str) -> Error {
    Error::new(ErrorKind::Limit, reason).with_help(
        "look for files that multiply each other through their arcs; if the scene is this large, \
         raise `StageOptions::limit` or `StageOptions::proxy_limit`, or compose a part of it",
    )
}
