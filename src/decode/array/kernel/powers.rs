//! Powers of ten as pairs of doubles, and the margin for rounding a product with one.

/// The most relative error of one rounding to a double: u, or 2^-53.
const ROUNDING_ERROR: f64 = f64::EPSILON / 2.0;

/// The most relative error of the product, as [`long`](super::long) derives it: 2^-102.
const ERROR_BOUND: f64 = 16.0 * ROUNDING_ERROR * ROUNDING_ERROR;

/// The relative margin of the rounding test: 2^-90. Any margin above the bound is right, and a wide
/// one is nearly free: this sends about one random number in 2^36 to scalar code.
pub(super) const MARGIN: f64 = 4096.0 * ERROR_BOUND;

/// The index of 10^0 in [`POWERS`].
pub(super) const ZERO_EXPONENT: usize = 128;

/// For each power of ten from 10^-128 to 10^127: the power and its negative, each as two doubles.
pub(super) static POWERS: [[[f64; 2]; 2]; 2 * ZERO_EXPONENT] = {
    let mut powers = [[[0.0; 2]; 2]; 2 * ZERO_EXPONENT];
    let mut step = 0;
    let (mut up, mut down) = (ExtendedFloat::ONE, ExtendedFloat::ONE);
    while step < ZERO_EXPONENT {
        powers[ZERO_EXPONENT + step] = up.to_doubles();
        up = ExtendedFloat::new(up.fraction * 10, up.scale);
        // Shifting first keeps the quotient at 120 bits or more.
        down = ExtendedFloat::new((down.fraction << 4) / 10, down.scale / 16.0);
        step += 1;
        powers[ZERO_EXPONENT - step] = down.to_doubles();
    }
    powers
};

/// The number `fraction * scale`, where the fraction has exactly 120 bits and the scale is a power
/// of two. It builds [`POWERS`] at compile time.
#[derive(Clone, Copy)]
struct ExtendedFloat {
    fraction: u128,
    scale: f64,
}

impl ExtendedFloat {
    const ONE: Self = Self { fraction: 1 << 119, scale: 1.0 / (1_u128 << 119) as f64 };

    /// Cuts `fraction` off at 120 bits, which loses less than 2^-119 of it.
    const fn new(fraction: u128, scale: f64) -> Self {
        let excess = fraction.ilog2() - 119;
        Self { fraction: fraction >> excess, scale: scale * (1 << excess) as f64 }
    }

    /// The top 53 bits and the rounded rest as doubles, and the same negated.
    const fn to_doubles(self) -> [[f64; 2]; 2] {
        let rest = self.fraction % (1 << (120 - f64::MANTISSA_DIGITS));
        let (most, rest) = ((self.fraction - rest) as f64 * self.scale, rest as f64 * self.scale);
        [[most, rest], [-most, -rest]]
    }
}
