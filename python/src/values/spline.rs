//! An animation curve, as authored.

use pyo3::prelude::*;
use usda_stream::spline::Spline;

/// An animation curve of a layer. A stage evaluates it, and an editor takes it as a value.
#[pyclass(frozen, eq, name = "Spline", module = "usda_stream")]
#[derive(PartialEq)]
pub(crate) struct PySpline(pub(crate) Spline);

#[pymethods]
impl PySpline {
    /// The time and the value of each knot.
    #[getter]
    fn knots(&self) -> Vec<(f64, f64)> {
        self.0.knots.iter().map(|knot| (knot.time, knot.value)).collect()
    }

    fn __repr__(&self) -> String {
        format!("<Spline of {} knots>", self.0.knots.len())
    }
}
