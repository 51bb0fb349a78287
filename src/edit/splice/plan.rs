//! All the splices that turn the text of a layer into what the layer says now.

use std::cmp::Reverse;

use super::lines::Lines;
use super::members::Members;
use super::outline::Outline;
use super::splices::{Splice, Splices};
use super::{body, head, property};
use crate::types::FastSet;
use crate::{Layer, Result, Source, Spec, SpecKind};

/// In the order of the text.
pub(super) fn plan<'a>(layer: &'a Layer, source: &'a Source) -> Result<Vec<Splice<'a>>> {
    let lines = Lines::new(source);
    // From the end of the text, so that a prim is read before the one around it has to skip it.
    let mut owners = Vec::from_iter(layer.changed_specs().filter_map(|spec| lineage(spec).last()));
    owners.sort_by_key(|owner| Reverse(owner.text_start()));
    owners.dedup_by_key(|owner| owner.id());
    let (mut outline, mut visit) = (Outline::default(), layer.trail());
    for owner in owners {
        visit(owner);
        outline.read(lines, owner)?;
    }
    forget_repeated_sets(&mut outline);

    let mut splices = Splices::new(lines);
    let statements = outline.members.into_iter().map(|(it, span, kind)| (it.id(), span, kind));
    let mut members = Members::new(lines, statements.collect());
    outline.properties.sort_by_key(|(spec, _)| spec.id());
    let (specs, statements): (Vec<_>, Vec<_>) = outline.properties.into_iter().unzip();
    let mut rest = &statements[..];
    for same in specs.chunk_by(|left, right| left.id() == right.id()) {
        visit(same[0]);
        let own = rest.split_off(..same.len()).unwrap_or_default();
        members.properties.insert(same[0].id(), property::update(same[0], own, &mut splices)?);
    }
    head::update_version(layer.root(), &mut splices)?;
    for container in &outline.containers {
        visit(container.spec);
        head::update(container, &mut splices)?;
        body::update(container, &mut members, &mut splices)?;
    }
    Ok(splices.into_sorted())
}

/// `spec` and the specs around it in the text, up to the innermost prim or else the layer.
fn lineage(spec: Spec<'_>) -> impl Iterator<Item = Spec<'_>> {
    let is_owner = |spec: &Spec<'_>| matches!(spec.kind(), SpecKind::Prim | SpecKind::Layer);
    std::iter::successors(Some(spec), move |it| (!is_owner(it)).then(|| it.unedited().parent()))
}

/// Where a variant set or a variant is written twice, the later text overrides the earlier in ways
/// that splices cannot follow. So if anything in such a set changes, all but its prims is written anew.
fn forget_repeated_sets(outline: &mut Outline<'_>) {
    if outline.repeated.is_empty() {
        return;
    }
    let repeated = FastSet::from_iter(outline.repeated.iter().map(|set| set.id()));
    let around_changes = outline.containers.iter().flat_map(|it| lineage(it.spec)).map(Spec::id);
    let rewritten = FastSet::from_iter(around_changes.filter(|id| repeated.contains(id)));
    let keeps_text = |spec: Spec<'_>| !lineage(spec).any(|it| rewritten.contains(&it.id()));
    outline.containers.retain(|it| keeps_text(it.spec));
    outline.properties.retain(|it| keeps_text(it.0));
    outline.members.retain(|it| keeps_text(it.0));
}
