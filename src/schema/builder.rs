//! Composes schemas into a definition.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::definition::{PrimDefinition, PropertyDefinition};
use super::entry::{Schema, SchemaKind, SchemaSpec};
use super::names::{
    PLACEHOLDER, dictionary_order, instantiate, split_instance, split_template, split_version,
};
use super::registry::Table;
use crate::error::quote;
use crate::types::{FastMap, FastSet, is_namespaced_identifier};
use crate::{Error, ErrorKind, Result, Token};

/// How many built-in APIs a schema may have, counting those of its APIs and every repeat.
const MOST_BUILT_INS: usize = 4096;

/// Refuses a table in which APIs include each other so often that a definition would take ages.
pub(super) fn check_built_ins(table: &Table) -> Result<()> {
    let Some(schema) = table.schemas.values().find(|schema| expand(table, schema).is_none()) else {
        return Ok(());
    };
    let name = quote(&schema.name);
    let message = format!("the schema {name} includes more than {MOST_BUILT_INS} built-in APIs");
    Err(Error::new(ErrorKind::Limit, message))
}

/// The definition of a prim with a concrete type, or none, and the API schemas of its layers.
pub(super) fn build(table: &Table, typed: Option<&Schema>, applied: &[Token]) -> PrimDefinition {
    let mut draft = typed.and_then(|schema| expand(table, schema)).unwrap_or_default();
    let mut expanded = FastMap::default();
    for name in applied {
        if let Some((schema, instance)) = applicable(table, name) {
            let api = expanded
                .entry(&schema.name)
                .or_insert_with(|| expand(table, schema).unwrap_or_default());
            draft.add_weaker(api, instance);
        }
    }
    let lineage = typed.into_iter().flat_map(|schema| table.lineage(schema));
    let mut ordered = FastSet::default();
    draft.property_order.retain(|name| ordered.insert(name.clone()));
    // An instance name can be any text, but the name of a property cannot.
    let properties = draft.properties.into_values();
    PrimDefinition {
        lineage: lineage.map(|schema| schema.name.clone()).collect(),
        api_schemas: draft.api_schemas,
        properties: properties
            .filter(|property| is_namespaced_identifier(&property.name))
            .collect(),
        property_order: draft.property_order,
        prims: draft.prims,
    }
}

/// The API that an item of `apiSchemas` names, if it has an instance name just when it needs one.
fn applicable<'t, 'n>(table: &'t Table, item: &'n str) -> Option<(&'t Schema, Option<&'n str>)> {
    let (name, instance) = split_instance(item);
    let needed = match instance {
        Some(_) => SchemaKind::MultipleApplyApi,
        None => SchemaKind::SingleApplyApi,
    };
    table.schemas.get(name).filter(|schema| schema.kind == needed).map(|schema| (schema, instance))
}

/// A schema whose built-in APIs are being expanded.
struct Frame<'t> {
    schema: &'t Schema,
    /// The instance name under which the frame before this one includes it.
    instance: Option<String>,
    draft: Draft,
    overrides: Vec<SchemaSpec>,
    pending: std::vec::IntoIter<Token>,
}

/// A schema with its built-in APIs, theirs, and so on. A cycle is cut where it closes. `None`
/// only for a table that [`check_built_ins`] refuses.
fn expand(table: &Table, schema: &Schema) -> Option<Draft> {
    let mut outer: Vec<Frame<'_>> = Vec::new();
    let mut frame = Frame::new(table, schema, None);
    let mut budget = MOST_BUILT_INS;
    loop {
        if let Some(name) = frame.pending.next() {
            let is_open =
                |api: &Schema| outer.iter().chain([&frame]).any(|it| it.schema.name == api.name);
            if let Some((api, instance)) = applicable(table, &name).filter(|(api, _)| !is_open(api))
            {
                budget = budget.checked_sub(1)?;
                outer.push(std::mem::replace(&mut frame, Frame::new(table, api, instance)));
            }
            continue;
        }
        frame.overrides.drain(..).for_each(|spec| frame.draft.add_override(spec));
        let Some(mut includer) = outer.pop() else {
            return Some(frame.draft);
        };
        includer.draft.add_weaker(&frame.draft, frame.instance.as_deref());
        frame = includer;
    }
}

impl<'t> Frame<'t> {
    fn new(table: &Table, schema: &'t Schema, instance: Option<&str>) -> Self {
        let mut draft = Draft::default();
        match schema.kind {
            SchemaKind::SingleApplyApi => draft.add_name(schema.name.clone()),
            SchemaKind::MultipleApplyApi => {
                draft.add_name(format!("{}:{PLACEHOLDER}", schema.name).into())
            }
            _ => {}
        }
        if let Some(prim) = schema.prims.first() {
            draft.property_order = prim.names("propertyOrder");
            draft.prims.push(prim.clone());
        }
        let overridden = schema.overrides();
        let (mut seen, mut overrides) = (FastSet::default(), Vec::new());
        for spec in schema.prims.iter().flat_map(SchemaSpec::properties) {
            let (name, variability) = (spec.get().name().clone(), spec.get().variability());
            if !seen.insert(name.clone()) {
                continue;
            }
            if overridden.contains(&name) {
                overrides.push(spec);
            } else {
                let property = PropertyDefinition { name, variability, specs: vec![spec] };
                draft.properties.insert(property.name.to_string(), property);
            }
        }
        let pending = built_in_apis(table, schema).into_iter();
        Self { schema, instance: instance.map(str::to_owned), draft, overrides, pending }
    }
}

/// The APIs that a schema lists, and then those that apply themselves to it or to a base.
fn built_in_apis(table: &Table, schema: &Schema) -> Vec<Token> {
    let automatic = table.lineage(schema).filter_map(|it| table.auto_applied.get(it.name.as_str()));
    let mut automatic: Vec<_> = automatic.flatten().cloned().collect();
    // Backwards, so that the later version of a family comes first and wins.
    automatic.sort_by(|left, right| dictionary_order(right, left));
    let mut names = schema.prims.first().map_or_else(Vec::new, |prim| prim.names("apiSchemas"));
    names.append(&mut automatic);
    let is_template = schema.kind == SchemaKind::MultipleApplyApi;
    names.retain(|name| split_template(name).is_some() == is_template);
    names
}

#[derive(Default)]
struct Draft {
    api_schemas: Vec<Token>,
    /// The version of each API, by its family and instance name.
    versions: FastMap<String, u32>,
    properties: BTreeMap<String, PropertyDefinition>,
    property_order: Vec<Token>,
    prims: Vec<SchemaSpec>,
}

impl Draft {
    fn add_name(&mut self, api: Token) {
        let (key, version) = family_and_version(&api);
        if self.versions.insert(key, version).is_none() {
            self.api_schemas.push(api);
        }
    }

    /// Adds an API with its built-ins, unless that would give the prim two versions of one.
    fn add_weaker(&mut self, api: &Self, instance: Option<&str>) {
        let names: Vec<_> =
            api.api_schemas.iter().map(|name| instantiate(name, instance)).collect();
        let conflicts = |name: &Token| {
            let (key, version) = family_and_version(name);
            self.versions.get(&key).is_some_and(|known| *known != version)
        };
        if names.iter().any(conflicts) {
            return;
        }
        names.into_iter().for_each(|name| self.add_name(name));
        self.property_order
            .extend(api.property_order.iter().map(|name| instantiate(name, instance)));
        add_missing(&mut self.prims, &api.prims);
        for weaker in api.properties.values() {
            let name = instantiate(&weaker.name, instance);
            match self.properties.entry(name.to_string()) {
                Entry::Vacant(entry) => {
                    entry.insert(PropertyDefinition { name, ..weaker.clone() });
                }
                Entry::Occupied(mut entry) if same_type(entry.get(), &weaker.specs[0]) => {
                    add_missing(&mut entry.get_mut().specs, &weaker.specs);
                }
                Entry::Occupied(_) => {}
            }
        }
    }

    /// An override changes the fields of a built-in API's property, never its type or variability.
    fn add_override(&mut self, spec: SchemaSpec) {
        let property = self.properties.get_mut(spec.get().name().as_str());
        if let Some(property) = property.filter(|property| same_type(property, &spec)) {
            property.specs.insert(0, spec);
        }
    }
}

fn family_and_version(api: &str) -> (String, u32) {
    let (name, instance) = split_instance(api);
    let (family, version) = split_version(name);
    ([family, ":", instance.unwrap_or_default()].concat(), version)
}

fn same_type(property: &PropertyDefinition, other: &SchemaSpec) -> bool {
    (property.kind(), property.spec().type_name()) == (other.get().kind(), other.get().type_name())
}

fn add_missing(specs: &mut Vec<SchemaSpec>, weaker: &[SchemaSpec]) {
    for spec in weaker {
        if !specs.contains(spec) {
            specs.push(spec.clone());
        }
    }
}
