"""The fields that are edited on each kind of spec, with the kind of value that each takes."""

from __future__ import annotations

COMMON = {"comment": "prose", "documentation": "prose", "studioNote": "unregistered"}
OBJECT = COMMON | {
    "assetInfo": "dictionary",
    "customData": "dictionary",
    "displayName": "string",
    "hidden": "bool",
    "permission": "permission",
}
PRIM = OBJECT | {
    "active": "bool",
    "apiSchemas": "tokens",
    "clipSets": "names",
    "displayGroupOrder": "string[]",
    "inactiveIds": "ids",
    "inheritPaths": "classes",
    "instanceable": "bool",
    "kind": "word",
    "payload": "payloads",
    "payloadAssetDependencies": "asset[]",
    "prefixSubstitutions": "substitutions",
    "primOrder": "primOrder",
    "propertyOrder": "propertyOrder",
    "references": "references",
    "specializes": "classes",
    "variantSelection": "selections",
    "variantSetNames": "names",
}
FIELDS = {
    "layer": COMMON
    | {
        "colorConfiguration": "asset",
        "customLayerData": "dictionary",
        "defaultPrim": "prim",
        "framePrecision": "int",
        "framesPerSecond": "rate",
        "layerRelocates": "relocates",
        "metersPerUnit": "double",
        "primOrder": "primOrder",
        "startTimeCode": "rate",
        "subLayers": "sublayers",
        "timeCodesPerSecond": "rate",
        "upAxis": "word",
    },
    "prim": PRIM,
    "variant": PRIM,
    "attribute": OBJECT
    | {
        "allowedTokens": "token[]",
        "arraySizeConstraint": "int64",
        "connectionPaths": "connections",
        "displayGroup": "string",
        "elementSize": "int",
        "interpolation": "word",
        "weight": "float",
    },
    "relationship": OBJECT | {"bindMaterialAs": "word", "targetPaths": "targets"},
}
KEYWORDS = {
    "documentation": "doc",
    "inheritPaths": "inherits",
    "layerRelocates": "relocates",
    "variantSelection": "variants",
    "variantSetNames": "variantSets",
}
"""What text calls a field, where that is not its name."""
STATEMENTS = ("primOrder", "propertyOrder", "connectionPaths", "targetPaths")
"""The fields that do not stand in the parentheses of their spec."""
