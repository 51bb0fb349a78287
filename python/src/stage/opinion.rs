//! `Opinion`: one spec in its place on a stage.

use pyo3::prelude::*;

use crate::held::{Held, OpinionRef, SpecRef};
use crate::layer::PySpec;
use crate::reading::Access;
use crate::repr::quoted;
use crate::values::to_python::offset;

/// One of the specs that a prim or a property is composed of.
#[pyclass(frozen, name = "Opinion", module = "usda_stream")]
pub(crate) struct PyOpinion {
    pub(super) opinion: Held<OpinionRef<'static>>,
    pub(super) access: Access,
}

#[pymethods]
impl PyOpinion {
    /// The spec, which knows its layer and its line.
    #[getter]
    fn spec(&self) -> PySpec {
        PySpec {
            spec: self.opinion.map_project_cloned(|it, _| SpecRef(it.0.spec())),
            access: self.access,
        }
    }

    /// The kind of arc that brings it in: "local", "reference", "variant" and so on.
    #[getter]
    fn arc(&self) -> &'static str {
        self.opinion.get().0.arc().as_str()
    }

    /// What takes the times of its layer to those of the stage.
    #[getter]
    fn offset<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        offset(py, self.opinion.get().0.offset())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let opinion = self.opinion.get().0;
        format!(
            "<Opinion {} {} in {}>",
            self.arc(),
            quoted(py, opinion.path()),
            quoted(py, opinion.layer().name())
        )
    }
}
