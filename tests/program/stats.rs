//! `usda stats`.

use serde_json::json;

use crate::support::{prim, usda};

#[test]
fn counts_each_property_once_and_bounds_all_points() {
    let text = prim(
        r#"point3f[] points = [(0.1, 0, 0), (nan, 1, 1)]
        def Mesh "B" {
            point3f[] points = None
            point3f[] normals = [(9, 9, 9)]
        }
        point3f[] points.timeSamples = {1: [(1, -2, 0), (1, 0, 0), (1, 0, 0), (1, 0, 0), (1, 0, 3)], 2: None}
        prepend rel r = </A>
        append rel r = </A/B>
        variantSet "s" = {
            "v" { token[] t = ["a,b", "]"]; }
        }"#,
    );
    let expected = json!({
        "file": "a.usda", "bytes": text.len(), "prims": 2, "maxDepth": 2, "variantSets": 1,
        "variants": 1, "attributes": 4, "relationships": 1, "timeSamples": 2, "arrays": 4,
        "arrayElements": 10, "points": 7,
        "primsByType": {"": 1, "Mesh": 1},
        "arraysByType": {
            "point3f[]": {"arrays": 3, "elements": 8},
            "token[]": {"arrays": 1, "elements": 2},
        },
        "largestArrays": [
            {"path": "/A.points", "typeName": "point3f[]", "time": 1.0, "elements": 5},
            {"path": "/A.points", "typeName": "point3f[]", "elements": 2},
            {"path": "/A{s=v}.t", "typeName": "token[]", "elements": 2},
            {"path": "/A/B.normals", "typeName": "point3f[]", "elements": 1},
        ],
        "bounds": {"min": [0.1, -2.0, 0.0], "max": [1.0, 1.0, 3.0]},
    });
    assert_eq!(usda("stats --json a.usda", &text).json(), expected);
}

#[test]
fn the_text_is_for_people() {
    let text = prim(&format!("point3d[] points = [{}(-1e-20, 5, 6)]", "(1, 2, 3), ".repeat(1233)));
    let printed = usda("stats a.usda", text).text();
    for words in ["(no type)", "1,234 in /A.points", "min (-1e-20, 2, 3)", "max (1, 5, 6)"] {
        assert!(printed.contains(words), "{printed}");
    }
}

#[test]
fn no_points_give_no_bounds() {
    let stats = usda("stats --json a.usda", prim("point3f[] points = []")).json();
    assert_eq!((&stats["points"], &stats["bounds"]), (&json!(0), &json!(null)));
}
