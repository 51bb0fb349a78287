//! The spec that the edit target has for a path of the stage, which is made if need be.

use crate::edit::stage::usage;
use crate::edit::{LayerEditor, StageEditor};
use crate::{Declaration, Path, Result, Spec, SpecKind, Value, Variability};

impl StageEditor {
    pub(super) fn target_layer(&mut self) -> &mut LayerEditor {
        self.layer_mut(self.target.slot)
    }

    /// The path of the spec for a prim of the stage. A missing one is added as an `over`.
    pub(super) fn prim_spec(&mut self, prim: &Path) -> Result<Path> {
        self.check_prim(prim)?;
        let spec = self.spec_path(prim)?;
        self.target_layer().ensure(&spec).map(|()| spec)
    }

    /// Refuses `/`, and a prim that is not there or cannot be edited.
    pub(super) fn check_prim(&mut self, prim: &Path) -> Result<()> {
        check_not_root(prim)?;
        self.prim(prim).map(drop)
    }

    /// The path of the spec for a property. A missing one is declared as the schemas declare it, or
    /// else as the strongest spec does, or else as `new` says.
    pub(super) fn property_spec(
        &mut self,
        path: &Path,
        kind: Option<SpecKind>,
        new: Option<&Declaration<'_>>,
    ) -> Result<Path> {
        let (prim, name) = (owner_of(path)?, path.name());
        self.check_prim(&prim)?;
        let spec = self.spec_path(path)?;
        if let Some(own) = self.layer().layer().spec(&spec) {
            return check_kind(path, own.kind(), kind).map(|()| spec);
        }
        let known = self.with_declaring_spec(path, |spec, defined| match defined {
            Some(variability) => declaration(spec, name, variability, false),
            None => declaration(spec, name, spec.variability(), spec.is_custom()),
        })?;
        let Some(declared) = known.or_else(|| new.cloned()) else {
            return Err(no_property(path).with_help("create it first, with its type"));
        };
        check_kind(path, declared.kind(), kind)?;
        let owner = self.prim_spec(&prim)?;
        self.target_layer().add_property(&owner, declared)
    }

    /// Calls `read` with the spec that declares a property: that of a schema, with the variability
    /// that it has there, or else the strongest.
    pub(super) fn with_declaring_spec<T>(
        &mut self,
        path: &Path,
        read: impl FnOnce(Spec<'_>, Option<Variability>) -> T,
    ) -> Result<Option<T>> {
        let (prim, name) = (owner_of(path)?, path.name());
        Ok(match self.definition(&prim)?.property(name) {
            Some(defined) => Some(read(defined.spec(), Some(defined.variability()))),
            None => {
                let strongest = self.prim(&prim)?.specs().find_map(|spec| spec.property(name));
                strongest.map(|spec| read(spec, None))
            }
        })
    }

    /// The path of the spec for a prim, a property or the stage itself.
    pub(super) fn any_spec(&mut self, path: &Path) -> Result<Path> {
        match path {
            _ if path.is_root() => self.check_stage_metadata().map(|()| Path::root()),
            _ if path.is_property() => self.property_spec(path, None, None),
            _ => self.prim_spec(path),
        }
    }

    /// The same, if the edit target has one already. It has to be of `kind`, if that is given.
    pub(super) fn existing_spec(
        &mut self,
        path: &Path,
        kind: Option<SpecKind>,
    ) -> Result<Option<Path>> {
        if path.is_root() && kind.is_none() {
            return self.check_stage_metadata().map(|()| Some(Path::root()));
        }
        let is_property = path.is_property() || kind.is_some_and(SpecKind::is_property);
        self.check_prim(&if is_property { owner_of(path)? } else { path.clone() })?;
        let Some(spec) = self.target.map_path(path) else { return Ok(None) };
        match self.layer().layer().spec(&spec) {
            Some(own) => check_kind(path, own.kind(), kind).map(|()| Some(spec)),
            None => Ok(None),
        }
    }

    /// What the layer of the edit target has in a field of the spec at `spec`.
    pub(super) fn own_field(&self, spec: &Path, name: &str) -> Result<Option<Value>> {
        let field = self.layer().layer().spec(spec).and_then(|spec| spec.field(name));
        field.map(|field| field.to_value()).transpose()
    }

    fn check_stage_metadata(&self) -> Result<()> {
        let slot = self.target.slot;
        if slot == crate::edit::stage::layers::Layers::ROOT || Some(slot) == self.layers.session {
            return Ok(());
        }
        let error = usage("a stage has the metadata of its root layer and its session layer only");
        Err(error.with_help("make one of them the edit target, or use `edit_layer`"))
    }
}

fn declaration<'a>(
    like: Spec<'_>,
    name: &'a str,
    variability: Variability,
    is_custom: bool,
) -> Declaration<'a> {
    let type_name = match like.kind() {
        SpecKind::Relationship => "rel".into(),
        _ => like.type_name().map(ToString::to_string).unwrap_or_default().into(),
    };
    Declaration { type_name, name, variability, is_custom }
}

pub(super) fn check_not_root(prim: &Path) -> Result<()> {
    if prim.is_root() { Err(usage("</> is the stage itself, not a prim")) } else { Ok(()) }
}

pub(super) fn owner_of(property: &Path) -> Result<Path> {
    let owner = property.parent().filter(|_| property.is_property());
    owner.ok_or_else(|| usage(format!("<{property}> is not the path of a property")))
}

fn no_property(path: &Path) -> crate::Error {
    usage(format!("the stage has no property at <{path}>"))
}

pub(super) fn check_kind(path: &Path, found: SpecKind, wanted: Option<SpecKind>) -> Result<()> {
    match (found, wanted) {
        (SpecKind::Attribute, Some(SpecKind::Relationship)) => {
            Err(usage(format!("<{path}> is an attribute, not a relationship")))
        }
        (SpecKind::Relationship, Some(SpecKind::Attribute)) => {
            Err(usage(format!("<{path}> is a relationship, not an attribute")))
        }
        _ => Ok(()),
    }
}
