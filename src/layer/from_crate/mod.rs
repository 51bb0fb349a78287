//! A layer whose values stay in a crate file.

mod check;
mod children;
mod fields;
mod names;
mod specs;
mod text;
mod tree;
mod value;

use std::sync::{Arc, OnceLock};

use self::names::TokenNames;
use self::specs::{Indexed, SpecIndexer};
use self::tree::SpecTree;
pub(super) use self::value::{CrateValue, read_sample};
use super::index_builder::IndexBuilder;
use super::{Backing, Layer, Spec};
use crate::error::{Location, Result};
use crate::source::{Bytes, ReadOptions};
use crate::usdc::{
    Budget, CrateFile, FieldSets, Sections, Tokens, ValueRep, read_paths, read_specs,
};

/// The tables of a smaller file are read before a second thread would wake.
const SMALLEST_SHARED: usize = 128 << 10;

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

impl CrateBacking {
    /// Reports the progress of a walk that has come to `spec`. Long arrays do that as they are
    /// read, but a scene of small values has none, so each spec stands for an equal part of the file.
    #[inline]
    pub(super) fn reached(&self, spec: Spec<'_>) {
        const STRIDE: usize = 1024;
        let id = spec.id.0 as usize;
        if id.is_multiple_of(STRIDE) && id > 0 {
            let part = self.file.size() / spec.layer.index.specs.len();
            self.file.passed((id - STRIDE) * part..id * part);
        }
    }
}

/// Indexes a crate file from its tables, its lists of children and the times of its samples.
pub(super) fn load(
    name: &str,
    bytes: Bytes,
    irregularity: Option<String>,
    options: &ReadOptions,
) -> Result<Layer> {
    let name = Arc::<str>::from(name);
    let (file, Indexed { index, sublayer_offsets }) =
        read(&name, &bytes, options).map_err(|error| match error.location() {
            Some(_) => error,
            None => error.at(Location::of_spec(name.clone(), "/")),
        })?;
    let backing = CrateBacking {
        file,
        sublayer_offsets,
        irregularity,
        composition_check: OnceLock::new(),
        minor_version: OnceLock::new(),
    };
    Ok(Layer { index, backing: Backing::Crate(Arc::new(backing)) })
}

fn read(name: &Arc<str>, bytes: &Bytes, options: &ReadOptions) -> Result<(CrateFile, Indexed)> {
    let sections = &Sections::find(bytes)?;
    let mut budget = Budget::for_tables(bytes.len(), options.limits);
    let threads = if bytes.len() < SMALLEST_SHARED { 1 } else { options.threads() };
    let (named, placed) = budget.share(
        threads,
        |budget| {
            let tokens = Tokens::read(sections, budget)?;
            let mut builder = IndexBuilder::new();
            let names = TokenNames::new(&tokens, &mut builder, budget)?;
            Result::<_>::Ok((tokens, builder, names, FieldSets::read(sections, budget)?))
        },
        |budget| {
            let paths = read_paths(sections, budget)?;
            let tree = SpecTree::new(&paths, read_specs(sections, budget)?, budget)?;
            Result::<_>::Ok((paths, tree))
        },
    );
    let ((tokens, builder, names, field_sets), (paths, tree)) = (named?, placed?);
    let file = CrateFile::new(name.clone(), bytes, sections, (tokens, paths), options)?;
    let indexed = SpecIndexer::new(&file, &field_sets, &tree, (builder, names), budget)?.run()?;
    Ok((file, indexed))
}
