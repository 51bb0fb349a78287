//! Map functions: one-to-one translations of paths from one namespace to another.
//!
//! For an arc, the *source* namespace is the child node's and the *target* namespace is the parent
//! node's. A reference from `/Chair` to `/Model` has the one pair `/Model -> /Chair`: it maps
//! `/Model/Leg` to `/Chair/Leg`, and `/Other` to nothing. An inherit also has the *root identity*
//! `/ -> /`, so `/Other` maps to itself.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::Path;
use crate::types::FastMap;

/// A source prefix and its target prefix. If one is missing, the paths under the other are blocked:
/// they map to nothing.
pub(super) type PathPair = [Option<Path>; 2];

const SOURCE: usize = 0;
const TARGET: usize = 1;

/// Up to this many pairs, a scan beats hashing each ancestor of a path.
const MOST_SCANNED: usize = 8;

/// Maps a path by the pair with its longest prefix, provided that the result maps back to that
/// path. The identity is `None`, and allocates nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct MapFunction(Option<Arc<PairTable>>);

#[derive(Debug)]
struct PairTable {
    /// Sorted, so that equal maps have equal tables.
    pairs: Vec<PathPair>,
    /// For a long table, the index of each pair by its source, and by its target.
    by_side: Option<Box<[FastMap<Path, usize>; 2]>>,
}

impl PartialEq for PairTable {
    fn eq(&self, other: &Self) -> bool {
        self.pairs == other.pairs
    }
}

impl Eq for PairTable {}

/// In constant time, from the two ends of the table.
impl Hash for PairTable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let ends = self.pairs.iter().take(4).chain(self.pairs.iter().rev().take(4));
        ends.for_each(|pair| pair.hash(state));
        self.pairs.len().hash(state);
    }
}

impl MapFunction {
    pub(super) const IDENTITY: Self = Self(None);

    /// Moves `source` to `target`, and maps nothing else.
    pub(super) fn single(source: Path, target: Path) -> Self {
        Self(Some(Arc::new(PairTable::new(vec![[Some(source), Some(target)]]))))
    }

    /// Drops the redundant pairs, so that maps which do the same are equal.
    pub(super) fn new(mut pairs: Vec<PathPair>) -> Self {
        pairs.retain(|pair| *pair != [None, None]);
        pairs.sort_unstable_by(canonical_order);
        pairs.dedup();
        let mut table = PairTable::new(pairs);
        // Most maps move one prim, with or without the root identity.
        let is_one_move = match &table.pairs[..] {
            [[Some(_), Some(_)]] => true,
            [first, [Some(source), Some(target)]] => *first == root_identity() && source != target,
            _ => false,
        };
        if !is_one_move && table.pairs.iter().any(|pair| table.implies(pair)) {
            let needed = table.pairs.iter().filter(|pair| !table.implies(pair));
            table = PairTable::new(needed.cloned().collect());
        }
        Self((table.pairs != [root_identity()]).then(|| Arc::new(table)))
    }

    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |table| table.pairs.len())
    }

    pub(super) fn source_to_target(&self, path: &Path) -> Option<Path> {
        self.0.as_ref().map_or_else(|| Some(path.clone()), |table| table.map(SOURCE, path))
    }

    pub(super) fn target_to_source(&self, path: &Path) -> Option<Path> {
        self.0.as_ref().map_or_else(|| Some(path.clone()), |table| table.map(TARGET, path))
    }

    /// For the map of one arc, the prim that it names. Longer sources come from relocates.
    #[cfg(feature = "edit")]
    pub(super) fn named_prim(&self) -> Option<&Path> {
        let mut sources = self.0.as_ref()?.pairs.iter().filter_map(|pair| pair[SOURCE].as_ref());
        sources.find(|source| !source.is_root())
    }

    /// The map that applies `inner` and then `self`.
    pub(super) fn compose(&self, inner: &Self) -> Self {
        let (Some(second), Some(first)) = (&self.0, &inner.0) else {
            return Self(self.0.clone().or_else(|| inner.0.clone()));
        };
        let from_inner = first.pairs.iter().map(|[source, target]| {
            [source.clone(), target.as_ref().and_then(|target| self.source_to_target(target))]
        });
        let from_outer = second.pairs.iter().map(|[source, target]| {
            [source.as_ref().and_then(|source| inner.target_to_source(source)), target.clone()]
        });
        Self::new(from_inner.chain(from_outer).collect())
    }

    /// The map of an implied class: that of its origin, with `self` applied to both ends. It takes
    /// on the relocates of prims under the inheritor, but not those of prims under the class.
    pub(super) fn implied_class(&self, class: &Self) -> Self {
        let (Some(transfer), Some(class)) = (&self.0, &class.0) else { return class.clone() };
        let is_move = |pair: &&PathPair| **pair != root_identity();
        let across = |path: &Option<Path>| transfer.map(SOURCE, path.as_ref()?);
        let own = class.pairs.iter().filter(is_move).map(|[from, to]| [across(from), across(to)]);
        let relocated = transfer.pairs.iter().filter(is_move).filter_map(|[source, target]| {
            let source = source.as_ref()?;
            class
                .longest_prefix(TARGET, source)
                .filter(|&(depth, _)| 0 < depth && depth < source.depth())?;
            Some([Some(across(&class.map(TARGET, source))?), target.clone()])
        });
        Self::new([root_identity()].into_iter().chain(own).chain(relocated).collect())
    }

    /// This map, extended to leave all other paths as they are.
    pub(super) fn with_root_identity(&self) -> Self {
        match &self.0 {
            Some(table) if !table.pairs.contains(&root_identity()) => {
                Self::new(table.pairs.iter().cloned().chain([root_identity()]).collect())
            }
            _ => self.clone(),
        }
    }
}

/// Any fixed order would do. Depths are quick to compare, and put the root identity first.
fn canonical_order(a: &PathPair, b: &PathPair) -> Ordering {
    let depth = |end: &Option<Path>| end.as_ref().map_or(usize::MAX, Path::depth);
    let depths = |[source, target]: &PathPair| (depth(source), depth(target));
    depths(a).cmp(&depths(b)).then_with(|| a.cmp(b))
}

/// The pair that maps every path to itself.
pub(super) fn root_identity() -> PathPair {
    [Some(Path::root()), Some(Path::root())]
}

impl PairTable {
    fn new(pairs: Vec<PathPair>) -> Self {
        let index = |side: usize| {
            let prefixes = pairs.iter().enumerate();
            prefixes.filter_map(|(at, pair)| Some((pair[side].clone()?, at))).collect()
        };
        let by_side = (pairs.len() > MOST_SCANNED).then(|| Box::new([SOURCE, TARGET].map(index)));
        Self { pairs, by_side }
    }

    /// Finds the longest prefix of `path` on one side. Gives its depth, and the other side of its
    /// pair.
    fn longest_prefix(&self, side: usize, path: &Path) -> Option<(usize, Option<&Path>)> {
        let pair = match &self.by_side {
            Some(index) => &self.pairs[*path.ancestors().find_map(|up| index[side].get(up))?],
            None => (self.pairs.iter())
                .filter(|pair| pair[side].as_ref().is_some_and(|prefix| path.starts_with(prefix)))
                .max_by_key(|pair| pair[side].as_ref().map(Path::depth))?,
        };
        Some((pair[side].as_ref()?.depth(), pair[1 - side].as_ref()))
    }

    fn map(&self, from: usize, path: &Path) -> Option<Path> {
        let (depth, counterpart) = self.longest_prefix(from, path)?;
        let counterpart = counterpart?;
        let unmoved = depth == 0 && counterpart.is_root();
        let mapped = if unmoved { path.clone() } else { path.rebase(depth, counterpart)? };
        // If a longer prefix matches the result, mapping it back would give another path.
        let is_blocked =
            self.pairs.len() > 1 && self.longest_prefix(1 - from, &mapped)?.0 > counterpart.depth();
        (!is_blocked).then_some(mapped)
    }

    /// Whether `pair` is redundant, because the pairs with shorter prefixes have the same effect.
    fn implies(&self, pair: &PathPair) -> bool {
        let above = |side, path: &Path| self.longest_prefix(side, &path.parent()?);
        match pair {
            [None, None] => true,
            [Some(source), _] if source.is_root() && pair[TARGET].is_some() => false,
            [Some(source), None] => above(SOURCE, source).is_none_or(|(_, to)| to.is_none()),
            [None, Some(target)] => above(TARGET, target).is_none_or(|(_, to)| to.is_none()),
            [Some(source), Some(target)] => {
                source.last() == target.last()
                    && matches!(above(SOURCE, source), Some((depth, Some(counterpart)))
                        if source.rebase(depth, counterpart).as_ref() == Some(target)
                            && above(TARGET, target).is_some_and(|up| up.0 == counterpart.depth()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(pairs: &[(&str, &str)]) -> MapFunction {
        MapFunction::new(
            pairs.iter().map(|(from, to)| [from.parse().ok(), to.parse().ok()]).collect(),
        )
    }

    fn source_to_target(map: &MapFunction, path: &str) -> Option<String> {
        map.source_to_target(&path.parse().unwrap()).map(|path| path.to_string())
    }

    #[test]
    fn a_path_that_would_not_map_back_is_not_mapped() {
        let class = map(&[("/", "/"), ("/Class", "/Model")]);
        assert_eq!(source_to_target(&class, "/Class/Arm.size").unwrap(), "/Model/Arm.size");
        assert_eq!(source_to_target(&class, "/Other").unwrap(), "/Other");
        assert_eq!(source_to_target(&class, "/Model/Arm"), None);
    }

    #[test]
    fn composing_drops_what_shorter_prefixes_imply() {
        let moved = map(&[("/A", "/B"), ("/A/X", "/B/Y")]);
        assert_eq!(map(&[("/B", "/A"), ("/B/Y", "/A/X")]).compose(&moved), map(&[("/A", "/A")]));
        assert_eq!(map(&[("/A", "/A")]).with_root_identity(), MapFunction::IDENTITY);
    }

    #[test]
    fn an_implied_class_follows_relocates_under_the_inheritor_alone() {
        let moves = [("/B/Heir/K", "/A/Heir/M"), ("/B/Class/J", "/A/Class/N")];
        let transfer = map(&[[("/", "/"), ("/B", "/A")], moves].concat());
        let implied = transfer.implied_class(&map(&[("/", "/"), ("/B/Class", "/B/Heir")]));
        assert_eq!(
            implied,
            map(&[("/", "/"), ("/A/Class", "/A/Heir"), ("/A/Class/K", "/A/Heir/M")])
        );
    }

    #[test]
    fn a_long_table_answers_as_a_short_one() {
        let names: Vec<_> = (0..20).map(|n| (format!("/A/S{n}"), format!("/B/T{n}"))).collect();
        let mut pairs = vec![("/A", "/B"), ("/A/Gone", "")];
        pairs.extend(names.iter().map(|(from, to)| (from.as_str(), to.as_str())));
        for table in [map(&pairs[..4]), map(&pairs)] {
            assert_eq!(source_to_target(&table, "/A/S1/Tip").unwrap(), "/B/T1/Tip");
            assert_eq!(source_to_target(&table, "/A/T1"), None);
            assert_eq!(source_to_target(&table, "/A/Gone/Tip"), None);
        }
    }
}
