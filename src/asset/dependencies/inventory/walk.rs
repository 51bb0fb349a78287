//! Makes an inventory by following asset paths from layer to layer.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::{Asset, Chain, File, Inventory, Link, Target};
use crate::asset::dependencies::mentions::{Mention, Role, mentions};
use crate::asset::dependencies::walk::{MOST_REVISITS, Rules, open_if_layer};
use crate::asset::dependencies::{DependencyKind, clips};
use crate::asset::expression::{Variables, is_expression};
use crate::asset::file_paths::absolute;
use crate::asset::locator::ResolvedPath;
use crate::asset::{FormatArguments, LoadedLayer, Loader, Search, arguments, paths};
use crate::{Error, ErrorKind, Location, Result};

impl Inventory {
    /// Whatever a stage on `root` may use. With `root_paths`, the root holds those in place of its own.
    pub(crate) fn new(
        loader: &Loader,
        root: &Arc<LoadedLayer>,
        root_paths: Option<&BTreeSet<String>>,
    ) -> Result<Self> {
        let mut walk = Walk::new(loader, root, root_paths);
        walk.run(root)?;
        // OpenUSD's tools give variables other values than a stage does, and its validators miss
        // the files that those lead to. What is wrong on that way is no fault of the scene.
        let mut written = walk.found.files.values().flat_map(|file| file.links.keys());
        if written.any(|path| is_expression(path)) {
            walk.rules = Rules::Listing;
            walk.run(root)?;
        }
        Ok(walk.found)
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
    rules: Rules,
    root_paths: Option<&'a BTreeSet<String>>,
    pending: Vec<(Arc<LoadedLayer>, Variables)>,
    met: HashSet<(Chain, FormatArguments, Option<Variables>)>,
    /// A layer is read again for other variables, and has most of its faults again.
    reported: HashSet<String>,
    found: Inventory,
}

impl<'a> Walk<'a> {
    fn new(
        loader: &'a Loader,
        root: &'a Arc<LoadedLayer>,
        root_paths: Option<&'a BTreeSet<String>>,
    ) -> Self {
        let chain = chain_of(root);
        let file = File { layer: Some(Arc::clone(root)), ..File::default() };
        Self {
            loader,
            root,
            root_paths,
            rules: Rules::Stage,
            met: HashSet::new(),
            pending: Vec::new(),
            reported: HashSet::new(),
            found: Inventory {
                files: BTreeMap::from([(chain.clone(), file)]),
                root: chain,
                problems: Vec::new(),
                warnings: Vec::new(),
            },
        }
    }

    fn run(&mut self, root: &Arc<LoadedLayer>) -> Result<()> {
        self.met.clear();
        self.enqueue(Arc::clone(root), Variables::of(root));
        while let Some((layer, variables)) = self.pending.pop() {
            if self.met.len() > self.found.files.len() + MOST_REVISITS {
                let message = "expression variables combine in too many ways to follow";
                return Err(Error::new(ErrorKind::Limit, message));
            }
            let (mentions, invalid) = match self.paths_in_place_of(&layer) {
                Some(paths) => {
                    let (kind, location) = (DependencyKind::Attribute, layer.root().location());
                    let mention = |path: &String| Mention {
                        kind,
                        path: path.clone(),
                        role: Role::Plain,
                        location: location.clone(),
                    };
                    (paths.iter().map(mention).collect(), None)
                }
                None => mentions(self.loader, &layer),
            };
            invalid.into_iter().for_each(|error| self.report(error));
            mentions.iter().for_each(|mention| self.link(&layer, mention, &variables));
        }
        Ok(())
    }

    fn enqueue(&mut self, layer: Arc<LoadedLayer>, variables: Variables) {
        let counted = (self.rules == Rules::Stage).then(|| variables.clone());
        if self.met.insert((chain_of(&layer), layer.arguments().clone(), counted)) {
            self.pending.push((layer, variables));
        }
    }

    fn report(&mut self, error: Error) {
        if self.rules == Rules::Stage && self.reported.insert(error.to_string()) {
            self.found.problems.push(error);
        }
    }

    fn warn(&mut self, error: Error) {
        if self.rules == Rules::Stage && self.reported.insert(error.to_string()) {
            self.found.warnings.push(error);
        }
    }

    fn paths_in_place_of(&self, layer: &LoadedLayer) -> Option<&'a BTreeSet<String>> {
        self.root_paths.filter(|_| chain_of(layer) == self.found.root)
    }

    fn location(&self, layer: &LoadedLayer, mention: &Mention) -> Option<Location> {
        self.paths_in_place_of(layer).is_none().then(|| mention.location.clone())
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
        if self.rules == Rules::Listing && targets.is_empty() {
            return;
        }
        let location = self.location(layer, mention);
        let links = &mut self.found.files.entry(chain_of(layer)).or_default().links;
        let link = links.entry(mention.path.clone()).or_insert_with(|| Link {
            location,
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
        self.loader.pass_checkpoint();
        let (path, written) = arguments::split(asset_path);
        let location = self.location(search.layer, mention);
        let placed = |error: Error| match (error.location(), location) {
            (None, Some(location)) => error.at(location),
            _ => error,
        };
        let is_needed = mention.role != Role::Inactive;
        let found = match self.loader.find(path, search) {
            Ok(found) => found,
            Err(error) => return is_needed.then(|| self.report(placed(error))).and(None),
        };
        let opened = open_if_layer(self.loader, mention.kind, &found, arguments::parse(written));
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
                    let variables =
                        self.rules.across(mention.kind, variables, &Variables::of(&layer));
                    self.enqueue(layer, variables);
                }
                Some(Err(error)) => self.report(placed(error)),
                None => {}
            }
        }
        Some(Target { path: path.to_owned(), resolved, file })
    }
}
