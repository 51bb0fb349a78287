//! A transform from one space to another.

use std::fmt;

use glam::{DMat3, DMat4, DQuat, DVec3, DVec4, Vec3};

/// A 4 × 4 matrix of `f64` that takes points from one space to another.
///
/// It converts to and from the rows of a `matrix4d`, where the translation is the last row. Those
/// are the numbers, in the same order, that glTF, `glam` and `nalgebra` call columns.
///
/// ```
/// use usda_stream::geom::Transform;
///
/// let mirror = Transform::from([
///     [-1.0, 0.0, 0.0, 0.0],
///     [0.0, 1.0, 0.0, 0.0],
///     [0.0, 0.0, 1.0, 0.0],
///     [10.0, 0.0, 0.0, 1.0],
/// ]);
/// assert_eq!(mirror.point([1.0, 2.0, 3.0]), [9.0, 2.0, 3.0]);
/// assert!(mirror.is_mirroring());
/// assert_eq!(mirror.then(&mirror), Transform::IDENTITY);
/// ```
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Transform(pub(super) DMat4);

impl Transform {
    /// The transform that moves nothing.
    pub const IDENTITY: Self = Self(DMat4::IDENTITY);

    /// The matrix, as a `matrix4d` is written.
    pub fn rows(&self) -> [[f64; 4]; 4] {
        self.0.to_cols_array_2d()
    }

    /// This transform followed by `outer`.
    #[must_use]
    #[inline]
    pub fn then(&self, outer: &Self) -> Self {
        Self(outer.0 * self.0)
    }

    /// The transform that undoes this one, unless this one flattens space.
    pub fn inverse(&self) -> Option<Self> {
        let determinant = self.0.determinant();
        determinant.is_normal().then(|| Self(self.0.inverse()))
    }

    /// Whether it turns counter-clockwise faces into clockwise ones.
    #[inline]
    pub fn is_mirroring(&self) -> bool {
        DMat3::from_mat4(self.0).determinant() < 0.0
    }

    /// Where a point goes. Perspective, in the last column, is not applied.
    #[inline]
    pub fn point(&self, point: [f32; 3]) -> [f64; 3] {
        self.double_point(Vec3::from(point).as_dvec3().into())
    }

    /// The same for a point in doubles.
    #[inline]
    pub fn double_point(&self, point: [f64; 3]) -> [f64; 3] {
        let linear = DMat3::from_mat4(self.0);
        (linear * DVec3::from(point) + self.0.w_axis.truncate()).into()
    }

    /// Where a normal points afterwards, at unit length. One without a direction becomes +Z.
    #[inline]
    pub fn normal(&self, normal: [f32; 3]) -> [f32; 3] {
        self.normal_map()(normal)
    }

    /// [`normal`](Self::normal) for many normals: what they share is worked out once.
    #[inline]
    pub(crate) fn normal_map(&self) -> impl Fn([f32; 3]) -> [f32; 3] + use<> {
        // The cofactors are the inverse transpose times the determinant, and exist when it is zero.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(self.0);
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let sign = if self.is_mirroring() { -1.0 } else { 1.0 };
        move |normal| {
            let turned = cofactors * Vec3::from(normal).as_dvec3() * sign;
            turned.normalize_or(DVec3::Z).as_vec3().into()
        }
    }
}

/// The matrix of a quaternion whose real part comes first.
///
/// OpenUSD does not bring the quaternions of instances and joints to unit length, though halves
/// seldom have it. Away from that length its matrix moves from the identity with the square of the
/// length.
pub(super) fn rotation([real, x, y, z]: [f32; 4]) -> DMat3 {
    let quaternion = DVec4::from([x, y, z, real].map(f64::from));
    let unit = DQuat::from_vec4(quaternion.normalize_or(DVec4::W));
    DMat3::IDENTITY + (DMat3::from_quat(unit) - DMat3::IDENTITY) * quaternion.length_squared()
}

/// The rotation of the polar decomposition: what is left of `matrix` without its stretch. A mirror
/// counts as a negative stretch, and a matrix that flattens space has no rotation.
pub(crate) fn nearest_rotation(matrix: DMat3) -> DMat3 {
    /// Each step doubles the correct digits, so this is a bound on what rounding can do.
    const MOST_STEPS: usize = 30;
    let mut rotation = matrix;
    for _ in 0..MOST_STEPS {
        let determinant = rotation.determinant();
        if !determinant.is_normal() {
            return DMat3::IDENTITY;
        }
        // Newton's method: a rotation is its own inverse transpose.
        let scaled = rotation / determinant.cbrt();
        rotation = (scaled + scaled.inverse().transpose()) / 2.0;
        if rotation.abs_diff_eq(scaled, 1e-12) {
            break;
        }
    }
    rotation
}

impl From<[[f64; 4]; 4]> for Transform {
    fn from(rows: [[f64; 4]; 4]) -> Self {
        Self(DMat4::from_cols_array_2d(&rows))
    }
}

impl From<Transform> for [[f64; 4]; 4] {
    fn from(transform: Transform) -> Self {
        transform.rows()
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Transform({:?})", self.rows())
    }
}
