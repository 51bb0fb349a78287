//! The time at which a value is asked for.

/// A moment on the time line, or the default time, at which time samples are ignored.
///
/// ```
/// use usda_stream::TimeCode;
///
/// assert_eq!(TimeCode::from(24.0).value(), Some(24.0));
/// assert_eq!(TimeCode::DEFAULT.value(), None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct TimeCode(Option<f64>);

impl TimeCode {
    /// The default time.
    pub const DEFAULT: Self = Self(None);

    /// The moment `time`. As in OpenUSD, NaN stands for the default time.
    pub const fn new(time: f64) -> Self {
        if time.is_nan() { Self::DEFAULT } else { Self(Some(time)) }
    }

    /// The moment, or `None` for the default time.
    pub const fn value(self) -> Option<f64> {
        self.0
    }
}

impl From<f64> for TimeCode {
    fn from(time: f64) -> Self {
        Self::new(time)
    }
}

impl From<Option<f64>> for TimeCode {
    fn from(time: Option<f64>) -> Self {
        time.map_or(Self::DEFAULT, Self::new)
    }
}
