"""Write the facts of OpenUSD's standard schemas: names, types and fallbacks, with no documentation.

tools/py tools/schemas.py > src/schema/standard.usda
"""

from __future__ import annotations

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pxr import Plug, Sdf, Usd

DOCUMENTATION = ("comment", "customData", "documentation")
OVERRIDES = "apiSchemaOverridePropertyNames"
LISTS = ("apiSchemaAllowedInstanceNames", "apiSchemaAutoApplyTo", "apiSchemaCanOnlyApplyTo")
NOT_WRITTEN = ("apiSchemaInstances", "AutoApplyAPISchemas")
"""No standard schema has these. A release that adds one must stop this script, not lose it."""


@dataclass
class Schema:
    name: str
    type_name: str
    info: dict[str, Any]
    api_schemas: list[str]
    overrides: list[str]
    properties: dict[str, str]
    """The declaration of each property, inherited ones included."""


def declaration(spec: Sdf.PropertySpec) -> str:
    """The property on one line."""
    layer = Sdf.Layer.CreateAnonymous(".usda")
    Sdf.CreatePrimInLayer(layer, spec.path.GetPrimPath())
    Sdf.CopySpec(spec.layer, spec.path, layer, spec.path)
    for field in DOCUMENTATION:
        layer.GetPropertyAtPath(spec.path).ClearInfo(field)
    body = layer.ExportToString().split("{", 1)[1].rsplit("}", 1)[0]
    line = "; ".join(line.strip() for line in body.strip().splitlines())
    return re.sub(r"; (?=[)}])|(?<=[({]); ", "", line)


def read_plugin(plugin: Plug.Plugin) -> list[Schema]:
    file = Path(plugin.resourcePath, "generatedSchema.usda")
    if not file.exists():
        return []
    if unknown := [key for key in NOT_WRITTEN if key in json.dumps(plugin.metadata)]:
        sys.exit(f"{plugin.name} uses {unknown[0]}, which this script does not write")
    layer = Sdf.Layer.FindOrOpen(str(file))
    schemas = []
    for type_name, info in plugin.metadata["Types"].items():
        if name := info.get("schemaIdentifier"):
            prim = layer.GetPrimAtPath(f"/{name}")
            if extra := set(prim.ListInfoKeys()) - {*DOCUMENTATION, "apiSchemas", "specifier", "typeName"}:
                sys.exit(f"{name} has {min(extra)}, which this script does not write")
            api_schemas = list(prim.GetInfo("apiSchemas").GetAppliedItems())
            properties = {spec.name: declaration(spec) for spec in prim.properties}
            schemas.append(
                Schema(name, type_name, info, api_schemas, list(prim.customData.get(OVERRIDES, [])), properties)
            )
    return schemas


def statement(schema: Schema, base: Schema | None) -> str:
    inherited = base.properties if base else {}
    if lost := inherited.keys() - schema.properties.keys():
        sys.exit(f"{schema.name} lacks the inherited {min(lost)}")
    lists = {key: schema.info.get(key) for key in LISTS} | {OVERRIDES: schema.overrides}
    data = [f'token schemaKind = "{schema.info["schemaKind"]}"', f'token type = "{schema.type_name}"']
    data += [f"token[] {key} = {json.dumps(names)}" for key, names in lists.items() if names]
    metadata = [f"inherits = </{base.name}>"] if base else []
    metadata += [f"apiSchemas = {json.dumps(schema.api_schemas)}"] if schema.api_schemas else []
    metadata += [f"customData = {{{'; '.join(data)}}}"]
    body = "".join(f"    {line}\n" for name, line in schema.properties.items() if inherited.get(name) != line)
    return f'class "{schema.name}" ({"; ".join(metadata)}) {{\n{body}}}\n'


def main() -> None:
    schemas = {schema.type_name: schema for plugin in Plug.Registry().GetAllPlugins() for schema in read_plugin(plugin)}

    def base_of(schema: Schema) -> Schema | None:
        return schemas.get(schema.info["bases"][0])

    def lineage(schema: Schema) -> list[str]:
        base = base_of(schema)
        return [*(lineage(base) if base else []), schema.name]

    _, year, month = Usd.GetVersion()
    print("#usda 1.0")
    print(f"# The standard schemas of OpenUSD {year}.{month:02}, each after its base. Written by tools/schemas.py.")
    for schema in sorted(schemas.values(), key=lineage):
        print(statement(schema, base_of(schema)), end="")


if __name__ == "__main__":
    main()
