//! What a stage has in it, where a format needs to know that before it writes the first object.

use crate::geom::{Geometry, Placements, Splats, has_authored_value};
use crate::stage::{Predicate, Prim, Stage};

/// Whether any prim passes `test`, be it drawn or not.
pub(super) fn any_prim(stage: &Stage, test: impl FnMut(Prim<'_>) -> bool) -> bool {
    let roots = stage.prototypes().chain([stage.root()]);
    roots.flat_map(|root| root.subtree_with(Predicate::ALL)).any(test)
}

/// Whether any prim has a colour. PLY and OBJ give one to every vertex or to none.
pub(super) fn has_colors(stage: &Stage, takes_splats: bool) -> bool {
    any_prim(stage, |prim| {
        has_authored_value(prim, "primvars:displayColor")
            || (takes_splats && prim.is_a(Splats::SCHEMA))
    })
}

pub(super) fn has_materials(stage: &Stage) -> bool {
    any_prim(stage, |prim| prim.is_a("Material"))
}

/// The highest degree of spherical harmonics, if splats are all that a PLY would get.
pub(super) fn only_splats(stage: &Stage, placements: &Placements<'_>) -> Option<usize> {
    if !any_prim(stage, |prim| prim.is_a(Splats::SCHEMA)) {
        return None;
    }
    let mut degree = None;
    for placement in placements.clone().flatten() {
        match placement.geometry() {
            Geometry::Splats(splats) => {
                let own = splats.reader().ok().and_then(|reader| reader.degree());
                degree = degree.max(own.or(Some(0)));
            }
            Geometry::Other(_) | Geometry::Curves(_) => {}
            _ => return None,
        }
    }
    degree
}
