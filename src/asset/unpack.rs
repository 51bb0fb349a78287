//! Layers in gzip or Zstandard. Without the feature `compression` there are none.

use super::loader::Shared;
use super::locator::ResolvedPath;
use super::paths;
#[cfg(feature = "compression")]
use crate::compression::{Unpacker, is_compressed};
use crate::{Bytes, Result};

/// Whether `path` is named as a compressed layer: `set.usda.gz`, `scan.usd.zst`.
pub(super) fn is_named_as_compressed(path: &str) -> bool {
    let is_one_of = |path, known: [&str; 3]| {
        known.iter().any(|it| it.eq_ignore_ascii_case(paths::extension(path)))
    };
    cfg!(feature = "compression")
        && is_one_of(path, ["gz", "zst", "zstd"])
        && path.rsplit_once('.').is_some_and(|(stem, _)| is_one_of(stem, ["usd", "usda", "usdc"]))
}

impl Shared {
    /// The contents of the layer `name`, unpacked if need be, and then what OpenUSD would refuse in
    /// that. A member of a package, at `resolved`, shares the limit of that package.
    #[cfg(feature = "compression")]
    pub(super) fn unpack(
        &self,
        name: &str,
        bytes: Bytes,
        resolved: Option<&ResolvedPath>,
    ) -> Result<(Bytes, Option<String>)> {
        if !is_compressed(&bytes) {
            return Ok((bytes, None));
        }
        let unpacker = Unpacker::from_bytes(name, bytes, &self.options);
        let irregularity = unpacker.irregularity().map(str::to_owned);
        let contents = self.read_whole(name, unpacker)?;
        if let Some(member) = resolved.filter(|it| !it.members.is_empty()) {
            self.locator.archive(member, &[])?.count_expanded(contents.len() as u64, name)?;
        }
        Ok((contents, irregularity))
    }

    /// All the contents of the layer `name`, up to the loader's limit.
    #[cfg(feature = "compression")]
    pub(super) fn read_whole(&self, name: &str, input: Unpacker) -> Result<Bytes> {
        let limit = self.locator.expansion_limit;
        input.read_whole(name, &self.options, limit, "Loader::expansion_limit")
    }

    #[cfg(not(feature = "compression"))]
    pub(super) fn unpack(
        &self,
        _: &str,
        bytes: Bytes,
        _: Option<&ResolvedPath>,
    ) -> Result<(Bytes, Option<String>)> {
        Ok((bytes, None))
    }
}
