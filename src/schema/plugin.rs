//! Adds a plugin's codeless schemas and kinds to the table.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value as Json;

use super::entry::{Schema, SchemaKind, SchemaSpec};
use super::plug_info::{PlugInfo, members, strings};
use super::registry::Table;
use crate::error::quote;
use crate::{Error, ErrorKind, Layer, Result, Source, Token};

pub(super) fn register(plugins: &[PlugInfo], table: &mut Table) -> Result<()> {
    for plugin in plugins {
        add_schemas(plugin, table)?;
        for (api, entry) in members(&plugin.info["AutoApplyAPISchemas"]) {
            table.auto_apply(&Token::new(api), &tokens(&entry["apiSchemaAutoApplyTo"]));
        }
        for (kind, entry) in members(&plugin.info["Kinds"]) {
            if let Some(base) = entry["baseKind"].as_str() {
                table.kinds.entry(kind.clone()).or_insert_with(|| base.to_owned());
            }
        }
    }
    // Last, since a base can come from a later plugin.
    let classes = table.schemas.values().map(|schema| (schema.class.clone(), schema.name.clone()));
    let names: HashMap<_, _> = classes.collect();
    for schema in table.schemas.values_mut() {
        if let Some(class) = &schema.base_class {
            schema.base = names.get(class).cloned();
        }
    }
    Ok(())
}

fn add_schemas(plugin: &PlugInfo, table: &mut Table) -> Result<()> {
    let mut schemas = Vec::new();
    for (class, entry) in members(&plugin.info["Types"]) {
        let schema = declared(class, entry).map_err(|lack| {
            let message = format!("{}: the schema {} {lack}", plugin.file.display(), quote(class));
            Error::new(ErrorKind::Invalid, message)
        })?;
        schemas.extend(schema.filter(|schema| !table.schemas.contains_key(schema.name.as_str())));
    }
    if schemas.is_empty() {
        return Ok(());
    }
    let source = Source::read(plugin.resources.join("generatedSchema.usda"))?;
    // A stage reads fields of a schema in places where it cannot report an error.
    crate::check(&source)?;
    let layer = Arc::new(Layer::new(source)?);
    for mut schema in schemas {
        let prim = layer.root().child(&schema.name);
        schema.prims.extend(prim.map(|prim| SchemaSpec::new(&layer, prim)));
        table.add(schema);
    }
    Ok(())
}

/// The schema that an entry of `Types` declares, if it is one. An error says what it lacks.
fn declared(class: &str, entry: &Json) -> Result<Option<Schema>, &'static str> {
    let Some(kind) = entry.get("schemaKind") else {
        return Ok(None);
    };
    let kind =
        kind.as_str().and_then(SchemaKind::from_keyword).ok_or("has an unknown `schemaKind`")?;
    let name = entry["schemaIdentifier"].as_str().or(entry["alias"]["UsdSchemaBase"].as_str());
    let name = name.ok_or("needs a `schemaIdentifier`, or an `alias` under `UsdSchemaBase`")?;
    let mut schema = Schema::new(name.into(), kind, class, |key| tokens(&entry[key]));
    schema.base_class = strings(&entry["bases"]).next().map(str::to_owned);
    schema.instance_can_only_apply_to = members(&entry["apiSchemaInstances"])
        .map(|(instance, entry)| (instance.clone(), tokens(&entry["apiSchemaCanOnlyApplyTo"])))
        .collect();
    Ok(Some(schema))
}

fn tokens(array: &Json) -> Vec<Token> {
    strings(array).map(Token::new).collect()
}
