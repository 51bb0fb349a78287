//! Turns the look-ups of one run into a mapping that repeats them.

use std::collections::{BTreeMap, BTreeSet};

use super::mapping::Mapping;
use super::paths;

/// The look-ups seen so far.
///
/// The pinned run has none of the tokens, patterns or resolvers of the first, so each pin is keyed
/// by what a bare file resolver makes of the path as it was written.
#[derive(Clone, Debug, Default)]
pub(super) struct Pins {
    resolved: BTreeMap<String, String>,
    uses: Vec<Use>,
}

#[derive(Clone, Debug)]
struct Use {
    written: String,
    /// The written path, taken from the folder of its layer.
    anchored: String,
    identifier: String,
}

impl Pins {
    pub(super) fn resolved(&mut self, identifier: &str, resolved: &str) {
        self.resolved.insert(identifier.to_owned(), resolved.to_owned());
    }

    pub(super) fn identified(&mut self, asset_path: &str, anchor: Option<&str>, identifier: &str) {
        if let Some(anchor) = anchor {
            self.uses.push(Use {
                written: asset_path.to_owned(),
                anchored: paths::beside(anchor, asset_path),
                identifier: identifier.to_owned(),
            });
        }
    }

    pub(super) fn into_mapping(self) -> Mapping {
        let moved = self.resolved.iter().filter(|(identifier, resolved)| identifier != resolved);
        let mut pins: BTreeMap<&String, &String> = moved.collect();
        let found =
            self.uses.iter().filter_map(|used| Some((used, self.resolved.get(&used.identifier)?)));
        let (searched, local): (Vec<_>, Vec<_>) = found.partition(|(used, _)| {
            paths::is_searched(&used.written) && !paths::is_absolute(&used.identifier)
        });
        for (used, resolved) in searched {
            if used.written != *resolved
                && *pins.entry(&used.written).or_insert(resolved) != resolved
            {
                pins.insert(&used.anchored, resolved);
            }
        }
        // A file beside its layer needs a pin too if another layer found that name elsewhere.
        let claimed: BTreeSet<String> =
            pins.keys().map(|source| paths::normalize(source)).collect();
        for (used, resolved) in local {
            let shadowed = paths::is_searched(&used.written)
                && claimed.contains(&paths::normalize(&used.written));
            if shadowed || used.anchored != *resolved {
                pins.insert(&used.anchored, resolved);
            }
        }
        let absolute = pins.keys().any(|source| paths::is_absolute(source));
        let empty = Mapping::new().map_absolute(absolute);
        pins.iter().fold(empty, |mapping, (source, target)| mapping.pair(source, target))
    }
}
