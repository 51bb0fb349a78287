//! What an edited layer remembers of the layer that it was.

use super::index::{SampleRun, SpecData, SpecId};
use crate::types::FastMap;

/// An editor only appends to the tables of an index, and writes only into runs that it has appended.
/// So the old row of a spec still leads to all that the spec had.
#[derive(Clone)]
pub(super) struct Edits {
    /// How many specs the layer had. Those that were added have higher ids.
    pub(super) base_specs: u32,
    /// How each of those specs was before its first change.
    pub(super) originals: FastMap<SpecId, Original>,
    /// How many children, or how many time samples, fit into the run that a spec has to itself.
    /// A run that is not here has to be copied before it is changed.
    pub(super) capacities: FastMap<SpecId, usize>,
    /// The number after `1.` in the version that text needs for the new values.
    pub(super) minor_version: u8,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "edit"), expect(dead_code))]
pub(super) struct Original {
    pub(super) data: SpecData,
    pub(super) samples: Option<SampleRun>,
}
