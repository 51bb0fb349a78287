//! One-to-one translations of paths from one namespace to another.

use std::sync::Arc;

use crate::Path;
use crate::types::FastMap;

/// A prefix and its replacement. With one side missing, what lies under the other has no partner.
pub(super) type Pair = [Option<Path>; 2];

const SOURCE: usize = 0;
const TARGET: usize = 1;

/// Up to this many pairs, a scan beats hashing each ancestor of a path.
const MOST_SCANNED: usize = 8;

/// Replaces the longest known prefix of a path, where the result would lead back to that path.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PathMap(Option<Arc<Table>>);

#[derive(Debug, PartialEq)]
struct Table {
    /// Sorted, so that equal maps have equal tables.
    pairs: Vec<Pair>,
    by_side: Option<Box<[FastMap<Path, usize>; 2]>>,
}

impl PathMap {
    pub(super) const IDENTITY: Self = Self(None);

    /// Moves `source` to `target`, and maps nothing else.
    pub(super) fn single(source: Path, target: Path) -> Self {
        Self(Some(Arc::new(Table::new(vec![[Some(source), Some(target)]]))))
    }

    pub(super) fn new(mut pairs: Vec<Pair>) -> Self {
        pairs.sort_unstable();
        pairs.dedup();
        let mut table = Table::new(pairs);
        if table.pairs.iter().any(|pair| table.implies(pair)) {
            let needed = table.pairs.iter().filter(|pair| !table.implies(pair));
            table = Table::new(needed.cloned().collect());
        }
        Self((table.pairs != [unchanged()]).then(|| Arc::new(table)))
    }

    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |table| table.pairs.len())
    }

    pub(super) fn forward(&self, path: &Path) -> Option<Path> {
        self.0.as_ref().map_or_else(|| Some(path.clone()), |table| table.map(SOURCE, path))
    }

    pub(super) fn backward(&self, path: &Path) -> Option<Path> {
        self.0.as_ref().map_or_else(|| Some(path.clone()), |table| table.map(TARGET, path))
    }

    /// The map that does `inner` and then this.
    pub(super) fn after(&self, inner: &Self) -> Self {
        let (Some(second), Some(first)) = (&self.0, &inner.0) else {
            return Self(self.0.clone().or_else(|| inner.0.clone()));
        };
        let pushed = first.pairs.iter().map(|[source, target]| {
            [source.clone(), target.as_ref().and_then(|target| self.forward(target))]
        });
        let pulled = second.pairs.iter().map(|[source, target]| {
            [source.as_ref().and_then(|source| inner.backward(source)), target.clone()]
        });
        Self::new(pushed.chain(pulled).collect())
    }

    pub(super) fn inverse(&self) -> Self {
        let Some(table) = &self.0 else { return Self::IDENTITY };
        let swapped = table.pairs.iter().map(|[source, target]| [target.clone(), source.clone()]);
        let mut pairs: Vec<Pair> = swapped.collect();
        pairs.sort_unstable();
        Self(Some(Arc::new(Table::new(pairs))))
    }

    /// This map, with the paths that it does not know left as they are.
    pub(super) fn keeping_others(&self) -> Self {
        match &self.0 {
            Some(table) if !table.pairs.contains(&unchanged()) => {
                Self::new(table.pairs.iter().cloned().chain([unchanged()]).collect())
            }
            _ => self.clone(),
        }
    }
}

/// The pair that maps every path to itself.
pub(super) fn unchanged() -> Pair {
    [Some(Path::root()), Some(Path::root())]
}

impl Table {
    fn new(pairs: Vec<Pair>) -> Self {
        let index = |side: usize| {
            let prefixes = pairs.iter().enumerate();
            prefixes.filter_map(|(at, pair)| Some((pair[side].clone()?, at))).collect()
        };
        let by_side = (pairs.len() > MOST_SCANNED).then(|| Box::new([SOURCE, TARGET].map(index)));
        Self { pairs, by_side }
    }

    /// The depth of the longest prefix of `path` on one side, and that prefix's partner.
    fn longest(&self, side: usize, path: &Path) -> Option<(usize, Option<&Path>)> {
        let pair = match &self.by_side {
            Some(index) => &self.pairs[*path.ancestors().find_map(|up| index[side].get(up))?],
            None => (self.pairs.iter())
                .filter(|pair| pair[side].as_ref().is_some_and(|prefix| path.starts_with(prefix)))
                .max_by_key(|pair| pair[side].as_ref().map(Path::depth))?,
        };
        Some((pair[side].as_ref()?.depth(), pair[1 - side].as_ref()))
    }

    fn map(&self, from: usize, path: &Path) -> Option<Path> {
        let (depth, partner) = self.longest(from, path)?;
        let partner = partner?;
        let unmoved = depth == 0 && partner.is_root();
        let mapped = if unmoved { path.clone() } else { path.rebase(depth, partner)? };
        let claimed = self.pairs.len() > 1 && self.longest(1 - from, &mapped)?.0 > partner.depth();
        (!claimed).then_some(mapped)
    }

    /// Whether the pairs for shorter prefixes already say what `pair` does.
    fn implies(&self, pair: &Pair) -> bool {
        let above = |side, path: &Path| self.longest(side, &path.parent()?);
        match pair {
            [None, None] => true,
            [Some(source), None] => above(SOURCE, source).is_none_or(|(_, to)| to.is_none()),
            [None, Some(target)] => above(TARGET, target).is_none_or(|(_, to)| to.is_none()),
            [Some(source), Some(target)] => {
                source.last() == target.last()
                    && matches!(above(SOURCE, source), Some((depth, Some(partner)))
                        if source.rebase(depth, partner).as_ref() == Some(target)
                            && above(TARGET, target).is_some_and(|up| up.0 == partner.depth()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(pairs: &[(&str, &str)]) -> PathMap {
        PathMap::new(pairs.iter().map(|(from, to)| [from.parse().ok(), to.parse().ok()]).collect())
    }

    fn forward(map: &PathMap, path: &str) -> Option<String> {
        map.forward(&path.parse().unwrap()).map(|path| path.to_string())
    }

    #[test]
    fn a_path_that_would_not_lead_back_has_no_partner() {
        let class = map(&[("/", "/"), ("/Class", "/Model")]);
        assert_eq!(forward(&class, "/Class/Arm.size").unwrap(), "/Model/Arm.size");
        assert_eq!(forward(&class, "/Other").unwrap(), "/Other");
        assert_eq!(forward(&class, "/Model/Arm"), None);
    }

    #[test]
    fn composing_drops_what_shorter_prefixes_imply() {
        let moved = map(&[("/A", "/B"), ("/A/X", "/B/Y")]);
        assert_eq!(moved.inverse().after(&moved), map(&[("/A", "/A")]));
        assert_eq!(map(&[("/A", "/A")]).keeping_others(), PathMap::IDENTITY);
    }

    #[test]
    fn a_long_table_answers_as_a_short_one() {
        let names: Vec<_> = (0..20).map(|n| (format!("/A/S{n}"), format!("/B/T{n}"))).collect();
        let mut pairs = vec![("/A", "/B"), ("/A/Gone", "")];
        pairs.extend(names.iter().map(|(from, to)| (from.as_str(), to.as_str())));
        for table in [map(&pairs[..4]), map(&pairs)] {
            assert_eq!(forward(&table, "/A/S1/Tip").unwrap(), "/B/T1/Tip");
            assert_eq!(forward(&table, "/A/T1"), None);
            assert_eq!(forward(&table, "/A/Gone/Tip"), None);
        }
    }
}
