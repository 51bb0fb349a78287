//! The one class behind every iterator that has nothing to offer but its items.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;

pub(crate) trait Steps: Send {
    /// The next item, or `None` at the end.
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>>;
}

/// As a generator does, it ends with its first exception, and then lets go of its file.
#[pyclass(name = "Iterator", module = "usda_stream._native")]
pub(crate) struct Stepper {
    items: &'static str,
    /// The mutex is never locked. It only makes `Sync` what is `Send`.
    steps: Mutex<Option<Box<dyn Steps>>>,
}

impl Stepper {
    /// An iterator of what its `repr` calls `items`.
    pub(crate) fn new(items: &'static str, steps: impl Steps + 'static) -> Self {
        Self { items, steps: Mutex::new(Some(Box::new(steps))) }
    }
}

#[pymethods]
impl Stepper {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let slot = self.steps.get_mut().unwrap_or_else(PoisonError::into_inner);
        let Some(mut steps) = slot.take() else { return Ok(None) };
        let item = steps.step(py)?;
        *slot = item.is_some().then_some(steps);
        Ok(item)
    }

    fn __repr__(&self) -> String {
        format!("<iterator of {}>", self.items)
    }
}
