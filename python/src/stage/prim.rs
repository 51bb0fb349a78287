//! `Prim`: one composed prim.

use std::collections::BTreeMap;

use numpy::PyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::Token;
use usda_stream::geom::{TransformCache, bound_material};
use usda_stream::stage::{Prim, Property};

use super::drawn::matrix;
use super::{PyAttribute, PyOpinion, PyPrims, PyProperty, PyRelationship, PyStage, traversal};
use crate::errors::missing;
use crate::held::{Held, OpinionRef, PrimRef, PropertyRef, hold_each};
use crate::reading::Access;
use crate::repr::{hash, quoted};
use crate::values::to_python::dictionary;
use crate::work::{self, Threads};

/// A composed prim. It keeps its stage alive.
///
/// `prim[name]` is a property, or else a child.
#[pyclass(frozen, mapping, name = "Prim", module = "usda_stream")]
pub(crate) struct PyPrim {
    pub(super) prim: Held<PrimRef<'static>>,
    pub(super) access: Access,
}

impl PyPrim {
    pub(super) fn prim(&self) -> Prim<'_> {
        self.prim.get().0
    }

    pub(super) fn related(
        &self,
        find: impl for<'a> FnOnce(Prim<'a>) -> Vec<Prim<'a>>,
    ) -> Vec<Self> {
        hold_each!(self.prim, PrimRef, |it| find(it.0).into_iter().map(PrimRef))
            .map(|prim| Self { prim, access: self.access })
            .collect()
    }

    fn relative(&self, find: impl for<'a> FnOnce(Prim<'a>) -> Option<Prim<'a>>) -> Option<Self> {
        let prim = self.prim.try_map_project_cloned(|it, _| find(it.0).map(PrimRef).ok_or(()));
        Some(Self { prim: prim.ok()?, access: self.access })
    }

    fn find_property(&self, name: &str) -> Option<PyProperty> {
        let property = self
            .prim
            .try_map_project_cloned(|it, _| it.0.property(name).map(PropertyRef).ok_or(()));
        Some(PyProperty { property: property.ok()?, access: self.access })
    }

    fn some_properties<'py>(
        &self,
        py: Python<'py>,
        is_wanted: fn(&Property<'_>) -> bool,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let all = hold_each!(self.prim, PropertyRef, |it| {
            it.0.properties().into_iter().filter(is_wanted).map(PropertyRef)
        });
        all.map(|property| PyProperty { property, access: self.access }.into_subclass(py)).collect()
    }
}

#[pymethods]
impl PyPrim {
    /// The last part of its path.
    #[getter]
    fn name(&self) -> &str {
        self.prim().name()
    }

    /// Its path on the stage.
    #[getter]
    fn path(&self) -> String {
        self.prim().path().to_string()
    }

    /// The strongest type that it is given.
    #[getter]
    fn type_name(&self) -> Option<&str> {
        self.prim().type_name().map(Token::as_str)
    }

    /// "def", "over" or "class".
    #[getter]
    fn specifier(&self) -> &'static str {
        self.prim().specifier().as_str()
    }

    /// Its `kind`, such as "component".
    #[getter]
    fn kind(&self) -> Option<String> {
        self.prim().kind().map(|kind| kind.to_string())
    }

    /// The stage that it is on.
    #[getter]
    fn stage(&self) -> PyStage {
        PyStage { stage: self.prim.map_project_cloned(|it, _| it.0.stage()), access: self.access }
    }

    /// The prim that it is in, unless it is the root.
    #[getter]
    fn parent(&self) -> Option<Self> {
        self.relative(|it| it.parent())
    }

    /// The prims in it that meet the demands of `Stage.traverse`.
    #[pyo3(signature = (**predicate))]
    fn children(&self, predicate: Option<&Bound<'_, PyDict>>) -> PyResult<Vec<Self>> {
        let predicate = traversal::predicate(predicate)?;
        Ok(self.related(|it| it.children_with(predicate).collect()))
    }

    /// Iterates over it and all below it, as `Stage.traverse` does.
    #[pyo3(signature = (**predicate))]
    fn subtree(&self, predicate: Option<&Bound<'_, PyDict>>) -> PyResult<PyPrims> {
        let predicate = traversal::predicate(predicate)?;
        Ok(PyPrims::new(self, |it| it.subtree_with(predicate)))
    }

    /// Whether it and its ancestors are active.
    #[getter]
    fn is_active(&self) -> bool {
        self.prim().is_active()
    }

    /// Whether it and its ancestors are each a `def` or a `class`.
    #[getter]
    fn is_defined(&self) -> bool {
        self.prim().is_defined()
    }

    /// Whether it or an ancestor is a `class`.
    #[getter]
    fn is_abstract(&self) -> bool {
        self.prim().is_abstract()
    }

    /// Whether the payloads at and above it are loaded.
    #[getter]
    fn is_loaded(&self) -> bool {
        self.prim().is_loaded()
    }

    /// Whether it has a payload, loaded or not.
    #[getter]
    fn has_payload(&self) -> bool {
        self.prim().has_payload()
    }

    /// Whether its kind makes it part of the model hierarchy.
    #[getter]
    fn is_model(&self) -> bool {
        self.prim().is_model()
    }

    /// Whether it is a model that may hold others.
    #[getter]
    fn is_group(&self) -> bool {
        self.prim().is_group()
    }

    /// Whether it is a leaf of the model hierarchy.
    #[getter]
    fn is_component(&self) -> bool {
        self.prim().is_component()
    }

    /// Whether it shares all below it with a prototype.
    #[getter]
    fn is_instance(&self) -> bool {
        self.prim().is_instance()
    }

    /// Whether it lies below an instance.
    #[getter]
    fn is_instance_proxy(&self) -> bool {
        self.prim().is_instance_proxy()
    }

    /// Whether it is the root of a prototype.
    #[getter]
    fn is_prototype(&self) -> bool {
        self.prim().is_prototype()
    }

    /// Whether it is a prototype, or lies in one.
    #[getter]
    fn is_in_prototype(&self) -> bool {
        self.prim().is_in_prototype()
    }

    /// The prototype of an instance.
    #[getter]
    fn prototype(&self) -> Option<Self> {
        self.relative(|it| it.prototype())
    }

    /// The instances of a prototype.
    #[getter]
    fn instances(&self) -> Vec<Self> {
        self.related(|it| it.instances().collect())
    }

    /// Whether its type is the schema `name`, or derives from it.
    fn is_a(&self, name: &str) -> bool {
        self.prim().is_a(name)
    }

    /// Whether it has the API schema `name`.
    fn has_api(&self, name: &str) -> bool {
        self.prim().has_api(name)
    }

    /// Its API schemas, applied and built in.
    #[getter]
    fn api_schemas(&self) -> Vec<&str> {
        self.prim().api_schemas().iter().map(Token::as_str).collect()
    }

    /// The attribute called `name`. Raises `KeyError` if there is none.
    fn attribute<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAttribute>> {
        PyProperty::expect(
            py,
            self.find_property(name),
            "attribute",
            format_args!("{}.{name}", self.prim().path()),
        )
    }

    /// The relationship called `name`. Raises `KeyError` if there is none.
    fn relationship<'py>(
        &self,
        py: Python<'py>,
        name: &str,
    ) -> PyResult<Bound<'py, PyRelationship>> {
        PyProperty::expect(
            py,
            self.find_property(name),
            "relationship",
            format_args!("{}.{name}", self.prim().path()),
        )
    }

    /// Its attributes, whether a layer or a schema declares them.
    #[getter]
    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.some_properties(py, |it| it.as_attribute().is_some())
    }

    /// Its relationships, whether a layer or a schema declares them.
    #[getter]
    fn relationships<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.some_properties(py, |it| it.as_relationship().is_some())
    }

    /// Its composed metadata.
    #[getter]
    fn metadata<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dictionary(py, &work::run(py, Threads::ONE, || Ok(self.prim().all_metadata()?))?)
    }

    /// The variants that each of its variant sets has.
    #[getter]
    fn variant_sets(&self) -> BTreeMap<String, Vec<String>> {
        let names = |tokens: &[Token]| tokens.iter().map(Token::to_string).collect();
        self.prim()
            .variant_sets()
            .iter()
            .map(|set| (set.name().to_string(), names(set.variants())))
            .collect()
    }

    /// The variant that is selected in the set called `name`.
    fn variant_selection(&self, name: &str) -> Option<String> {
        self.prim().variant_selection(name).map(|variant| variant.to_string())
    }

    /// The specs that it is composed of, the strongest first.
    #[getter]
    fn opinions(&self) -> Vec<PyOpinion> {
        hold_each!(self.prim, OpinionRef, |it| it.0.opinions().map(OpinionRef))
            .map(|opinion| PyOpinion { opinion, access: self.access })
            .collect()
    }

    /// Its transform to the space of its parent, for row vectors as in USD.
    #[pyo3(signature = (time=None))]
    fn local_transform<'py>(
        &self,
        py: Python<'py>,
        time: Option<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        matrix(
            py,
            &work::run(py, Threads::ONE, || Ok(TransformCache::new(time).local(self.prim())?.0))?,
        )
    }

    /// Its transform to world space, for row vectors as in USD.
    #[pyo3(signature = (time=None))]
    fn world_transform<'py>(
        &self,
        py: Python<'py>,
        time: Option<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        matrix(
            py,
            &work::run(py, Threads::ONE, || Ok(TransformCache::new(time).world(self.prim())?))?,
        )
    }

    /// The path of its material for a `purpose` such as "preview", or else for all purposes.
    #[pyo3(signature = (purpose=None))]
    fn bound_material(&self, py: Python<'_>, purpose: Option<&str>) -> PyResult<Option<String>> {
        work::run(py, Threads::ONE, || {
            Ok(bound_material(self.prim(), purpose)?.map(|path| path.to_string()))
        })
    }

    /// The property called `name`, or else the child, or `None`.
    fn get<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self.find_property(name) {
            Some(property) => property.into_subclass(py).map(Some),
            None => self
                .relative(|it| it.child(name))
                .map(|it| Ok(Bound::new(py, it)?.into_any()))
                .transpose(),
        }
    }

    fn __getitem__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        let absent =
            || missing(format!("<{}> has no property or child called {name:?}", self.path()));
        Ok(self.get(py, name)?.ok_or_else(absent)?)
    }

    fn __contains__(&self, name: &str) -> bool {
        self.prim().property(name).is_some() || self.prim().child(name).is_some()
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.prim() == other.prim()
    }

    fn __hash__(&self) -> u64 {
        hash(self.prim())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let type_name =
            self.type_name().map_or(String::new(), |name| format!(" of type {}", quoted(py, name)));
        format!("<Prim {}{type_name}>", quoted(py, self.path()))
    }
}
