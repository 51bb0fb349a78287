//! Attributes and relationships, each as one spec.

use super::metadata::{self, Field};
use super::spool::Spooled;
use super::value_types;
use super::walk::{Walk, blame};
use crate::stage::{ALL_TIMES, Animation, Attribute, Prim, Property, ResolvedValue, Sampler};
use crate::types::{Form, PathUse};
use crate::write::Data;
use crate::{Declaration, ListOp, ListPosition, Result, Scalar, SpecKind, Value, ValueType};

impl<'a> Walk<'a, '_> {
    pub(super) fn properties(&mut self, prim: Prim<'a>) -> Result<()> {
        // Clips can animate an attribute that only a schema declares.
        let all =
            if prim.may_have_clips() { prim.properties() } else { prim.authored_properties() };
        all.into_iter().try_for_each(|property| {
            let written = match property {
                Property::Attribute(attribute) => self.attribute(attribute),
                Property::Relationship(it) if it.is_authored() => self.relationship(property),
                Property::Relationship(_) => Ok(()),
            };
            written.map_err(|error| blame(error, || property.path(), property.opinions().next()))
        })
    }

    fn relationship(&mut self, property: Property<'a>) -> Result<()> {
        let declaration = declaration(property, "rel");
        match self.paths(property, "targetPaths")? {
            Some(targets) => {
                self.sink.property_field(&declaration, Form::Paths(PathUse::Target), targets)?;
            }
            None => self.sink.declare(&declaration)?,
        }
        let fields = fields(property, SpecKind::Relationship);
        self.property_metadata(property, SpecKind::Relationship, &fields)
    }

    /// The default, the metadata, the samples or the spline, and the connections.
    fn attribute(&mut self, attribute: Attribute<'a>) -> Result<()> {
        let (property, animation) = (Property::Attribute(attribute), attribute.animation()?);
        let is_animated = !matches!(animation, Animation::None);
        if !is_animated && !attribute.is_authored() {
            return Ok(());
        }
        let default = attribute.flat_default()?;
        let type_name = value_types::declared(
            attribute,
            default.as_ref().and_then(Option::as_ref),
            &animation,
        )?;
        let declaration = declaration(property, type_name);
        let ty = declaration.value_type();
        if self.sink.is_text() && ty.is_none() {
            declaration.validate()?;
        }
        let fields = fields(property, SpecKind::Attribute);
        let connections = self.paths(property, "connectionPaths")?;
        match default {
            Some(value) if !self.skips_values => {
                let value = self.default(attribute, value.as_ref(), ty)?;
                self.sink.property_field(&declaration, Form::of_default(ty), value)?;
            }
            _ if self.skips_values
                || !fields.is_empty()
                || !(is_animated || connections.is_some()) =>
            {
                self.sink.declare(&declaration)?;
            }
            _ => {}
        }
        self.property_metadata(property, SpecKind::Attribute, &fields)?;
        match animation {
            Animation::Samples(samples) if !self.skips_values => {
                self.samples(&declaration, &samples)?
            }
            Animation::Spline(spline, own) => {
                let form = Form::Spline(ty.unwrap_or(own));
                self.sink.property_field(&declaration, form, Data::owned(spline))?;
            }
            _ => {}
        }
        connections.map_or(Ok(()), |paths| {
            self.sink.property_field(&declaration, Form::Paths(PathUse::Connection), paths)
        })
    }

    fn samples(&mut self, declaration: &Declaration<'_>, samples: &Sampler<'a>) -> Result<()> {
        let ty = declaration.value_type();
        self.sink.start_time_samples(declaration)?;
        if let Some(mut spooled) = self.spool.take(samples)? {
            while let Some((time, sample)) = self.spool.next(&mut spooled)? {
                match sample {
                    Spooled::Value(value) => {
                        let value = self.decoded(value, ty)?;
                        self.sink.time_sample(time, value)?;
                    }
                    Spooled::InClip(key) => self.sample(time, samples.sample(key)?, ty)?,
                }
            }
        } else {
            for (time, key) in samples.times(ALL_TIMES)? {
                self.sample(time, samples.sample(key)?, ty)?;
            }
        }
        self.sink.end()
    }

    fn sample(
        &mut self,
        time: f64,
        value: Option<ResolvedValue<'a>>,
        ty: Option<ValueType>,
    ) -> Result<()> {
        self.stage.loader().pass_checkpoint();
        let data = self.value(value.as_ref(), ty)?;
        self.sink.time_sample(time, data)
    }

    fn default<'v>(
        &self,
        attribute: Attribute<'a>,
        value: Option<&'v ResolvedValue<'a>>,
        ty: Option<ValueType>,
    ) -> Result<Data<'v>> {
        // The value of an expression spells `true` as `1`, which is not the same to a predicate.
        if ty.is_some_and(|ty| ty.scalar() == Scalar::PathExpression)
            && let Some((text, _)) = attribute.authored_expression()?
        {
            let mut value = Value::PathExpression(text);
            return self.relocate(&mut value).map(|()| Data::owned(value));
        }
        self.value(value, ty)
    }

    /// A default or a sample of an attribute that is declared as a `ty`. `None` is a block.
    fn value<'v>(
        &self,
        value: Option<&'v ResolvedValue<'a>>,
        ty: Option<ValueType>,
    ) -> Result<Data<'v>> {
        let Some(value) = value else { return Ok(Data::owned(Value::Block)) };
        let has_paths =
            |ty: ValueType| matches!(ty.scalar(), Scalar::Asset | Scalar::PathExpression);
        if value_types::are_alike(value.value_type(), ty) && !ty.is_some_and(has_paths) {
            return self.checked(value.lend()?);
        }
        self.decoded(value.to_anchored()?, ty)
    }

    fn decoded(&self, mut value: Value, ty: Option<ValueType>) -> Result<Data<'static>> {
        self.relocate(&mut value)?;
        value_types::convert(value, ty).map(Data::owned)
    }

    /// The targets or the connections, unless no layer speaks of them.
    fn paths(&self, property: Property<'a>, field: &str) -> Result<Option<Data<'static>>> {
        let paths = property.prim().composed_paths(property.name(), field)?;
        Ok(paths.map(|paths| {
            let moved = paths.into_iter().map(|path| self.prototypes.moved(self.prototype, path));
            Data::owned(ListOp::new().with(ListPosition::Explicit, Vec::from_iter(moved)))
        }))
    }
}

fn declaration<'a>(property: Property<'a>, type_name: &'a str) -> Declaration<'a> {
    let declaration = Declaration::new(type_name, property.name());
    declaration.with_custom(property.is_custom()).with_variability(property.variability())
}

fn fields(property: Property<'_>, kind: SpecKind) -> Vec<Field<'_>> {
    metadata::fields(kind, property.opinions().map(|it| it.spec()))
}
