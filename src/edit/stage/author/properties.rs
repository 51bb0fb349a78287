//! Creates and removes attributes and relationships.

use super::specs::owner_of;
use crate::edit::StageEditor;
use crate::edit::stage::composed::check_prim_path;
use crate::edit::stage::usage;
use crate::{Declaration, Path, Result};

impl StageEditor {
    /// Gives the edit target a spec for an attribute, such as `("float", "weight")`, or for a
    /// relationship, such as `"owner"`. Returns the path on the stage.
    ///
    /// If the prim has that property already, its type, its variability and `custom` are those of
    /// its schema or else of its strongest spec. Such a property can be set without this call.
    pub fn create_property<'a>(
        &mut self,
        prim: &Path,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<Path> {
        let declaration = declaration.into();
        declaration.validate().map_err(|error| error.with_subject(prim))?;
        self.check_prim(prim)?;
        let path = prim.with_property(declaration.name.into());
        self.group(|editor| {
            editor.property_spec(&path, Some(declaration.kind()), Some(&declaration))
        })?;
        Ok(path)
    }

    /// Removes the spec that the edit target has for a property.
    pub fn remove_property(&mut self, path: &Path) -> Result<()> {
        let prim = owner_of(path)?;
        check_prim_path(&prim)?;
        // A spec that an instance hides can still be removed.
        if self.check_outside_instances(&prim).is_ok() {
            self.prim(&prim)?;
        }
        let (spec, layer) = (self.spec_path(path)?, self.layer().layer());
        if layer.spec(&spec).is_none() {
            return Err(usage(format!("there is no property at <{spec}> in {}", layer.name())));
        }
        self.edit_layer(|layer| layer.remove(&spec))
    }
}
