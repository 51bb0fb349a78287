//! A layer from the caller's own values.

use std::fmt;
use std::sync::Arc;

use super::index::{SpecId, Stored};
use super::index_builder::IndexBuilder;
use super::{Backing, Layer};
use crate::error::Result;
use crate::types::{
    FastMap, Form, ListOp, ListPosition, Path, PathUse, SpecKind, Specifier, Token, Value,
};
use crate::write::{
    Block, Data, Declaration, LATEST_MINOR, Needs, Scopes, Slot, Writable, check_frame_rate,
};
#[cfg(doc)]
use crate::{ErrorKind, Writer};

/// Makes a [`Layer`] that owns its values: for a file format of your own, or a generated scene.
///
/// It takes the calls of a [`Writer`], by the same rules, and gives the layer that reading the
/// writer's text would. Numbers are never turned to text, and a `Vec` of them is not even copied.
/// A call that is refused changes nothing.
///
/// ```
/// use usda_stream::{LayerBuilder, Specifier};
///
/// let mut builder = LayerBuilder::new("dust");
/// builder.metadata("defaultPrim", "Dust")?;
/// builder.start_prim(Specifier::Def, Some("Points"), "Dust")?;
/// builder.attribute(("point3f[]", "points"), vec![[0.0f32, 0.1, 0.2], [1.0, 1.1, 1.2]])?;
/// builder.end()?;
/// let layer = builder.finish()?;
///
/// let points = layer.spec(&"/Dust.points".parse()?).unwrap();
/// assert_eq!(points.field("default").unwrap().count()?, 2);
/// assert_eq!(points.location().to_string(), "dust</Dust.points>");
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// Each method fails as the one of [`Writer`] that it links to, except that no value needs a
/// header. Any can fail with [`ErrorKind::Limit`] at 2 billion specs or fields.
#[must_use = "a builder makes no layer unless `finish` is called"]
pub struct LayerBuilder {
    name: Arc<str>,
    index: IndexBuilder,
    scopes: Scopes,
    /// The innermost prim, variant set or variant that is open, or else the layer.
    scope: SpecId,
    /// The properties of each spec that is open, by name, since several calls may be about one.
    properties: Vec<FastMap<Token, SpecId>>,
    /// The property of the last call about one.
    property: (SpecId, Token),
    /// The time samples so far of the block that is open.
    samples: Vec<(f64, Stored)>,
    needs: Needs,
}

impl LayerBuilder {
    /// A builder at the start of a layer. Errors call the layer `name`.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            index: IndexBuilder::new(),
            scopes: Scopes::new(),
            scope: SpecId::ROOT,
            properties: Vec::new(),
            property: (SpecId::ROOT, Token::default()),
            samples: Vec::new(),
            needs: Needs::default(),
        }
    }

    /// Starts a prim: [`Writer::start_prim`].
    pub fn start_prim(
        &mut self,
        specifier: Specifier,
        type_name: Option<&str>,
        name: &str,
    ) -> Result<()> {
        self.index.check_room()?;
        self.scopes.admit_prim(type_name, name)?;
        self.enter(Block::Prim, SpecKind::Prim, name);
        self.index.set_specifier(self.scope, specifier);
        self.index.set_type(self.scope, type_name.unwrap_or_default(), None);
        self.index.start_prim();
        Ok(())
    }

    /// Starts a variant set: [`Writer::start_variant_set`].
    pub fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.index.check_room()?;
        self.scopes.admit_variant_set(name)?;
        self.enter(Block::VariantSet { waiting: None }, SpecKind::VariantSet, name);
        Ok(())
    }

    /// Starts a variant: [`Writer::start_variant`].
    pub fn start_variant(&mut self, name: &str) -> Result<()> {
        self.index.check_room()?;
        self.scopes.admit_variant(name)?;
        self.enter(Block::Variant, SpecKind::Variant, name);
        Ok(())
    }

    /// Gives metadata to the layer, or to what came last: [`Writer::metadata`].
    pub fn metadata(&mut self, name: &str, value: impl Writable) -> Result<()> {
        self.metadata_data(name, Data::new(value)?)
    }

    /// Says in which order children or properties come: [`Writer::reorder`].
    pub fn reorder(&mut self, name: &str, names: impl Writable) -> Result<()> {
        let (field, _) = self.scopes.order_key(name)?;
        let values = self.coerce(Form::Order, Data::new(names)?);
        let values = values.map_err(|error| self.scopes.blame(error))?;
        self.set_field(self.scope, field, Form::Order, values);
        self.scopes.end_metadata();
        Ok(())
    }

    /// Declares a property, and gives it no value: [`Writer::declare`].
    pub fn declare<'a>(&mut self, declaration: impl Into<Declaration<'a>>) -> Result<()> {
        let declaration = declaration.into();
        self.scopes.check_declaration(&declaration, declaration.is_relationship())?;
        self.add_property(&declaration).map(drop)
    }

    /// Gives an attribute its default value or its spline: [`Writer::attribute`].
    pub fn attribute<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        value: impl Writable,
    ) -> Result<()> {
        let (declaration, data) = (declaration.into(), Data::new(value)?);
        self.assign(&declaration, declaration.form_for(&data), data)
    }

    /// Gives an attribute its connections: [`Writer::connections`].
    pub fn connections<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        sources: ListOp<Path>,
    ) -> Result<()> {
        self.assign(&declaration.into(), Form::Paths(PathUse::Connection), Data::owned(sources))
    }

    /// Gives a relationship its targets: [`Writer::relationship`].
    pub fn relationship<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        targets: ListOp<Path>,
    ) -> Result<()> {
        self.assign(&declaration.into(), Form::Paths(PathUse::Target), Data::owned(targets))
    }

    /// Starts the time samples of an attribute: [`Writer::start_time_samples`].
    pub fn start_time_samples<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<()> {
        let declaration = declaration.into();
        self.scopes.check_declaration(&declaration, false)?;
        self.add_property(&declaration)?;
        self.scopes.enter(Block::Samples { form: Form::of_sample(declaration.value_type()) }, "");
        Ok(())
    }

    /// Adds one time sample: [`Writer::time_sample`].
    pub fn time_sample(&mut self, time: f64, value: impl Writable) -> Result<()> {
        let form = self.scopes.check_sample(&self.property.1, time)?;
        let values = self.coerce(form, Data::new(value)?);
        for (_, value) in values.map_err(|it| self.scopes.blame_property(&self.property.1, it))? {
            self.samples.push((time, self.index.own(value)));
        }
        Ok(())
    }

    /// Ends what was started last: [`Writer::end`].
    pub fn end(&mut self) -> Result<()> {
        self.scopes.check_end()?;
        let block = self.scopes.leave();
        if let Block::Samples { .. } = block {
            self.index.set_samples(self.property.0, &mut self.samples);
            return Ok(());
        }
        if let Block::Prim = block {
            self.index.end_prim();
        }
        self.properties.pop();
        self.scope = self.index.data(self.scope).parent;
        Ok(())
    }

    /// Gives the layer, once everything has been ended: [`Writer::finish`].
    pub fn finish(self) -> Result<Layer> {
        self.scopes.check_finish()?;
        let backing = Backing::Memory { name: self.name, minor_version: self.needs.minor };
        Ok(Layer { index: self.index.finish(), backing })
    }

    fn enter(&mut self, block: Block, kind: SpecKind, name: &str) {
        self.scopes.enter(block, name);
        self.scope = self.index.add_spec(self.scope, kind, name);
        self.properties.push(FastMap::default());
    }

    fn coerce(&mut self, form: Form, data: Data<'_>) -> Result<Vec<(ListPosition, Value)>> {
        self.index.check_room()?;
        let slot = Slot { form, anchor: self.scopes.path(), version: LATEST_MINOR };
        slot.coerce(data, &mut self.needs)
    }

    fn metadata_data(&mut self, name: &str, data: Data<'_>) -> Result<()> {
        let owner = self.scopes.require_metadata_owner()?;
        let spec = if owner.is_property() { self.property.0 } else { self.scope };
        let key = self.scopes.metadata_key(owner, name)?;
        let values = self.coerce(key.form, data).and_then(|values| {
            check_frame_rate(owner, key.field, || values.first()?.1.get()).map(|()| values)
        });
        let values =
            values.map_err(|it| self.scopes.blame_metadata((owner, &self.property.1), name, it))?;
        if key.form != Form::Unknown && matches!(key.field, "typeName" | "specifier") {
            values.iter().for_each(|(_, value)| self.index.set_specifier_or_type(spec, value));
        } else {
            self.set_field(spec, key.field, key.form, values);
        }
        Ok(())
    }

    fn set_field(&mut self, spec: SpecId, name: &str, form: Form, all: Vec<(ListPosition, Value)>) {
        for (position, value) in all {
            let value = self.index.own(value);
            self.index.set_field(spec, name, form, position, value);
        }
    }

    fn assign(&mut self, declaration: &Declaration<'_>, form: Form, data: Data<'_>) -> Result<()> {
        self.scopes.check_declaration(declaration, form == Form::Paths(PathUse::Target))?;
        let values = self.coerce(form, data);
        let values = values.map_err(|it| self.scopes.blame_property(declaration.name, it))?;
        let property = self.add_property(declaration)?;
        for (position, value) in values {
            let value = self.index.own(value);
            self.index.set_property_field(property, form, position, value);
        }
        Ok(())
    }

    /// The spec of a property, which is added if this is its first declaration.
    fn add_property(&mut self, declaration: &Declaration<'_>) -> Result<SpecId> {
        self.index.check_room()?;
        self.scopes.admit_property(declaration, false)?;
        let (name, kind) = (Token::new(declaration.name), declaration.kind());
        let mut add = || self.index.add_spec(self.scope, kind, declaration.name);
        let spec = match self.properties.last_mut() {
            Some(known) => *known.entry(name.clone()).or_insert_with(add),
            None => add(),
        };
        if kind == SpecKind::Attribute {
            self.index.set_type(spec, &declaration.type_name, declaration.value_type());
        }
        self.index.qualify(spec, declaration.is_custom, declaration.variability);
        self.needs.include(declaration.needs());
        self.property = (spec, name);
        Ok(spec)
    }
}

impl fmt::Debug for LayerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LayerBuilder").field("path", self.scopes.path()).finish_non_exhaustive()
    }
}
