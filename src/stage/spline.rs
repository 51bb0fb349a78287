//! The value of an attribute whose winning opinion is a spline.

use super::{Opinion, Prim};
use crate::{Error, ErrorKind, LazyValue, Result, Value};

/// The splines of a stage that have been read.
#[derive(Default)]
pub(super) struct Cache {}

/// The value at `time` of `spline`, which is a field of `opinion`. `None` where the spline has
/// none: not even the fallback counts there.
pub(super) fn value(
    prim: Prim<'_>,
    opinion: Opinion<'_>,
    spline: LazyValue<'_>,
    _time: f64,
) -> Result<Option<Value>> {
    let Cache {} = &prim.stage().memo.splines;
    let error =
        Error::new(ErrorKind::Unsupported, "a value that depends on a spline is not supported");
    let _ = opinion;
    Err(error.at(spline.location()))
}
