//! Composition: from a root layer to a hierarchy of prims, each with its specs in strength order.
//!
//! - A `LayerStack` is a layer with its sublayers.
//! - A `Graph` is the index of one prim: a tree of places in layer stacks, joined by arcs. The
//!   `indexer` derives it from the parent's graph and the arcs written on the prim itself.
//! - `populate` walks down from the root, and keeps of each graph only the specs and their
//!   [`Routes`]. A prim without arcs of its own, as most are, never gets a graph.
//! - The result is a [`Composition`], of which a stage is a view.

mod arc;
mod children;
mod composer;
mod composition;
mod graph;
mod indexer;
mod instancing;
mod layer_stack;
mod path_map;
mod populate;
mod prune;
mod relocates;
mod routes;
mod settings;
mod status;
mod strength;

pub use arc::ArcKind;
pub(crate) use composition::{Composition, Place, PrimData, PrimId};
pub(crate) use routes::{Routes, Site};
pub(crate) use settings::{Settings, Subtrees};
pub(crate) use status::Flags;
