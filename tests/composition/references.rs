//! Sublayers, references and payloads, and the order of all arcs.

use crate::{hierarchy, joined, open, open_files, opinions, path, paths, prim, targets};

#[test]
fn arcs_rank_by_kind_and_not_by_where_they_are_written() {
    let stage = open_files(&[
        (
            "root",
            r#"(subLayers = [@./sub.usda@])
            def "A" (
                specializes = </Base>
                payload = </Heavy>
                references = </Asset>
                variantSets = "v"
                variants = {string v = "x"}
                inherits = </Class>
            ) {
                variantSet "v" = {
                    "x" {}
                }
            }
            class "Base" {}
            class "Heavy" {}
            class "Asset" {}
            class "Class" {}"#,
        ),
        ("sub", r#"over "A" {}"#),
    ]);
    assert_eq!(
        opinions(&stage, "/A"),
        "root/A sub/A root/Class root/A{v=x} root/Asset root/Heavy root/Base"
    );
    assert_eq!(
        joined(prim(&stage, "/A").opinions().map(|opinion| opinion.arc())),
        "local local inherit variant reference payload specialize"
    );
}

#[test]
fn sublayers_rank_depth_first() {
    let stage = open_files(&[
        ("root", "(subLayers = [@./a.usda@, @./b.usda@])"),
        ("a", "(subLayers = [@./c.usda@])\nover \"A\" {}"),
        ("b", r#"def "A" {}"#),
        ("c", r#"over "A" {}"#),
    ]);
    assert_eq!(opinions(&stage, "/A"), "a/A c/A b/A");
    assert_eq!(stage.layer_stack().count(), 4);
}

#[test]
fn an_arc_with_no_path_leads_to_the_default_prim() {
    for (default, expected) in [("B", "root/A asset/B"), ("/B/C", "root/A asset/B/C")] {
        let asset = format!("(defaultPrim = \"{default}\")\ndef \"B\" {{\n def \"C\" {{}}\n}}");
        let stage =
            open_files(&[("root", r#"def "A" (payload = @./asset.usda@) {}"#), ("asset", &asset)]);
        assert_eq!(opinions(&stage, "/A"), expected);
    }
}

#[test]
fn an_internal_reference_sees_its_whole_layer_stack_and_no_other() {
    let stage = open_files(&[
        ("root", "def \"A\" (references = @./asset.usda@</B>) {}\ndef \"C\" {}"),
        ("asset", "(subLayers = [@./sub.usda@])\nover \"C\" {}"),
        ("sub", "def \"B\" (references = </C>) {}\ndef \"C\" {}"),
    ]);
    assert_eq!(opinions(&stage, "/A"), "root/A sub/B asset/C sub/C");
}

#[test]
fn a_target_below_the_root_brings_what_its_ancestors_give_it() {
    let stage = open(
        r#"def "A" (references = </Set/Chair>) {}
        def "Set" (references = </Kit>; variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" {
                    over "Chair" {}
                }
            }
        }
        def "Kit" {
            def "Chair" {}
        }"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/Set{v=x}Chair root/Kit/Chair");
}

#[test]
fn a_prims_own_arc_beats_the_same_kind_from_an_ancestor() {
    let stage = open(
        r#"def "A" (references = </Far>) {
            over "B" (references = </Near>) {}
        }
        def "Far" {
            def "B" {}
        }
        def "Near" {}"#,
    );
    assert_eq!(opinions(&stage, "/A/B"), "root/A/B root/Near root/Far/B");
}

#[test]
fn stronger_layers_edit_the_list_of_arcs() {
    let weak = r#"def "A" (references = [</X>, </Y>]) {}
            def "X" {}
            def "Y" {}
            def "Z" {}"#;
    for (edit, expected) in [
        ("prepend references = </Z>", "weak/Z weak/X weak/Y"),
        ("append references = </X>", "weak/Y weak/X"),
        ("add references = [</X>, </Z>]", "weak/X weak/Y weak/Z"),
        ("delete references = </X>", "weak/Y"),
        ("reorder references = [</Y>, </X>]", "weak/Y weak/X"),
        ("references = </Z>", "weak/Z"),
        ("references = None", ""),
    ] {
        let root = format!("(subLayers = [@./weak.usda@])\nover \"A\" ({edit}) {{}}");
        let stage = open_files(&[("root", &root), ("weak", weak)]);
        assert_eq!(
            opinions(&stage, "/A"),
            format!("root/A weak/A {expected}").trim_end(),
            "{edit}"
        );
    }
}

#[test]
fn a_layer_in_another_folder_can_delete_a_reference() {
    let stage = open_files(&[
        (
            "root",
            r#"(subLayers = [@./set/weak.usda@])
            over "A" (delete references = @./set/x.usda@</X>) {}"#,
        ),
        ("set/weak", r#"def "A" (references = @./x.usda@</X>) {}"#),
        ("set/x", r#"def "X" {}"#),
    ]);
    assert_eq!(opinions(&stage, "/A"), "root/A set/weak/A");
}

#[test]
fn list_edits_do_not_reach_across_an_arc() {
    let stage = open(
        r#"def "A" (prepend references = </B>; delete references = </C>) {}
        def "B" (references = </C>) {}
        def "C" {}"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/B root/C");
}

#[test]
fn children_come_weakest_first_and_each_spec_may_reorder_them() {
    let stage = open(
        r#"def "A" (references = </Weak>) {
            def "New" {}
            over "X" {}
        }
        def "B" (references = </A>) {
            reorder nameChildren = ["New", "Absent", "Y"]
        }
        def "Weak" {
            reorder nameChildren = ["Y", "X"]
            def "X" {}
            def "Y" {}
        }"#,
    );
    assert_eq!(paths(prim(&stage, "/A").children()), "/A/Y /A/X /A/New");
    assert_eq!(paths(prim(&stage, "/B").children()), "/B/New /B/Y /B/X");
}

#[test]
fn a_layer_may_reorder_the_root_prims() {
    let stage = open_files(&[
        ("root", "(subLayers = [@./sub.usda@])\nreorder rootPrims = [\"B\", \"A\"]\ndef \"B\" {}"),
        ("sub", r#"def "A" {}"#),
    ]);
    assert_eq!(hierarchy(&stage), "/B /A");
}

#[test]
fn only_an_internal_arc_keeps_paths_outside_its_target() {
    let asset = r#"def "B" {
                rel r = [</B/Part>, </Elsewhere>]
                double x.connect = </B/Part.y>
            }
            def "Copy" (references = </B>) {}"#;
    let stage = open_files(&[
        ("root", "(subLayers = [@./asset.usda@])\ndef \"A\" (references = @./asset.usda@</B>) {}"),
        ("asset", asset),
    ]);
    assert_eq!(targets(&stage, "/A.r"), "/A/Part");
    assert_eq!(targets(&stage, "/Copy.r"), "/Copy/Part /Elsewhere");
    let connections = stage.attribute(&path("/A.x")).unwrap().connections().unwrap();
    assert_eq!(joined(connections), "/A/Part.y");
}

#[test]
fn the_variables_of_a_referring_stack_override_those_of_the_asset() {
    let stage = open_files(&[
        (
            "root",
            r#"(expressionVariables = {string LOD = "high"})
            def "A" (references = @./asset.usda@</B>) {}"#,
        ),
        (
            "asset",
            r#"(
                expressionVariables = {string LOD = "low"; string LOOK = "red"}
                subLayers = [@`"./${LOOK}.usda"`@]
            )
            def "B" (payload = @`"./${LOD}.usda"`@</B>) {}"#,
        ),
        ("red", r#"over "B" {}"#),
        ("high", r#"over "B" {}"#),
    ]);
    assert_eq!(opinions(&stage, "/A"), "root/A asset/B red/B high/B");
}

#[test]
fn an_expression_with_no_value_leaves_its_arc_out() {
    let stage = open(
        r#"(expressionVariables = {bool FULL = false})
        def "A" (references = @`if(${FULL}, "./extra.usda")`@</B>) {}"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A");
}
