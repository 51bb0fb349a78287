//! Turns the look-ups of one run into a mapping that repeats them.

use std::collections::{BTreeMap, BTreeSet};

use super::file_paths::absolute;
use super::mapping::{Mapping, key};
use super::paths;
use super::search::WORKING_DIRECTORY;

/// The look-ups seen so far.
///
/// The pinned run has none of the tokens, patterns or resolvers of the first, so each pin is keyed
/// by what a bare file resolver makes of the path as it was written.
#[derive(Clone, Debug, Default)]
pub(super) struct Pins {
    /// Where each identifier led, of those that led anywhere.
    resolved: BTreeMap<String, String>,
    /// The identifiers of root layers.
    roots: BTreeSet<String>,
    /// The identifier of each use.
    uses: BTreeMap<Use, String>,
}

/// An asset path in one layer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    written: String,
    anchor: String,
}

impl Use {
    /// Whether its layer came from no file, and so has the working directory for its folder.
    fn is_adrift(&self) -> bool {
        !paths::is_absolute(&self.anchor) && paths::scheme(&self.anchor).is_none()
    }

    /// The written path, taken from the folder of its layer.
    fn anchored(&self) -> String {
        let anchored = paths::beside(&self.anchor, &self.written);
        if self.is_adrift() { absolute(anchored) } else { anchored }
    }
}

impl Pins {
    pub(super) fn resolved(&mut self, identifier: String, resolved: String) {
        self.resolved.insert(identifier, resolved);
    }

    pub(super) fn identified(
        &mut self,
        written: String,
        anchor: Option<String>,
        identifier: String,
    ) {
        match anchor {
            Some(anchor) => drop(self.uses.insert(Use { written, anchor }, identifier)),
            None => drop(self.roots.insert(identifier)),
        }
    }

    pub(super) fn into_mapping(self) -> Mapping {
        let mut pins = Pairs::default();
        for (identifier, resolved) in &self.resolved {
            if resolved != identifier {
                pins.set(identifier, resolved);
            }
        }
        let (mut searched, mut local) = (Vec::new(), Vec::new());
        for (used, identifier) in &self.uses {
            let is_searched = paths::is_searched(&used.written)
                && (used.is_adrift() || !paths::is_absolute(identifier));
            let list = if is_searched { &mut searched } else { &mut local };
            list.extend(self.outcome(used, identifier).map(|resolved| (used, resolved)));
        }
        // A search path that leads to one file from everywhere takes one pin. Otherwise each layer
        // needs its own, also one that has the file beside it.
        let mut outcomes = BTreeMap::<_, BTreeSet<_>>::new();
        for (used, resolved) in searched.iter().chain(&local) {
            if paths::is_searched(&used.written) {
                outcomes.entry(key(&used.written)).or_default().insert(*resolved);
            }
        }
        for (used, resolved) in searched.into_iter().filter(|(used, it)| used.written != **it) {
            pins.set(&used.written, resolved);
            if outcomes[&key(&used.written)].len() > 1 {
                pins.set(&used.anchored(), resolved);
            }
        }
        for (used, resolved) in local {
            let shared = pins.get(&used.written).filter(|_| paths::is_searched(&used.written));
            let anchored = used.anchored();
            if shared.map_or(anchored != *resolved, |shared| shared != resolved) {
                pins.set(&anchored, resolved);
            }
        }
        pins.into_mapping()
    }

    /// The asset that a use led to.
    fn outcome(&self, used: &Use, identifier: &str) -> Option<&str> {
        let from_root = paths::is_searched(identifier).then(|| self.beside_root(used, identifier));
        from_root.flatten().or_else(|| self.resolved.get(identifier).map(String::as_str))
    }

    /// Where a search path led from the root layer, if a loader took it from there, and unless
    /// several roots disagree. A loader that does so has first tried the working directory in vain,
    /// which leaves the `identifier` as it was.
    fn beside_root(&self, used: &Use, identifier: &str) -> Option<&str> {
        let from = |anchor: &str| {
            self.uses.get(&Use { written: used.written.clone(), anchor: anchor.to_owned() })
        };
        from(WORKING_DIRECTORY).filter(|&it| it == identifier)?;
        let mut found = self.roots.iter().filter_map(|root| {
            let anchor = paths::split_package(self.resolved.get(root)?).0;
            self.resolved.get(from(anchor)?).map(String::as_str)
        });
        found.next().filter(|&first| found.all(|other| other == first))
    }
}

/// Sources and their targets, by the form in which a mapping compares sources.
#[derive(Default)]
struct Pairs<'a>(BTreeMap<String, (String, &'a str)>);

impl<'a> Pairs<'a> {
    fn get(&self, source: &str) -> Option<&'a str> {
        self.0.get(&key(source)).map(|&(_, target)| target)
    }

    fn set(&mut self, source: &str, target: &'a str) {
        self.0.insert(key(source), (source.to_owned(), target));
    }

    fn into_mapping(self) -> Mapping {
        let empty = Mapping::new().map_absolute(self.0.keys().any(|it| paths::is_absolute(it)));
        self.0.values().fold(empty, |mapping, (source, target)| mapping.pair(source, target))
    }
}
