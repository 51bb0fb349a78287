//! Whole specs, from anything that can walk them.

use std::io::Write;

use super::lines::Spacing;
use super::prepared::{Prepared, Statements};
use super::properties::Statement;
use super::rules::is_prim_type;
use super::scope::Block;
use super::writable::Data;
use super::{Declaration, Writer};
use crate::error::Result;
use crate::types::{Form, SpecKind, Specifier, keyword_of};

/// Takes the specs of a layer, depth first, in whatever format they are going to be saved.
///
/// The calls for one spec are: its start, its fields with the metadata first, the specs in it,
/// and its end. A property has no start and no end: each call about it carries its declaration.
/// The calls about one property come together. The names of specs come from a layer, so they are
/// known to be legal.
pub(crate) trait SpecSink {
    /// Whether it writes text, where a field may take several statements and some values have no
    /// spelling. Any other sink takes each field once, whole, and checks what it decodes.
    fn is_text(&self) -> bool;
    fn start_prim(&mut self, of: Specifier, type_name: Option<&str>, name: &str) -> Result<()>;
    fn start_variant_set(&mut self, name: &str) -> Result<()>;
    fn start_variant(&mut self, name: &str) -> Result<()>;
    /// Declares a property with no value.
    fn declare(&mut self, property: &Declaration<'_>) -> Result<()>;
    /// Sets a default, a spline, connections or targets, as `form` says.
    fn property_field(&mut self, of: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()>;
    /// Sets metadata or an order of the spec that came last, which is an `owner`.
    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()>;
    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()>;
    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()>;
    fn end(&mut self) -> Result<()>;
}

impl<W: Write> SpecSink for Writer<W> {
    fn is_text(&self) -> bool {
        true
    }

    fn start_prim(&mut self, of: Specifier, type_name: Option<&str>, name: &str) -> Result<()> {
        self.scopes.admit(&Block::Prim, name, false)?;
        self.prim(of, type_name.filter(|it| is_prim_type(it)), name, Spacing::Line)?;
        // As metadata, a type can be any token.
        let odd_type = type_name.filter(|it| !is_prim_type(it));
        odd_type.map_or(Ok(()), |odd_type| self.metadata("typeName", odd_type))
    }

    fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.scopes.admit(&Block::VariantSet { waiting: None }, name, false)?;
        self.variant_set(name, Spacing::Line)
    }

    fn start_variant(&mut self, name: &str) -> Result<()> {
        self.scopes.admit(&Block::Variant, name, false)?;
        self.variant(name, Spacing::Line)
    }

    fn declare(&mut self, property: &Declaration<'_>) -> Result<()> {
        self.property(property, Statement::default())
    }

    fn property_field(&mut self, of: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()> {
        let values = self.copy_or_prepare(form, &value);
        let values = values.map_err(|error| self.scopes.blame_property(of.name, error))?;
        self.assign_prepared(of, Statement::setting(form), &values)
    }

    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()> {
        let values = self.copy_or_prepare(form, &value).map_err(|error| {
            self.scopes.blame_metadata((owner, self.property_name()), name, error)
        })?;
        if form == Form::Order {
            let (_, keyword) = self.scopes.order_key(name)?;
            return values.iter().try_for_each(|(_, it)| self.order(keyword, it, Spacing::Line));
        }
        if self.metadata_owner()? != owner {
            return Err(self.scopes.stray_metadata());
        }
        let keyword = match (name, &value) {
            ("comment", _) => None,
            // A crate file can have any field on any spec.
            _ if form == Form::Unknown => match self.scopes.metadata_key(owner, name)? {
                key if key.form == Form::Unknown => Some(name),
                _ => return Err(self.scopes.illegal(name, "unregistered metadata here")),
            },
            // `doc` takes only a string, where its long name also takes a path or a dictionary.
            ("documentation", Data::Literal(it)) if it.value_type().is_none() => Some(name),
            _ => Some(keyword_of(name)),
        };
        values.iter().try_for_each(|(at, value)| self.entry(*at, keyword, value, Spacing::Line))
    }

    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()> {
        self.samples(attribute, Statement::default())
    }

    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()> {
        let values = self.copy_or_prepare(self.scopes.sample_form()?, &value);
        let values = values.map_err(|it| self.scopes.blame_property(self.property_name(), it))?;
        values.iter().try_for_each(|(_, value)| self.sample(time, value, Spacing::Line))
    }

    fn end(&mut self) -> Result<()> {
        self.close()
    }
}

impl<W: Write> Writer<W> {
    /// Raises the version in the header, unless that has gone out.
    pub(crate) fn prefer_version(&mut self, minor: u8) {
        let _ = self.lines.raise_version(minor);
    }

    pub(crate) fn require_version(&mut self, minor: u8) -> Result<()> {
        self.lines.raise_version(minor)
    }

    /// Text from a layer stays the same kind of field, so it can be copied whatever it is.
    fn copy_or_prepare<'a>(&self, form: Form, value: &'a Data<'_>) -> Result<Statements<'a>> {
        match value {
            Data::Literal(text) => Ok(vec![(text.position, Prepared::Copied(*text))]),
            _ => self.slot(form).prepare(value),
        }
    }
}
