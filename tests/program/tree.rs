//! `usda tree` of one layer.

use crate::support::{prim, usda};

const BODY: &str = r#"int x = 1
int x.timeSamples = {}
variantSet "s" = {
    "v" {
        over Mesh "B" { rel r; }
    }
}"#;

#[test]
fn shows_prims_and_variants() {
    let expected = "def A\n  variantSet s\n    variant v\n      over Mesh B\n";
    assert_eq!(usda("tree a.usda", prim(BODY)).text(), expected);
}

#[test]
fn shows_each_property_once_down_to_a_depth() {
    let expected = "def A\n  int .x\n  variantSet s\n    variant v\n";
    assert_eq!(usda("tree --properties --depth 1 a.usda", prim(BODY)).text(), expected);
}

#[test]
fn a_stage_shows_its_composed_properties_on_request() {
    let text = "#usda 1.0\ndef \"A\" (references = </B>) {\nrel r\n}\nclass \"B\" {\nint[] i\n}\n";
    let tree = usda("tree --stage --properties a.usda", text).text();
    assert_eq!(tree, "def A\n  int[] .i\n  rel .r\nclass B\n  int[] .i\n");
}
