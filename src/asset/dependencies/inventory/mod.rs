//! Every file of a scene, and which of them each written path leads to: what a package is made from.
//!
//! Paths are followed as a stage follows them, through every variant. Unlike a list of dependencies,
//! this keeps each path as it was written, so that another can be put in its place.

mod walk;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::asset::locator::ResolvedPath;
use crate::asset::{LoadedLayer, Loader};
use crate::{Bytes, Error, Location, Result};

/// A resolved path in parts: a file, and the members that lead into it if it is a package.
pub(crate) type Chain = Vec<String>;

pub(crate) struct Inventory {
    /// A root that no resolver found is a file with no name in the working directory.
    pub(crate) root: Chain,
    /// A package that is used as a layer is listed as its root layer.
    pub(crate) files: BTreeMap<Chain, File>,
    /// What is missing or cannot be read.
    pub(crate) problems: Vec<Error>,
    pub(crate) warnings: Vec<Error>,
}

#[derive(Default)]
pub(crate) struct File {
    /// `None` for the root.
    pub(crate) asset: Option<Asset>,
    pub(crate) layer: Option<Arc<LoadedLayer>>,
    /// By the path as it is written.
    pub(crate) links: BTreeMap<String, Link>,
}

/// One path in one layer.
pub(crate) struct Link {
    /// A path of a flattened stage has none.
    pub(crate) location: Option<Location>,
    /// False for an arc that is only deleted or reordered.
    pub(crate) is_needed: bool,
    /// The files that it leads to, by the path that it stands for. Only an expression can stand for
    /// several paths, and only a pattern of tiles or clips leads to several files.
    pub(crate) targets: BTreeMap<String, Vec<Target>>,
}

pub(crate) struct Target {
    /// The path with its tile or frame filled in, and with no format arguments.
    pub(crate) path: String,
    /// What that resolves to.
    pub(crate) resolved: Chain,
    /// Its key in [`Inventory::files`], which for a package is longer.
    pub(crate) file: Chain,
}

/// The way to the bytes of a file.
#[derive(Clone)]
pub(crate) struct Asset(ResolvedPath);

impl Asset {
    /// The package around it whose chain has `length` parts.
    pub(crate) fn package(&self, length: usize) -> Self {
        Self(ResolvedPath { members: self.0.members[..length - 1].to_vec(), ..self.0.clone() })
    }

    /// In lower case. A resolver may know one that the path does not end in.
    pub(crate) fn extension(&self) -> String {
        self.0.extension()
    }

    pub(crate) fn read(&self, loader: &Loader) -> Result<Bytes> {
        loader.0.locator.read(&self.0)
    }

    /// Whether it is a package that is laid out as USDZ asks.
    pub(crate) fn is_conforming_package(&self, loader: &Loader) -> bool {
        let archive = || loader.0.locator.archive(&self.0, &self.0.members);
        self.extension() == "usdz" && archive().is_ok_and(|it| it.is_conforming())
    }
}

impl Inventory {
    /// The files of the package that holds the root, if one does, in the order of their names.
    pub(crate) fn beside_root(&self, loader: &Loader) -> Vec<Chain> {
        let [file, packages @ .., _] = &self.root[..] else { return Vec::new() };
        let locator = &loader.0.locator;
        let archive = locator.package_file(file).and_then(|it| locator.archive(&it, packages));
        let around = &self.root[..self.root.len() - 1];
        let names = archive.iter().flat_map(|archive| archive.names());
        let mut chains = Vec::from_iter(names.map(|name| [around, &[name.to_owned()]].concat()));
        chains.sort();
        chains
    }
}
