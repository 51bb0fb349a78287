//! Real spherical harmonics up to degree 3, with the signs that Gaussian splats use.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3, Vec3};

/// The highest degree that viewers of splats read.
pub(super) const MOST_DEGREE: usize = 3;
pub(super) const COUNT: usize = (MOST_DEGREE + 1).pow(2);

/// The harmonic of degree 0, which is 1 / (2 √π) in every direction.
pub(super) const CONSTANT_HARMONIC: f64 = 0.282_094_791_773_878_14;

/// The value of each harmonic in a direction of unit length.
fn evaluate(DVec3 { x, y, z }: DVec3) -> [f64; COUNT] {
    let (xx, yy, zz) = (x * x, y * y, z * z);
    // Each is a polynomial, over the root of its mean square on the sphere times 4π.
    let terms = [
        (1.0, 1.0),
        (-y, 3.0),
        (z, 3.0),
        (-x, 3.0),
        (x * y, 15.0),
        (-y * z, 15.0),
        (3.0 * zz - 1.0, 5.0 / 4.0),
        (-x * z, 15.0),
        (xx - yy, 15.0 / 4.0),
        (-y * (3.0 * xx - yy), 35.0 / 8.0),
        (x * y * z, 105.0),
        (-y * (5.0 * zz - 1.0), 21.0 / 8.0),
        (z * (5.0 * zz - 3.0), 7.0 / 4.0),
        (-x * (5.0 * zz - 1.0), 21.0 / 8.0),
        (z * (xx - yy), 105.0 / 4.0),
        (-x * (xx - 3.0 * yy), 35.0 / 8.0),
    ];
    terms.map(|(polynomial, weight)| polynomial * (weight / (4.0 * PI)).sqrt())
}

/// Turns the colours that a splat shows to each side, along with the splat.
pub(super) struct HarmonicRotation([[f32; COUNT]; COUNT]);

impl HarmonicRotation {
    /// `turn` is a rotation, and may mirror.
    ///
    /// The harmonics are orthonormal, so how much of each a turned one holds is the integral of
    /// their product over the sphere. That is a polynomial of degree 6 at most, for which four
    /// Gauss-Legendre heights and eight even steps around the axis are exact.
    pub(super) fn new(turn: DMat3) -> Self {
        const STEPS: usize = 8;
        let mut matrix = [[0.0; COUNT]; COUNT];
        for (side, ring) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let z = side * ((3.0 + ring * 2.0 * 1.2f64.sqrt()) / 7.0).sqrt();
            let weight = (18.0 - ring * 30f64.sqrt()) / 36.0 * TAU / STEPS as f64;
            for step in 0..STEPS {
                let around = glam::DVec2::from_angle(TAU * step as f64 / STEPS as f64);
                let direction = (around * (1.0 - z * z).sqrt()).extend(z);
                let turned = evaluate(turn.transpose() * direction);
                for (row, harmonic) in matrix.iter_mut().zip(evaluate(direction)) {
                    row.iter_mut().zip(turned).for_each(|(sum, it)| *sum += weight * harmonic * it);
                }
            }
        }
        Self(matrix.map(|row| row.map(|it| it as f32)))
    }

    /// Turns whole degrees of coefficients into `out`. Each degree mixes only with itself.
    pub(super) fn apply(&self, coefficients: &[[f32; 3]], out: &mut [[f32; 3]; COUNT]) {
        for (at, out) in out.iter_mut().enumerate().take(coefficients.len()) {
            let degree = at.isqrt().pow(2)..(at.isqrt() + 1).pow(2);
            *out = degree
                .map(|from| Vec3::from(coefficients[from]) * self.0[at][from])
                .sum::<Vec3>()
                .into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_splat_shows_the_same_colour_to_the_turned_direction() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut vector = || DVec3::from([(); 3].map(|()| random.f64() - 0.5));
        for mirror in [1.0, -1.0].repeat(20) {
            let turn = DMat3::from_axis_angle(vector().normalize(), 10.0 * vector().x) * mirror;
            let coefficients = [(); COUNT].map(|()| vector().as_vec3().to_array());
            let mut turned = [[0.0; 3]; COUNT];
            HarmonicRotation::new(turn).apply(&coefficients, &mut turned);
            let color = |coefficients: [[f32; 3]; COUNT], direction| -> Vec3 {
                let terms = coefficients.into_iter().zip(evaluate(direction));
                terms.map(|(coefficient, harmonic)| Vec3::from(coefficient) * harmonic as f32).sum()
            };
            let direction = vector().normalize();
            assert!(
                color(turned, turn * direction).abs_diff_eq(color(coefficients, direction), 1e-5)
            );
        }
    }
}
