//! A set of prims, given by rules that include or exclude whole subtrees.

use std::collections::BTreeMap;
use std::ops::Bound;

use crate::Path;

/// The population mask, or the prims whose payloads are loaded. For each prim, the rule at its
/// nearest ancestor, or at the prim itself, decides.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SubtreeRules {
    /// Whether a prim with no rule at or above it is included.
    includes_by_default: bool,
    pub(super) rules: BTreeMap<Path, bool>,
}

impl SubtreeRules {
    pub(crate) fn new(everything: bool) -> Self {
        Self { includes_by_default: everything, rules: BTreeMap::new() }
    }

    pub(crate) fn set_default(&mut self, included: bool) {
        self.includes_by_default = included;
    }

    /// Includes or excludes a subtree, and drops the earlier rules inside it.
    pub(crate) fn set(&mut self, root: Path, included: bool) {
        let parts: Vec<_> = at_or_below(&self.rules, &root).map(|(part, _)| part.clone()).collect();
        for part in &parts {
            self.rules.remove(part);
        }
        self.rules.insert(root, included);
    }

    pub(super) fn len(&self) -> usize {
        self.rules.len()
    }

    /// Whether the nearest rule at or above `prim` includes it.
    pub(super) fn is_in_included_subtree(&self, prim: &Path) -> bool {
        prim.ancestors()
            .find_map(|up| self.rules.get(up).copied())
            .unwrap_or(self.includes_by_default)
    }

    /// Whether `prim` is in an included subtree, or is an ancestor of one.
    pub(crate) fn includes(&self, prim: &Path) -> bool {
        self.is_in_included_subtree(prim)
            || at_or_below(&self.rules, prim).any(|(_, included)| *included)
    }

    /// The rules for the subtree of `prim`, with `prim` as the root. Instances can share a
    /// prototype only if these are equal.
    pub(super) fn relative_to(&self, prim: &Path) -> Self {
        let below = at_or_below(&self.rules, prim).filter(|(path, _)| *path != prim);
        let rules = below.filter_map(|(path, included)| {
            Some((path.rebase(prim.depth(), &Path::root())?, *included))
        });
        Self { includes_by_default: self.is_in_included_subtree(prim), rules: rules.collect() }
    }
}

/// The entries for `path` and its descendants, which sort right after it.
pub(super) fn at_or_below<'a, T>(
    entries: &'a BTreeMap<Path, T>,
    path: &'a Path,
) -> impl Iterator<Item = (&'a Path, &'a T)> {
    let onward = entries.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
    onward.take_while(move |(key, _)| key.starts_with(path))
}
