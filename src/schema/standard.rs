//! Reads the schemas that are built in.

use std::sync::Arc;

use super::entry::{Schema, SchemaKind, SchemaSpec, names};
use super::registry::Table;
use crate::{Layer, ReadOptions, Spec, Value};

/// The table of `standard.usda`, which `tools/schemas.py` writes.
pub(super) fn table() -> Table {
    read().expect("the built-in schemas are valid")
}

fn read() -> Option<Table> {
    let text = include_str!("standard.usda");
    let source = ReadOptions::new().read_bytes("<standard schemas>", text).ok()?;
    let layer = Arc::new(Layer::new(source).ok()?);
    let mut table = Table::default();
    for prim in layer.root().children() {
        let mut schema = schema(prim)?;
        schema.prims.push(SchemaSpec::new(&layer, prim));
        // Unlike a `generatedSchema.usda`, this file does not repeat inherited properties.
        if let Some(base) = &schema.base {
            schema.prims.extend_from_slice(&table.schemas.get(base.as_str())?.prims);
        }
        table.add(schema);
    }
    Some(table)
}

fn schema(prim: Spec<'_>) -> Option<Schema> {
    let data = prim.field("customData")?.to_value().ok()?;
    let data = data.as_dictionary()?;
    let kind = SchemaKind::from_keyword(data.get("schemaKind")?.as_str()?)?;
    let list = |key: &str| data.get(key).map_or_else(Vec::new, names);
    let mut schema = Schema::new(prim.name().clone(), kind, data.get("type")?.as_str()?, list);
    if let Some(Ok(Value::PathListOp(bases))) = prim.field("inheritPaths").map(|it| it.to_value()) {
        schema.base = bases.lists().next()?.1.first()?.name_token().cloned();
    }
    Some(schema)
}
