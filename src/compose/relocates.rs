//! The relocates of one layer stack: the prims that it moves or removes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arc_kind::{ArcKind, AuthoringSpec};
use super::map_function::{MapFunction, root_identity};
use super::subtree_rules::at_or_below;
use crate::asset::LoadedLayer;
use crate::types::{FastMap, FastSet};
use crate::{Error, ErrorKind, Path, Value};

#[derive(Clone, Debug)]
pub(super) struct Relocate {
    /// As authored. If an ancestor is relocated too, this uses the ancestor's new path.
    pub(super) source: Path,
    /// `None` removes the prim.
    pub(super) target: Option<Path>,
    pub(super) authoring_spec: AuthoringSpec,
}

impl Relocate {
    pub(super) fn problem(&self, reason: &str) -> Error {
        let Self { source, target, authoring_spec } = self;
        let target = target.as_ref().map(Path::to_string).unwrap_or_default();
        let message = format!("cannot relocate <{source}> to <{target}>: {reason}");
        let location = authoring_spec.locate(ArcKind::Relocate, &source.to_string());
        Error::new(ErrorKind::Composition, message).at(location)
    }

    /// Why this relocate is invalid by itself, if it is. `without_conflicts` compares it with the
    /// others.
    fn invalid_reason(&self) -> Option<&'static str> {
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

/// The valid relocates of a layer stack.
#[derive(Debug, Default)]
pub(super) struct Relocates {
    by_source: BTreeMap<Path, Relocate>,
    by_target: FastMap<Path, Relocate>,
    /// Each target, by the path that its prim would have with no relocates at all.
    by_original_path: BTreeMap<Path, Option<Path>>,
    /// The relocates by the parent of their source.
    moved_from: FastMap<Path, Vec<Relocate>>,
    /// The relocates by the parent of their target.
    moved_to: FastMap<Path, Vec<Relocate>>,
    /// Every ancestor of a source or a target.
    ancestors: FastSet<Path>,
}

impl Relocates {
    /// Collects the relocates of `layers`, which come strongest first. For one source, the
    /// strongest wins.
    pub(super) fn of<'a>(
        layers: impl Iterator<Item = &'a Arc<LoadedLayer>>,
        problems: &mut Vec<Error>,
    ) -> Self {
        let mut authored = BTreeMap::new();
        for layer in layers {
            let field = layer.root().field(ArcKind::Relocate.field());
            let Some(Ok(Value::Relocates(pairs))) = field.map(|field| field.to_value()) else {
                continue;
            };
            for (source, target) in pairs {
                let authoring_spec =
                    AuthoringSpec { layer: layer.clone(), spec: layer.root().id() };
                let relocate = Relocate { source, target, authoring_spec };
                match relocate.invalid_reason() {
                    Some(reason) => problems.push(relocate.problem(reason)),
                    None => _ = authored.entry(relocate.source.clone()).or_insert(relocate),
                }
            }
        }
        let mut all = Self::default();
        without_conflicts(&authored, problems).into_iter().for_each(|valid| all.add(valid));
        let originals =
            all.by_source.values().map(|it| (all.original_path(&it.source), it.target.clone()));
        all.by_original_path = originals.collect();
        all
    }

    fn add(&mut self, relocate: &Relocate) {
        let parent = |path: &Path| path.parent().unwrap_or(Path::root());
        for end in relocate.target.iter().chain([&relocate.source]) {
            self.ancestors.extend(end.ancestors().skip(1).cloned());
        }
        self.by_source.insert(relocate.source.clone(), relocate.clone());
        self.moved_from.entry(parent(&relocate.source)).or_default().push(relocate.clone());
        if let Some(target) = &relocate.target {
            self.by_target.insert(target.clone(), relocate.clone());
            self.moved_to.entry(parent(target)).or_default().push(relocate.clone());
        }
    }

    /// The path that `source` has before any of its ancestors is relocated.
    fn original_path(&self, source: &Path) -> Path {
        let mut original_path = source.clone();
        // Undoing can go in a circle, if each of two prims is moved under the other's source. So no
        // relocate is undone twice.
        let mut undone = FastSet::default();
        let nearest =
            |path: &Path| path.ancestors().find_map(|up| Some((up.depth(), self.with_target(up)?)));
        while let Some((depth, moved)) = nearest(&original_path)
            && undone.insert(&moved.source)
            && let Some(earlier) = original_path.rebase(depth, &moved.source)
        {
            original_path = earlier;
        }
        original_path
    }

    #[cfg(feature = "edit")]
    pub(super) fn iter(&self) -> impl Iterator<Item = &Relocate> {
        self.by_source.values()
    }

    pub(super) fn len(&self) -> usize {
        self.by_source.len()
    }

    /// Whether a source or a target lies below `prim`.
    pub(super) fn has_any_below(&self, prim: &Path) -> bool {
        self.ancestors.contains(prim)
    }

    pub(super) fn with_source(&self, source: &Path) -> Option<&Relocate> {
        self.by_source.get(source)
    }

    pub(super) fn with_target(&self, target: &Path) -> Option<&Relocate> {
        self.by_target.get(target)
    }

    pub(super) fn moved_from(&self, parent: &Path) -> &[Relocate] {
        self.moved_from.get(parent).map_or(&[], Vec::as_slice)
    }

    pub(super) fn moved_to(&self, parent: &Path) -> &[Relocate] {
        self.moved_to.get(parent).map_or(&[], Vec::as_slice)
    }

    /// The map that applies the relocates at and below `prim`. It becomes part of the map of every
    /// arc that `prim` introduces.
    pub(super) fn map_below(&self, prim: &Path) -> MapFunction {
        if self.by_source.is_empty() {
            return MapFunction::IDENTITY;
        }
        let mut pairs = vec![root_identity()];
        let mut reached = FastSet::default();
        let authored = at_or_below(&self.by_source, prim).map(|(source, it)| (source, &it.target));
        for (source, target) in at_or_below(&self.by_original_path, prim).chain(authored) {
            // A removal adds no pair, so paths to the removed prim map as before. A target gets
            // only its first pair, which keeps the map one-to-one.
            if target.as_ref().is_some_and(|target| reached.insert(target)) {
                pairs.push([Some(source.clone()), target.clone()]);
            }
        }
        MapFunction::new(pairs)
    }
}

/// Reports and drops each relocate that conflicts with another. Neither of the two wins.
fn without_conflicts<'a>(
    authored: &'a BTreeMap<Path, Relocate>,
    problems: &mut Vec<Error>,
) -> Vec<&'a Relocate> {
    let mut arrivals = FastMap::<&Path, usize>::default();
    for target in authored.values().filter_map(|relocate| relocate.target.as_ref()) {
        *arrivals.entry(target).or_default() += 1;
    }
    let has_moved = |path: &Path| path.ancestors().any(|up| authored.contains_key(up));
    let conflict = |Relocate { source, target, .. }: &Relocate| match target {
        Some(target) if arrivals[target] > 1 => Some("another prim moves to the same place"),
        Some(target) if has_moved(target) => Some("the target is moved by another relocation"),
        _ if arrivals.contains_key(source) => Some("the source is another relocation's target"),
        _ if source.parent().is_some_and(|parent| has_moved(&parent)) => {
            Some("an ancestor of the source has moved, so the source must use its new path")
        }
        _ => None,
    };
    let valid = authored.values().filter(|relocate| {
        conflict(relocate).map(|reason| problems.push(relocate.problem(reason))).is_none()
    });
    valid.collect()
}
