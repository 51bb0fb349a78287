//! Cubic polynomials, and the parameter at which one is zero.
//!
//! The order of the operations decides the last bits of a result, and gives those of OpenUSD.

use std::f64::consts::TAU;

/// A coefficient below this counts as zero, so that nothing is divided by it.
const NEGLIGIBLE: f64 = 1e-10;

/// How far from zero the polynomial may be at a root, as a share of its rise from 0 to 1. Near a
/// vertical tangent, Cardano's formula is often off by a tenth of this.
const LARGEST_RESIDUAL: f64 = 1e-4;

/// `a u³ + b u² + c u + d`, as `[a, b, c, d]`.
#[derive(Clone, Copy)]
pub(super) struct Cubic([f64; 4]);

impl Cubic {
    /// One coordinate of the Bézier curve with these control points.
    pub(super) fn bezier([p0, p1, p2, p3]: [f64; 4]) -> Self {
        Self([
            -p0 + 3.0 * p1 - 3.0 * p2 + p3,
            3.0 * p0 - 6.0 * p1 + 3.0 * p2,
            -3.0 * p0 + 3.0 * p1,
            p0,
        ])
    }

    /// Goes from `start` at 0 to `end` at 1, with these derivatives there.
    pub(super) fn hermite(start: f64, end: f64, [leaving, arriving]: [f64; 2]) -> Self {
        let rise = end - start;
        Self([
            -2.0 * rise + leaving + arriving,
            3.0 * rise - 2.0 * leaving - arriving,
            leaving,
            start,
        ])
    }

    pub(super) fn at(self, u: f64) -> f64 {
        let [a, b, c, d] = self.0;
        u * (u * (u * a + b) + c) + d
    }

    /// The parameter from 0 to 1 at which a rising polynomial crosses zero.
    pub(super) fn root(self) -> f64 {
        let root = self.root_by_formula().clamp(0.0, 1.0);
        // The formulas lose all their digits where a coefficient is tiny but not negligible.
        let is_sound = self.at(root).abs() <= LARGEST_RESIDUAL * (self.at(1.0) - self.at(0.0));
        if is_sound { root } else { self.root_by_bisection() }
    }

    fn root_by_formula(self) -> f64 {
        let [a, b, c, d] = self.0;
        if a.abs() >= NEGLIGIBLE {
            cardano(b / a, c / a, d / a)
        } else if b.abs() >= NEGLIGIBLE {
            let spread = (c * c - 4.0 * b * d).max(0.0).sqrt();
            most_central([-c - spread, -c + spread].map(|it| it / (2.0 * b)))
        } else {
            -d / c
        }
    }

    pub(super) fn root_by_bisection(self) -> f64 {
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(low, high);
            *(if self.at(middle) < 0.0 { &mut low } else { &mut high }) = middle;
        }
        high
    }
}

/// The most central real root of `u³ + b u² + c u + d`, by Cardano's formula.
fn cardano(b: f64, c: f64, d: f64) -> f64 {
    // With `u = x - shift` the square drops out, which leaves `x³ + p x + q`.
    let shift = b / 3.0;
    let p = (3.0 * c - b * b) / 3.0;
    let q = (2.0 * b * b * b - 9.0 * b * c + 27.0 * d) / 27.0;
    let (third_p, half_q) = (p / 3.0, q / 2.0);
    let cube = third_p * third_p * third_p;
    let discriminant = half_q * half_q + cube;
    if discriminant < 0.0 {
        // Three real roots, a third of a turn apart on a circle.
        let modulus = (-cube).sqrt();
        let angle = (-q / (2.0 * modulus)).clamp(-1.0, 1.0).acos();
        let radius = 2.0 * modulus.cbrt();
        most_central(
            [0.0, TAU, 2.0 * TAU].map(|turn| radius * ((angle + turn) / 3.0).cos() - shift),
        )
    } else if discriminant == 0.0 {
        let double_root = half_q.cbrt();
        most_central([-2.0 * double_root - shift, double_root - shift])
    } else {
        let spread = discriminant.sqrt();
        (spread - half_q).cbrt() - (spread + half_q).cbrt() - shift
    }
}

/// One root lies from 0 to 1, unless rounding has put it just outside.
fn most_central<const N: usize>(roots: [f64; N]) -> f64 {
    let distance = |root: &f64| (root - 0.5).abs();
    roots.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(f64::NAN)
}
