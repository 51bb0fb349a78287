//! The changes that a `StageEditor` makes.

use pyo3::prelude::*;
use usda_stream::ValueType;
use usda_stream::edit::ListEnd;

use super::{PyStageEditor, declaration};
use crate::arguments::{ScenePath, choose};
use crate::values::from_python::{GivenReference, from_python};

/// The argument `end`.
#[derive(Default)]
struct End(ListEnd);

impl FromPyObject<'_, '_> for End {
    type Error = PyErr;

    fn extract(word: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let choices = [
            ("front_of_prepend", ListEnd::FrontOfPrepend),
            ("back_of_prepend", ListEnd::BackOfPrepend),
            ("front_of_append", ListEnd::FrontOfAppend),
            ("back_of_append", ListEnd::BackOfAppend),
        ];
        Ok(Self(choose("end", word.extract()?, &choices)?))
    }
}

#[pymethods]
impl PyStageEditor {
    /// Makes the prim at `path` a `def`, with those of its ancestors that are not defined.
    #[pyo3(signature = (path, type_name=None))]
    fn define_prim(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        type_name: Option<&str>,
    ) -> PyResult<()> {
        self.edit(py, |it| it.define_prim(&path, type_name))
    }

    /// Adds an `over`, unless the stage has that prim.
    fn override_prim(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.override_prim(&path))
    }

    /// Adds a `class`.
    fn create_class(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.create_class(&path))
    }

    /// Removes what the edit target says of a prim.
    fn remove_prim(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.remove_prim(&path))
    }

    /// Declares an attribute of a type such as "float3[]", or with "rel" a relationship.
    #[pyo3(signature = (path, type_name, *, custom=false, uniform=false))]
    fn create_property(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        type_name: &str,
        custom: bool,
        uniform: bool,
    ) -> PyResult<()> {
        let (prim, declared) = declaration(&path, type_name, custom, uniform)?;
        self.edit(py, |it| it.create_property(&prim, declared).map(drop))
    }

    /// Removes what the edit target says of a property.
    fn remove_property(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.remove_property(&path))
    }

    /// Sets the default or the spline of an attribute that a layer or a schema declares.
    fn set_value(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, self.edit(py, |it| it.value_type(&path))?)?;
        self.edit(py, |it| it.set_value(&path, value))
    }

    /// Sets its value at a time of the stage.
    fn set_time_sample(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        time: f64,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, self.edit(py, |it| it.value_type(&path))?)?;
        self.edit(py, |it| it.set_time_sample(&path, time, value))
    }

    /// Clears its values in the edit target, and hides those of weaker layers.
    fn block_values(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.block_values(&path))
    }

    /// Removes from the edit target the sample at `time`, or else the default.
    #[pyo3(signature = (path, time=None))]
    fn clear_value(&mut self, py: Python<'_>, path: ScenePath, time: Option<f64>) -> PyResult<()> {
        self.edit(py, |it| it.clear_value(&path, time))
    }

    /// Removes from the edit target its default, its time samples and its spline.
    fn clear_values(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.clear_values(&path))
    }

    /// Sets a field of a prim, of a property, or with the path "/" of the stage.
    fn set_metadata(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, ValueType::of_metadata(name))?;
        self.edit(py, |it| it.set_metadata(&path, name, value))
    }

    /// Removes a field from the edit target.
    fn clear_metadata(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<()> {
        self.edit(py, |it| it.clear_metadata(&path, name))
    }

    /// Sets one entry of a dictionary such as "customData". In `key`, ":" leads into a nested one.
    fn set_metadata_entry(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        key: &str,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let value = from_python(value, None)?;
        self.edit(py, |it| it.set_metadata_entry(&path, name, key, value))
    }

    /// Removes one entry of a dictionary from the edit target.
    fn clear_metadata_entry(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        key: &str,
    ) -> PyResult<()> {
        self.edit(py, |it| it.clear_metadata_entry(&path, name, key))
    }

    /// Activates or deactivates a prim.
    fn set_active(&mut self, py: Python<'_>, path: ScenePath, active: bool) -> PyResult<()> {
        self.edit(py, |it| it.set_active(&path, active))
    }

    /// Says whether a prim may share what its arcs bring in.
    fn set_instanceable(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        instanceable: bool,
    ) -> PyResult<()> {
        self.edit(py, |it| it.set_instanceable(&path, instanceable))
    }

    /// Sets the kind of a prim, such as "component".
    fn set_kind(&mut self, py: Python<'_>, path: ScenePath, kind: &str) -> PyResult<()> {
        self.edit(py, |it| it.set_kind(&path, kind))
    }

    /// Applies an API schema, such as "CollectionAPI:lights".
    fn apply_api(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<()> {
        self.edit(py, |it| it.apply_api(&path, name))
    }

    /// Takes an API schema off a prim.
    fn remove_api(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<()> {
        self.edit(py, |it| it.remove_api(&path, name))
    }

    /// Gives a prim a variant set.
    #[pyo3(signature = (path, name, *, end=None))]
    fn add_variant_set(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        name: &str,
        end: Option<End>,
    ) -> PyResult<()> {
        self.edit(py, |it| it.add_variant_set(&path, name, end.unwrap_or_default().0))
    }

    /// Adds an empty variant to a set.
    fn add_variant(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        variant_set: &str,
        variant: &str,
    ) -> PyResult<()> {
        self.edit(py, |it| it.add_variant(&path, variant_set, variant))
    }

    /// Selects a variant.
    fn select_variant(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        variant_set: &str,
        variant: &str,
    ) -> PyResult<()> {
        self.edit(py, |it| it.select_variant(&path, variant_set, variant))
    }

    /// Removes a selection from the edit target.
    fn clear_variant_selection(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        variant_set: &str,
    ) -> PyResult<()> {
        self.edit(py, |it| it.clear_variant_selection(&path, variant_set))
    }

    /// Loads the payloads at, above and below a prim.
    fn load(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.load(&path))
    }

    /// Unloads the payloads at and below a prim.
    fn unload(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.unload(&path))
    }

    /// Moves a prim or a property in the whole root layer stack. Whatever names it follows.
    fn move_to(&mut self, py: Python<'_>, path: ScenePath, to: ScenePath) -> PyResult<()> {
        self.edit(py, |it| it.move_to(&path, &to))
    }

    /// Gives a prim or a property another name, as `move_to` would, and returns its new path.
    fn rename(&mut self, py: Python<'_>, path: ScenePath, name: &str) -> PyResult<String> {
        self.edit(py, |it| Ok(it.rename(&path, name)?.to_string()))
    }
}

/// The four calls for each list of the stage.
macro_rules! lists {
    ($($item:ty: $add:ident, $remove:ident, $set:ident, $clear:ident;)*) => {$(
        #[pymethods]
        impl PyStageEditor {
            /// Adds an item to the list, by default at the back of what the edit target prepends.
            #[pyo3(signature = (path, item, *, end=None))]
            fn $add(&mut self, py: Python<'_>, path: ScenePath, item: $item, end: Option<End>) -> PyResult<()> {
                self.edit(py, |it| it.$add(&path, &item.0, end.unwrap_or_default().0))
            }

            /// Deletes an item from the list, whichever layer adds it.
            fn $remove(&mut self, py: Python<'_>, path: ScenePath, item: $item) -> PyResult<()> {
                self.edit(py, |it| it.$remove(&path, &item.0))
            }

            /// Makes these the whole list, whatever weaker layers say.
            fn $set(&mut self, py: Python<'_>, path: ScenePath, items: Vec<$item>) -> PyResult<()> {
                self.edit(py, |it| it.$set(&path, &Vec::from_iter(items.into_iter().map(|item| item.0))))
            }

            /// Removes all that the edit target says about the list.
            fn $clear(&mut self, py: Python<'_>, path: ScenePath) -> PyResult<()> {
                self.edit(py, |it| it.$clear(&path))
            }
        }
    )*};
}

lists! {
    GivenReference: add_reference, remove_reference, set_references, clear_references;
    GivenReference: add_payload, remove_payload, set_payloads, clear_payloads;
    ScenePath: add_inherit, remove_inherit, set_inherits, clear_inherits;
    ScenePath: add_specialize, remove_specialize, set_specializes, clear_specializes;
    ScenePath: add_target, remove_target, set_targets, clear_targets;
    ScenePath: add_connection, remove_connection, set_connections, clear_connections;
}
