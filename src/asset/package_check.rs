//! What is wrong with a package, apart from its layers.

use std::path::Path;

use super::archive::is_archive;
use super::file_paths::encode_file_path;
use super::{Loader, arguments};
use crate::error::refused_by_openusd;
use crate::{Error, Result};

impl Loader {
    /// Reads every member of a package, and of the packages in it, and gives an error for each that
    /// does not have its checksum. Nothing else compares those of stored members. A path into a
    /// package checks that one member, and any other file has no such problems.
    ///
    /// If `is_strict`, so is each member that the root layer depends on and OpenUSD cannot read,
    /// such as a compressed one.
    ///
    /// # Errors
    ///
    /// If the path leads nowhere.
    pub fn package_problems(&self, root: impl AsRef<Path>, is_strict: bool) -> Result<Vec<Error>> {
        let (locator, path) = (&self.0.locator, encode_file_path(root.as_ref()));
        let resolved = self.look_up(arguments::split(&path).0, None)?.resolved;
        if let Some((member, packages)) = resolved.members.split_last() {
            return Ok(locator.archive(&resolved, packages)?.check_member(member));
        }
        let bytes = locator.read(&resolved)?;
        if !is_archive(&bytes) {
            return Ok(Vec::new());
        }
        let package = locator.outermost(&resolved, || Ok(bytes))?;
        let mut problems = package.check_members();
        // A package that OpenUSD does not open at all is refused with its root layer.
        if is_strict && package.irregularity().is_none() && package.may_have_irregular_members() {
            problems.extend(self.unreadable_dependencies(root.as_ref()));
        }
        Ok(problems)
    }

    fn unreadable_dependencies(&self, package: &Path) -> Vec<Error> {
        let Ok(root) = self.open(package) else { return Vec::new() };
        let found = self.dependencies(&root);
        let paths = found.layers().iter().chain(found.assets());
        paths
            .filter_map(|path| self.0.irregularity(&self.look_up(path, None).ok()?.resolved))
            .map(|what| refused_by_openusd(&what).at(root.root().location()))
            .collect()
    }
}
