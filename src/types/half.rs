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

/// The `f32` of the same value as the 16-bit float with these `bits`.
#[inline]
pub(crate) fn half_from_bits(bits: u16) -> f32 {
    let (sign, size) = (u32::from(bits >> 15) << 31, u32::from(bits & 0x7fff));
    // With its exponent and fraction moved to their places, only the exponent's bias is wrong.
    let size = match size {
        0x7c00.. => size << 13 | 0x7f80_0000,
        0x0400.. => (size << 13) + ((127 - 15) << 23),
        subnormal => (subnormal as f32 / 16_777_216.0).to_bits(),
    };
    f32::from_bits(sign | size)
}

/// The bits of the 16-bit float that is nearest to `value`.
#[inline]
pub(crate) fn half_to_bits(value: f32) -> u16 {
    let (sign, size) = ((value.to_bits() >> 31 << 15) as u16, round_to_half(value).abs());
    let size = match size.to_bits() {
        // A NaN keeps the top of its payload, and must not become an infinity without the rest.
        _ if value.is_nan() => match value.to_bits() >> 13 & 0x3ff {
            0 => 0x7e00,
            payload => 0x7c00 | payload,
        },
        0x7f80_0000 => 0x7c00,
        normal @ 0x3880_0000.. => (normal - ((127 - 15) << 23)) >> 13,
        _ => (size * 16_777_216.0) as u32,
    };
    sign | size as u16
}

#[cfg(test)]
mod tests {
    use super::round_to_half;

    #[cfg(feature = "half")]
    #[test]
    fn every_half_has_the_value_that_the_half_crate_gives_it() {
        for bits in 0..=u16::MAX {
            let (ours, theirs) = (super::half_from_bits(bits), half::f16::from_bits(bits).to_f32());
            assert!(ours.to_bits() == theirs.to_bits() || (ours.is_nan() && theirs.is_nan()));
        }
    }

    #[test]
    fn every_half_gets_its_bits_back() {
        for bits in 0..=u16::MAX {
            assert_eq!(super::half_to_bits(super::half_from_bits(bits)), bits);
        }
    }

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
