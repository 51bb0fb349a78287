//! What a caller decides about a composition.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::relocates::at_or_below;
use crate::asset::{LoadedLayer, Loader};
use crate::{Path, Token};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) loader: Loader,
    pub(crate) session: Option<Arc<LoadedLayer>>,
    /// By prim, then by variant set.
    pub(crate) selections: BTreeMap<Path, BTreeMap<Token, Token>>,
    pub(crate) fallbacks: BTreeMap<Token, Vec<Token>>,
    pub(crate) muted: Vec<String>,
    pub(crate) payloads: Subtrees,
    pub(crate) mask: Option<Subtrees>,
    pub(crate) limit: u64,
    pub(crate) proxy_limit: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            loader: Loader::new(),
            session: None,
            selections: BTreeMap::new(),
            fallbacks: BTreeMap::new(),
            muted: Vec::new(),
            payloads: Subtrees::new(true),
            mask: None,
            limit: 50_000_000,
            proxy_limit: 4_000_000_000,
        }
    }
}

/// A part of the hierarchy, made by adding and removing whole subtrees.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subtrees {
    /// Whether a prim with no rule at or above it belongs.
    elsewhere: bool,
    rules: BTreeMap<Path, bool>,
}

impl Subtrees {
    pub(crate) fn new(everything: bool) -> Self {
        Self { elsewhere: everything, rules: BTreeMap::new() }
    }

    pub(crate) fn set_default(&mut self, included: bool) {
        self.elsewhere = included;
    }

    /// Adds or removes a subtree, whatever earlier rules said about its parts.
    pub(crate) fn set(&mut self, root: Path, included: bool) {
        let parts: Vec<_> = at_or_below(&self.rules, &root).map(|(part, _)| part.clone()).collect();
        for part in &parts {
            self.rules.remove(part);
        }
        self.rules.insert(root, included);
    }

    /// Whether the prim lies in a subtree that belongs.
    pub(super) fn covers(&self, prim: &Path) -> bool {
        prim.ancestors().find_map(|up| self.rules.get(up).copied()).unwrap_or(self.elsewhere)
    }

    /// Whether the prim belongs, or is on the way to one that does.
    pub(crate) fn reaches(&self, prim: &Path) -> bool {
        self.covers(prim) || at_or_below(&self.rules, prim).any(|(_, included)| *included)
    }

    /// The same choice as seen from `prim`, which takes the place of the root.
    pub(super) fn relative_to(&self, prim: &Path) -> Self {
        let below = at_or_below(&self.rules, prim).filter(|(path, _)| *path != prim);
        let rules = below.filter_map(|(path, included)| {
            Some((path.rebase(prim.depth(), &Path::root())?, *included))
        });
        Self { elsewhere: self.covers(prim), rules: rules.collect() }
    }
}
