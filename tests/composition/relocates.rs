//! Prims that a layer stack moves or removes.

use usda_stream::stage::Stage;

use crate::{hierarchy, joined, open_faulty, open_files, opinions, prim, targets};

const RIG: &str = r#"def "Rig" {
                rel r = </Rig/Arm/Hand>
                def "Arm" {
                    def "Hand" {}
                }
                def "Leg" {}
            }"#;

/// `/A`, which refers to the rig and holds `body`.
fn relocated(relocates: &str, body: &str) -> Stage {
    let root = format!(
        "(relocates = {{{relocates}}})\ndef \"A\" (references = @./rig.usda@</Rig>) {{\n{body}\n}}"
    );
    open_faulty(&[("root", &root), ("rig", RIG)])
}

#[test]
fn a_renamed_prim_keeps_its_place_its_children_and_the_paths_to_it() {
    let stage = relocated("</A/Arm>: </A/Wing>", r#"over "Wing" {}"#);
    assert_eq!(hierarchy(&stage), "/A /A/Wing /A/Wing/Hand /A/Leg");
    assert_eq!(opinions(&stage, "/A/Wing"), "root/A/Wing rig/Rig/Arm");
    assert_eq!(targets(&stage, "/A.r"), "/A/Wing/Hand");
    assert!(stage.problems().is_empty());
}

#[test]
fn a_prim_can_move_out_of_one_that_has_moved() {
    let stage = relocated("</A/Arm>: </A/Wing>, </A/Wing/Hand>: </A/Leg/Foot>", "");
    assert_eq!(hierarchy(&stage), "/A /A/Wing /A/Leg /A/Leg/Foot");
    assert_eq!(targets(&stage, "/A.r"), "/A/Leg/Foot");
}

#[test]
fn a_prim_with_no_target_is_removed_and_paths_to_it_stay() {
    let stage = relocated("</A/Arm>: <>", "");
    assert_eq!(hierarchy(&stage), "/A /A/Leg");
    assert_eq!(targets(&stage, "/A.r"), "/A/Arm/Hand");
}

#[test]
fn an_opinion_at_the_old_path_is_reported_and_ignored() {
    let stage = relocated("</A/Arm>: </A/Wing>", r#"over "Arm" {}"#);
    assert_eq!(opinions(&stage, "/A/Wing"), "rig/Rig/Arm");
    let messages = joined(stage.problems().iter().map(|problem| problem.message()));
    assert_eq!(messages, "</A/Arm> is relocated, so this opinion is ignored");
}

#[test]
fn relocations_that_contradict_each_other_are_reported_and_left_out() {
    let stage = relocated("</A/Arm>: </A/Limb>, </A/Leg>: </A/Limb>", "");
    assert_eq!(hierarchy(&stage), "/A /A/Arm /A/Arm/Hand /A/Leg");
    assert_eq!(stage.problems().len(), 2);
}

#[test]
fn an_assets_relocations_hold_where_it_is_referenced() {
    let stage = open_files(&[
        ("root", r#"def "B" (references = @./asset.usda@</A>) {}"#),
        (
            "asset",
            "(relocates = {</A/Arm>: </A/Wing>})\ndef \"A\" (references = @./rig.usda@</Rig>) {}",
        ),
        ("rig", RIG),
    ]);
    assert_eq!(targets(&stage, "/B.r"), "/B/Wing/Hand");
    assert_eq!(joined(prim(&stage, "/B/Wing").opinions().map(|it| it.path())), "/Rig/Arm");
}

#[test]
fn a_class_cannot_name_what_its_heir_has_moved_out() {
    let stage = open_faulty(&[
        (
            "root",
            r#"(relocates = {</A/Moved>: </A/Again>})
            def "A" (references = @./asset.usda@</Rig>) {}"#,
        ),
        (
            "asset",
            r#"(relocates = {</Rig/Left/Hand>: </Rig/Moved>})
            def "Rig" {
                def "Left" (inherits = </Rig/Arm>) {}
                class "Arm" {
                    rel r = [</Rig/Moved>, </Rig/Arm/Hand>]
                    def "Hand" {}
                }
            }"#,
        ),
    ]);
    assert_eq!(targets(&stage, "/A/Left.r"), "/A/Again");
}

#[test]
fn nothing_is_moved_to_a_place_whose_opinions_are_replaced() {
    let stage = open_files(&[
        ("root", r#"def "A" (references = @./asset.usda@</B>) {}"#),
        (
            "asset",
            r#"(relocates = {</D/Old>: </D/New>, </C/Far/Other>: </C/New>})
            def "B" (inherits = </C>) {}
            def "C" (references = </D>) {}
            def "D" {
                def "Old" {}
            }"#,
        ),
    ]);
    assert_eq!(opinions(&stage, "/A/New"), "");
}

#[test]
fn nothing_outside_an_instance_moves_a_prim_inside_it() {
    let root = r#"(relocates = {</A/Arm/Hand>: </A/Arm/Claw>})
        def "A" (instanceable = true; references = @./rig.usda@</Rig>) {}"#;
    assert_eq!(
        hierarchy(&open_files(&[("root", root), ("rig", RIG)])),
        "/A /A/Arm /A/Arm/Hand /A/Leg"
    );
}

#[test]
fn the_placeholder_of_a_specializes_moves_no_child() {
    let root = r#"(relocates = {</Base/Arm>: </Base/Wing>})
        def "A" (references = @./rig.usda@</Rig>; variantSets = "v"; variants = {string v = "on"}) {
            variantSet "v" = {
                "on" (specializes = </Base>) {}
            }
        }"#;
    // `/Base` has no `Arm` to rename, and comes too early to rename that of the stronger reference.
    let stage = open_files(&[("root", root), ("rig", RIG)]);
    assert_eq!(hierarchy(&stage), "/A /A/Leg");
}

#[test]
fn a_prim_that_a_variant_defines_keeps_its_classes_when_it_is_moved() {
    let root = r#"(relocates = {</A/Group/Part>: </A/Moved>})
        class "Class" {}
        def "A" {
            def "Group" (variantSets = "v"; variants = {string v = "on"}) {
                variantSet "v" = {
                    "on" {
                        def "Part" (inherits = </Class>) {}
                    }
                }
            }
        }"#;
    let stage = open_files(&[("root", root)]);
    assert_eq!(opinions(&stage, "/A/Moved"), "root/A/Group{v=on}Part root/Class");
}

#[test]
fn a_prim_that_moves_onto_another_keeps_the_specializes_of_that_one() {
    let root = "(relocates = {</A/Heir/Old>: </A/Heir/Part>})\ndef \"A\" (references = @./asset.usda@</A>) {}";
    let asset = r#"def "A" {
            def "Heir" (specializes = </A/Base>) {}
            def "Base" {
                def "Part" {}
            }
        }"#;
    let shot = "def \"A\" (references = @./root.usda@</A>) {}";
    let stage = open_files(&[("shot", shot), ("root", root), ("asset", asset)]);
    assert_eq!(opinions(&stage, "/A/Heir/Part"), "asset/A/Base/Part");
}

#[test]
fn a_specialized_class_cannot_name_its_moved_heir() {
    let root =
        "(relocates = {</A/Heir>: </A/Moved>})\ndef \"A\" (references = @./asset.usda@</A>) {}";
    let asset = r#"def "A" {
            def "Heir" (specializes = </A/Base>) {}
            def "Base" {
                rel r = [</A/Heir/Part>, </A/Base/Tip>]
            }
        }"#;
    let stage = open_files(&[("root", root), ("asset", asset)]);
    assert_eq!(targets(&stage, "/A/Moved.r"), "/A/Moved/Tip");
}

#[test]
fn a_reference_to_a_moved_prim_still_gets_the_variants_and_specializes_of_its_ancestors() {
    let asset = r#"(relocates = {</A/Old>: </A/New>})
        def "A" (specializes = </Base>; variantSets = "v"; variants = {string v = "on"}) {
            variantSet "v" = {
                "on" {
                    def "Old" {}
                }
            }
        }
        def "Base" {
            def "Old" {}
        }"#;
    let root = "def \"R\" (references = @./asset.usda@</A/Old>) {}";
    let stage = open_faulty(&[("root", root), ("asset", asset)]);
    assert_eq!(opinions(&stage, "/R"), "root/R asset/A{v=on}Old asset/Base/Old");
    assert!(stage.problems()[0].message().contains("has been relocated"));
}
