//! Normals for a mesh that has none.

use glam::{DVec3, Vec3};

use super::spread::Spread;
use crate::geom::{PrimvarInterpolation, Topology};

/// One normal a face for a flat look, or else one a point, weighted by area.
pub(super) fn compute(topology: &Topology, points: &[[f32; 3]], is_flat: bool) -> Spread<3> {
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
    Spread { values, interpolation }
}
