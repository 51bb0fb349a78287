//! The surface of a `TetMesh`.

use glam::{DVec3, Vec3};

use super::Topology;
use super::primvar::Holder;
use super::read::authored_token;
use crate::error::{Error, Result};
use crate::types::TimeCode;

/// The corners of the faces of a right-handed tetrahedron, counter-clockwise from outside.
const FACES: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]];

/// The triangles of `surfaceFaceVertexIndices`, or else the faces that only one tetrahedron has.
pub(super) fn surface(
    mesh: &Holder<'_>,
    points: &[[f32; 3]],
    warnings: &mut Vec<Error>,
) -> Result<Topology> {
    let orientation = authored_token(mesh.prim, "orientation", TimeCode::DEFAULT)?;
    let is_left_handed = orientation.as_deref() == Some("leftHanded");
    let mut read = |name, width: usize| -> Result<Vec<i32>> {
        let Some(field) = mesh.field(name)? else { return Ok(Vec::new()) };
        // Some writers make it a plain `int[]`.
        let indices = field.to_vec::<i32>()?;
        if indices.len() % width != 0 {
            return Err(field.mistyped(&format!("groups of {width} indices")));
        }
        if points.is_empty() && !indices.is_empty() {
            let message = "the faces are left out: the mesh has no `points` at this time";
            warnings.push(field.error(message));
            return Ok(Vec::new());
        }
        field.check_indices(&indices, points.len(), "points").map(|()| indices)
    };
    let authored = read("surfaceFaceVertexIndices", 3)?;
    if !authored.is_empty() {
        return Ok(Topology::new(vec![3; authored.len() / 3], authored, is_left_handed));
    }
    let tetrahedra = read("tetVertexIndices", 4)?;
    let outer = outer_faces(tetrahedra.as_chunks().0, points, is_left_handed);
    Ok(Topology::new(vec![3; outer.len()], outer.into_flattened(), false))
}

/// Meshers differ in which way their tetrahedra turn, so each face looks away from the fourth point.
/// `is_left_handed` decides only for a flat one.
fn outer_faces(
    tetrahedra: &[[i32; 4]],
    points: &[[f32; 3]],
    is_left_handed: bool,
) -> Vec<[i32; 3]> {
    let corners = |face: usize| FACES[face % 4].map(|corner| tetrahedra[face / 4][corner]);
    let with_key = |face: usize| {
        let mut key = corners(face);
        key.sort_unstable();
        (key, face)
    };
    // Sorting brings the two sides of each inner face together.
    let mut faces = Vec::from_iter((0..4 * tetrahedra.len()).map(with_key));
    faces.sort_unstable();
    let single = faces.chunk_by(|a, b| a.0 == b.0).filter(|sides| sides.len() == 1);
    let mut outer = Vec::from_iter(single.map(|sides| sides[0].1));
    outer.sort_unstable();

    let outwards = |face: usize| {
        let at = |point: i32| DVec3::from(Vec3::from(points[point as usize]));
        let [a, b, c, d] = tetrahedra[face / 4].map(at);
        let volume = (b - a).cross(c - a).dot(d - a);
        let is_inverted = if volume == 0.0 { is_left_handed } else { volume < 0.0 };
        let [a, b, c] = corners(face);
        if is_inverted { [a, c, b] } else { [a, b, c] }
    };
    outer.into_iter().map(outwards).collect()
}
