//! A layer whose values stay in a crate file.

mod check;
mod children;
mod fields;
mod names;
mod specs;
mod value;

use std::sync::{Arc, OnceLock};

use self::specs::SpecIndexer;
pub(super) use self::value::{CrateValue, read_sample};
use super::{Backing, Layer};
use crate::error::{Error, Location, Result};
use crate::source::{Bytes, ReadOptions};
use crate::usdc::{CrateFile, ValueRep};

/// What a layer keeps of its crate file.
pub(super) struct CrateBacking {
    pub(super) file: CrateFile,
    /// The file has these apart from `subLayers`, and a layer has both in that field.
    sublayer_offsets: Option<ValueRep>,
    /// What keeps OpenUSD from reaching this file, as a noun phrase.
    irregularity: Option<String>,
    /// Each of these takes a pass over the fields, which opening does without.
    composition_check: OnceLock<Result<()>>,
    minor_version: OnceLock<Result<u8>>,
}

/// Indexes a crate file from its tables, its lists of children and the times of its samples.
pub(super) fn load(
    name: &str,
    bytes: Bytes,
    irregularity: Option<String>,
    options: &ReadOptions,
) -> Result<Layer> {
    let name = Arc::<str>::from(name);
    let locate = |error: Error| match error.location() {
        Some(_) => error,
        None => error.at(Location::of_spec(name.clone(), "/")),
    };
    let (file, tables, budget) = CrateFile::open(name.clone(), bytes, options).map_err(locate)?;
    let indexed = SpecIndexer::new(&file, &tables, budget).and_then(SpecIndexer::run);
    let (index, sublayer_offsets) = indexed.map_err(locate)?;
    let backing = CrateBacking {
        file,
        sublayer_offsets,
        irregularity,
        composition_check: OnceLock::new(),
        minor_version: OnceLock::new(),
    };
    Ok(Layer { index, backing: Backing::Crate(Box::new(backing)) })
}
