//! A part of the hierarchy, as one job composes it: some siblings, and all that lies below them.

use std::ops::Range;

use super::arc::ArcChainId;
use super::arc_chains::{ArcChains, PrimStackEntry};
use super::clip_sites::ClipSite;
use super::composer::Finding;
use super::composition::{PrimData, PrimId};
use super::graph::Graph;
use super::instancing::InstanceKey;
use super::prim_flags::PrimFlags;
use crate::{Path, Token};

/// Prims that wait to be composed: children of one parent.
pub(super) struct Job {
    /// The index of the parent.
    pub(super) graph: Graph,
    pub(super) flags: PrimFlags,
    /// The path of the parent, if the population mask leaves out some of its descendants.
    pub(super) masked_path: Option<Path>,
    pub(super) children: Children,
}

pub(super) enum Children {
    /// All children of the pseudo-root or of a prototype, which have yet to be listed.
    OfRoot(PrimId),
    /// Those that another job has listed and then handed over.
    Shared {
        /// In the fragment of that job.
        ids: Range<u32>,
        names: Vec<Token>,
        /// How many siblings follow them.
        later: usize,
    },
}

/// The result of a job. Its prims and chains are numbered from zero, and begin with stand-ins for
/// those that it was given.
#[derive(Default)]
pub(super) struct Fragment {
    /// The prims that the first of `prims` stand for. Like `given_chains`, they have the numbers of
    /// the fragment that handed the job over, or else those of the stage.
    pub(super) given_prims: Range<u32>,
    pub(super) given_chains: Vec<ArcChainId>,
    /// The `instancing_index` of an instance is an index into `prototypes`.
    pub(super) prims: Vec<PrimData>,
    pub(super) prim_stacks: Vec<PrimStackEntry>,
    pub(super) chains: ArcChains,
    pub(super) clip_sites: Vec<(PrimId, Box<[ClipSite]>)>,
    pub(super) prototypes: Vec<(InstanceKey, SourceInstance)>,
    pub(super) findings: Vec<Finding>,
}

/// The instance that a prototype is composed from.
pub(super) struct SourceInstance {
    pub(super) graph: Graph,
    pub(super) masked_path: Option<Path>,
}
