//! The changes that a `LayerEditor` makes.

use pyo3::prelude::*;
use usda_stream::{LayerOffset, Path, Spec, Specifier, ValueType};

use super::{PyLayerEditor, declaration};
use crate::arguments::{ScenePath, choose};
use crate::layer::PySpec;
use crate::values::from_python::{Offset, from_python};
use crate::values::to_python::to_python;

const SPECIFIERS: [(&str, Specifier); 3] =
    [("def", Specifier::Def), ("over", Specifier::Over), ("class", Specifier::Class)];

impl PyLayerEditor {
    fn value_type(&self, py: Python<'_>, attribute: &Path) -> PyResult<Option<ValueType>> {
        self.read(py, |it| Ok(it.layer().spec(attribute).and_then(Spec::value_type)))
    }
}

#[pymethods]
impl PyLayerEditor {
    /// Adds a prim, whose parent has to be there.
    #[pyo3(signature = (path, type_name=None, *, specifier="def"))]
    fn add_prim(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        type_name: Option<&str>,
        specifier: &str,
    ) -> PyResult<()> {
        let specifier = choose("specifier", specifier, &SPECIFIERS)?;
        self.edit(py, |it| it.add_prim(&path, specifier, type_name))
    }

    /// Adds an attribute of a type such as "float3[]", or with "rel" a relationship.
    #[pyo3(signature = (path, type_name, *, custom=false, uniform=false))]
    fn add_property(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        type_name: &str,
        custom: bool,
        uniform: bool,
    ) -> PyResult<()> {
        let (prim, declared) = declaration(&path, type_name, custom, uniform)?;
        self.edit(py, |it| it.add_property(&prim, declared).map(drop))
    }

    /// Adds what is missing on the way to a prim, a variant set or a variant. New prims are `over`s.
    fn ensure(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.ensure(&path))
    }

    /// Removes a spec with all that is in it.
    fn remove(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.remove(&path))
    }

    /// Makes a prim a "def", an "over" or a "class".
    fn set_specifier(&mut self, py: Python<'_>, path: ScenePath, specifier: &str) -> PyResult<()> {
        let specifier = choose("specifier", specifier, &SPECIFIERS)?;
        self.edit(py, |it| it.set_specifier(&path, specifier))
    }

    /// Sets the type of a prim, or with `None` clears it.
    fn set_type_name(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        type_name: Option<&str>,
    ) -> PyResult<()> {
        self.edit(py, |it| it.set_type_name(&path, type_name))
    }

    /// Sets the default of an attribute, its spline, or with a `ListOp` the targets of a relationship.
    fn set_value(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, self.value_type(py, &path)?)?;
        self.edit(py, |it| it.set_value(&path, value))
    }

    /// Sets the value of an attribute at one time.
    fn set_time_sample(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        time: f64,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, self.value_type(py, &path)?)?;
        self.edit(py, |it| it.set_time_sample(&path, time, value))
    }

    /// Removes the sample at exactly `time`.
    fn remove_time_sample(&mut self, py: Python<'_>, path: ScenePath, time: f64) -> PyResult<()> {
        self.edit(py, |it| it.remove_time_sample(&path, time))
    }

    /// Sets a field of a spec, or with the path "/" one of the layer. A `ListOp` replaces the whole opinion.
    fn set_field(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let ty = if name == "default" {
            self.value_type(py, &path)?
        } else {
            ValueType::of_metadata(name)
        };
        let value = from_python(value, ty)?;
        self.edit(py, |it| it.set_field(&path, name, value))
    }

    /// Removes a field.
    fn clear_field(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<()> {
        self.edit(py, |it| it.clear_field(&path, name))
    }

    /// Sets one entry of a dictionary such as "customData". In `key`, ":" leads into a nested one.
    fn set_field_entry(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        key: &str,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, None)?;
        self.edit(py, |it| it.set_field_entry(&path, name, key, value))
    }

    /// Removes one entry of a dictionary.
    fn clear_field_entry(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        key: &str,
    ) -> PyResult<()> {
        self.edit(py, |it| it.clear_field_entry(&path, name, key))
    }

    /// Applies metadata that is spelled as in USDA, such as "prepend references = @oak.usda@".
    fn apply_metadata(&mut self, py: Python<'_>, path: ScenePath, text: &str) -> PyResult<()> {
        self.edit(py, |it| it.apply_metadata(&path, text))
    }

    /// The value that `text` spells in USDA for the property at `path`. In braces, that is a spline.
    fn parse_value(&mut self, py: Python<'_>, path: ScenePath, text: &str) -> PyResult<Py<PyAny>> {
        let value = self.read(py, |it| it.parse_value(&path, text))?;
        to_python(py, &value).map(Bound::unbind)
    }

    /// Adds a sublayer, as the strongest at `index` 0.
    #[pyo3(signature = (index, asset_path, offset=None))]
    fn insert_sublayer(
        &mut self,
        py: Python<'_>,
        index: usize,
        asset_path: &str,
        offset: Option<Offset>,
    ) -> PyResult<()> {
        let offset = offset.map_or(LayerOffset::IDENTITY, |it| it.0);
        self.edit(py, |it| it.insert_sublayer(index, asset_path, offset))
    }

    /// Removes the sublayer that is written as `asset_path`.
    fn remove_sublayer(&mut self, py: Python<'_>, asset_path: &str) -> PyResult<()> {
        self.edit(py, |it| it.remove_sublayer(asset_path))
    }

    /// Gives a spec another name, and returns its new path.
    fn rename(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<String> {
        self.edit(py, |it| Ok(it.rename(&path, name)?.to_string()))
    }

    /// Moves a spec. Whatever names it stays as it is, until `retarget`.
    fn move_to(&mut self, py: Python<'_>, path: ScenePath, to: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.move_to(&path, &to))
    }

    /// Has the targets and arcs that name `path`, or something in it, name `to`.
    fn retarget(&mut self, py: Python<'_>, path: ScenePath, to: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.retarget(&path, &to))
    }

    /// Copies a spec with all that is in it.
    fn copy(&mut self, py: Python<'_>, path: ScenePath, to: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.copy(&path, &to))
    }

    /// Copies a spec of any layer.
    fn copy_from(&mut self, py: Python<'_>, spec: &PySpec, to: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.copy_from(spec.spec.get().0, &to))
    }
}
