//! `usda events`.

use serde_json::{Value, json};

use crate::support::{prim, usda};

fn events(options: &str, text: &str) -> Vec<Value> {
    let lines = usda(&format!("events {options} a.usda"), text).text();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn shows_every_kind_of_statement() {
    let text = r#"#usda 1.0
(doc = "d")
# note
over Mesh "A" (prepend inherits = </B>; mine = 1) {
    reorder properties = ["y", "x"]
    custom uniform int x = 1 (hidden = true)
    int x.connect = <.y>
    half y.timeSamples = {2: None}
    double z.spline = {}
    delete rel r = </B>
    variantSet "s" = {
        "v" {}
    }
}
"#;
    let mut events = events("", text);
    for event in &mut events {
        let event = event.as_object_mut().unwrap();
        event.retain(|key, _| !["span", "valueSpan", "depth"].contains(&key.as_str()));
    }
    let expected = json!([
        {"event": "header", "version": "1.0"},
        {"event": "metadata", "owner": "layer", "name": "documentation", "keyword": "doc", "value": "d"},
        {"event": "comment", "text": "# note"},
        {"event": "primStart", "specifier": "over", "typeName": "Mesh", "name": "A"},
        {"event": "metadata", "owner": "prim", "name": "inheritPaths", "keyword": "inherits",
            "position": "prepend", "value": {"prepend": ["/B"]}},
        {"event": "metadata", "owner": "prim", "name": "mine", "unregistered": true,
            "value": {"unknown": "1"}},
        {"event": "reorder", "owner": "prim", "name": "propertyOrder", "keyword": "properties",
            "value": ["y", "x"]},
        {"event": "attribute", "name": "x", "typeName": "int", "variability": "uniform",
            "custom": true, "value": 1},
        {"event": "metadata", "owner": "attribute", "property": "x", "name": "hidden", "value": true},
        {"event": "connections", "name": "x", "typeName": "int", "variability": "varying",
            "value": {"explicit": [".y"]}},
        {"event": "timeSamplesStart", "name": "y", "typeName": "half", "variability": "varying"},
        {"event": "timeSample", "name": "y", "time": 2.0, "value": null},
        {"event": "timeSamplesEnd", "name": "y"},
        {"event": "spline", "name": "z", "typeName": "double", "variability": "varying",
            "value": {"curveType": "bezier", "knots": []}},
        {"event": "relationship", "name": "r", "typeName": "rel", "variability": "uniform",
            "position": "delete", "value": {"delete": ["/B"]}},
        {"event": "variantSetStart", "name": "s"},
        {"event": "variantStart", "name": "v"},
        {"event": "variantEnd"},
        {"event": "variantSetEnd"},
        {"event": "primEnd"},
    ]);
    assert_eq!(Value::from(events), expected);
}

#[test]
fn spans_are_in_bytes_and_values_can_stay_undecoded() {
    let text = prim("# é\nint[] i = [1, x]");
    let attribute = &events("--paths --no-values", &text)[3];
    let spanned = |key: &str| {
        let [start, end] = [0, 1].map(|side| attribute[key][side].as_u64().unwrap() as usize);
        &text[start..end]
    };
    assert_eq!([spanned("span"), spanned("valueSpan")], ["int[] i = [1, x]", "[1, x]"]);
    assert_eq!((&attribute["path"], &attribute["depth"]), (&json!("/A.i"), &json!(1)));
    assert_eq!(attribute.get("value"), None);
}
