//! One schema, as its plugin declares it.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::names::{split_template, split_version};
use crate::layer::SpecId;
use crate::types::is_namespaced_identifier;
use crate::{Layer, Spec, Token, Value};

/// What a schema is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SchemaKind {
    /// The root of a hierarchy: `Typed` or `APISchemaBase`.
    AbstractBase,
    /// A base of prim types, such as `Gprim`.
    AbstractTyped,
    /// A type that a prim can have, such as `Mesh`.
    ConcreteTyped,
    /// An API that is not listed in `apiSchemas`, and adds no properties.
    NonAppliedApi,
    /// An API that a prim can have once, such as `MaterialBindingAPI`.
    SingleApplyApi,
    /// An API that a prim can have under several instance names, such as `CollectionAPI`.
    MultipleApplyApi,
}

impl SchemaKind {
    pub(super) fn from_keyword(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "abstractBase" => Self::AbstractBase,
            "abstractTyped" => Self::AbstractTyped,
            "concreteTyped" => Self::ConcreteTyped,
            "nonAppliedAPI" => Self::NonAppliedApi,
            "singleApplyAPI" => Self::SingleApplyApi,
            "multipleApplyAPI" => Self::MultipleApplyApi,
            _ => return None,
        })
    }
}

/// A prim or property of a schema's layer, which it keeps alive.
#[derive(Clone)]
pub(super) struct SchemaSpec(Arc<Layer>, SpecId);

impl SchemaSpec {
    pub(super) fn new(layer: &Arc<Layer>, spec: Spec<'_>) -> Self {
        Self(Arc::clone(layer), spec.id())
    }

    pub(super) fn get(&self) -> Spec<'_> {
        self.0.by_id(self.1)
    }

    pub(super) fn properties(&self) -> impl Iterator<Item = Self> {
        self.get().properties().map(|property| Self::new(&self.0, property))
    }

    /// The names in a field that holds `token[]` or a list operation.
    pub(super) fn names(&self, field: &str) -> Vec<Token> {
        self.get()
            .field(field)
            .and_then(|it| it.to_value().ok())
            .map_or_else(Vec::new, |it| names(&it))
    }
}

impl PartialEq for SchemaSpec {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}

impl fmt::Debug for SchemaSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}@<{}>", self.0.name(), self.get().path())
    }
}

/// The names in a `token[]` or a list operation.
pub(super) fn names(value: &Value) -> Vec<Token> {
    let mut names = Vec::new();
    match value {
        Value::Tokens(tokens) => names.clone_from(tokens),
        Value::TokenListOp(edits) => edits.apply(&mut names),
        _ => {}
    }
    names
}

/// A prim type or an API schema.
///
/// ```
/// use usda_stream::schema::{SchemaKind, Schemas};
///
/// let schemas = Schemas::new();
/// let dome = schemas.get("DomeLight_1").unwrap();
/// assert_eq!(dome.kind(), SchemaKind::ConcreteTyped);
/// assert_eq!((dome.family(), dome.version()), ("DomeLight", 1));
/// assert_eq!(dome.base().unwrap(), "NonboundableLightBase");
/// ```
#[derive(Clone, Debug)]
pub struct Schema {
    pub(super) name: Token,
    pub(super) kind: SchemaKind,
    /// Its name in C++, by which other plugins derive from it.
    pub(super) class: String,
    pub(super) base_class: Option<String>,
    pub(super) base: Option<Token>,
    /// The prims that declare its properties. Where two declare the same one, the first counts.
    pub(super) prims: Vec<SchemaSpec>,
    pub(super) auto_apply_to: Vec<Token>,
    pub(super) can_only_apply_to: Vec<Token>,
    pub(super) instance_can_only_apply_to: BTreeMap<String, Vec<Token>>,
    pub(super) instance_names: Vec<Token>,
}

impl Schema {
    /// `list` gives the names under a key of the schema's entry in `plugInfo.json`.
    pub(super) fn new(
        name: Token,
        kind: SchemaKind,
        class: &str,
        list: impl Fn(&str) -> Vec<Token>,
    ) -> Self {
        Self {
            name,
            kind,
            class: class.to_owned(),
            base_class: None,
            base: None,
            prims: Vec::new(),
            auto_apply_to: list("apiSchemaAutoApplyTo"),
            can_only_apply_to: list("apiSchemaCanOnlyApplyTo"),
            instance_can_only_apply_to: BTreeMap::new(),
            instance_names: list("apiSchemaAllowedInstanceNames"),
        }
    }

    /// The name by which layers know it.
    pub fn name(&self) -> &Token {
        &self.name
    }

    /// What it is for.
    pub fn kind(&self) -> SchemaKind {
        self.kind
    }

    /// The schema that it derives from.
    pub fn base(&self) -> Option<&Token> {
        self.base.as_ref()
    }

    /// Its name without a version such as `_1`. A prim has one version of an API at most.
    pub fn family(&self) -> &str {
        split_version(&self.name).0
    }

    /// The number after its family, or 0.
    pub fn version(&self) -> u32 {
        split_version(&self.name).1
    }

    /// The schemas that get this API without asking for it, as do those derived from them.
    pub fn auto_apply_to(&self) -> &[Token] {
        &self.auto_apply_to
    }

    /// The types that this API, or one instance of it, is meant for. No names means any prim.
    pub fn can_only_apply_to(&self, instance: Option<&str>) -> &[Token] {
        let special = instance.and_then(|name| self.instance_can_only_apply_to.get(name));
        special.filter(|types| !types.is_empty()).unwrap_or(&self.can_only_apply_to)
    }

    /// Whether this is a multiple-apply API that can be applied under `name`. A name that ends as
    /// one of the schema's properties does would make the names of properties ambiguous.
    pub fn allows_instance_name(&self, name: &str) -> bool {
        let last = name.rsplit(':').next();
        let clashes = |property: Spec<'_>| {
            split_template(property.name())
                .is_some_and(|(_, after)| after.strip_prefix(':') == last)
        };
        self.kind == SchemaKind::MultipleApplyApi
            && is_namespaced_identifier(name)
            && (self.instance_names.is_empty() || self.instance_names.iter().any(|it| it == name))
            && !self.prims.iter().flat_map(|prim| prim.get().properties()).any(clashes)
    }

    /// The properties that only change those of its built-in APIs.
    pub(super) fn overrides(&self) -> Vec<Token> {
        let data =
            self.prims.first().and_then(|prim| prim.get().field("customData")?.to_value().ok());
        let listed =
            data.as_ref().and_then(|it| it.as_dictionary()?.get("apiSchemaOverridePropertyNames"));
        listed.map_or_else(Vec::new, names)
    }
}
