//! What attributes and relationships have in common, and how a prim lists them.

use std::fmt;

use super::{Attribute, Opinion, Prim, Relationship, Stage};
use crate::schema::{PropertyDefinition, dictionary_order};
use crate::types::{FastMap, FastSet};
use crate::{Path, SpecKind, Token, Value};

/// An attribute or a relationship of a composed prim.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::{Property, Stage};
///
/// let stage = Stage::new(Source::from("#usda 1.0\ndef Sphere \"Ball\" {\n rel owner\n}\n"))?;
/// let ball = stage.root().child("Ball").unwrap();
/// assert!(matches!(ball.authored_properties()[..], [Property::Relationship(_)]));
/// assert!(ball.property("radius").is_some_and(|radius| !radius.is_authored()));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property<'a> {
    /// A property with a typed value.
    Attribute(Attribute<'a>),
    /// A property that points at other paths.
    Relationship(Relationship<'a>),
}

/// A name on a prim, for which a layer or a schema has a property.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) prim: Prim<'a>,
    pub(super) name: &'a Token,
    pub(super) definition: Option<&'a PropertyDefinition>,
}

impl<'a> Member<'a> {
    pub(super) fn opinions(self) -> impl DoubleEndedIterator<Item = Opinion<'a>> + Clone + use<'a> {
        self.prim.property_opinions(self.name, 0)
    }

    pub(super) fn path(self) -> Path {
        self.prim.path().with_property(self.name.clone())
    }
}

impl PartialEq for Member<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.prim, self.name) == (other.prim, other.name)
    }
}

impl Eq for Member<'_> {}

impl std::hash::Hash for Member<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.prim, self.name).hash(state);
    }
}

impl fmt::Debug for Member<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.path(), f)
    }
}

/// The methods of every kind of property, for a type that has `member()`.
macro_rules! property_methods {
    () => {
        /// The name, with its namespaces.
        pub fn name(self) -> &'a $crate::Token {
            self.member().name
        }

        /// The path on the stage.
        pub fn path(self) -> $crate::Path {
            self.member().path()
        }

        /// The prim that has it.
        pub fn prim(self) -> $crate::stage::Prim<'a> {
            self.member().prim
        }

        /// What its prim's schemas say of it.
        pub fn definition(self) -> Option<&'a $crate::schema::PropertyDefinition> {
            self.member().definition
        }

        /// Its specs in the layers, strongest first.
        pub fn opinions(
            self,
        ) -> impl DoubleEndedIterator<Item = $crate::stage::Opinion<'a>> + Clone + use<'a> {
            self.member().opinions()
        }

        /// Where its strongest spec is.
        pub fn location(self) -> Option<$crate::Location> {
            self.opinions().next().map(|opinion| opinion.spec().location())
        }

        /// Whether any layer has a spec for it.
        pub fn is_authored(self) -> bool {
            self.opinions().next().is_some()
        }

        /// Whether a layer declares it `custom` and no schema has it.
        pub fn is_custom(self) -> bool {
            self.definition().is_none() && self.opinions().any(|it| it.spec().is_custom())
        }

        /// Whether it may change over time, as its schema or else its weakest spec declares.
        pub fn variability(self) -> $crate::Variability {
            let defined = self.definition().map(|definition| definition.variability());
            let authored = || self.opinions().next_back().map(|it| it.spec().variability());
            defined.or_else(authored).unwrap_or($crate::Variability::Varying)
        }

        /// A composed metadata field, as [`Prim::metadata`](crate::stage::Prim::metadata).
        ///
        /// # Errors
        ///
        /// If a value that counts is not valid.
        pub fn metadata(self, field: &str) -> $crate::Result<Option<$crate::Value>> {
            $crate::stage::metadata::Owner::Property(self.member()).field(field)
        }

        /// One entry of a composed dictionary. `a:b` names `b` in the nested dictionary `a`.
        ///
        /// # Errors
        ///
        /// If a value that counts is not valid.
        pub fn metadata_entry(
            self,
            field: &str,
            key: &str,
        ) -> $crate::Result<Option<$crate::Value>> {
            $crate::stage::metadata::Owner::Property(self.member()).entry(field, key)
        }

        /// Every composed metadata field. Values, targets and connections are not metadata.
        ///
        /// # Errors
        ///
        /// If a value that counts is not valid.
        pub fn all_metadata(self) -> $crate::Result<$crate::Dictionary> {
            $crate::stage::metadata::Owner::Property(self.member()).all()
        }
    };
}

pub(super) use property_methods;

impl<'a> Property<'a> {
    property_methods!();

    /// A schema decides which kind of property it is, and otherwise the strongest spec does.
    fn new(member: Member<'a>, kind: SpecKind) -> Self {
        match member.definition.map_or(kind, PropertyDefinition::kind) {
            SpecKind::Attribute => Self::Attribute(Attribute(member)),
            _ => Self::Relationship(Relationship(member)),
        }
    }

    fn defined(prim: Prim<'a>, definition: &'a PropertyDefinition) -> Self {
        let member = Member { prim, name: definition.name(), definition: Some(definition) };
        Self::new(member, definition.kind())
    }

    pub(super) fn member(self) -> Member<'a> {
        match self {
            Self::Attribute(Attribute(member)) | Self::Relationship(Relationship(member)) => member,
        }
    }

    /// The attribute, if this is one.
    pub fn as_attribute(self) -> Option<Attribute<'a>> {
        match self {
            Self::Attribute(attribute) => Some(attribute),
            Self::Relationship(_) => None,
        }
    }

    /// The relationship, if this is one.
    pub fn as_relationship(self) -> Option<Relationship<'a>> {
        match self {
            Self::Relationship(relationship) => Some(relationship),
            Self::Attribute(_) => None,
        }
    }
}

impl<'a> Prim<'a> {
    /// The property called `name`, from a layer or from a schema.
    pub fn property(self, name: &str) -> Option<Property<'a>> {
        if let Some(definition) = self.definition().property(name) {
            return Some(Property::defined(self, definition));
        }
        let spec = self.property_opinions(name, 0).next()?.spec();
        Some(Property::new(Member { prim: self, name: spec.name(), definition: None }, spec.kind()))
    }

    /// The attribute called `name`, from a layer or from a schema.
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.property(name)?.as_attribute()
    }

    /// The relationship called `name`, from a layer or from a schema.
    pub fn relationship(self, name: &str) -> Option<Relationship<'a>> {
        self.property(name)?.as_relationship()
    }

    /// The properties from its layers and its schemas: those that `reorder properties` names, and
    /// then the others in dictionary order.
    pub fn properties(self) -> Vec<Property<'a>> {
        self.list(self.definition().properties(), |_| true)
    }

    /// The properties for which a layer has a spec, in the same order.
    pub fn authored_properties(self) -> Vec<Property<'a>> {
        self.list(&[], |_| true)
    }

    /// The properties in a namespace such as `primvars` or `inputs:texture`, at any depth.
    pub fn properties_in(self, namespace: &str) -> Vec<Property<'a>> {
        let namespace = namespace.strip_suffix(':').unwrap_or(namespace);
        self.list(self.definition().properties(), |name| {
            namespace.is_empty()
                || name.strip_prefix(namespace).is_some_and(|rest| rest.starts_with(':'))
        })
    }

    /// The attributes among its [`properties`](Self::properties).
    pub fn attributes(self) -> Vec<Attribute<'a>> {
        self.properties().into_iter().filter_map(Property::as_attribute).collect()
    }

    /// The attributes for which a layer has a spec.
    pub fn authored_attributes(self) -> Vec<Attribute<'a>> {
        self.authored_properties().into_iter().filter_map(Property::as_attribute).collect()
    }

    /// The relationships among its [`properties`](Self::properties).
    pub fn relationships(self) -> Vec<Relationship<'a>> {
        self.properties().into_iter().filter_map(Property::as_relationship).collect()
    }

    /// The relationships for which a layer has a spec.
    pub fn authored_relationships(self) -> Vec<Relationship<'a>> {
        self.authored_properties().into_iter().filter_map(Property::as_relationship).collect()
    }

    /// The `wanted` ones of the `defined` and the authored properties, in order.
    fn list(
        self,
        defined: &'a [PropertyDefinition],
        wanted: impl Fn(&str) -> bool,
    ) -> Vec<Property<'a>> {
        let schemas = self.definition();
        let defined = defined.iter().map(|definition| Property::defined(self, definition));
        let authored =
            self.opinions().flat_map(|opinion| opinion.spec().properties()).map(|spec| {
                let (name, definition) = (spec.name(), schemas.property(spec.name()));
                Property::new(Member { prim: self, name, definition }, spec.kind())
            });
        let mut seen = FastSet::default();
        let all = defined.chain(authored);
        let mut all: Vec<_> =
            all.filter(|it| wanted(it.name()) && seen.insert(it.name())).collect();
        all.sort_unstable_by(|left, right| dictionary_order(left.name(), right.name()));

        let authored_order = self.metadata("propertyOrder");
        let order = match &authored_order {
            Ok(Some(Value::Tokens(order))) => order,
            _ => schemas.property_order(),
        };
        if !order.is_empty() {
            let places: FastMap<_, _> =
                order.iter().enumerate().rev().map(|(at, name)| (name, at)).collect();
            all.sort_by_key(|it| places.get(it.name()).copied().unwrap_or(usize::MAX));
        }
        all
    }
}

impl Stage {
    /// The property at `path`, from a layer or from a schema.
    pub fn property(&self, path: &Path) -> Option<Property<'_>> {
        self.prim(&path.parent().filter(|_| path.is_property())?)?.property(path.name())
    }

    /// The attribute at `path`.
    pub fn attribute(&self, path: &Path) -> Option<Attribute<'_>> {
        self.property(path)?.as_attribute()
    }

    /// The relationship at `path`.
    pub fn relationship(&self, path: &Path) -> Option<Relationship<'_>> {
        self.property(path)?.as_relationship()
    }
}
