//! Defines, overrides and removes prims.

use super::specs::check_not_root;
use crate::edit::StageEditor;
use crate::edit::stage::composed::check_prim_path;
use crate::edit::stage::usage;
use crate::{Path, Result, SpecKind, Specifier};

impl StageEditor {
    /// Sees that the stage has a defined prim at `path`, of the type if one is given. Ancestors
    /// that are not defined become so, with no type. Nothing is written for what is so already.
    ///
    /// It fails if the stage would not show the prim, as under one that is not active. A variant
    /// can give its own prim a type, but cannot define it.
    pub fn define_prim(&mut self, path: &Path, type_name: Option<&str>) -> Result<()> {
        check_not_root(path)?;
        let type_name = type_name.filter(|name| !name.is_empty());
        self.group(|editor| {
            editor.define_ancestors(path)?;
            let is_done = editor.find_prim(path)?.is_some_and(|prim| {
                prim.is_defined() && (type_name.is_none() || prim.type_name() == type_name)
            });
            if !is_done {
                editor.declare_prim(path, Specifier::Def, type_name)?;
            }
            editor.check_defined(path, None)
        })
    }

    /// Sees that the stage has a prim at `path`. If it has none, this writes an `over`.
    pub fn override_prim(&mut self, path: &Path) -> Result<()> {
        if self.find_prim(path)?.is_some() {
            return Ok(());
        }
        self.group(|editor| {
            let spec = editor.spec_path(path)?;
            editor.target_layer().ensure(&spec)?;
            editor.prim(path).map(drop)
        })
    }

    /// Sees that the stage has a `class` at `path`, or a prim in one. It fails if a prim is defined
    /// there otherwise.
    pub fn create_class(&mut self, path: &Path) -> Result<()> {
        check_not_root(path)?;
        match self.find_prim(path)? {
            Some(prim) if prim.is_defined() && prim.specifier() != Specifier::Class => {
                Err(usage(format!("<{path}> is defined already, and is no class")))
            }
            Some(prim) if prim.is_abstract() => Ok(()),
            _ => self.group(|editor| {
                editor.define_ancestors(path)?;
                editor.declare_prim(path, Specifier::Class, None)?;
                editor.check_defined(path, Some(Specifier::Class))
            }),
        }
    }

    /// Removes the spec that the edit target has for a prim, with all that is in it. The prim stays
    /// on the stage if it has others. To hide it then, use [`set_active`](Self::set_active).
    pub fn remove_prim(&mut self, path: &Path) -> Result<()> {
        check_not_root(path)?;
        check_prim_path(path)?;
        let spec = self.spec_path(path)?;
        let layer = self.layer().layer();
        if layer.spec(&spec).is_none_or(|spec| spec.kind() != SpecKind::Prim) {
            let error = usage(format!("there is no prim at <{spec}> in {}", layer.name()));
            return Err(error.with_help("a prim that comes from elsewhere can be made inactive"));
        }
        self.edit_layer(|layer| layer.remove(&spec))
    }

    /// Sets whether a prim is `active`. One that is not has no children, and is not traversed.
    pub fn set_active(&mut self, prim: &Path, is_active: bool) -> Result<()> {
        self.set_prim_field(prim, "active", is_active.into())
    }

    /// Sets whether a prim shares what its arcs bring in with others that have the same arcs.
    pub fn set_instanceable(&mut self, prim: &Path, is_instanceable: bool) -> Result<()> {
        self.set_prim_field(prim, "instanceable", is_instanceable.into())
    }

    /// Sets the `kind` of a prim, such as `component`.
    pub fn set_kind(&mut self, prim: &Path, kind: &str) -> Result<()> {
        self.set_prim_field(prim, "kind", kind.into())
    }

    /// Fails unless the stage shows a defined prim at `path`, with `specifier` if that is given.
    fn check_defined(&mut self, path: &Path, specifier: Option<Specifier>) -> Result<()> {
        // A prim in an instance counts as defined even if the instance does not.
        let (found, (_, defined)) = (self.prim(path)?.specifier(), self.depths(path)?);
        if defined == path.depth() && specifier.is_none_or(|it| it == found) {
            return Ok(());
        }
        let error = usage(format!("the edit target cannot define <{path}>"));
        Err(error.with_help("a variant has to be selected, and its prim defined outside it"))
    }

    fn set_prim_field(&mut self, prim: &Path, name: &str, value: crate::Value) -> Result<()> {
        self.check_prim(prim)?;
        self.set_metadata(prim, name, value)
    }

    fn define_ancestors(&mut self, path: &Path) -> Result<()> {
        let (mut existing, mut defined) = self.depths(path)?;
        let mut ancestors = Vec::from_iter(path.ancestors().skip(1));
        ancestors.reverse();
        for ancestor in ancestors {
            if ancestor.depth() > defined {
                self.declare_prim(ancestor, Specifier::Def, None)?;
                // Those below one that was there may have been waiting only for this.
                if ancestor.depth() <= existing {
                    (existing, defined) = self.depths(path)?;
                }
            }
        }
        Ok(())
    }

    fn declare_prim(
        &mut self,
        path: &Path,
        specifier: Specifier,
        type_name: Option<&str>,
    ) -> Result<()> {
        let spec = self.spec_path(path)?;
        let layer = self.target_layer();
        layer.ensure(&spec)?;
        // OpenUSD cannot read the specifier of a variant from text.
        if spec.variant_selection().is_none() {
            layer.set_specifier(&spec, specifier)?;
        }
        type_name.map_or(Ok(()), |name| layer.set_type_name(&spec, Some(name)))
    }
}
