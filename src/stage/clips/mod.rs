//! Value clips: animation that lies in a sequence of layers outside the composition.
//!
//! The `clips` metadata of a prim names *clip sets*. Each has a list of files, says which of them is
//! `active` from which time on, and maps the stage's time to theirs with `times`. Its *manifest*
//! lists the attributes that it has values for, on that prim and below. Clips never add a prim or a
//! property, so nothing here runs before a value is asked for.
//!
//! # The modules, in order
//!
//! 1. `time_map` converts between the time of the stage and that of the clips.
//! 2. `contents` sums up which attributes one file animates.
//! 3. `cache` keeps the last few files open, and `sequence` reads the files of a set through it.
//! 4. `definition` composes the metadata, `template` expands a pattern of file names, and `set`
//!    checks the result.
//! 5. `placement` finds the sets that apply to a prim, and their strength among its opinions.
//! 6. `track` is one attribute in one set, `samples` gives its times and values, and `curve` its
//!    values if it has splines. For flattening, `splice` joins those and `overview` sums up the rest.
//! 7. For an editor, `readers` finds who reads a file, and under which path.

mod cache;
mod contents;
mod curve;
mod definition;
mod overview;
mod placement;
#[cfg(feature = "edit")]
mod readers;
mod samples;
mod sequence;
mod set;
mod splice;
mod template;
mod time_map;
mod track;

pub(super) use cache::ClipCache;
pub(super) use placement::{Placement, PrimClips, placements};
pub(super) use sequence::Sequences;
pub(super) use set::ClipSets;
pub(super) use track::Track;
