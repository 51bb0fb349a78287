//! Which version of the format the header must name.

use crate::error::{Error, ErrorKind, Result, quote};
use crate::types::{Scalar, ValueType};

/// The number after `1.` in the latest version.
pub(crate) const LATEST_MINOR: u8 = 4;

/// The number after `1.` in a version such as `1.2` or `1.0.32`.
pub(crate) fn minor(version: &str) -> Result<u8> {
    let mut numbers = version.split('.').map(str::parse::<u8>);
    match (numbers.next(), numbers.next()) {
        (Some(Ok(1)), Some(Ok(minor @ 0..=LATEST_MINOR))) => Ok(minor),
        _ => {
            let message =
                format!("{} is not a version from 1.0 to 1.{LATEST_MINOR}", quote(version));
            Err(Error::new(ErrorKind::Usage, message))
        }
    }
}

/// The latest feature that a statement uses, and the minor version that brought it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub(crate) minor: u8,
    feature: &'static str,
}

impl Needs {
    pub(super) fn raise(&mut self, minor: u8, feature: &'static str) {
        if minor > self.minor {
            *self = Self { minor, feature };
        }
    }

    pub(crate) fn include(&mut self, other: Self) {
        self.raise(other.minor, other.feature);
    }

    pub(crate) fn raise_for(&mut self, ty: ValueType) {
        if ty.scalar() == Scalar::Duration {
            self.raise(4, "the `duration` type");
        }
    }

    pub(super) fn met_by(self, header: u8) -> Result<()> {
        let Self { minor, feature } = self;
        if minor <= header {
            return Ok(());
        }
        let message = format!("{feature} needs version 1.{minor}, and the header says 1.{header}");
        Err(Error::new(ErrorKind::Usage, message)
            .with_help(format!("call `header(\"1.{minor}\")` before writing anything else")))
    }
}
