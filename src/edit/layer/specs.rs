//! Adds specs, removes them, and changes how they are declared.

use super::lookup::{Address, check_depth, describe, rules, usage};
use super::{Change, LayerEditor};
use crate::layer::{Declared, SpecId};
use crate::write::is_prim_type;
use crate::{Declaration, Error, ErrorKind, Path, Result, Spec, SpecKind, Specifier};

impl LayerEditor {
    /// Adds a prim after its siblings. Ancestors that the layer lacks are added with no type: as
    /// `def` for a `def`, so that a stage shows it, and else as `over`.
    pub fn add_prim(
        &mut self,
        path: &Path,
        specifier: Specifier,
        type_name: Option<&str>,
    ) -> Result<()> {
        let address = Address::of(path)?;
        if address.family != SpecKind::Prim {
            return Err(usage(format!("<{path}> names {}, not a prim", describe(address.family))));
        }
        let type_name = prim_type(path, type_name)?;
        self.group(|editor| {
            let around = if specifier == Specifier::Def { specifier } else { Specifier::Over };
            editor.add_missing(&address.parent, around)?;
            let declared = Declared { specifier: Some(specifier), type_name, ..Declared::NOTHING };
            editor.add(path, &address, SpecKind::Prim, declared)
        })
    }

    /// Adds a prim, a variant set or a variant, unless the layer has it, and likewise all that leads
    /// to it. New prims are `over`s. The name of a new set is prepended to `variantSets`, without
    /// which a stage would not see it.
    pub fn ensure(&mut self, path: &Path) -> Result<()> {
        self.group(|editor| editor.add_missing(path, Specifier::Over))
    }

    /// Adds an attribute or a relationship, with no value, to a prim or a variant. Returns its path.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    /// use usda_stream::{Path, Specifier};
    ///
    /// let (mut editor, dust) = (LayerEditor::empty("dust"), "/Dust".parse::<Path>()?);
    /// editor.add_prim(&dust, Specifier::Def, Some("Points"))?;
    /// let points = editor.add_property(&dust, ("point3f[]", "points"))?;
    /// editor.set_value(&points, vec![[0.0f32, 0.1, 0.2], [1.0, 1.1, 1.2]])?;
    /// assert!(editor.to_text()?.contains("points = [(0, 0.1, 0.2), (1, 1.1, 1.2)]"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn add_property<'a>(
        &mut self,
        owner: &Path,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<Path> {
        self.add_declared(owner, &declaration.into())
    }

    fn add_declared(&mut self, owner: &Path, declaration: &Declaration<'_>) -> Result<Path> {
        declaration.validate().map_err(|error| error.with_subject(owner))?;
        self.spec_of(owner, &[SpecKind::Prim, SpecKind::Variant])?;
        let path = owner.with_property(self.draft.token(declaration.name));
        self.group(|editor| {
            editor.draft.require_version(declaration.needs().minor);
            editor.add(&path, &Address::of(&path)?, declaration.kind(), declared(declaration))
        })?;
        Ok(path)
    }

    /// Removes a prim, a property, a variant set or a variant, with all that is in it. The name of
    /// a set also leaves `variantSets`.
    pub fn remove(&mut self, path: &Path) -> Result<()> {
        Address::of(path)?;
        let id = self.spec(path)?.id();
        self.group(|editor| {
            editor.draft.remove(id);
            editor.record(Change::Remove(path.clone()));
            editor.update_variant_names(Some(path), None)
        })
    }

    /// Makes a prim a `def`, an `over` or a `class`.
    pub fn set_specifier(&mut self, prim: &Path, specifier: Specifier) -> Result<()> {
        let spec = self.spec_of(prim, &[SpecKind::Prim])?;
        let (id, type_name) = (spec.id(), spec.type_name().cloned().unwrap_or_default());
        let specifier = Some(specifier);
        self.declare(prim, id, Declared { specifier, type_name: &type_name, ..Declared::NOTHING })
    }

    /// Sets or clears the type of a prim or a variant.
    pub fn set_type_name(&mut self, prim: &Path, type_name: Option<&str>) -> Result<()> {
        let spec = self.spec_of(prim, &[SpecKind::Prim, SpecKind::Variant])?;
        let (specifier, type_name) = (spec.specifier(), prim_type(prim, type_name)?);
        self.declare(prim, spec.id(), Declared { specifier, type_name, ..Declared::NOTHING })
    }

    /// Gives the property of `owner` that `declaration` names its type and its qualifiers. While an
    /// attribute has values, only the role of its type can change, as from `float3` to `color3f`.
    pub fn redeclare<'a>(
        &mut self,
        owner: &Path,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<()> {
        let declaration = declaration.into();
        declaration.validate().map_err(|error| error.with_subject(owner))?;
        self.spec_of(owner, &[SpecKind::Prim, SpecKind::Variant])?;
        let path = owner.with_property(declaration.name.into());
        let spec = self.spec_of(&path, &[declaration.kind()])?;
        if !keeps_values(spec, &declaration) {
            let message = format!("its values are not of the type `{}`", declaration.type_name);
            let help = "clear its default, its time samples and its spline first";
            return Err(Error::new(ErrorKind::Type, message).with_subject(path).with_help(help));
        }
        let id = spec.id();
        self.group(|editor| {
            editor.draft.require_version(declaration.needs().minor);
            editor.declare(&path, id, declared(&declaration))
        })
    }

    fn declare(&mut self, path: &Path, id: SpecId, declared: Declared<'_>) -> Result<()> {
        if self.layer().by_id(id).declared() == declared {
            return Ok(());
        }
        self.group(|editor| {
            editor.draft.declare(id, declared);
            editor.record(Change::Declare(path.clone()));
            Ok(())
        })
    }

    /// Adds `path` and its ancestors, as far as the layer lacks them. Prims get `specifier`.
    fn add_missing(&mut self, path: &Path, specifier: Specifier) -> Result<()> {
        if path.is_property() {
            return Err(usage(format!("<{path}> is a property, which needs a type")));
        }
        let (mut missing, mut next) = (Vec::new(), path.clone());
        while self.find(&next)?.is_none() {
            let parent = Address::of(&next)?.parent;
            missing.push(std::mem::replace(&mut next, parent));
        }
        missing.iter().rev().try_for_each(|path| {
            let address = Address::of(path)?;
            let specifier = (address.family == SpecKind::Prim).then_some(specifier);
            self.add(path, &address, address.family, Declared { specifier, ..Declared::NOTHING })
        })
    }

    fn add(
        &mut self,
        path: &Path,
        address: &Address<'_>,
        kind: SpecKind,
        declared: Declared<'_>,
    ) -> Result<()> {
        check_depth(path)?;
        let parent = self.vacancy(path, address)?;
        let id = self.draft.create(kind, declared);
        self.append(id, parent, address);
        self.record(Change::Add(path.clone()));
        self.update_variant_names(None, Some(path))
    }

    /// Puts a spec that is in no list after its siblings. A property comes before child prims.
    pub(super) fn append(&mut self, id: SpecId, parent: SpecId, address: &Address<'_>) {
        let parent_spec = self.layer().by_id(parent);
        let at = match address.family {
            SpecKind::Attribute => parent_spec
                .members()
                .rposition(|it| it.kind().is_property())
                .map_or(0, |last| last + 1),
            _ => parent_spec.members().len(),
        };
        self.draft.place(id, parent, address.name, at);
    }
}

fn prim_type<'a>(prim: &Path, type_name: Option<&'a str>) -> Result<&'a str> {
    match type_name {
        Some(name) if !is_prim_type(name) => Err(rules(prim).illegal(name, "the type of a prim")),
        _ => Ok(type_name.unwrap_or_default()),
    }
}

fn declared<'a>(declaration: &'a Declaration<'_>) -> Declared<'a> {
    let type_name = if declaration.is_relationship() { "" } else { &declaration.type_name };
    let Declaration { is_custom, variability, .. } = *declaration;
    Declared { specifier: None, type_name, is_custom, variability }
}

/// Whether the values of a property, if it has any, are the same under `declaration`.
fn keeps_values(spec: Spec<'_>, declaration: &Declaration<'_>) -> bool {
    let has_values = spec.time_samples().is_some()
        || ["default", "spline"].iter().any(|name| spec.field(name).is_some());
    match spec.value_type().zip(declaration.value_type()) {
        _ if !has_values => true,
        Some((old, new)) => {
            (old.scalar(), old.shape(), old.is_array())
                == (new.scalar(), new.shape(), new.is_array())
        }
        None => spec.value_type() == declaration.value_type(),
    }
}
