//! Where in the package each file of a scene would go.
//!
//! A package that the scene uses stays one member if it is sound and needs nothing outside itself.
//! Any other is taken apart, and what is used of it goes in a folder.

use std::collections::{BTreeMap, BTreeSet};

use super::contents;
use super::names::{self, Names, Wanted};
use crate::Result;
use crate::asset::inventory::{Chain, File, Inventory, Target};
use crate::asset::{Loader, paths};

pub(super) struct Layout<'a> {
    pub(super) inventory: &'a Inventory,
    /// The packages that stay whole.
    packages: BTreeMap<Chain, File>,
    names: BTreeMap<Chain, String>,
}

/// Where a path has to lead.
pub(super) struct Destination<'a> {
    pub(super) name: &'a str,
    pub(super) file: &'a Chain,
    /// The members that lead on into it, if it is a package.
    pub(super) inside: &'a [String],
}

impl<'a> Layout<'a> {
    /// Also gives the names that are taken. A root that `is_flattened` is a crate file at the top.
    pub(super) fn new(
        inventory: &'a Inventory,
        loader: &Loader,
        is_flattened: bool,
    ) -> Result<(Self, Names)> {
        let (root, packages) = (&inventory.root, whole_packages(inventory, loader));
        let mut layout = Self { inventory, packages, names: BTreeMap::new() };
        let loose =
            inventory.files.iter().filter(|(it, _)| *it != root && layout.package_of(it).is_none());
        let files =
            inventory.files.get_key_value(root).into_iter().chain(loose).chain(&layout.packages);
        let mut wanted = Vec::from_iter(files.map(|(chain, file)| Wanted {
            chain,
            file_name: contents::file_name(&chain[chain.len() - 1], file),
        }));
        if is_flattened {
            wanted[0].file_name = contents::layer_name(&wanted[0].file_name, &["usdc"]);
        }
        // A package that is packed again keeps its folders.
        let top = match &root[..root.len() - 1] {
            around @ [_, ..] if !is_flattened => names::unpacked(around),
            _ => names::folder_of(root),
        };
        let (taken, given) = Names::assign(&top, &wanted)?;
        layout.names = wanted.iter().map(|it| it.chain.clone()).zip(given).collect();
        Ok((layout, taken))
    }

    pub(super) fn root_name(&self) -> &str {
        &self.names[&self.inventory.root]
    }

    pub(super) fn file(&self, chain: &Chain) -> &File {
        self.packages.get(chain).unwrap_or_else(|| &self.inventory.files[chain])
    }

    /// `None` for what only a deleted arc names.
    pub(super) fn destination<'t>(&'t self, target: &'t Target) -> Option<Destination<'t>> {
        let (file, inside) = match self.package_of(&target.file) {
            Some(package) => {
                (package, &target.resolved[package.len().min(target.resolved.len())..])
            }
            None => (&target.file, &[][..]),
        };
        Some(Destination { name: self.names.get(file)?, file, inside })
    }

    /// The package that stays whole and is, or holds, `file`.
    fn package_of(&self, file: &Chain) -> Option<&Chain> {
        let outermost = outermost(file, &self.inventory.root);
        self.packages.get_key_value(outermost).map(|(package, _)| package)
    }
}

/// The first part of `file` that is not a package around the root.
fn outermost<'c>(file: &'c [String], root: &[String]) -> &'c [String] {
    let shared = file.iter().zip(&root[..root.len() - 1]).take_while(|(a, b)| a == b).count();
    &file[..file.len().min(shared + 1)]
}

fn whole_packages(inventory: &Inventory, loader: &Loader) -> BTreeMap<Chain, File> {
    let (mut packages, mut taken_apart) = (BTreeMap::new(), BTreeSet::new());
    for (chain, file) in &inventory.files {
        let package = outermost(chain, &inventory.root);
        let Some(asset) = file.asset.as_ref().filter(|_| package.len() < chain.len()) else {
            continue;
        };
        if !contents::is_sound(&chain[chain.len() - 1], file) || !stays_inside(chain, file) {
            taken_apart.insert(package);
        }
        packages.entry(package).or_insert_with(|| asset.package(package.len()));
    }
    let whole = packages.into_iter().filter(|(chain, asset)| {
        !taken_apart.contains(chain) && asset.is_conforming_package(loader)
    });
    whole
        .map(|(chain, asset)| (chain.to_vec(), File { asset: Some(asset), ..File::default() }))
        .collect()
}

/// Whether the paths of a packaged layer find their files in its package, wherever that is.
fn stays_inside(chain: &Chain, file: &File) -> bool {
    let package = &chain[..chain.len() - 1];
    let mut targets = file.links.values().flat_map(|link| link.targets.values().flatten());
    targets.all(|Target { path, resolved, .. }| {
        let (path, members) = paths::split_package(path);
        !paths::is_absolute(path)
            && !path.contains('\\')
            && resolved.starts_with(package)
            && resolved.len() == chain.len() + members.len()
    })
}
