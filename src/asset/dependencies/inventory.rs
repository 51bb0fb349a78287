//! Every file of a scene, and which of them each written path leads to: what a package is made from.
//!
//! Paths are followed as a stage follows them, through every variant. Unlike a list of dependencies,
//! this keeps each path as it was written, so that another can be put in its place.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::mentions::{Mention, Role, mentions};
use super::walk::{MOST_REVISITS, open_if_layer};
use super::{DependencyKind, clips};
use crate::asset::expression::Variables;
use crate::asset::file_paths::absolute;
use crate::asset::locator::ResolvedPath;
use crate::asset::{FormatArguments, LoadedLayer, Loader, Search, arguments, paths};
use crate::{Bytes, Error, ErrorKind, Location, Result};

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
    pub(crate) location: Location,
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
    /// Whatever a stage on `root` may use.
    pub(crate) fn of_layer(loader: &Loader, root: &Arc<LoadedLayer>) -> Result<Self> {
        let mut walk = Walk::new(loader, root);
        let mut visits = 0;
        while let Some((layer, variables)) = walk.pending.pop() {
            visits += 1;
            if visits > walk.found.files.len() + MOST_REVISITS {
                let message = "expression variables combine in too many ways to follow";
                return Err(Error::new(ErrorKind::Limit, message));
            }
            let (mentions, invalid) = mentions(&layer);
            if let Some(error) = invalid {
                walk.report(error);
            }
            mentions.iter().for_each(|mention| walk.link(&layer, mention, &variables));
        }
        Ok(walk.found)
    }

    /// The files that `named` lead to, if `root` held them in place of its own paths. Layers among
    /// them are not followed.
    pub(crate) fn of_paths(
        loader: &Loader,
        root: &Arc<LoadedLayer>,
        named: impl IntoIterator<Item = String>,
    ) -> Self {
        let (mut walk, location) = (Walk::new(loader, root), root.root().location());
        walk.follows_layers = false;
        for path in named {
            let (kind, location) = (DependencyKind::Attribute, location.clone());
            let mention = Mention { kind, path, role: Role::Plain, location };
            walk.link(root, &mention, &Variables::default());
        }
        walk.found
    }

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

fn chain(path: &str) -> Chain {
    let (file, members) = paths::split_package(path);
    [file.to_owned()].into_iter().chain(members).collect()
}

fn chain_of(layer: &LoadedLayer) -> Chain {
    match layer.resolved_path() {
        Some(_) => chain(&layer.anchor),
        None => vec![format!("{}/", absolute(".").trim_end_matches('/'))],
    }
}

struct Walk<'a> {
    loader: &'a Loader,
    root: &'a LoadedLayer,
    follows_layers: bool,
    pending: Vec<(Arc<LoadedLayer>, Variables)>,
    met: HashSet<(Chain, FormatArguments, Variables)>,
    /// A layer is read again for other variables, and has most of its faults again.
    reported: HashSet<String>,
    found: Inventory,
}

impl<'a> Walk<'a> {
    fn new(loader: &'a Loader, root: &'a Arc<LoadedLayer>) -> Self {
        let (chain, variables) = (chain_of(root), Variables::of(root));
        let file = File { layer: Some(Arc::clone(root)), ..File::default() };
        Self {
            loader,
            root,
            follows_layers: true,
            met: HashSet::from([(chain.clone(), root.arguments().clone(), variables.clone())]),
            pending: vec![(Arc::clone(root), variables)],
            reported: HashSet::new(),
            found: Inventory {
                files: BTreeMap::from([(chain.clone(), file)]),
                root: chain,
                problems: Vec::new(),
                warnings: Vec::new(),
            },
        }
    }

    fn report(&mut self, error: Error) {
        if self.reported.insert(error.to_string()) {
            self.found.problems.push(error);
        }
    }

    fn warn(&mut self, error: Error) {
        if self.reported.insert(error.to_string()) {
            self.found.warnings.push(error);
        }
    }

    fn link(&mut self, layer: &LoadedLayer, mention: &Mention, variables: &Variables) {
        let path = match mention.role {
            Role::Template => mention.path.as_str().into(),
            _ => variables.expand(&mention.path).unwrap_or_else(|error| {
                self.warn(error.at(mention.location.clone()));
                "".into()
            }),
        };
        let search = Search { layer, root: self.root };
        let targets: Vec<_> = (self.paths(mention.role, &path, search).iter())
            .filter_map(|path| self.follow(mention, path, search, variables))
            .collect();
        let links = &mut self.found.files.entry(chain_of(layer)).or_default().links;
        let link = links.entry(mention.path.clone()).or_insert_with(|| Link {
            location: mention.location.clone(),
            is_needed: false,
            targets: BTreeMap::new(),
        });
        link.is_needed |= mention.role != Role::Inactive;
        link.targets.insert(path.into_owned(), targets);
    }

    /// The asset paths that `path` stands for. A pattern that matches nothing stands for itself.
    fn paths(&self, role: Role, path: &str, search: Search<'_>) -> Vec<String> {
        let matches = match role {
            _ if path.is_empty() => return Vec::new(),
            // A stage takes a template with no folder, though OpenUSD lists no file for one.
            Role::Template if paths::folder(path).is_empty() => {
                let names = clips::matching(self.loader, &format!("./{path}"), search);
                names.iter().map(|it| paths::file_name(it).to_owned()).collect()
            }
            Role::Template => clips::matching(self.loader, path, search),
            _ => {
                let tiles = self.loader.tiles_in(arguments::split(path).0, search);
                tiles.into_iter().flatten().map(|(_, tile)| tile).collect()
            }
        };
        if matches.is_empty() { vec![path.to_owned()] } else { matches }
    }

    fn follow(
        &mut self,
        mention: &Mention,
        asset_path: &str,
        search: Search<'_>,
        variables: &Variables,
    ) -> Option<Target> {
        let (path, written) = arguments::split(asset_path);
        let placed = |error: Error| match error.location() {
            Some(_) => error,
            None => error.at(mention.location.clone()),
        };
        let is_needed = mention.role != Role::Inactive;
        let found = match self.loader.find(path, search) {
            Ok(found) => found,
            Err(error) => return is_needed.then(|| self.report(placed(error))).and(None),
        };
        if !self.follows_layers
            && self.loader.0.formats.is_layer_extension(&found.resolved.extension())
        {
            let message = format!("the layer @{path}@ is not packed with a flattened stage");
            self.warn(Error::new(ErrorKind::Unsupported, message));
            return None;
        }
        let arguments = arguments::parse(written);
        let opened = open_if_layer(self.loader, mention.kind, &found, arguments.clone());
        let (resolved, layer) =
            (chain(&found.path()), opened.as_ref().and_then(|it| it.as_ref().ok()));
        let file = layer.map_or_else(|| resolved.clone(), |layer| chain_of(layer));
        if is_needed {
            let asset =
                Asset(ResolvedPath { members: file[1..].to_vec(), ..found.resolved.clone() });
            let entry = self.found.files.entry(file.clone());
            let entry = entry.or_insert_with(|| File { asset: Some(asset), ..File::default() });
            match opened {
                Some(Ok(layer)) => {
                    entry.layer.get_or_insert_with(|| Arc::clone(&layer));
                    let variables = match mention.kind {
                        DependencyKind::Reference | DependencyKind::Payload => {
                            variables.over(&Variables::of(&layer))
                        }
                        _ => variables.clone(),
                    };
                    if self.met.insert((file.clone(), arguments, variables.clone())) {
                        self.pending.push((layer, variables));
                    }
                }
                Some(Err(error)) => self.report(placed(error)),
                None => {}
            }
        }
        Some(Target { path: path.to_owned(), resolved, file })
    }
}
