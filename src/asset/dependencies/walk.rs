//! Follows asset paths from layer to layer.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::mentions::{Mention, Role, mentions};
use super::{Dependencies, Dependency, DependencyKind, clips};
use crate::asset::expression::{Variables, is_expression};
use crate::asset::resolve_cache::Found;
use crate::asset::{FormatArguments, LoadedLayer, Loader, Search, arguments, paths, udim};
use crate::{Error, ErrorKind};

/// How many layers are read again with other variables. Their combinations can multiply without end.
pub(super) const MOST_REVISITS: usize = 100_000;

/// What OpenUSD lists.
pub(super) fn listed(loader: &Loader, root: &LoadedLayer) -> Dependencies {
    let mut walk = Walk::run(loader, root, Rules::Listing);
    // Pins are made of what the resolver was asked, and have to cover what a stage will ask.
    if walk.may_differ_from_stage {
        walk.warnings.extend(Walk::run(loader, root, Rules::Stage).unfinished());
    }
    walk.finish()
}

/// What a stage may load.
pub(super) fn of_stage(loader: &Loader, root: &LoadedLayer) -> Dependencies {
    let mut walk = Walk::run(loader, root, Rules::Stage);
    walk.warnings.extend(walk.unfinished());
    walk.finish()
}

fn name(layer: &LoadedLayer) -> &str {
    layer.resolved_path().unwrap_or(layer.identifier())
}

/// Opens an asset that is used as `kind`, unless it is no layer.
pub(super) fn open_if_layer(
    loader: &Loader,
    kind: DependencyKind,
    found: &Arc<Found>,
    arguments: FormatArguments,
) -> Option<Result<Arc<LoadedLayer>, Error>> {
    let extension = found.resolved.extension();
    let is_arc = !matches!(kind, DependencyKind::Attribute | DependencyKind::Metadata);
    let may_be_layer = loader.0.formats.is_layer_extension(&extension)
        || (is_arc && loader.is_layer(&found.resolved));
    let opened = may_be_layer.then(|| loader.open_found(found, arguments))?;
    let is_foreign = |error: &Error| matches!(error.kind(), ErrorKind::Format | ErrorKind::Io);
    (!extension.is_empty() || !opened.as_ref().is_err_and(is_foreign)).then_some(opened)
}

/// OpenUSD follows asset paths in two ways.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rules {
    /// As when it lists dependencies. A referenced layer's own variables win, and a layer is read
    /// once, with those of the first path that led to it. A file that is only beside the root layer
    /// is not found.
    Listing,
    /// As on a stage. The variables of the layer that refers to another win, on each path to it.
    Stage,
}

impl Rules {
    /// The variables of a layer that has its `own`, and that one with `outer` uses as `kind`.
    pub(super) fn across(
        self,
        kind: DependencyKind,
        outer: &Variables,
        own: &Variables,
    ) -> Variables {
        use DependencyKind::{Payload, Reference};

        match (kind, self) {
            (Reference | Payload, Self::Listing) => own.over(outer),
            (Reference | Payload, Self::Stage) => outer.over(own),
            _ => outer.clone(),
        }
    }
}

struct Walk<'a> {
    loader: &'a Loader,
    root: &'a LoadedLayer,
    rules: Rules,
    may_differ_from_stage: bool,
    pending: Vec<(Arc<LoadedLayer>, Variables)>,
    /// The resolved paths and arguments of the layers so far, which is what ends a cycle, and their
    /// variables where those count.
    met: HashSet<(String, FormatArguments, Option<Variables>)>,
    assets: BTreeSet<String>,
    unresolved: BTreeSet<String>,
    by_layer: BTreeMap<String, Vec<Dependency>>,
    /// The first invalid value of each layer that has one.
    invalid: BTreeMap<String, Error>,
    warnings: Vec<Error>,
}

impl<'a> Walk<'a> {
    fn run(loader: &'a Loader, root: &'a LoadedLayer, rules: Rules) -> Self {
        let mut walk = Self {
            loader,
            root,
            rules,
            may_differ_from_stage: false,
            pending: Vec::new(),
            met: HashSet::from([(name(root).to_owned(), root.arguments().clone(), None)]),
            assets: BTreeSet::new(),
            unresolved: BTreeSet::new(),
            by_layer: BTreeMap::new(),
            warnings: Vec::new(),
            invalid: BTreeMap::new(),
        };
        walk.visit(root, &Variables::of(root));
        let mut visits = 0;
        while (rules == Rules::Listing || visits < walk.by_layer.len() + MOST_REVISITS)
            && let Some((layer, variables)) = walk.pending.pop()
        {
            walk.visit(&layer, &variables);
            visits += 1;
        }
        walk
    }

    /// The warning for a walk that gave up.
    fn unfinished(&self) -> Option<Error> {
        let message = "expression variables combine in too many ways to follow: pins may lack some";
        (!self.pending.is_empty()).then(|| Error::new(ErrorKind::Limit, message))
    }

    fn finish(self) -> Dependencies {
        let layers: BTreeSet<_> = self.met.into_iter().map(|(name, ..)| name).collect();
        Dependencies {
            root: name(self.root).to_owned(),
            layers: layers.into_iter().collect(),
            assets: self.assets.into_iter().collect(),
            unresolved: self.unresolved.into_iter().collect(),
            by_layer: self.by_layer,
            invalid: self.invalid.into_values().collect(),
            warnings: self.warnings,
        }
    }

    /// How to look for `path` under the rules of this walk.
    fn search_for<'s>(&mut self, path: &str, search: Search<'s>) -> Search<'s> {
        let alone = Search::alone(search.layer);
        let is_only_beside_root = self.rules == Rules::Listing
            && self.loader.root_anchor(path, search).is_some()
            && !self.loader.exists(path, alone);
        self.may_differ_from_stage |= is_only_beside_root;
        if is_only_beside_root { alone } else { search }
    }

    fn visit(&mut self, layer: &LoadedLayer, variables: &Variables) {
        let (mentions, invalid) = mentions(self.loader, layer);
        self.invalid.extend(invalid.map(|error| (name(layer).to_owned(), error)));
        let (search, mut dependencies) = (Search { layer, root: self.root }, Vec::new());
        for mention in mentions.iter().filter(|it| matches!(it.role, Role::Plain | Role::Template))
        {
            self.may_differ_from_stage |= is_expression(&mention.path);
            for path in self.paths(mention, search, variables) {
                dependencies.push(self.follow(mention, path, search, variables));
            }
        }
        // One file read with other arguments mostly refers to the same assets.
        let known = self.by_layer.entry(name(layer).to_owned()).or_default();
        let listed: HashSet<_> = known.iter().map(|it| (it.kind, it.asset_path.clone())).collect();
        dependencies.retain(|it| !listed.contains(&(it.kind, it.asset_path.clone())));
        known.append(&mut dependencies);
    }

    /// The asset paths that a mention stands for. A pattern that matches nothing stands for itself.
    fn paths(
        &mut self,
        mention: &Mention,
        search: Search<'_>,
        variables: &Variables,
    ) -> Vec<String> {
        let or_itself = |matches: Vec<String>, pattern: &str| match matches.is_empty() {
            true => vec![pattern.to_owned()],
            false => matches,
        };
        if mention.role == Role::Template {
            let search = self.search_for(paths::folder(&mention.path), search);
            return or_itself(clips::matching(self.loader, &mention.path, search), &mention.path);
        }
        match variables.expand(&mention.path) {
            Ok(path) if path.is_empty() => Vec::new(),
            Ok(path) => {
                // OpenUSD's search finds no tiles for a path that leads into a package from outside.
                let is_plain = paths::split_package(&path).1.is_empty();
                let pattern = udim::Pattern::new(&path).filter(|_| is_plain);
                let loader = self.loader;
                let possible = pattern.iter().flat_map(|it| loader.possible_tiles(it, search));
                let tiles = possible.map(|(_, tile)| tile);
                // Most of them may be missing, and the loader would remember why for each.
                let exists = |tile: &String| {
                    loader.exists(tile, search)
                        && loader.exists(tile, self.search_for(tile, search))
                };
                or_itself(tiles.filter(exists).collect(), &path)
            }
            Err(error) => {
                self.warnings.push(error.at(mention.location.clone()));
                Vec::new()
            }
        }
    }

    fn follow(
        &mut self,
        mention: &Mention,
        asset_path: String,
        search: Search<'_>,
        variables: &Variables,
    ) -> Dependency {
        self.loader.pass_checkpoint();
        let (path, written) = arguments::split(&asset_path);
        let own_search = self.search_for(path, search);
        let (resolved, is_layer, error) = match self.loader.find(path, own_search) {
            Ok(found) => {
                let outcome =
                    self.enter(mention.kind, &found, arguments::parse(written), variables);
                let is_layer = !matches!(outcome, Ok(false));
                if !is_layer {
                    self.assets.insert(found.resolved.path());
                }
                (Some(found.resolved.path()), is_layer, outcome.err())
            }
            Err(reason) => {
                let identifier = self.loader.identifier_in(path, Some(own_search));
                self.unresolved.insert(identifier.unwrap_or_else(|_| path.to_owned()) + written);
                let reason = match self.loader.find(path, search) {
                    Ok(found) => reason.with_help(format!(
                        "a stage finds it beside the root layer, at {}, but OpenUSD's tools that list \
                         and pack dependencies do not look there",
                        found.resolved.path()
                    )),
                    Err(_) => reason,
                };
                (None, false, Some(reason))
            }
        };
        let location = mention.location.clone();
        let error = error.map(|error| match error.location() {
            Some(_) => error,
            None => error.at(location.clone()),
        });
        Dependency { kind: mention.kind, asset_path, location, resolved, is_layer, error }
    }

    /// Queues the asset if it is a layer, and says whether it is one.
    fn enter(
        &mut self,
        kind: DependencyKind,
        found: &Arc<Found>,
        arguments: FormatArguments,
        variables: &Variables,
    ) -> Result<bool, Error> {
        let Some(opened) = open_if_layer(self.loader, kind, found, arguments.clone()) else {
            return Ok(false);
        };
        let own = opened.as_ref().map(|layer| Variables::of(layer)).unwrap_or_default();
        let variables = self.rules.across(kind, variables, &own);
        let counted = (self.rules == Rules::Stage).then(|| variables.clone());
        let is_new = self.met.insert((found.resolved.path(), arguments, counted));
        let layer = opened?;
        if is_new {
            self.pending.push((layer, variables));
        }
        Ok(true)
    }
}
