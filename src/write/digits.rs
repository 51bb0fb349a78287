//! The shortest digits that read back as the same number.

use zmij::Buffer;

use crate::types::{Scalar, round_to_half};

impl Scalar {
    /// Appends the fewest digits that read back as `value` at this scalar's width, or `inf`, `-inf`
    /// or `nan`. Any scalar but a half or a float counts as a double.
    ///
    /// ```
    /// use usda_stream::Scalar;
    ///
    /// let mut text = String::new();
    /// Scalar::Half.spell(0.0999755859375, &mut text);
    /// assert_eq!(text, "0.1");
    /// ```
    #[inline]
    pub fn spell(self, value: f64, text: &mut String) {
        let buffer = &mut Buffer::new();
        text.push_str(tidy(match self {
            Self::Half => half(value as f32, buffer),
            Self::Float => float(value as f32, buffer),
            _ => double(value, buffer),
        }));
    }
}

/// Like the two below, this gives digits that still have to be made [`tidy`].
#[inline]
pub(super) fn double(value: f64, buffer: &mut Buffer) -> &str {
    buffer.format(value)
}

#[inline]
pub(super) fn float(value: f32, buffer: &mut Buffer) -> &str {
    // Readers round to `f64` and then to `f32`. Of all floats only this one has shortest digits so
    // close to the midpoint with its neighbour that the first rounding lands on it.
    const MISREAD: u32 = 0x15ae_43fd;
    match value.abs().to_bits() {
        MISREAD if value < 0.0 => "-7.0385307e-26",
        MISREAD => "7.0385307e-26",
        _ => buffer.format(value),
    }
}

/// Spells the half nearest to `value`.
pub(super) fn half(value: f32, buffer: &mut Buffer) -> &str {
    let half = round_to_half(value);
    let exact = f64::from(half);
    // The largest half has five digits before the point, and the smallest needs eight after it.
    let mut candidates = (-4i32..=12).flat_map(|decimals| {
        // Powers of ten this small are exact, so each candidate is the `f64` nearest its digits.
        let power = 10u64.pow(decimals.unsigned_abs()) as f64;
        let scaled = if decimals < 0 { exact / power } else { exact * power };
        // Just below a power of two halves are twice as dense, so the farther one may be the fit.
        [scaled.round(), scaled.floor(), scaled.ceil()]
            .map(|digits| if decimals < 0 { digits * power } else { digits / power })
    });
    let shortest = candidates.find(|&it| round_to_half(it as f32).to_bits() == half.to_bits());
    double(shortest.unwrap_or(exact), buffer)
}

/// The same number as USDA has it.
#[inline]
pub(super) fn tidy(digits: &str) -> &str {
    if digits == "NaN" { "nan" } else { digits.strip_suffix(".0").unwrap_or(digits) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled<T>(spell: fn(T, &mut Buffer) -> &str, value: T) -> String {
        tidy(spell(value, &mut Buffer::new())).to_owned()
    }

    fn through_double(text: &str) -> f32 {
        text.parse::<f64>().unwrap() as f32
    }

    #[test]
    fn spells_special_values_as_usda_does() {
        let values = [0.0, -0.0, 1.0, 0.1, f32::INFINITY, f32::NEG_INFINITY, -f32::NAN];
        let expected = ["0", "-0", "1", "0.1", "inf", "-inf", "nan"];
        assert_eq!(values.map(|value| spelled(float, value)), expected);
        assert_eq!(values.map(|value| spelled(half, value)), expected);
    }

    #[test]
    fn floats_survive_two_roundings() {
        for bits in [0x15ae_43fc, 0x15ae_43fd, 0x15ae_43fe, 0x95ae_43fd] {
            let text = spelled(float, f32::from_bits(bits));
            assert_eq!(through_double(&text).to_bits(), bits, "{text}");
            assert_eq!(text.parse::<f32>().unwrap().to_bits(), bits, "{text}");
        }
    }

    #[test]
    #[ignore = "takes minutes, even with --release"]
    fn every_float_survives_two_roundings() {
        let buffer = &mut Buffer::new();
        for bits in 0..f32::INFINITY.to_bits() {
            let text = tidy(float(f32::from_bits(bits), buffer));
            let read = fast_float2::parse::<f64, _>(text).unwrap() as f32;
            assert_eq!(read.to_bits(), bits, "{text}");
        }
    }

    #[test]
    fn every_half_reads_back_and_has_no_digit_to_spare() {
        for bits in 1..0x7c00 {
            let (exponent, fraction) = (bits >> 10, bits & 0x3ff);
            let mantissa = if exponent == 0 { fraction } else { fraction + 1024 };
            let value = mantissa as f32 * 2f32.powi(i32::max(exponent, 1) - 25);
            let reads_back = |text: &str| round_to_half(through_double(text)) == value;

            let text = spelled(half, value);
            assert!(reads_back(&text), "{text} for {value}");
            let mantissa = text.split('e').next().unwrap().replace('.', "");
            if let Some(fewer) = mantissa.trim_matches('0').len().checked_sub(2) {
                assert!(!reads_back(&format!("{value:.fewer$e}")), "{text} for {value}");
            }
        }
    }
}
