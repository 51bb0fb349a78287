//! What stands before a property's `=`.

use std::borrow::Cow;
use std::fmt;

use super::spell::is_plain_word;
use super::version::Needs;
use super::writable::Data;
use crate::error::{Error, ErrorKind, Result, quote};
use crate::parse::event::Property;
use crate::types::{Form, SpecKind, ValueType, Variability, is_namespaced_identifier};

const RELATIONSHIP: &str = "rel";

/// A property's type, name and qualifiers, for a [`Writer`](super::Writer).
///
/// Wherever one is taken, `("float", "radius")` stands for an attribute with no qualifiers, a bare
/// name for a relationship, and an [`event::Property`](crate::event::Property) for what it declares.
///
/// ```
/// use usda_stream::{Declaration, Variability};
///
/// let order = Declaration::new("token[]", "xformOpOrder").with_variability(Variability::Uniform);
/// assert_eq!(order.to_string(), "uniform token[] xformOpOrder");
/// assert_eq!(Declaration::from("owner").with_custom(true).to_string(), "custom rel owner");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration<'a> {
    pub(crate) type_name: Cow<'a, str>,
    pub(crate) name: &'a str,
    pub(crate) variability: Variability,
    pub(crate) is_custom: bool,
}

impl<'a> Declaration<'a> {
    /// A property of a type such as `point3f[]`, or `rel` for a relationship.
    pub fn new(type_name: &'a str, name: &'a str) -> Self {
        let variability = usual_variability(type_name);
        Self { type_name: type_name.into(), name, variability, is_custom: false }
    }

    /// The same under another name.
    #[must_use]
    pub fn with_name(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    /// Says whether the property is outside any schema.
    #[must_use]
    pub fn with_custom(self, is_custom: bool) -> Self {
        Self { is_custom, ..self }
    }

    /// Says whether the property may change over time.
    #[must_use]
    pub fn with_variability(self, variability: Variability) -> Self {
        Self { variability, ..self }
    }

    pub(crate) fn is_relationship(&self) -> bool {
        self.type_name == RELATIONSHIP
    }

    pub(crate) fn value_type(&self) -> Option<ValueType> {
        ValueType::from_name(&self.type_name)
    }

    pub(crate) fn kind(&self) -> SpecKind {
        if self.is_relationship() { SpecKind::Relationship } else { SpecKind::Attribute }
    }

    /// The field of an attribute that `value` goes to: its spline or its default.
    pub(crate) fn form_for(&self, value: &Data<'_>) -> Form {
        match self.value_type() {
            Some(ty) if value.is_spline() && ty.takes_spline() => Form::Spline(ty),
            ty => Form::of_default(ty),
        }
    }

    /// The version that its type needs.
    pub(crate) fn needs(&self) -> Needs {
        let mut needs = Needs::default();
        self.value_type().into_iter().for_each(|ty| needs.raise_for(ty));
        needs
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let element = self.type_name.strip_suffix("[]").unwrap_or(&self.type_name);
        if !(self.is_relationship() || is_plain_word(element)) {
            let message = format!("{} cannot name the type of a property", quote(&self.type_name));
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        if !is_namespaced_identifier(self.name) {
            let message = format!("{} cannot name a property", quote(self.name));
            return Err(Error::new(ErrorKind::Invalid, message)
                .with_help("a property's name is one or more identifiers, joined by `:`"));
        }
        Ok(())
    }

    /// The text, in pieces.
    pub(super) fn words(&self) -> [&str; 6] {
        let is_usual = self.variability == usual_variability(&self.type_name);
        let [variability, space] =
            if is_usual { ["", ""] } else { [self.variability.as_str(), " "] };
        let custom = if self.is_custom { "custom " } else { "" };
        [custom, variability, space, &self.type_name, " ", self.name]
    }
}

fn usual_variability(type_name: &str) -> Variability {
    if type_name == RELATIONSHIP { Variability::Uniform } else { Variability::Varying }
}

impl fmt::Display for Declaration<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.words().into_iter().try_for_each(|word| f.write_str(word))
    }
}

impl<'a> From<(&'a str, &'a str)> for Declaration<'a> {
    fn from((type_name, name): (&'a str, &'a str)) -> Self {
        Self::new(type_name, name)
    }
}

impl<'a> From<&'a str> for Declaration<'a> {
    fn from(name: &'a str) -> Self {
        Self::new(RELATIONSHIP, name)
    }
}

impl<'a> From<Property<'a>> for Declaration<'a> {
    fn from(property: Property<'a>) -> Self {
        Self {
            type_name: property.type_name(),
            name: property.name(),
            variability: property.variability(),
            is_custom: property.is_custom(),
        }
    }
}
