//! Sets and clears metadata, and entries of its dictionaries.

use crate::edit::StageEditor;
use crate::{Path, Result, Value};

impl StageEditor {
    /// Sets a field of a prim, of a property, or with `/` of the stage. For the stage, the edit
    /// target has to be the root layer or the session layer.
    ///
    /// Time codes and path expressions are mapped, but for those of the stage. The items of a list
    /// operation are not.
    pub fn set_metadata(&mut self, path: &Path, name: &str, value: impl Into<Value>) -> Result<()> {
        let value = self.map_metadata(path, value.into())?;
        self.group(|editor| {
            let spec = editor.any_spec(path)?;
            match (name, &value, value.as_str()) {
                ("typeName", _, Some(ty)) if path.is_prim() => {
                    editor.target_layer().set_type_name(&spec, Some(ty).filter(|it| !it.is_empty()))
                }
                ("specifier", Value::Specifier(specifier), _) if spec.is_prim() => {
                    editor.target_layer().set_specifier(&spec, *specifier)
                }
                _ => editor.target_layer().set_field(&spec, name, value),
            }
        })
    }

    /// Removes a field from the edit target, if it is there.
    pub fn clear_metadata(&mut self, path: &Path, name: &str) -> Result<()> {
        let Some(spec) = self.existing_spec(path, None)? else { return Ok(()) };
        self.edit_layer(|layer| match name {
            "typeName" if path.is_prim() => layer.set_type_name(&spec, None),
            _ => layer.clear_field(&spec, name),
        })
    }

    /// Sets one entry of a dictionary such as `customData`. In `key`, `:` leads into a nested one.
    pub fn set_metadata_entry(
        &mut self,
        path: &Path,
        name: &str,
        key: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        let value = self.map_metadata(path, value.into())?;
        self.group(|editor| {
            let spec = editor.any_spec(path)?;
            editor.target_layer().set_field_entry(&spec, name, key, value)
        })
    }

    /// Removes that entry from the edit target, if it is there.
    pub fn clear_metadata_entry(&mut self, path: &Path, name: &str, key: &str) -> Result<()> {
        let Some(spec) = self.existing_spec(path, None)? else { return Ok(()) };
        self.edit_layer(|layer| layer.clear_field_entry(&spec, name, key))
    }

    fn map_metadata(&self, path: &Path, value: Value) -> Result<Value> {
        if path.is_root() { Ok(value) } else { self.map_value(value) }
    }
}
