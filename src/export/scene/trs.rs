//! Takes a matrix apart into what a glTF node can hold, which is no shear.

use glam::{DMat2, DMat3, DQuat, DVec3};

/// Axes count as square to each other when the cosine between them is under the precision of `f32`.
const SQUARE: f64 = 1e-7;
/// An axis this much shorter than the longest has been flattened, and has no direction.
const FLAT: f64 = 1e-12;
/// About ten turns are enough; this is a bound on what rounding can do.
const MOST_TURNS: usize = 60;

/// A linear map as a first rotation, a scale and a second rotation.
pub(super) struct Factors {
    /// Needed only for shear, and then a node of its own.
    pub(super) inner: Option<DQuat>,
    pub(super) scale: DVec3,
    pub(super) rotation: DQuat,
}

/// The singular value decomposition, by turning pairs of columns until all are square.
pub(super) fn factor(mut matrix: DMat3) -> Factors {
    let lengths = |matrix: DMat3| DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).length()));
    let flat = FLAT * lengths(matrix).max_element();
    let mut turns = DMat3::IDENTITY;
    for _ in 0..MOST_TURNS {
        let skew = |(i, j)| Some((i, j, squaring_turn(matrix.col(i), matrix.col(j), flat)?));
        let turns_needed = [(0, 1), (0, 2), (1, 2)].into_iter().filter_map(skew);
        let largest = turns_needed.max_by(|a, b| a.2.x_axis.y.abs().total_cmp(&b.2.x_axis.y.abs()));
        let Some((i, j, turn)) = largest else { break };
        for columns in [&mut matrix, &mut turns] {
            let (a, b) = (columns.col(i), columns.col(j));
            *columns.col_mut(i) = a * turn.x_axis.x + b * turn.x_axis.y;
            *columns.col_mut(j) = a * turn.y_axis.x + b * turn.y_axis.y;
        }
    }

    let sizes = lengths(matrix);
    let direction = |axis: usize| (sizes[axis] > flat).then(|| matrix.col(axis) / sizes[axis]);
    let longest = sizes.max_position();
    let (next, last) = ((longest + 1) % 3, (longest + 2) % 3);
    let first = direction(longest).unwrap_or(DVec3::AXES[longest]);
    let second = direction(next).or(direction(last).map(|third| third.cross(first)));
    let second = second.unwrap_or_else(|| first.any_orthonormal_vector());
    let mut axes = DMat3::ZERO;
    for (axis, direction) in [(longest, first), (next, second), (last, first.cross(second))] {
        *axes.col_mut(axis) = direction;
    }
    Factors {
        inner: (turns != DMat3::IDENTITY).then(|| DQuat::from_mat3(&turns.transpose()).normalize()),
        // The axes are right-handed, so a mirror shows as a negative scale.
        scale: DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).dot(axes.col(axis)))),
        rotation: DQuat::from_mat3(&axes).normalize(),
    }
}

/// The rotation that mixes two columns into a square pair, unless they are one.
fn squaring_turn(a: DVec3, b: DVec3, flat: f64) -> Option<DMat2> {
    let (aa, bb, ab) = (a.length_squared(), b.length_squared(), a.dot(b));
    let is_skew = aa.min(bb) > flat * flat && ab * ab > SQUARE * SQUARE * aa * bb;
    is_skew.then(|| DMat2::from_angle((2.0 * ab / (aa - bb)).atan() / 2.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factors_multiply_back_to_any_matrix() {
        // Small whole numbers give many mirrored, flattened and zero matrices.
        let mut random = fastrand::Rng::with_seed(1);
        for reach in [1, 2, 50].repeat(1000) {
            let matrix =
                DMat3::from_cols_array(&[(); 9].map(|()| random.i32(-reach..=reach).into()));
            let Factors { inner, scale, rotation } = factor(matrix);
            let product = DMat3::from_quat(rotation)
                * DMat3::from_diagonal(scale)
                * DMat3::from_quat(inner.unwrap_or_default());
            assert!(
                product.abs_diff_eq(matrix, 1e-6 * f64::from(reach)),
                "{matrix} gave {product}"
            );
        }
    }

    #[test]
    fn only_shear_takes_a_second_node() {
        let scaled = DMat3::from_rotation_x(0.3) * DMat3::from_diagonal(DVec3::new(-1.0, 2.0, 0.0));
        assert!(factor(scaled).inner.is_none());
        assert!(factor(scaled * DMat3::from_rotation_z(0.3)).inner.is_some());
    }
}
