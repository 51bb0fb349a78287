//! Normals for a mesh that has none.

use glam::{DVec3, Vec3};

use super::spread::Spread;
use crate::error::Result;
use crate::geom::read::authored_token;
use crate::geom::{Mesh, PrimvarInterpolation, Topology};
use crate::types::TimeCode;

/// One normal a face for polygons, and one a point, weighted by area, for a subdivision surface.
pub(super) fn compute(
    mesh: &Mesh<'_>,
    topology: &Topology,
    points: &[[f32; 3]],
) -> Result<Spread<3>> {
    let scheme = authored_token(mesh.prim(), "subdivisionScheme", TimeCode::DEFAULT)?;
    let is_flat = matches!(scheme.as_deref(), Some("none" | "bilinear"));
    let (count, interpolation) = match is_flat {
        true => (topology.face_counts().len(), PrimvarInterpolation::Uniform),
        false => (points.len(), PrimvarInterpolation::Vertex),
    };
    let mut sums = vec![DVec3::ZERO; count];
    let at = |point: u32| Vec3::from(points[point as usize]).as_dvec3();
    for face in topology.drawn_faces() {
        let origin = at(face.points[0]);
        let fan =
            face.points.windows(2).map(|edge| (at(edge[0]) - origin).cross(at(edge[1]) - origin));
        let area = fan.sum::<DVec3>() * if topology.is_left_handed() { -1.0 } else { 1.0 };
        if !area.is_finite() {
            // A point that marks a gap in a scan must not spoil the normals of its neighbours.
            continue;
        }
        if is_flat {
            sums[face.number] = area;
        } else {
            face.points.iter().for_each(|&point| sums[point as usize] += area);
        }
    }
    let values = sums.into_iter().map(|sum| sum.normalize_or_zero().as_vec3().into()).collect();
    Ok(Spread { values, interpolation })
}
