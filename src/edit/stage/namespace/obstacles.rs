//! Refuses a move that would break what lies outside the root layer stack, and cannot be mended.

use super::plan::Plan;
use super::unsupported;
use crate::stage::{Opinion, Predicate, Prim, Stage};
use crate::types::FastSet;
use crate::{Path, Result, Value};

pub(super) fn check(stage: &Stage, plan: &Plan) -> Result<()> {
    if stage.composition.has_clips() {
        plan.moves.iter().try_for_each(|(from, _)| check_clips(stage, plan, from))?;
    }
    let own_layers = FastSet::from_iter(stage.layer_stack().map(|layer| layer.reading()));
    for prim in (0..stage.slots()).map(|slot| stage.prim_in_slot(slot)) {
        for opinion in prim.opinions().filter(|it| !it.is_local()) {
            if own_layers.contains(&opinion.layer().reading()) {
                check_shared_layer(plan, prim, opinion)?;
            }
            // The paths of a referenced file follow a relocate.
            if plan.relocated.is_none() {
                check_targets(plan, prim, opinion)?;
            }
        }
    }
    Ok(())
}

/// Clips that are set above `from` have its values under its name.
fn check_clips(stage: &Stage, plan: &Plan, from: &Path) -> Result<()> {
    let prims = stage.prim(from).into_iter().flat_map(|it| it.subtree_with(Predicate::ALL));
    let prims = prims.filter(|it| it.may_have_clips());
    for attribute in prims.flat_map(Prim::attributes).chain(stage.attribute(from)) {
        let sites = attribute.local_clip_sites()?;
        if sites.iter().any(|(own, owner)| is_moved(plan, own) && !is_moved(plan, owner)) {
            let path = attribute.path();
            return Err(unsupported(format!("<{path}> has values in clips, under that path")));
        }
    }
    Ok(())
}

/// `opinion` comes from a layer of the root layer stack, by an arc that names its file.
fn check_shared_layer(plan: &Plan, prim: Prim<'_>, opinion: Opinion<'_>) -> Result<()> {
    let path = opinion.path().without_variant_selections();
    let mut properties =
        opinion.spec().properties().map(|it| path.with_property(it.name().clone()));
    if is_moved(plan, &path) || properties.any(|it| plan.moves.contains(&it)) {
        let (prim, layer) = (prim.path(), opinion.layer().identifier());
        let error = unsupported(format!("<{prim}> has it through an arc to the file {layer}"));
        return Err(error.with_help("within a layer stack, write the arc without an asset path"));
    }
    Ok(())
}

/// A referenced file can name a path that only the root layer stack has a prim at.
fn check_targets(plan: &Plan, prim: Prim<'_>, opinion: Opinion<'_>) -> Result<()> {
    for property in opinion.spec().properties() {
        for field in ["targetPaths", "connectionPaths"] {
            let Some(list) = property.field(field) else { continue };
            let Ok(Value::PathListOp(list)) = list.to_value() else { continue };
            for written in list.lists().flat_map(|(_, paths)| paths) {
                let Some(target) = prim.map_path(opinion, written) else { continue };
                if is_left_behind(plan, opinion, written, &target)
                    && !is_replaced(prim, opinion, property.name(), field)
                    && prim
                        .composed_paths(property.name(), field)?
                        .is_some_and(|it| it.contains(&target))
                {
                    let (owner, layer) =
                        (prim.path().with_property(property.name().clone()), opinion.layer());
                    let reason = format!("<{owner}> names <{target}> in {}", layer.identifier());
                    return Err(unsupported(reason)
                        .with_help("set its paths in the root layer stack first"));
                }
            }
        }
    }
    Ok(())
}

/// Whether `target` moves, and the arcs that lead from `written` to it stay. If a relocate is among
/// them, it is mended.
fn is_left_behind(plan: &Plan, opinion: Opinion<'_>, written: &Path, target: &Path) -> bool {
    if !is_moved(plan, target) {
        return false;
    }
    let above = written.ancestors().skip(1).take_while(|it| !it.is_root());
    let brought_in = above.map_while(|up| Some((up.depth(), opinion.map_path(up)?))).last();
    brought_in.is_some_and(|(depth, top)| {
        !is_moved(plan, &top) && written.rebase(depth, &top).as_ref() == Some(target)
    })
}

/// Whether an explicit list that is stronger than `opinion` hides it.
fn is_replaced(prim: Prim<'_>, opinion: Opinion<'_>, property: &str, field: &str) -> bool {
    let stronger = prim.opinions().take(opinion.rank());
    let mut lists =
        stronger.filter_map(|it| it.spec().property(property)?.field(field)?.to_value().ok());
    lists.any(|list| matches!(list, Value::PathListOp(list) if list.is_explicit()))
}

fn is_moved(plan: &Plan, path: &Path) -> bool {
    path.ancestors().any(|it| plan.moves.contains(it))
}
