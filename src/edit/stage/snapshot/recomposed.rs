//! Compares two compositions of the same layers, prim by prim.
//!
//! Specs keep their ids through every change, so this compares which specs each prim has, and reads
//! no values. Those are for `authored`.

use super::changed_paths::{ChangedPaths, Depth};
use crate::asset::ReadingId;
use crate::edit::stage::effect::reaches_below;
use crate::layer::SpecId;
use crate::stage::{ArcKind, Opinion, Predicate, Prim, Stage};
use crate::types::{FastMap, FastSet};
use crate::{LayerOffset, Spec, SpecKind, Specifier};

/// Adds the paths at which `old` and `new` are composed differently.
pub(super) fn compare(old: &Stage, new: &Stage, changed: &mut ChangedPaths) {
    let mut comparison = Comparison { changed, pending: Vec::new(), nodes: FastMap::default() };
    let (old_root, new_root) = (old.root(), new.root());
    if !old_root.opinions().map(key).eq(new_root.opinions().map(key)) {
        comparison.changed.values.push(new_root.path());
    }
    comparison.pair_children(old_root, new_root);
    // A prototype is known by its number.
    let (mut old, mut new) = (old.prototypes().fuse(), new.prototypes().fuse());
    loop {
        match (old.next(), new.next()) {
            (Some(old), Some(new)) => comparison.pair_children(old, new),
            (Some(only), None) | (None, Some(only)) => {
                comparison.changed.structure.push(only.path())
            }
            (None, None) => break,
        }
    }
    while let Some((old, new)) = comparison.pending.pop() {
        if has_same_status(old, new) && comparison.compare_opinions(old, new) == Depth::Value {
            comparison.pair_children(old, new);
        } else {
            comparison.changed.structure.push(new.path());
        }
    }
}

struct Comparison<'a, 'c> {
    changed: &'c mut ChangedPaths,
    /// The prims that both stages have, and that are still to be compared.
    pending: Vec<(Prim<'a>, Prim<'a>)>,
    /// By the node of an old opinion and that of a new one.
    nodes: FastMap<(u32, u32), Likeness>,
}

/// How the arcs to two opinions compare.
#[derive(Clone, Copy)]
enum Likeness {
    Same,
    OtherPaths,
    OtherVariables,
}

/// Tells an opinion from the others of its prim, in either composition.
type Key = (ReadingId, SpecId, ArcKind, LayerOffset);

fn key(opinion: Opinion<'_>) -> Key {
    (opinion.layer().reading(), opinion.spec().id(), opinion.arc(), opinion.offset())
}

fn has_same_status(old: Prim<'_>, new: Prim<'_>) -> bool {
    let status = |it: Prim<'_>| (it.flags(), it.specifier(), it.may_have_clips());
    status(old) == status(new)
        && old.type_name() == new.type_name()
        && old.prototype().map(Prim::name) == new.prototype().map(Prim::name)
}

/// Whether a spec is an `over` that brings in nothing but its properties and plain metadata. The
/// first value that a layer sets on a prim adds one for that prim and for each ancestor.
fn is_plain_over(spec: Spec<'_>) -> bool {
    (spec.kind(), spec.specifier()) == (SpecKind::Prim, Some(Specifier::Over))
        && !spec.has_arcs()
        && !spec.fields().any(|(name, _)| reaches_below(name))
}

impl<'a> Comparison<'a, '_> {
    fn pair_children(&mut self, old: Prim<'a>, new: Prim<'a>) {
        let children = |prim: Prim<'a>| prim.children_with(Predicate::ALL);
        if children(old).map(Prim::name).eq(children(new).map(Prim::name)) {
            return self.pending.extend(children(old).zip(children(new)));
        }
        let gone = children(old).filter(|it| new.child(it.name()).is_none());
        self.changed.structure.extend(gone.map(Prim::path));
        let first = self.pending.len();
        for child in children(new) {
            match old.child(child.name()) {
                Some(before) => self.pending.push((before, child)),
                None => self.changed.structure.push(child.path()),
            }
        }
        // Siblings have their slots in order.
        if !self.pending[first..].is_sorted_by_key(|(before, _)| before.slot()) {
            self.pending.truncate(first);
            self.changed.structure.push(new.path());
        }
    }

    /// Notes what differs in the prim itself, unless that is its structure.
    fn compare_opinions(&mut self, old: Prim<'a>, new: Prim<'a>) -> Depth {
        if old.opinions().map(key).eq(new.opinions().map(key)) {
            return self.compare_arcs(old, new, old.opinions().zip(new.opinions()));
        }
        let split = |prim: Prim<'a>, other: Prim<'a>| -> (Vec<_>, Vec<_>) {
            let others = FastSet::from_iter(other.opinions().map(key));
            prim.opinions().partition(|&it| others.contains(&key(it)))
        };
        let ((old_shared, gone), (new_shared, come)) = (split(old, new), split(new, old));
        let unshared = || gone.iter().chain(&come).map(|it| it.spec());
        let keys = |shared: &[Opinion<'_>]| Vec::from_iter(shared.iter().copied().map(key));
        if keys(&old_shared) != keys(&new_shared) || !unshared().all(is_plain_over) {
            return Depth::Structure;
        }
        let (path, properties) = (new.path(), unshared().flat_map(Spec::properties));
        self.changed.structure.extend(properties.map(|it| path.with_property(it.name().clone())));
        self.changed.values.push(path);
        self.compare_arcs(old, new, old_shared.into_iter().zip(new_shared))
    }

    /// The same for `shared`, whose specs the prim has in both stages.
    fn compare_arcs(
        &mut self,
        old: Prim<'a>,
        new: Prim<'a>,
        shared: impl Iterator<Item = (Opinion<'a>, Opinion<'a>)>,
    ) -> Depth {
        for (before, after) in shared {
            let likeness =
                self.nodes.entry((before.node(), after.node())).or_insert_with(|| {
                    match (before.variables() == after.variables(), before.maps_like(after)) {
                        (false, _) => Likeness::OtherVariables,
                        (_, false) => Likeness::OtherPaths,
                        _ => Likeness::Same,
                    }
                });
            match likeness {
                Likeness::Same => {}
                Likeness::OtherPaths => self.compare_paths(old, new, after.spec()),
                Likeness::OtherVariables => return Depth::Structure,
            }
        }
        Depth::Value
    }

    /// Notes the properties of `spec` whose paths lead elsewhere now. Most do not: a relocate is in
    /// the maps of all the arcs above it, and a prototype has the maps of its last instance.
    fn compare_paths(&mut self, old: Prim<'_>, new: Prim<'_>, spec: Spec<'_>) {
        for property in spec.properties() {
            let differs = |field: &str| {
                let [old, new] =
                    [old, new].map(|it| it.composed_paths(property.name(), field).ok());
                old != new
            };
            if property.value_type().is_some_and(|ty| ty.scalar() == crate::Scalar::PathExpression)
                || ["targetPaths", "connectionPaths"]
                    .into_iter()
                    .any(|field| property.field(field).is_some() && differs(field))
            {
                self.changed.values.push(new.path().with_property(property.name().clone()));
            }
        }
    }
}
