//! Follows the changes of one layer to the paths of a stage, through every arc and clip.

use super::changed_paths::{ChangedPaths, Depth};
use super::users::Users;
use crate::edit::Change;
use crate::edit::stage::effect::reaches_below;
use crate::stage::Stage;
use crate::types::FastSet;
use crate::{Layer, Path, SpecKind};

/// What a change has done at a path of its layer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Effect {
    Own(Depth),
    /// A prim, a variant set or a variant has come or gone.
    Listed,
    /// Likewise, and its specs have kept their ids. Comparing two compositions would not show what
    /// was done to them under another name.
    Moved,
}

/// The effects of `changes`, each once.
fn effects<'a>(
    changes: impl Iterator<Item = &'a Change>,
) -> impl Iterator<Item = (&'a Path, Effect)> {
    let at = |path: &'a Path, effect| match path.is_property() {
        true => Some((path, Effect::Own(Depth::Structure))),
        false => Some((path, effect)),
    };
    let effects = changes.flat_map(move |change| match change {
        Change::Add(path) | Change::Remove(path) => [at(path, Effect::Listed), None],
        Change::Move(from, to) => [at(from, Effect::Moved), at(to, Effect::Moved)],
        Change::Declare(path) | Change::Reorder(path) => {
            [at(path, Effect::Own(Depth::Value)), None]
        }
        Change::Field(path, name) if !path.is_property() && reaches_below(name) => {
            [Some((path, Effect::Own(Depth::Structure))), None]
        }
        Change::Field(path, _) => [Some((path, Effect::Own(Depth::Value))), None],
    });
    let mut seen = FastSet::default();
    effects.flatten().filter(move |&effect| seen.insert(effect))
}

/// Adds the paths at which `stage` uses what `changes` name in `layer`. A path that the layer does
/// not have is skipped: the change that took it away speaks for it.
pub(super) fn follow<'a>(
    stage: &Stage,
    users: &Users,
    layer: &Layer,
    changes: impl Iterator<Item = &'a Change>,
    changed: &mut ChangedPaths,
) {
    let mut moved = FastSet::default();
    for (path, effect) in effects(changes) {
        // Whether a prim has a variant shows even if that is not selected.
        let is_member = path.is_property()
            || path.variant_selection().is_some_and(|(_, variant)| {
                variant.is_empty() || !matches!(effect, Effect::Own(_))
            });
        let owner = if is_member { path.parent() } else { Some(path.clone()) };
        if let Some(owner) = owner.and_then(|owner| layer.spec(&owner)) {
            let depth = if let Effect::Own(depth) = effect { depth } else { Depth::Value };
            for prim in users.of_spec(stage, owner.id()) {
                changed.add(on_stage(path, prim.path()), depth);
            }
        }
        let top =
            layer.spec(path).filter(|it| effect == Effect::Moved && !moved.contains(&it.id()));
        let parts = top.into_iter().flat_map(|top| top.subtree());
        for part in parts.filter(|it| matches!(it.kind(), SpecKind::Prim | SpecKind::Variant)) {
            if moved.insert(part.id()) {
                changed.structure.extend(users.of_spec(stage, part.id()).map(|prim| prim.path()));
            }
        }
    }
}

/// The same for the prims that have the layer as a clip or as a manifest.
pub(super) fn follow_into_clips<'a>(
    stage: &Stage,
    users: &Users,
    changes: impl Iterator<Item = &'a Change>,
    changed: &mut ChangedPaths,
) {
    for (path, effect) in effects(changes) {
        if let Some(owner) = path.parent().filter(|_| path.is_property()) {
            let readers = users.of_clip(stage, &owner).take_while(|it| *it.0 == owner);
            // A clip gives values to the attributes that a prim has, and adds none.
            let attributes = readers.filter_map(|(_, prim)| prim.attribute(path.name()));
            changed.values.extend(attributes.map(|it| it.path()));
        } else if !matches!(effect, Effect::Own(_)) {
            let readers = users.of_clip(stage, path).take_while(|it| it.0.starts_with(path));
            let attributes = readers.flat_map(|(_, prim)| prim.attributes());
            changed.values.extend(attributes.map(|it| it.path()));
        }
    }
}

/// `prim`, or its property if `path` names one.
fn on_stage(path: &Path, prim: Path) -> Path {
    match path.name_token().filter(|_| path.is_property()) {
        Some(name) => prim.with_property(name.clone()),
        None => prim,
    }
}
