//! What a stage works out about its prims only when their properties are first asked for.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::clips::{ClipCache, ClipSets, PrimClips, Sequences};
use super::property_index::PropertyIndex;
use super::{Prim, spline};
use crate::once::get_or_keep_first;
use crate::schema::PrimDefinition;
use crate::{Dictionary, Result};

#[derive(Default)]
pub(super) struct Memo {
    pub(super) definitions: PerPrim<Arc<PrimDefinition>>,
    pub(super) fallback_types: OnceLock<Dictionary>,
    pub(super) properties: PerPrim<PropertyIndex>,
    pub(super) prim_clips: PerPrim<Result<PrimClips>>,
    pub(super) clip_sets: ClipSets,
    pub(super) sequences: Sequences,
    pub(super) clips: ClipCache,
    pub(super) splines: spline::Cache,
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memo").finish_non_exhaustive()
    }
}

/// A value for each prim, which an instance proxy shares with its prim in the prototype. A stage
/// that is only traversed allocates none of it.
pub(super) struct PerPrim<T>(OnceLock<Box<[OnceLock<T>]>>);

impl<T> PerPrim<T> {
    /// The value, if it has been worked out.
    pub(super) fn known(&self, prim: Prim<'_>) -> Option<&T> {
        self.0.get()?[prim.slot()].get()
    }

    pub(super) fn get(&self, prim: Prim<'_>, work_out: impl FnOnce() -> T) -> &T {
        let slots =
            self.0.get_or_init(|| (0..prim.stage().slots()).map(|_| OnceLock::new()).collect());
        get_or_keep_first(&slots[prim.slot()], work_out)
    }
}

impl<T> Default for PerPrim<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}
