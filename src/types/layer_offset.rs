//! The shift and stretch of time between a layer and whatever brings it in.

use std::hash::{Hash, Hasher};
use std::ops::Mul;

/// Maps a time in a layer to `time * scale + offset` in the layer that brings it in.
///
/// Offsets multiply as functions compose: `outer * inner` applies `inner` first.
///
/// ```
/// use usda_stream::LayerOffset;
///
/// let slowed = LayerOffset::new(10.0, 2.0);
/// assert_eq!(slowed.apply(3.0), 16.0);
/// assert_eq!(slowed.inverse().apply(16.0), 3.0);
/// ```
#[derive(Debug, Clone, Copy)]
pub struct LayerOffset {
    offset: f64,
    scale: f64,
}

impl LayerOffset {
    /// Leaves every time as it is.
    pub const IDENTITY: Self = Self::new(0.0, 1.0);

    /// Scales a time by `scale`, and then adds `offset`.
    #[must_use]
    pub const fn new(offset: f64, scale: f64) -> Self {
        Self { offset, scale }
    }

    /// What is added to a time.
    #[must_use]
    pub const fn offset(self) -> f64 {
        self.offset
    }

    /// What a time is multiplied by.
    #[must_use]
    pub const fn scale(self) -> f64 {
        self.scale
    }

    /// Whether this leaves every time as it is.
    #[must_use]
    pub fn is_identity(self) -> bool {
        self == Self::IDENTITY
    }

    /// Whether both numbers are finite.
    #[must_use]
    pub fn is_finite(self) -> bool {
        self.offset.is_finite() && self.scale.is_finite()
    }

    /// The outer time of the inner `time`.
    #[must_use]
    pub fn apply(self, time: f64) -> f64 {
        time * self.scale + self.offset
    }

    /// The offset that undoes this one. It is not finite when the scale is zero.
    #[must_use]
    pub fn inverse(self) -> Self {
        if self.is_identity() {
            return self;
        }
        let scale = self.scale.recip();
        Self::new(-self.offset * scale, scale)
    }

    /// Bits that make equality reflexive for NaN, and blind to the sign of zero.
    fn key(self) -> [u64; 2] {
        [self.offset, self.scale].map(|number| (number + 0.0).to_bits())
    }
}

impl Default for LayerOffset {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Mul for LayerOffset {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self::new(self.apply(inner.offset), self.scale * inner.scale)
    }
}

impl PartialEq for LayerOffset {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for LayerOffset {}

impl Hash for LayerOffset {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_applies_its_right_side_first() {
        let (outer, inner) = (LayerOffset::new(10.0, 2.0), LayerOffset::new(1.0, 3.0));
        assert_eq!(outer * inner, LayerOffset::new(12.0, 6.0));
        assert!((outer * outer.inverse()).is_identity());
    }

    #[test]
    fn a_scale_of_zero_has_no_finite_inverse() {
        assert!(!LayerOffset::new(1.0, 0.0).inverse().is_finite());
    }

    #[test]
    fn the_sign_of_zero_does_not_count() {
        assert!(LayerOffset::new(-0.0, 1.0).is_identity());
    }
}
