//! `Stage`: a composed scene.

mod drawn;
mod export;
mod geometry;
mod opinion;
pub(crate) mod options;
mod prim;
mod property;
mod traversal;

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::Error;
use usda_stream::asset::LoadedLayer;
use usda_stream::stage::{Prim, Stage};

pub(crate) use self::opinion::PyOpinion;
use self::options::Composing;
pub(crate) use self::prim::PyPrim;
pub(crate) use self::property::{PyAttribute, PyProperty, PyRelationship};
pub(crate) use self::traversal::PyPrims;
use crate::arguments::ScenePath;
use crate::errors::{self, missing};
use crate::held::{Held, PrimRef, PropertyRef, hold, hold_each};
use crate::input::Input;
use crate::layer::PyLayer;
use crate::reading::Access;
use crate::repr::quoted;

/// A composed scene. It never changes, and any thread may read it.
///
/// `stage[path]` is a prim or a property, and iterating gives the prims of `traverse()`.
#[pyclass(frozen, name = "Stage", module = "usda_stream")]
pub(crate) struct PyStage {
    pub(crate) stage: Held<&'static Stage>,
    pub(crate) access: Access,
}

impl PyStage {
    pub(crate) fn new(stage: Stage, access: Access) -> Self {
        Self { stage: hold(Arc::new(stage)), access }
    }

    pub(crate) fn stage(&self) -> &Stage {
        self.stage.get()
    }

    fn find(&self, find: impl for<'a> FnOnce(&'a Stage) -> Option<Prim<'a>>) -> Option<PyPrim> {
        let prim = self.stage.try_map_project_cloned(|it, _| find(it).map(PrimRef).ok_or(()));
        Some(PyPrim { prim: prim.ok()?, access: self.access })
    }

    fn find_property(&self, path: &ScenePath) -> Option<PyProperty> {
        let property =
            self.stage.try_map_project_cloned(|it, _| it.property(path).map(PropertyRef).ok_or(()));
        Some(PyProperty { property: property.ok()?, access: self.access })
    }

    fn some_layers(
        &self,
        list: impl for<'a> FnOnce(&'a Stage) -> Vec<&'a LoadedLayer>,
    ) -> Vec<PyLayer> {
        type LayerRef<'a> = &'a usda_stream::Layer;
        hold_each!(self.stage, LayerRef, |it| list(it).into_iter().map(LoadedLayer::layer))
            .map(|layer| PyLayer { layer, access: self.access })
            .collect()
    }

    /// The prim of the argument `prim`, which is by default the root.
    fn subtree(&self, prim: Option<ScenePath>) -> PyResult<PyPrim> {
        prim.map_or_else(|| Ok(self.root()), |path| self.prim(path))
    }
}

#[pymethods]
impl PyStage {
    /// Composes a file, a package or a URI. Whatever goes wrong below the root layer is a warning, and
    /// is listed in `problems`.
    #[staticmethod]
    #[pyo3(signature = (file, **options))]
    fn open(py: Python<'_>, file: Input, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let composing = Composing::of(py, options)?;
        Ok(Self::new(composing.open(py, file)?, composing.reading.access))
    }

    /// The prim at "/", which has the metadata of the stage.
    #[getter]
    fn root(&self) -> PyPrim {
        PyPrim {
            prim: self.stage.map_project_cloned(|it, _| PrimRef(it.root())),
            access: self.access,
        }
    }

    /// The prim that the root layer names as its `defaultPrim`.
    #[getter]
    fn default_prim(&self) -> Option<PyPrim> {
        self.find(Stage::default_prim)
    }

    /// The prim at `path`. Raises `KeyError` if there is none.
    fn prim(&self, path: ScenePath) -> PyResult<PyPrim> {
        Ok(self
            .find(|it| it.prim(&path))
            .ok_or_else(|| missing(format!("the stage has no prim at <{}>", *path)))?)
    }

    /// The attribute at `path`. Raises `KeyError` if there is none.
    fn attribute<'py>(
        &self,
        py: Python<'py>,
        path: ScenePath,
    ) -> PyResult<Bound<'py, PyAttribute>> {
        PyProperty::expect(py, self.find_property(&path), "attribute", &*path)
    }

    /// The relationship at `path`. Raises `KeyError` if there is none.
    fn relationship<'py>(
        &self,
        py: Python<'py>,
        path: ScenePath,
    ) -> PyResult<Bound<'py, PyRelationship>> {
        PyProperty::expect(py, self.find_property(&path), "relationship", &*path)
    }

    /// The prim or the property at `path`, or `None`.
    fn get<'py>(&self, py: Python<'py>, path: ScenePath) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self.find(|it| it.prim(&path)) {
            Some(prim) => Ok(Some(Bound::new(py, prim)?.into_any())),
            None => self.find_property(&path).map(|it| it.into_subclass(py)).transpose(),
        }
    }

    /// Iterates depth first over the prims that are active, defined, loaded and not abstract.
    ///
    /// Each keyword demands that answer of a prim, and `None` takes either. A prim that fails is left
    /// out with all below it. With `instance_proxies`, it goes inside instances.
    #[pyo3(signature = (**predicate))]
    fn traverse(&self, predicate: Option<&Bound<'_, PyDict>>) -> PyResult<PyPrims> {
        let predicate = traversal::predicate(predicate)?;
        Ok(PyPrims::new(&self.root(), |root| root.stage().traverse_with(predicate)))
    }

    /// The prototypes that its instances share.
    #[getter]
    fn prototypes(&self) -> Vec<PyPrim> {
        self.root().related(|root| root.stage().prototypes().collect())
    }

    /// The layer that it was opened on.
    #[getter]
    fn root_layer(&self) -> PyLayer {
        PyLayer {
            layer: self.stage.map_project_cloned(|it, _| it.root_layer().layer()),
            access: self.access,
        }
    }

    /// The session layer, the root layer and their sublayers, the strongest first.
    #[getter]
    fn layer_stack(&self) -> Vec<PyLayer> {
        self.some_layers(|it| it.layer_stack().collect())
    }

    /// Every layer that it is composed of.
    #[getter]
    fn layers(&self) -> Vec<PyLayer> {
        self.some_layers(|it| it.layers().collect())
    }

    /// What could not be composed, and what was wrong with the value clips that have been read.
    #[getter]
    fn problems<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let problems: Vec<Error> =
            [self.stage().problems(), &self.stage().clip_warnings()].concat();
        errors::to_list(py, &problems)
    }

    /// The first time code of its animation.
    #[getter]
    fn start_time_code(&self) -> f64 {
        self.stage().start_time_code()
    }

    /// The last time code of its animation.
    #[getter]
    fn end_time_code(&self) -> f64 {
        self.stage().end_time_code()
    }

    /// How many time codes make a second.
    #[getter]
    fn time_codes_per_second(&self) -> f64 {
        self.stage().time_codes_per_second()
    }

    /// The rate at which it is meant to be played.
    #[getter]
    fn frames_per_second(&self) -> f64 {
        self.stage().frames_per_second()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, path: ScenePath) -> PyResult<Bound<'py, PyAny>> {
        let absent = missing(format!("the stage has nothing at <{}>", *path));
        Ok(self.get(py, path)?.ok_or(absent)?)
    }

    fn __contains__(&self, path: ScenePath) -> bool {
        self.stage().prim(&path).is_some() || self.stage().property(&path).is_some()
    }

    fn __iter__(&self) -> PyResult<PyPrims> {
        self.traverse(None)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<Stage {}>", quoted(py, self.stage().root_layer().name()))
    }
}
