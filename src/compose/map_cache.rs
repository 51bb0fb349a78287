//! Remembers what has been worked out from long map functions.
//!
//! Every arc of a prim with a thousand relocates under it has a map of a thousand pairs, and each
//! relocated prim follows those arcs again. Without this cache, that would be a million pairs.

use std::sync::{Mutex, PoisonError};

use super::map_function::MapFunction;
use crate::Path;
use crate::types::FastMap;

/// With up to this many pairs, it is quicker to do the work again.
const MOST_UNCACHED: usize = 16;

/// A piece of work that gives a map.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum MapOperation {
    /// The outer map, and the inner one.
    Compose(MapFunction, MapFunction),
    /// The map between two namespaces, and that of a class in the first.
    ImpliedClass(MapFunction, MapFunction),
    WithRootIdentity(MapFunction),
    /// The relocates at and below a prim, in the layer stack with this `id`.
    Relocates(usize, Path),
}

#[derive(Debug, Default)]
pub(super) struct MapCache(Mutex<FastMap<MapOperation, MapFunction>>);

impl MapCache {
    /// The result of `operation`, which `work_out` gives from about `pairs` pairs.
    pub(super) fn get(
        &self,
        pairs: usize,
        operation: impl FnOnce() -> MapOperation,
        work_out: impl FnOnce() -> MapFunction,
    ) -> MapFunction {
        if pairs <= MOST_UNCACHED {
            return work_out();
        }
        let results = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let operation = operation();
        let known = results().get(&operation).cloned();
        known.unwrap_or_else(|| {
            let result = work_out();
            results().entry(operation).or_insert(result).clone()
        })
    }
}
