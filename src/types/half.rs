//! 16-bit floats, without the `half` crate and its procedural macros.

/// The nearest 16-bit float, ties to even, as the `f32` of the same value.
#[inline]
pub(crate) fn round_to_half(value: f32) -> f32 {
    const OVERFLOWS: f32 = 65520.0;
    const SMALLEST_NORMAL: f32 = 1.0 / 16384.0;
    let size = value.abs();
    let rounded = if size >= OVERFLOWS {
        f32::INFINITY
    } else {
        // Adding a number 2^13 times as large leaves room for just the 10 bits of a half's
        // fraction, and the addition itself does the rounding.
        let power = f32::from_bits(size.max(SMALLEST_NORMAL).to_bits() & 0x7f80_0000) * 8192.0;
        (size + power) - power
    };
    rounded.copysign(value)
}

#[cfg(test)]
mod tests {
    use super::round_to_half;

    #[test]
    fn rounds_to_nearest_with_ties_to_even() {
        let tiny = 2f32.powi(-24);
        for (value, half) in [
            (2049.0, 2048.0),
            (2051.0, 2052.0),
            (65519.0, 65504.0),
            (-65520.0, f32::NEG_INFINITY),
            (tiny * 0.5, 0.0),
            (tiny * 0.51, tiny),
            (tiny * 1.5, tiny * 2.0),
            (-0.0, -0.0),
        ] {
            assert_eq!(round_to_half(value).to_bits(), f32::to_bits(half), "{value}");
        }
        assert!(round_to_half(f32::NAN).is_nan());
    }
}
