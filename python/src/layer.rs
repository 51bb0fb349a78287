//! `Layer` and `Spec`: what one file says, with nothing composed.

use std::ffi::OsString;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList};
use usda_stream::asset::decode_file_path;
use usda_stream::export::find_layer_value;
use usda_stream::{Layer, Spec, SpecKind};

use crate::arguments::ScenePath;
use crate::errors::{Failure, missing};
use crate::held::{Held, LazyRef, SpecRef, hold, hold_each};
use crate::input::Input;
use crate::reading::{Access, Reading};
use crate::repr::quoted;
use crate::values::lazy::{Lazy, Out};
use crate::work::{self, Threads};

/// An index of the specs of one file. Its values stay in the file until they are asked for.
///
/// `layer[path]` is a `Spec`, and iterating gives all of them.
#[pyclass(frozen, name = "Layer", module = "usda_stream")]
pub(crate) struct PyLayer {
    pub(crate) layer: Held<&'static Layer>,
    pub(crate) access: Access,
}

#[pymethods]
impl PyLayer {
    /// Opens text, a crate file, or the root layer of a package.
    #[staticmethod]
    #[pyo3(signature = (file, **options))]
    fn open(py: Python<'_>, file: Input, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let reading = Reading::of(py, options)?;
        let layer = hold(file.load(py, &reading)?).map_project(|loaded, _| loaded.layer());
        Ok(Self { layer, access: reading.access })
    }

    /// What errors call it: as a rule, the path of its file.
    #[getter]
    fn name(&self) -> OsString {
        decode_file_path(self.layer.get().name()).into_owned().into()
    }

    /// The spec of the layer itself, whose path is "/".
    #[getter]
    fn root(&self) -> PySpec {
        PySpec {
            spec: self.layer.map_project_cloned(|it, _| SpecRef(it.root())),
            access: self.access,
        }
    }

    /// The spec at `path`, or `None`. A path may lead into a variant, as "/Tree{season=summer}Leaves" does.
    fn get(&self, path: ScenePath) -> Option<PySpec> {
        let spec = self.layer.try_map_project_cloned(|it, _| it.spec(&path).map(SpecRef).ok_or(()));
        Some(PySpec { spec: spec.ok()?, access: self.access })
    }

    fn __getitem__(&self, path: ScenePath) -> PyResult<PySpec> {
        let absent = missing(format!("{} has no <{}>", self.layer.get().name(), *path));
        Ok(self.get(path).ok_or(absent)?)
    }

    fn __contains__(&self, path: ScenePath) -> bool {
        self.layer.get().spec(&path).is_some()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.root().related(|root| root.layer().specs().collect()))?.try_iter()
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Layer {}>", quoted(py, self.layer.get().name()))
    }
}

/// What one layer says about a prim, a property, a variant set, a variant or itself.
///
/// `spec[name]` is the value of a field, under OpenUSD's name for it.
#[pyclass(frozen, mapping, name = "Spec", module = "usda_stream")]
pub(crate) struct PySpec {
    pub(crate) spec: Held<SpecRef<'static>>,
    pub(crate) access: Access,
}

impl PySpec {
    fn spec(&self) -> Spec<'_> {
        self.spec.get().0
    }

    fn related(&self, find: impl for<'a> FnOnce(Spec<'a>) -> Vec<Spec<'a>>) -> Vec<Self> {
        hold_each!(self.spec, SpecRef, |it| find(it.0).into_iter().map(SpecRef))
            .map(|spec| Self { spec, access: self.access })
            .collect()
    }

    fn stored(&self, time: Option<f64>) -> usda_stream::Result<Lazy> {
        let value = self.spec.try_map_project_cloned(|it, _| {
            find_layer_value(it.0.layer(), &it.0.path(), time).map(LazyRef)
        });
        value.map(Lazy::Stored)
    }
}

#[pymethods]
impl PySpec {
    /// "layer", "prim", "attribute", "relationship", "variantSet" or "variant".
    #[getter]
    fn kind(&self) -> &'static str {
        self.spec().kind().as_str()
    }

    /// The last part of its path.
    #[getter]
    fn name(&self) -> &str {
        self.spec().name()
    }

    /// Its path in the layer.
    #[getter]
    fn path(&self) -> String {
        self.spec().path().to_string()
    }

    /// The layer that it is in.
    #[getter]
    fn layer(&self) -> PyLayer {
        PyLayer { layer: self.spec.map_project_cloned(|it, _| it.0.layer()), access: self.access }
    }

    /// The line on which it is declared, if the layer is text.
    #[getter]
    fn line(&self, py: Python<'_>) -> PyResult<Option<usize>> {
        work::run(py, Threads::ONE, || {
            Ok(Some(self.spec().location().line()).filter(|&line| line > 0))
        })
    }

    /// "def", "over" or "class", for a prim.
    #[getter]
    fn specifier(&self) -> Option<&'static str> {
        self.spec().specifier().map(|it| it.as_str())
    }

    /// The type of a prim or an attribute.
    #[getter]
    fn type_name(&self) -> Option<&str> {
        self.spec().type_name().map(|it| it.as_str())
    }

    /// "varying" or "uniform".
    #[getter]
    fn variability(&self) -> &'static str {
        self.spec().variability().as_str()
    }

    /// Whether it is a property that is declared with `custom`.
    #[getter]
    fn is_custom(&self) -> bool {
        self.spec().is_custom()
    }

    /// The spec that it is in.
    #[getter]
    fn parent(&self) -> Option<Self> {
        self.related(|it| it.parent().into_iter().collect()).pop()
    }

    /// The prims in it.
    #[getter]
    fn children(&self) -> Vec<Self> {
        self.related(|it| it.children().collect())
    }

    /// Its attributes and relationships.
    #[getter]
    fn properties(&self) -> Vec<Self> {
        self.related(|it| it.properties().collect())
    }

    /// Its variant sets.
    #[getter]
    fn variant_sets(&self) -> Vec<Self> {
        self.related(|it| it.variant_sets().collect())
    }

    /// The variants of a variant set.
    #[getter]
    fn variants(&self) -> Vec<Self> {
        self.related(|it| it.variants().collect())
    }

    /// The names of its fields.
    #[getter]
    fn fields(&self) -> Vec<&str> {
        self.spec().fields().map(|(name, _)| name).collect()
    }

    /// The times of an attribute's samples, in order.
    fn sample_times(&self) -> Vec<f64> {
        self.spec().time_samples().map_or(Vec::new(), |samples| samples.times().to_vec())
    }

    /// The default of an attribute, or its sample at exactly `time`. `None` if there is none.
    #[pyo3(signature = (time=None, *, out=None))]
    fn value<'py>(
        &self,
        py: Python<'py>,
        time: Option<f64>,
        out: Out<'_, 'py>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self.stored(time) {
            Ok(value) => value.to_python(py, self.access, out).map(Some),
            Err(_) if self.spec().kind() == SpecKind::Attribute => Ok(None),
            Err(error) => Err(Failure::from(error).into()),
        }
    }

    /// The value of a field, or `None`.
    fn get<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let field =
            self.spec.try_map_project_cloned(|it, _| it.0.field(name).map(LazyRef).ok_or(()));
        field.ok().map(|field| Lazy::Stored(field).to_python(py, self.access, None)).transpose()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        Ok(self
            .get(py, name)?
            .ok_or_else(|| missing(format!("<{}> has no field `{name}`", self.path())))?)
    }

    fn __contains__(&self, name: &str) -> bool {
        self.spec().field(name).is_some()
    }

    fn __eq__(&self, other: &Self) -> bool {
        std::ptr::eq(self.spec().layer(), other.spec().layer())
            && self.spec().path() == other.spec().path()
    }

    fn __hash__(&self) -> u64 {
        crate::repr::hash(self.spec().path())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Spec {} {}>", self.kind(), quoted(py, self.path()))
    }
}
