//! Changes one entry of a dictionary, and keeps the others.

use super::LayerEditor;
use super::fields::Field;
use super::lookup::usage;
use crate::types::Form;
use crate::write::Data;
use crate::{Dictionary, Path, Result, Value};

impl LayerEditor {
    /// Sets one entry of a field that is a dictionary, such as `customData` or `variants`. In `key`,
    /// `:` leads into a nested dictionary, which is made if need be.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    ///
    /// let (mut editor, tree) = (LayerEditor::empty("wood"), "/Tree".parse()?);
    /// editor.ensure(&tree)?;
    /// editor.set_field_entry(&tree, "variants", "season", "winter")?;
    /// editor.set_field_entry(&tree, "customData", "review:round", 2)?;
    /// assert!(editor.to_text()?.contains("int round = 2"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn set_field_entry(
        &mut self,
        path: &Path,
        name: &str,
        key: &str,
        value: impl Into<Value>,
    ) -> Result<()> {
        self.change_entry(path, name, key, Some(value.into()))
    }

    /// Removes that entry, if it is there, and each dictionary that this leaves empty.
    pub fn clear_field_entry(&mut self, path: &Path, name: &str, key: &str) -> Result<()> {
        self.change_entry(path, name, key, None)
    }

    fn change_entry(
        &mut self,
        path: &Path,
        name: &str,
        key: &str,
        value: Option<Value>,
    ) -> Result<()> {
        let spec = self.spec(path)?;
        let (id, field) = (spec.id(), Field::of(spec, path, name)?);
        let keys = match field.form {
            Form::Dictionary | Form::Unknown => {
                key.split(':').filter(|it| !it.is_empty()).collect()
            }
            Form::Selections | Form::Substitutions => {
                Vec::from_iter((!key.is_empty()).then_some(key))
            }
            _ => return Err(field.blame(path, usage("this is not a dictionary"))),
        };
        if keys.is_empty() {
            return Err(field.blame(path, usage("the key of an entry cannot be empty")));
        }
        let old = match self.value_of(path, field.name)? {
            Some(Value::Dictionary(old)) => old,
            None => Dictionary::new(),
            Some(_) => return Err(field.blame(path, usage("this is not a dictionary"))),
        };
        let find = |within: &Dictionary, key| within.get(key)?.as_dictionary().cloned();
        let mut levels = vec![old];
        for key in &keys[..keys.len() - 1] {
            levels.push(find(&levels[levels.len() - 1], key).unwrap_or_default());
        }
        if value.is_none() && levels[keys.len() - 1].get(keys[keys.len() - 1]).is_none() {
            return Ok(());
        }
        let new = levels.into_iter().zip(keys).rev().fold(value, |inner, (mut level, key)| {
            match inner {
                Some(value) => level.insert(key, value),
                None => level.remove(key),
            };
            (!level.is_empty()).then(|| level.into())
        });
        match new {
            Some(new) => self.set_data(path, id, field, Data::owned(new)),
            None => self.clear_field(path, field.name),
        }
    }
}
