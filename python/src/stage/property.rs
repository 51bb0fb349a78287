//! `Property`, `Attribute` and `Relationship`.

use std::fmt::Display;
use std::ops::Bound::{Included, Unbounded};

use pyo3::PyClass;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::stage::{Attribute, AttributeQuery, Property, Relationship};

use super::{PyOpinion, PyPrim};
use crate::arguments::spell_paths;
use crate::errors::missing;
use crate::held::{Held, OpinionRef, PrimRef, PropertyRef, ResolvedRef, hold_each};
use crate::iterator::Stepper;
use crate::reading::Access;
use crate::repr::{hash, quoted};
use crate::values::chunks::{self, DEFAULT_SIZE, size_of_chunks};
use crate::values::lazy::{Lazy, Out};
use crate::values::to_python::dictionary;
use crate::work::{self, Threads};

/// What attributes and relationships have in common. It keeps its stage alive.
#[pyclass(frozen, subclass, name = "Property", module = "usda_stream")]
#[derive(Clone)]
pub(crate) struct PyProperty {
    pub(super) property: Held<PropertyRef<'static>>,
    pub(super) access: Access,
}

impl PyProperty {
    fn property(&self) -> Property<'_> {
        self.property.get().0
    }

    /// An `Attribute` or a `Relationship`.
    pub(super) fn into_subclass(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let base = PyClassInitializer::from(self.clone());
        Ok(match self.property().as_attribute() {
            Some(_) => Bound::new(py, base.add_subclass(PyAttribute(self)))?.into_any(),
            None => Bound::new(py, base.add_subclass(PyRelationship(self)))?.into_any(),
        })
    }

    /// What was `found` at `path`, if that is a `T`, which the error calls a `noun`.
    pub(super) fn expect<'py, T: PyClass>(
        py: Python<'py>,
        found: Option<Self>,
        noun: &str,
        path: impl Display,
    ) -> PyResult<Bound<'py, T>> {
        let found =
            found.map(|it| it.into_subclass(py)).transpose()?.and_then(|it| it.cast_into().ok());
        Ok(found.ok_or_else(|| missing(format!("the stage has no {noun} at <{path}>")))?)
    }
}

#[pymethods]
impl PyProperty {
    /// Its name, with any namespaces.
    #[getter]
    fn name(&self) -> &str {
        self.property().name()
    }

    /// Its path on the stage.
    #[getter]
    fn path(&self) -> String {
        self.property().path().to_string()
    }

    /// The prim that it belongs to.
    #[getter]
    fn prim(&self) -> PyPrim {
        PyPrim {
            prim: self.property.map_project_cloned(|it, _| PrimRef(it.0.prim())),
            access: self.access,
        }
    }

    /// Whether a layer has a spec for it, and not only a schema.
    #[getter]
    fn is_authored(&self) -> bool {
        self.property().is_authored()
    }

    /// Whether it is declared with `custom`.
    #[getter]
    fn is_custom(&self) -> bool {
        self.property().is_custom()
    }

    /// "varying" or "uniform".
    #[getter]
    fn variability(&self) -> &'static str {
        self.property().variability().as_str()
    }

    /// Its composed metadata.
    #[getter]
    fn metadata<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dictionary(py, &work::run(py, Threads::ONE, || Ok(self.property().all_metadata()?))?)
    }

    /// The specs that it is composed of, the strongest first.
    #[getter]
    fn opinions(&self) -> Vec<PyOpinion> {
        hold_each!(self.property, OpinionRef, |it| it.0.opinions().map(OpinionRef))
            .map(|opinion| PyOpinion { opinion, access: self.access })
            .collect()
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.property().prim() == other.property().prim() && self.name() == other.name()
    }

    fn __hash__(&self) -> u64 {
        hash((self.property().prim(), self.name()))
    }
}

/// A composed attribute.
#[pyclass(frozen, extends = PyProperty, name = "Attribute", module = "usda_stream")]
pub(crate) struct PyAttribute(PyProperty);

fn attribute<'a>(property: &PropertyRef<'a>) -> Attribute<'a> {
    property.0.as_attribute().expect("`into_subclass` has seen that it is one")
}

impl PyAttribute {
    /// Any question may have to open a value clip.
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        ask: impl FnOnce(AttributeQuery<'_>) -> usda_stream::Result<T> + Send,
    ) -> PyResult<T> {
        work::run(py, Threads::ONE, || Ok(ask(attribute(self.0.property.get()).query())?))
    }

    fn resolve(&self, py: Python<'_>, time: Option<f64>) -> PyResult<Option<Lazy>> {
        work::run(py, Threads::ONE, || {
            let found =
                self.0.property.try_map_project_cloned(|it, _| match attribute(it).value(time) {
                    Ok(Some(value)) => Ok(ResolvedRef(value)),
                    none => Err(none.map(drop)),
                });
            Ok(found
                .map(|it| Some(Lazy::Resolved(Box::new(it))))
                .or_else(|none| none.map(|()| None))?)
        })
    }
}

#[pymethods]
impl PyAttribute {
    /// Its type, such as "point3f[]".
    #[getter]
    fn type_name(&self) -> &str {
        attribute(self.0.property.get()).type_name()
    }

    /// Its resolved value at `time`, or its default. `None` if it has none, or if that is blocked.
    ///
    /// With `out`, the numbers go to the start of that array, and the rows that they fill are returned.
    #[pyo3(signature = (time=None, *, out=None))]
    fn value<'py>(
        &self,
        py: Python<'py>,
        time: Option<f64>,
        out: Out<'_, 'py>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.resolve(py, time)?.map(|value| value.to_python(py, self.0.access, out)).transpose()
    }

    /// The same array in chunks of at most `size` elements, in flat memory.
    #[pyo3(signature = (time=None, *, size=DEFAULT_SIZE as i64))]
    fn chunks(&self, py: Python<'_>, time: Option<f64>, size: i64) -> PyResult<Stepper> {
        let absent = || missing(format!("<{}> has no value", self.0.path()));
        let value = self.resolve(py, time)?.ok_or_else(absent)?;
        chunks::of_value(py, value, size_of_chunks(size)?, self.0.access.threads)
    }

    /// The times of its samples on the stage, from `start` to `end` inclusive.
    #[pyo3(signature = (start=None, end=None))]
    fn sample_times(
        &self,
        py: Python<'_>,
        start: Option<f64>,
        end: Option<f64>,
    ) -> PyResult<Vec<f64>> {
        self.ask(py, |it| {
            it.sample_times_in((start.map_or(Unbounded, Included), end.map_or(Unbounded, Included)))
        })
    }

    /// The times of the samples on either side of `time`, if it has any.
    fn bracketing_times(&self, py: Python<'_>, time: f64) -> PyResult<Option<(f64, f64)>> {
        self.ask(py, |it| it.bracketing_times(time))
    }

    /// Whether a layer or a schema gives it a value.
    #[getter]
    fn has_value(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |it| it.has_value())
    }

    /// Whether a layer gives it a value.
    #[getter]
    fn has_authored_value(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |it| it.has_authored_value())
    }

    /// Whether its strongest opinion is a block.
    #[getter]
    fn is_blocked(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |it| Ok(it.is_blocked()))
    }

    /// Whether its value may differ from one time to another.
    #[getter]
    fn might_vary(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |it| it.might_vary())
    }

    /// The opinion that gives its value at `time`.
    #[pyo3(signature = (time=None))]
    fn winner(&self, py: Python<'_>, time: Option<f64>) -> PyResult<Option<PyOpinion>> {
        let PyProperty { property, access } = &self.0;
        work::run(py, Threads::ONE, || {
            let found = property.try_map_project_cloned(|it, _| {
                attribute(it).query().winner(time).map(OpinionRef).ok_or(())
            });
            Ok(found.ok().map(|opinion| PyOpinion { opinion, access: *access }))
        })
    }

    /// The paths that it is connected to.
    #[getter]
    fn connections(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |it| Ok(spell_paths(&it.attribute().connections()?)))
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!(
            "<Attribute {} of type {}>",
            quoted(py, self.0.path()),
            quoted(py, self.type_name())
        )
    }
}

/// A composed relationship.
#[pyclass(frozen, extends = PyProperty, name = "Relationship", module = "usda_stream")]
pub(crate) struct PyRelationship(PyProperty);

impl PyRelationship {
    fn relationship(&self) -> Relationship<'_> {
        self.0.property().as_relationship().expect("`into_subclass` has seen that it is one")
    }
}

#[pymethods]
impl PyRelationship {
    /// The paths that it points at.
    #[getter]
    fn targets(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        work::run(py, Threads::ONE, || Ok(spell_paths(&self.relationship().targets()?)))
    }

    /// The same, with each relationship among them replaced by its own.
    #[getter]
    fn forwarded_targets(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        work::run(py, Threads::ONE, || Ok(spell_paths(&self.relationship().forwarded_targets()?)))
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Relationship {}>", quoted(py, self.0.path()))
    }
}
