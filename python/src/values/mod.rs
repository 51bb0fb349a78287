//! Values, from the library to Python and back.

pub(crate) mod arrays;
pub(crate) mod chunks;
pub(crate) mod from_python;
pub(crate) mod lazy;
pub(crate) mod spline;
pub(crate) mod to_python;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// One of the classes of `usda_stream._values`.
fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let import = || py.import("usda_stream._values").map(Bound::unbind);
    MODULE.get_or_try_init(py, import)?.bind(py).getattr(name)
}
