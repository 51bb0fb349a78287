//! The prims that one layer stack moves or removes.

use std::collections::BTreeMap;
use std::ops::Bound;

use super::arc::{ArcKind, Author};
use super::layer_stack::StackLayer;
use super::path_map::{PathMap, unchanged};
use crate::types::{FastMap, FastSet};
use crate::{Error, ErrorKind, Path, Value};

#[derive(Clone, Debug)]
pub(super) struct Relocate {
    /// As written: after the relocations of its ancestors.
    pub(super) source: Path,
    pub(super) target: Option<Path>,
    pub(super) author: Author,
}

impl Relocate {
    pub(super) fn problem(&self, reason: &str) -> Error {
        let Self { source, target, author } = self;
        let target = target.as_ref().map(Path::to_string).unwrap_or_default();
        let message = format!("cannot relocate <{source}> to <{target}>: {reason}");
        let location = author.locate(ArcKind::Relocate, &source.to_string());
        Error::new(ErrorKind::Composition, message).at(location)
    }

    /// What is wrong with this relocation, whatever others there are.
    fn fault(&self) -> Option<&'static str> {
        let Self { source, target, .. } = self;
        if target.iter().chain([source]).any(|end| !end.is_prim() || end.has_variant_selection()) {
            return Some("both ends must be prims outside any variant");
        }
        match target {
            _ if source.depth() == 1 => Some("a root prim cannot move"),
            Some(target) if target.starts_with(source) => Some("a prim cannot move into itself"),
            Some(target) if source.starts_with(target) => Some("it would replace its ancestor"),
            _ => None,
        }
    }
}

/// The valid relocations of a layer stack.
#[derive(Debug, Default)]
pub(super) struct Relocates {
    by_source: BTreeMap<Path, Relocate>,
    by_target: FastMap<Path, Relocate>,
    /// Each target by the path that its prim had before any ancestor moved.
    by_origin: BTreeMap<Path, Option<Path>>,
    /// The sources and the targets, by their parents.
    leaving: FastMap<Path, Vec<Relocate>>,
    arriving: FastMap<Path, Vec<Relocate>>,
}

impl Relocates {
    pub(super) fn of(layers: &[StackLayer], problems: &mut Vec<Error>) -> Self {
        let mut written = BTreeMap::new();
        for StackLayer { layer, .. } in layers {
            let field = layer.root().field(ArcKind::Relocate.field());
            let Some(Ok(Value::Relocates(pairs))) = field.map(|field| field.to_value()) else {
                continue;
            };
            for (source, target) in pairs {
                let author = Author { layer: layer.clone(), spec: layer.root().id() };
                let relocate = Relocate { source, target, author };
                match relocate.fault() {
                    Some(reason) => problems.push(relocate.problem(reason)),
                    None => _ = written.entry(relocate.source.clone()).or_insert(relocate),
                }
            }
        }
        let mut all = Self::default();
        without_conflicts(&written, problems).into_iter().for_each(|valid| all.add(valid));
        let origins = all.by_source.values().map(|it| (all.origin(&it.source), it.target.clone()));
        all.by_origin = origins.collect();
        all
    }

    fn add(&mut self, relocate: &Relocate) {
        let parent = |path: &Path| path.parent().unwrap_or(Path::root());
        self.by_source.insert(relocate.source.clone(), relocate.clone());
        self.leaving.entry(parent(&relocate.source)).or_default().push(relocate.clone());
        if let Some(target) = &relocate.target {
            self.by_target.insert(target.clone(), relocate.clone());
            self.arriving.entry(parent(target)).or_default().push(relocate.clone());
        }
    }

    /// Undoes the moves of the ancestors of `source`.
    fn origin(&self, source: &Path) -> Path {
        let mut origin = source.clone();
        // Two prims can each be moved under the other's old place, which would never end.
        let mut undone = FastSet::default();
        let nearest =
            |path: &Path| path.ancestors().find_map(|up| Some((up.depth(), self.to(up)?)));
        while let Some((depth, moved)) = nearest(&origin)
            && undone.insert(&moved.source)
            && let Some(earlier) = origin.rebase(depth, &moved.source)
        {
            origin = earlier;
        }
        origin
    }

    pub(super) fn is_empty(&self) -> bool {
        self.by_source.is_empty()
    }

    pub(super) fn from(&self, source: &Path) -> Option<&Relocate> {
        self.by_source.get(source)
    }

    pub(super) fn to(&self, target: &Path) -> Option<&Relocate> {
        self.by_target.get(target)
    }

    pub(super) fn leaving(&self, parent: &Path) -> &[Relocate] {
        self.leaving.get(parent).map_or(&[], Vec::as_slice)
    }

    pub(super) fn arriving(&self, parent: &Path) -> &[Relocate] {
        self.arriving.get(parent).map_or(&[], Vec::as_slice)
    }

    /// Where the prims that an arc brings in under `prim` end up.
    pub(super) fn map_below(&self, prim: &Path) -> PathMap {
        if self.is_empty() {
            return PathMap::IDENTITY;
        }
        let mut pairs = vec![unchanged()];
        let mut reached = FastSet::default();
        let written = at_or_below(&self.by_source, prim).map(|(source, it)| (source, &it.target));
        for (source, target) in at_or_below(&self.by_origin, prim).chain(written) {
            // Paths to a prim that is removed stay as they are.
            if target.as_ref().is_some_and(|target| reached.insert(target)) {
                pairs.push([Some(source.clone()), target.clone()]);
            }
        }
        PathMap::new(pairs)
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

/// Of two relocations that contradict each other, neither holds.
fn without_conflicts<'a>(
    written: &'a BTreeMap<Path, Relocate>,
    problems: &mut Vec<Error>,
) -> Vec<&'a Relocate> {
    let mut arrivals = FastMap::<&Path, usize>::default();
    for target in written.values().filter_map(|relocate| relocate.target.as_ref()) {
        *arrivals.entry(target).or_default() += 1;
    }
    let has_moved = |path: &Path| path.ancestors().any(|up| written.contains_key(up));
    let conflict = |Relocate { source, target, .. }: &Relocate| match target {
        Some(target) if arrivals[target] > 1 => Some("another prim moves to the same place"),
        Some(target) if has_moved(target) => Some("the target is moved by another relocation"),
        _ if arrivals.contains_key(source) => Some("the source is another relocation's target"),
        _ if source.parent().is_some_and(|parent| has_moved(&parent)) => {
            Some("an ancestor of the source has moved, so the source must use its new path")
        }
        _ => None,
    };
    let valid = written.values().filter(|relocate| {
        conflict(relocate).map(|reason| problems.push(relocate.problem(reason))).is_none()
    });
    valid.collect()
}
