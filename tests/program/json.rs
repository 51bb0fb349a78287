//! `usda json` of one layer.

use serde_json::json;

use crate::support::{prim, usda};

#[test]
fn a_layer_is_an_object_from_path_to_fields() {
    let text = r#"#usda 1.0
(subLayers = [@a@, @b@ (offset = 2)]; relocates = {</Ball/X>: </Ball/Y>, </Ball/Z>: <>})
def Sphere "Ball" (
    prepend references = [@r@</R> (scale = 2; customData = {int n = 1}), </S>]
    mine = [1]
) {
    custom uniform double radius = 2
    int[] i.timeSamples = {24: [1], -1.5: None, 3: []}
    rel r = <Child>
    variantSet "size" = {
        "big" {}
    }
}
"#;
    let expected = json!({
        "/": {
            "subLayers": ["a", "b"],
            "subLayerOffsets": [{"offset": 0.0, "scale": 1.0}, {"offset": 2.0, "scale": 1.0}],
            "layerRelocates": [["/Ball/X", "/Ball/Y"], ["/Ball/Z", ""]],
            "primChildren": ["Ball"],
        },
        "/Ball": {
            "specifier": "def",
            "typeName": "Sphere",
            "references": {"prepend": [
                {"asset": "r", "path": "/R", "layerOffset": {"offset": 0.0, "scale": 2.0},
                    "customData": {"n": 1}},
                {"path": "/S"},
            ]},
            "unregistered": {"mine": {"unknown": "[1]"}},
            "propertyChildren": ["radius", "i", "r"],
            "variantSetChildren": ["size"],
        },
        "/Ball.radius": {"typeName": "double", "custom": true, "variability": "uniform", "default": 2.0},
        "/Ball.i": {"typeName": "int[]", "timeSamples": {"-1.5": null, "3": [], "24": [1]}},
        "/Ball.r": {"targetPaths": {"explicit": ["/Ball/Child"]}},
        "/Ball{size=}": {"variantChildren": ["big"]},
        "/Ball{size=big}": {},
    });
    assert_eq!(usda("json a.usda", text).json(), expected);
}

#[test]
fn values_have_the_shortest_digits_of_their_type() {
    for (type_name, written, expected) in [
        ("half", "0.1", "0.1"),
        ("half[]", "[3.14159, 1e9, 6e-8]", r#"[3.14, "inf", 6e-8]"#),
        ("float", "0.10000000149", "0.1"),
        ("double", "0.10000000149", "0.10000000149"),
        ("float[]", "[-0, -inf, nan]", r#"[-0.0, "-inf", "nan"]"#),
        ("uint64", "18446744073709551615", "18446744073709551615"),
        ("int64[]", "[-9223372036854775808]", "[-9223372036854775808]"),
        ("uchar[]", "[255]", "[255]"),
        ("bool[]", "[1, 0]", "[true, false]"),
        ("quatf", "(1, 2, 3, 4)", "[1.0, 2.0, 3.0, 4.0]"),
        ("int2[]", "[(1, 2), (3, 4)]", "[[1, 2], [3, 4]]"),
        ("matrix2d[]", "[((1, 2), (3, 4))]", "[[[1.0, 2.0], [3.0, 4.0]]]"),
        ("float[]", "[]", "[]"),
        ("float[]", "None", "null"),
        ("float[]", "AnimationBlock", r#"{"animationBlock": true}"#),
        ("int[]", "edit [append 1]", r#"{"arrayEdit": "edit [append 1]"}"#),
        ("asset[]", r"[@a\b@]", r#"["a\\b"]"#),
        ("string", r#""\"é\n\x1b\x7f""#, r#""\"é\n\u001b\u007f""#),
    ] {
        let text = prim(&format!("{type_name} a = {written}")).replacen("1.0", "1.2", 1);
        let printed = usda("json a.usda", text).text();
        assert!(printed.contains(&format!("\"default\": {expected}\n")), "{printed}");
    }
}

#[test]
fn a_half_in_a_dictionary_keeps_its_exact_value() {
    let layer = usda("json a.usda", prim("int a (customData = {half h = 462.25; float f = 0.1})"));
    assert_eq!(layer.json()["/A.a"]["customData"], json!({"h": 462.25, "f": 0.1}));
}

#[test]
fn an_array_of_many_chunks_keeps_its_shape() {
    let rows: Vec<_> = (0..30_000).map(|n| [n, -n, 7]).collect();
    let tuples: Vec<_> = rows.iter().map(|[x, y, z]| format!("({x}, {y}, {z})")).collect();
    let layer = usda("json a.usda", prim(&format!("int3[] a = [{}]", tuples.join(", ")))).json();
    assert_eq!(layer["/A.a"]["default"], json!(rows));
}

#[test]
fn a_spline_shows_all_that_was_authored() {
    let text = prim(
        "float a.spline = {
            pre: sloped(2), post: loop reset, loop: (1, 5, 0, 2, 0.5),
            5: 3.3; pre (1, 0.1),
            1: 0 & 2; post curve (2, 1, autoEase); {int n = 1},
        }",
    );
    let expected = json!({
        "curveType": "bezier",
        "preExtrapolation": {"mode": "sloped", "slope": 2.0},
        "postExtrapolation": {"mode": "reset"},
        "loop": {"start": 1.0, "end": 5.0, "preLoops": 0, "postLoops": 2, "valueOffset": 0.5},
        "knots": [
            {"time": 1.0, "value": 2.0, "preValue": 0.0, "segment": "curve", "customData": {"n": 1},
                "postTangent": {"width": 2.0, "slope": 1.0, "algorithm": "autoEase"}},
            {"time": 5.0, "value": 3.3, "segment": "held", "preTangent": {"width": 1.0, "slope": 0.1}},
        ],
    });
    assert_eq!(
        usda("json a.usda", text.replacen("1.0", "1.1", 1)).json()["/A.a"]["spline"],
        expected
    );
}
