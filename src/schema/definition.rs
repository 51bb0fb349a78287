//! A type and its API schemas, composed.

use super::entry::SchemaSpec;
use super::names::split_instance;
use crate::{LazyValue, Spec, SpecKind, Token, ValueType, Variability};

/// Whether a schema can give `field` a fallback. None can take part in composition, animate a
/// value or point at a path, and `customData` holds notes for the tool that generated it.
#[rustfmt::skip]
fn has_fallbacks(field: &str) -> bool {
    !matches!(
        field,
        "active" | "apiSchemas" | "clips" | "clipSets" | "connectionPaths" | "customData"
        | "inheritPaths" | "instanceable" | "kind" | "payload" | "primOrder" | "references"
        | "specializes" | "spline" | "targetPaths" | "variantSelection" | "variantSetNames"
    )
}

/// The fields of the specs, strongest first. Only the first documents what they describe.
fn fields(specs: &[SchemaSpec]) -> impl Iterator<Item = (&str, LazyValue<'_>)> {
    specs.iter().enumerate().flat_map(|(rank, spec)| {
        let counts =
            move |name: &str| has_fallbacks(name) && (rank == 0 || name != "documentation");
        spec.get().fields().filter(move |(name, _)| counts(name))
    })
}

/// All that a prim has from its type and its API schemas.
///
/// The type is strongest, then its built-in APIs, then those that layers apply.
///
/// ```
/// use usda_stream::schema::Schemas;
///
/// let mesh = Schemas::new().definition("Mesh", &[]);
/// let points = mesh.property("points").unwrap();
/// assert_eq!(points.value_type().unwrap().name(), "point3f[]");
/// assert!(mesh.is_a("Gprim") && points.fallback().is_none());
/// ```
#[derive(Clone, Debug)]
pub struct PrimDefinition {
    /// The type and its bases.
    pub(super) lineage: Vec<Token>,
    pub(super) api_schemas: Vec<Token>,
    /// By the bytes of their names.
    pub(super) properties: Vec<PropertyDefinition>,
    pub(super) property_order: Vec<Token>,
    /// Where its metadata comes from, strongest first.
    pub(super) prims: Vec<SchemaSpec>,
}

impl PrimDefinition {
    /// The type, if it is a known one.
    pub fn type_name(&self) -> Option<&Token> {
        self.lineage.first()
    }

    /// Whether the type is `schema` or derives from it.
    pub fn is_a(&self, schema: &str) -> bool {
        self.lineage.iter().any(|name| name == schema)
    }

    /// The known API schemas, built-in ones included, strongest first.
    pub fn api_schemas(&self) -> &[Token] {
        &self.api_schemas
    }

    /// Whether it has an API. `CollectionAPI:lights` asks for one instance of a multiple-apply
    /// API, and `CollectionAPI` for any.
    pub fn has_api(&self, api: &str) -> bool {
        self.api_schemas.iter().any(|name| name == api || split_instance(name).0 == api)
    }

    /// The properties, in the order of their names.
    pub fn properties(&self) -> &[PropertyDefinition] {
        &self.properties
    }

    /// The property called `name`.
    pub fn property(&self, name: &str) -> Option<&PropertyDefinition> {
        let found = self.properties.binary_search_by(|property| property.name.as_str().cmp(name));
        found.ok().map(|index| &self.properties[index])
    }

    /// What the `reorder properties` statements of its schemas ask for.
    pub(crate) fn property_order(&self) -> &[Token] {
        &self.property_order
    }

    /// The fallbacks of the prim's metadata, strongest first.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&str, LazyValue<'_>)> {
        fields(&self.prims).filter(|(name, _)| *name != "propertyOrder")
    }
}

/// A property as schemas declare it.
#[derive(Clone, Debug)]
pub struct PropertyDefinition {
    pub(super) name: Token,
    pub(super) variability: Variability,
    /// The declarations, strongest first. There is at least one, and all have the same type.
    pub(super) specs: Vec<SchemaSpec>,
}

impl PropertyDefinition {
    pub(crate) fn spec(&self) -> Spec<'_> {
        self.specs[0].get()
    }

    /// The name, with the instance name of a multiple-apply schema filled in.
    pub fn name(&self) -> &Token {
        &self.name
    }

    /// Whether it is an attribute or a relationship.
    pub fn kind(&self) -> SpecKind {
        self.spec().kind()
    }

    /// The type of an attribute.
    pub fn value_type(&self) -> Option<ValueType> {
        self.spec().value_type()
    }

    /// Whether it may change over time.
    pub fn variability(&self) -> Variability {
        self.variability
    }

    /// The value of an attribute to which no layer gives one.
    pub fn fallback(&self) -> Option<LazyValue<'_>> {
        self.specs.iter().find_map(|spec| spec.get().field("default"))
    }

    /// The strongest fallback for a metadata field, such as `allowedTokens`.
    pub fn field(&self, name: &str) -> Option<LazyValue<'_>> {
        self.fields().find(|(field, _)| *field == name).map(|(_, value)| value)
    }

    /// The fallbacks of its metadata, strongest first.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&str, LazyValue<'_>)> {
        fields(&self.specs)
    }
}
