//! Blends the transforms of the joints that influence a point.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use crate::geom::transform::nearest_rotation;

/// The joints of one prim, ready to be blended.
pub(super) enum Joints {
    /// Linear blend skinning: the weighted sum of the matrices. Each comes with the one for normals.
    Linear(Vec<(DAffine3, DMat3)>),
    /// Dual-quaternion skinning, which keeps the volume around a twisted joint.
    DualQuaternion { joints: Vec<DualJoint>, are_stretched: bool },
}

/// A joint's transform as a stretch, followed by a rigid motion in the form of a dual quaternion.
pub(super) struct DualJoint {
    stretch: DMat3,
    normal_stretch: DMat3,
    real: DQuat,
    dual: DQuat,
}

/// The joints that influence one point, with their weights.
#[derive(Clone, Copy)]
pub(super) struct Influences<'a> {
    pub(super) joints: &'a [i32],
    pub(super) weights: &'a [f32],
}

impl Influences<'_> {
    fn of<T>(self, joints: &[T]) -> impl Iterator<Item = (&T, f64)> + Clone {
        let all = self.joints.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0);
        all.map(|(&joint, &weight)| (&joints[joint as usize], f64::from(weight)))
    }
}

impl Joints {
    pub(super) fn linear(transforms: impl Iterator<Item = DAffine3>) -> Self {
        Self::Linear(transforms.map(|it| (it, for_normals(it.matrix3))).collect())
    }

    pub(super) fn dual_quaternion(transforms: impl Iterator<Item = DAffine3>) -> Self {
        let joints = Vec::from_iter(transforms.map(|transform| {
            let rotation = nearest_rotation(transform.matrix3);
            let stretch = rotation.transpose() * transform.matrix3;
            let real = DQuat::from_mat3(&rotation).normalize();
            let dual = DQuat::from_vec4(transform.translation.extend(0.0)) * real * 0.5;
            DualJoint { stretch, normal_stretch: for_normals(stretch), real, dual }
        }));
        let are_stretched = joints.iter().any(|it| !it.stretch.abs_diff_eq(DMat3::IDENTITY, 1e-6));
        Self::DualQuaternion { joints, are_stretched }
    }

    /// The transform for a point. As in OpenUSD, weights that do not add up to 1 are taken as they are.
    pub(super) fn blend(&self, influences: Influences<'_>) -> DAffine3 {
        match self {
            Self::Linear(joints) => {
                let add = |sum: DAffine3, ((joint, _), weight): (&(DAffine3, _), f64)| DAffine3 {
                    matrix3: sum.matrix3 + joint.matrix3 * weight,
                    translation: sum.translation + joint.translation * weight,
                };
                influences.of(joints).fold(DAffine3::ZERO, add)
            }
            Self::DualQuaternion { joints, are_stretched } => {
                let rigid = blend_rigid(influences.of(joints));
                if !are_stretched {
                    return rigid;
                }
                let stretch = influences.of(joints).map(|(joint, weight)| joint.stretch * weight);
                rigid * DAffine3::from_mat3(stretch.sum())
            }
        }
    }

    fn blend_for_normals(&self, influences: Influences<'_>) -> DMat3 {
        match self {
            Self::Linear(joints) => influences.of(joints).map(|(it, weight)| it.1 * weight).sum(),
            Self::DualQuaternion { joints, .. } => {
                let stretch = influences.of(joints).map(|(it, weight)| it.normal_stretch * weight);
                blend_rigid(influences.of(joints)).matrix3 * stretch.sum::<DMat3>()
            }
        }
    }
}

fn blend_rigid<'a>(joints: impl Iterator<Item = (&'a DualJoint, f64)> + Clone) -> DAffine3 {
    // A quaternion and its negative are the same rotation, and would cancel. So each is taken on
    // the side of the heaviest.
    let heaviest = joints.clone().reduce(|most, next| if next.1 > most.1 { next } else { most });
    let Some((pivot, _)) = heaviest else { return DAffine3::IDENTITY };
    let zero = DQuat::from_array([0.0; 4]);
    let (real, dual) = joints.fold((zero, zero), |(real, dual), (joint, weight)| {
        let weight = if joint.real.dot(pivot.real) < 0.0 { -weight } else { weight };
        (real + joint.real * weight, dual + joint.dual * weight)
    });
    let length = real.length();
    if !length.is_normal() {
        return DAffine3::IDENTITY;
    }
    let (real, dual) = (real / length, dual / length);
    DAffine3::from_rotation_translation(real, 2.0 * (dual * real.conjugate()).xyz())
}

/// The inverse transpose. A matrix that flattens space leaves normals alone.
fn for_normals(matrix: DMat3) -> DMat3 {
    if matrix.determinant().is_normal() { matrix.inverse().transpose() } else { DMat3::IDENTITY }
}

/// Takes the points and normals of one prim from their rest positions to their posed ones.
pub(super) struct Skinning {
    joints: Joints,
    /// `per_point` of each for every point.
    indices: Vec<i32>,
    weights: Vec<f32>,
    per_point: usize,
    /// Into the space of the bind pose, and from that of the skeleton to that of the prim.
    around: [DAffine3; 2],
    around_normals: [DMat3; 2],
}

impl Skinning {
    pub(super) fn new(
        joints: Joints,
        (indices, weights): (Vec<i32>, Vec<f32>),
        per_point: usize,
        around: [DAffine3; 2],
    ) -> Self {
        let around_normals = around.map(|it| for_normals(it.matrix3));
        Self { joints, indices, weights, per_point, around, around_normals }
    }

    fn influences(&self, point: usize) -> Influences<'_> {
        let range = point * self.per_point..(point + 1) * self.per_point;
        Influences { joints: &self.indices[range.clone()], weights: &self.weights[range] }
    }

    pub(super) fn point(&self, number: usize, point: DVec3) -> DVec3 {
        let ([before, after], blend) = (&self.around, self.joints.blend(self.influences(number)));
        after.transform_point3(blend.transform_point3(before.transform_point3(point)))
    }

    pub(super) fn normal(&self, number: usize, normal: DVec3) -> DVec3 {
        let [before, after] = self.around_normals;
        after * (self.joints.blend_for_normals(self.influences(number)) * (before * normal))
    }
}
