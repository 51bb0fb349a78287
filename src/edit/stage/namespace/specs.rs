//! Carries out the moves of a plan in one layer.

use std::cell::RefCell;
use std::cmp::Reverse;

use super::plan::Plan;
use super::unsupported;
use crate::edit::LayerEditor;
use crate::types::FastSet;
use crate::{Layer, Path, Result, Spec, SpecKind, Specifier, Value};

const RELOCATES: &str = "layerRelocates";

pub(super) fn carry_out(layer: &mut LayerEditor, plan: &Plan) -> Result<()> {
    for (spec, from) in specs_of(layer.layer(), plan) {
        // A relocate takes the opinions of variants from the old path.
        if plan.relocated.as_ref() == Some(&from) && spec.has_variant_selection() {
            continue;
        }
        let Some(new) = plan.moves.destination(&from).and_then(|to| beside(&spec, to)) else {
            let name = layer.layer().name();
            let reason = format!("the opinions at <{spec}> in {name} could not follow");
            return Err(unsupported(reason).with_help("remove them first"));
        };
        move_spec(layer, &spec, &new)?;
    }
    let lost = RefCell::new(None);
    layer.retarget_with(&|path| {
        plan.moves.apply(path).or_else(|| {
            lost.borrow_mut().get_or_insert_with(|| path.clone());
            None
        })
    })?;
    if let Some(path) = lost.into_inner() {
        let name = layer.layer().name();
        return Err(unsupported(format!("{name} names <{path}>, which would leave the stage")));
    }
    // A prim that is back at its source needs no relocate.
    let mut all = relocates(layer)?;
    match all.extract_if(.., |(source, target)| Some(source) == target.as_mut()).count() {
        0 => Ok(()),
        _ if all.is_empty() => layer.clear_field(&Path::root(), RELOCATES),
        _ => layer.set_field(&Path::root(), RELOCATES, Value::Relocates(all)),
    }
}

pub(super) fn add_relocate(layer: &mut LayerEditor, from: &Path, to: &Path) -> Result<()> {
    let mut all = relocates(layer)?;
    all.push((from.clone(), Some(to.clone())));
    layer.set_field(&Path::root(), RELOCATES, Value::Relocates(all))
}

fn relocates(layer: &LayerEditor) -> Result<Vec<(Path, Option<Path>)>> {
    match layer.layer().root().field(RELOCATES).map(|it| it.to_value()).transpose()? {
        Some(Value::Relocates(all)) => Ok(all),
        _ => Ok(Vec::new()),
    }
}

/// The path of each spec that has to move, in any variant, with its path on the stage. The deepest
/// come first, so that no move takes away the path of a later one.
fn specs_of(layer: &Layer, plan: &Plan) -> Vec<(Path, Path)> {
    let on_the_way = FastSet::from_iter(plan.moves.iter().flat_map(|(from, _)| from.ancestors()));
    let (mut found, mut pending) = (Vec::new(), vec![(layer.root(), Path::root())]);
    while let Some((parent, path)) = pending.pop() {
        for member in parent.members() {
            if matches!(member.kind(), SpecKind::VariantSet | SpecKind::Variant) {
                pending.push((member, path.clone()));
                continue;
            }
            let own = member.path_under(&path);
            if plan.moves.contains(&own) {
                found.push((member.path(), own.clone()));
            }
            if on_the_way.contains(&own) {
                pending.push((member, own));
            }
        }
    }
    found.sort_by_key(|(_, from)| Reverse(from.depth()));
    found
}

/// The path for `to` in the variant that `spec` is in, if that can hold it.
fn beside(spec: &Path, to: &Path) -> Option<Path> {
    let Some(variant) = spec.ancestors().find(|it| it.variant_selection().is_some()) else {
        return Some(to.clone());
    };
    let owner = variant.without_variant_selections();
    to.starts_with(&owner).then(|| to.rebase(owner.depth(), variant))?
}

/// Adds the `over`s that lead to the new place, and removes those that led only to the old one.
fn move_spec(layer: &mut LayerEditor, from: &Path, to: &Path) -> Result<()> {
    to.parent().map_or(Ok(()), |parent| layer.ensure(&parent))?;
    layer.move_to(from, to)?;
    for parent in from.ancestors().skip(1) {
        if !layer.layer().spec(parent).is_some_and(says_nothing) {
            break;
        }
        layer.remove(parent)?;
    }
    Ok(())
}

fn says_nothing(spec: Spec<'_>) -> bool {
    (spec.kind(), spec.specifier(), spec.type_name())
        == (SpecKind::Prim, Some(Specifier::Over), None)
        && spec.members().len() == 0
        && spec.fields().next().is_none()
}
