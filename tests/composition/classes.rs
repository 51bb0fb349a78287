//! Inherits and specializes.

use crate::{open, open_files, opinions, prim, targets};

#[test]
fn a_class_is_implied_in_every_stack_on_the_way() {
    let stage = open_files(&[
        ("shot", "def \"A\" (references = @./set.usda@</B>) {}\nclass \"Class\" {}"),
        ("set", "def \"B\" (references = @./asset.usda@</C>) {}\nclass \"Class\" {}"),
        ("asset", "def \"C\" (inherits = </Class>) {}\nclass \"Class\" {}"),
    ]);
    assert_eq!(opinions(&stage, "/A"), "shot/A shot/Class set/B set/Class asset/C asset/Class");
}

#[test]
fn a_class_inside_an_asset_moves_with_it() {
    let stage = open_files(&[
        (
            "shot",
            r#"def "A" (references = @./asset.usda@</Rig>) {
                over "Arm" {}
            }"#,
        ),
        (
            "asset",
            r#"def "Rig" {
                def "Left" (inherits = </Rig/Arm>) {}
                class "Arm" {
                    rel r = [</Rig/Arm/Hand>, </Rig/Spine>]
                }
            }"#,
        ),
    ]);
    assert_eq!(opinions(&stage, "/A/Left"), "shot/A/Arm asset/Rig/Left asset/Rig/Arm");
    assert_eq!(targets(&stage, "/A/Left.r"), "/A/Left/Hand /A/Spine");
}

#[test]
fn a_chain_of_classes_is_implied_as_a_whole() {
    let classes = "class \"Near\" (inherits = </Far>) {}\nclass \"Far\" {}";
    let stage = open_files(&[
        ("shot", "def \"A\" (references = @./asset.usda@</B>) {}\nclass \"Far\" {}"),
        ("asset", &format!("def \"B\" (inherits = </Near>) {{}}\n{classes}")),
    ]);
    assert_eq!(opinions(&stage, "/A"), "shot/A shot/Far asset/B asset/Near asset/Far");
}

#[test]
fn what_is_specialized_is_weaker_than_every_other_arc() {
    let stage = open_files(&[
        (
            "shot",
            r#"def "A" (references = [@./asset.usda@</B>, </Later>]) {}
            def "Later" {}
            class "Base" {}"#,
        ),
        ("asset", "def \"B\" (specializes = </Base>) {}\nclass \"Base\" {}"),
    ]);
    assert_eq!(opinions(&stage, "/A"), "shot/A asset/B shot/Later shot/Base asset/Base");
}

#[test]
fn a_class_that_is_reached_twice_counts_once() {
    let stage = open(
        r#"def "A" (inherits = [</Left>, </Right>]) {}
        class "Left" (inherits = </Base>) {}
        class "Right" (inherits = </Base>) {}
        class "Base" {}"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/Left root/Base root/Right");
}

#[test]
fn of_two_arcs_from_ancestors_the_stronger_gets_the_class() {
    let stage = open(
        r#"def "A" (references = </Weak>; variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" {
                    over "B" (inherits = </Class>) {}
                }
            }
        }
        def "Weak" {
            def "B" (inherits = </Class>) {}
        }
        class "Class" {}"#,
    );
    assert_eq!(opinions(&stage, "/A/B"), "root/A{v=x}B root/Class root/Weak/B");
}

#[test]
fn a_class_need_not_exist_and_does_not_make_its_heir_abstract() {
    let stage = open(
        r#"over "A" (inherits = [</Absent>, </Class>]; references = </B>) {}
        class "Class" {}
        def "B" {}"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/Class root/B");
    assert!(prim(&stage, "/A").is_defined() && !prim(&stage, "/A").is_abstract());
}

#[test]
fn a_class_that_a_variant_names_has_the_opinions_of_other_variants() {
    let stage = open(
        r#"def "A" (variantSets = ["u", "v"]; variants = {string u = "x"; string v = "x"}) {
            variantSet "u" = {
                "x" {
                    class "Class" {}
                }
            }
            variantSet "v" = {
                "x" {
                    def "B" (inherits = </A/Class>) {}
                }
            }
        }"#,
    );
    assert_eq!(opinions(&stage, "/A/B"), "root/A{v=x}B root/A{u=x}Class");
}

#[test]
fn a_class_is_not_implied_onto_the_prim_that_has_its_name() {
    let stage = open_files(&[
        ("shot", "def \"A\" (inherits = </B>) {}\ndef \"B\" (references = @./asset.usda@</A>) {}"),
        ("asset", "def \"A\" (inherits = </B>) {}\nclass \"B\" {}"),
    ]);
    assert_eq!(opinions(&stage, "/A"), "shot/A shot/B asset/A asset/B");
}

#[test]
fn what_a_child_specializes_goes_ahead_if_it_beats_the_first_from_an_ancestor() {
    for (bases, expected) in [("</B>", "root/B/X root/C"), ("[</D>, </B>]", "root/C root/B/X")] {
        let rest = "def \"B\" {\n def \"X\" (specializes = </C>) {}\n}\ndef \"C\" {}";
        let stage = open(&format!("def \"A\" (specializes = {bases}) {{}}\n{rest}"));
        assert_eq!(opinions(&stage, "/A/X"), expected);
    }
}

#[test]
fn a_base_that_a_nested_arc_already_brings_is_not_implied() {
    let shot = r#"def "A" (references = [@./asset.usda@</B>, @./asset.usda@</Base>]) {}
            def "Nested" (references = [@./asset.usda@</B>, </Between>]) {}
            def "Between" (references = @./asset.usda@</Base>) {}
            class "Base" {}"#;
    let stage = open_files(&[
        ("shot", shot),
        ("asset", "def \"B\" (specializes = </Base>) {}\nclass \"Base\" {}"),
    ]);
    assert_eq!(opinions(&stage, "/A"), "shot/A asset/B asset/Base shot/Base");
    assert_eq!(opinions(&stage, "/Nested"), "shot/Nested asset/B shot/Between asset/Base");
}

#[test]
fn a_base_that_two_arcs_lead_to_can_still_be_overridden() {
    let stage = open_files(&[
        ("shot", "def \"A\" (references = @./asset.usda@</B>) {}\nclass \"Base\" {}"),
        (
            "asset",
            r#"def "B" (references = </C>; payload = </C>) {}
            def "C" {
                def "X" (specializes = </Base>) {}
            }
            class "Base" {}"#,
        ),
    ]);
    assert_eq!(opinions(&stage, "/A/X"), "asset/C/X asset/C/X shot/Base asset/Base");
}

#[test]
fn a_base_inside_a_variants_reference_is_implied_outside_the_variant() {
    let stage = open(
        r#"def "A" (references = </Plain>; variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" (references = </Look>) {}
            }
        }
        def "Look" {
            def "Gold" (specializes = </Look/Metal>) {}
            def "Metal" {}
        }
        def "Plain" {
            def "Metal" {}
        }"#,
    );
    assert_eq!(opinions(&stage, "/A/Gold"), "root/Look/Gold root/Plain/Metal root/Look/Metal");
}

#[test]
fn a_specializes_is_implied_even_where_a_reference_leads_to_its_class() {
    let asset = r#"def "Set" {
            def "Heir" (specializes = </Base>; references = </Other>) {}
        }
        def "Other" (references = </Base>) {}
        class "Base" {}"#;
    let root = "def \"A\" (references = @./asset.usda@</Set/Heir>) {}\nover \"Base\" {}";
    let stage = open_files(&[("root", root), ("asset", asset)]);
    assert_eq!(opinions(&stage, "/A"), "root/A asset/Set/Heir asset/Other asset/Base root/Base");
}

#[test]
fn the_classes_of_a_stronger_arc_are_implied_first() {
    let root = r#"def "A" (references = [@./one.usda@</Set>, @./two.usda@</Set>]) {
            over "Base" {}
        }"#;
    let one = "def \"Set\" {\n def \"Heir\" (inherits = </Set/Base>) {}\n}";
    let two = "def \"Set\" {\n def \"Heir\" (specializes = </Set/Base>) {}\n}";
    let stage = open_files(&[("root", root), ("one", one), ("two", two)]);
    assert_eq!(opinions(&stage, "/A/Heir"), "root/A/Base one/Set/Heir two/Set/Heir");
}

#[test]
fn a_class_of_a_class_is_implied_through_the_same_arc() {
    let root = r#"def "A" (references = @./one.usda@</Model>) {
            def "Sibling" {}
        }"#;
    let one = r#"def "Model" (inherits = </Class>) {}
        class "Class" {
            def "Child" (references = @./two.usda@</Heir/Sibling>) {}
        }"#;
    let two = "def \"Heir\" (inherits = </Model>) {}\ndef \"Model\" {\n def \"Sibling\" {}\n}";
    let stage = open_files(&[("root", root), ("one", one), ("two", two)]);
    assert_eq!(opinions(&stage, "/A/Child"), "root/A/Sibling one/Class/Child two/Model/Sibling");
}

#[test]
fn of_two_implied_specializes_of_one_class_that_with_the_stronger_origin_stays() {
    let stage = open(
        r#"def "Class" {
            def "Heir" (specializes = [</Class/Base>, </Global>]) {}
        }
        def "Global" {}
        def "A" (variantSets = "v"; variants = {string v = "on"}) {
            over "Base" {}
            variantSet "v" = {
                "on" (inherits = </Class>) {}
            }
        }"#,
    );
    // The copy that replaces the one of `/Global` has its origin's site, and so is inert.
    assert_eq!(opinions(&stage, "/A/Heir"), "root/Class/Heir root/A/Base");
}
