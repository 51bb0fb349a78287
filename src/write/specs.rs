//! Whole specs, from anything that can walk them.

use std::io::Write;

use super::lines::Spacing;
use super::numeric::Numeric;
use super::prepared::{Prepared, Statements};
use super::properties::Statement;
use super::rules::is_prim_type;
use super::scope::Block;
use super::shared_values::SharedValues;
use super::writable::Data;
use super::{Declaration, Writer};
use crate::error::Result;
use crate::types::{Form, ListPosition, SpecKind, Specifier, Value, keyword_of};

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

    /// Sets a value that the layer may have in many places, under the same `key` in each. A sink
    /// that knows the key has no need to `decode` it.
    #[cfg_attr(not(feature = "usdc"), allow(dead_code, reason = "only crate files share values"))]
    fn set_shared(&mut self, at: Place<'_>, _key: u64, decode: DecodeShared<'_>) -> Result<()> {
        at.set(decode()?, self)
    }
}

pub(crate) type DecodeShared<'a> = &'a dyn Fn() -> Result<Data<'a>>;

/// What a value is for: the other arguments of the call of a [`SpecSink`] that sets it.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Property(&'a Declaration<'a>, Form),
    Field(SpecKind, &'a str, Form),
    Sample(f64),
}

impl Place<'_> {
    pub(crate) fn set(self, value: Data<'_>, sink: &mut (impl SpecSink + ?Sized)) -> Result<()> {
        match self {
            Self::Property(declaration, form) => sink.property_field(declaration, form, value),
            Self::Field(owner, name, form) => sink.field(owner, name, form, value),
            Self::Sample(time) => sink.time_sample(time, value),
        }
    }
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
        self.set(Place::Property(of, form), &value)
    }

    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()> {
        self.set(Place::Field(owner, name, form), &value)
    }

    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()> {
        self.samples(attribute, Statement::default())
    }

    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()> {
        self.set(Place::Sample(time), &value)
    }

    fn end(&mut self) -> Result<()> {
        self.close()
    }

    fn set_shared(&mut self, at: Place<'_>, key: u64, decode: DecodeShared<'_>) -> Result<()> {
        let (form, mut shared) = (self.form_at(at)?, std::mem::take(&mut self.shared));
        let known = shared.get(key, form).map(|statement| self.statements(at, &[statement]));
        let outcome = known.unwrap_or_else(|| {
            let value = decode()?;
            let statements = self.copy_or_prepare(at, &value)?;
            shared.keep(key, &statements);
            self.statements(at, &statements)
        });
        self.shared = shared;
        outcome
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

    /// Comes before each walk, since the keys of shared values hold only within one layer.
    pub(crate) fn forget_shared_values(&mut self) {
        self.shared = SharedValues::default();
    }

    fn set(&mut self, at: Place<'_>, value: &Data<'_>) -> Result<()> {
        // Most values are a few numbers, and a list of statements would cost as much as their text.
        if let Data::Value(value) = value
            && let Value::Numbers(numbers) = &**value
            && let Ok(numbers) = self.slot(self.form_at(at)?).numbers(Numeric::lent(numbers))
        {
            return self.statements(at, &[(ListPosition::Explicit, numbers)]);
        }
        let statements = self.copy_or_prepare(at, value)?;
        self.statements(at, &statements)
    }

    fn form_at(&self, at: Place<'_>) -> Result<Form> {
        match at {
            Place::Property(_, form) | Place::Field(.., form) => Ok(form),
            Place::Sample(_) => self.scopes.sample_form(),
        }
    }

    fn copy_or_prepare<'a>(&self, at: Place<'_>, value: &'a Data<'_>) -> Result<Statements<'a>> {
        let slot = self.slot(self.form_at(at)?);
        let statements = match (value, at) {
            // Text from a layer stays the same kind of field, so it can be copied whatever it is.
            (Data::Literal(text), _) => Ok(vec![(text.position, Prepared::Copied(*text))]),
            (_, Place::Field(..)) => slot.prepare(value),
            // An error ends the walk in any case, so a long array need not be decoded twice.
            _ => slot.prepare_streamed(value),
        };
        statements.map_err(|error| match at {
            Place::Property(declaration, _) => self.scopes.blame_property(declaration.name, error),
            Place::Field(owner, name, _) => {
                self.scopes.blame_metadata((owner, self.property_name()), name, error)
            }
            Place::Sample(_) => self.scopes.blame_property(self.property_name(), error),
        })
    }

    fn statements(&mut self, at: Place<'_>, values: &[(ListPosition, Prepared<'_>)]) -> Result<()> {
        match at {
            Place::Property(of, form) => self.assign_prepared(of, Statement::setting(form), values),
            Place::Sample(time) => {
                values.iter().try_for_each(|(_, value)| self.sample(time, value, Spacing::Line))
            }
            Place::Field(_, name, Form::Order) => {
                let (_, keyword) = self.scopes.order_key(name)?;
                values.iter().try_for_each(|(_, it)| self.order(keyword, it, Spacing::Line))
            }
            Place::Field(owner, name, form) => {
                let keyword = self.keyword(owner, name, form, values)?;
                values.iter().try_for_each(|(at, it)| self.entry(*at, keyword, it, Spacing::Line))
            }
        }
    }

    /// What stands before the `=` of the metadata `name`.
    fn keyword<'a>(
        &self,
        owner: SpecKind,
        name: &'a str,
        form: Form,
        values: &[(ListPosition, Prepared<'_>)],
    ) -> Result<Option<&'a str>> {
        self.scopes.check_metadata_owner(owner)?;
        Ok(match (name, values) {
            ("comment", _) => None,
            // A crate file can have any field on any spec.
            _ if form == Form::Unknown => match self.scopes.metadata_key(owner, name)? {
                key if key.form == Form::Unknown => Some(name),
                _ => return Err(self.scopes.illegal(name, "unregistered metadata here")),
            },
            // `doc` takes only a string, where its long name also takes a path or a dictionary.
            ("documentation", [(_, Prepared::Copied(it))]) if it.value_type().is_none() => {
                Some(name)
            }
            _ => Some(keyword_of(name)),
        })
    }
}
