//! Variant sets and their selections.

use usda_stream::Specifier;

use crate::{hierarchy, joined, open, open_files, opinions, prim};

const ASSET: &str = r#"def "B" (variantSets = "size"; variants = {string size = "small"}) {
                variantSet "size" = {
                    "small" {}
                    "big" (variantSets = "trim"; variants = {string trim = "plain"}) {
                        variantSet "trim" = {
                            "plain" {}
                            "gold" {}
                        }
                    }
                }
            }"#;

#[test]
fn a_stronger_site_selects_in_nested_sets() {
    for (selections, expected) in [
        ("", " asset/B{size=small}"),
        (r#"string size = "big""#, " asset/B{size=big} asset/B{size=big}{trim=plain}"),
        (
            r#"string size = "big"; string trim = "gold""#,
            " asset/B{size=big} asset/B{size=big}{trim=gold}",
        ),
        (r#"string size = """#, ""),
        (r#"string size = "absent""#, ""),
    ] {
        let root = format!(
            "def \"A\" (references = @./asset.usda@</B>; variants = {{{selections}}}) {{}}"
        );
        let stage = open_files(&[("root", &root), ("asset", ASSET)]);
        assert_eq!(opinions(&stage, "/A"), format!("root/A asset/B{expected}"), "{selections}");
    }
}

#[test]
fn a_prim_lists_its_sets_their_variants_and_the_selections() {
    let root = r#"def "A" (references = @./asset.usda@</B>; variants = {string size = "big"}) {}"#;
    let stage = open_files(&[("root", root), ("asset", ASSET)]);
    let sets = prim(&stage, "/A").variant_sets();
    assert_eq!(joined(sets.iter().map(|set| set.name())), "size trim");
    assert_eq!(joined(sets[0].variants()), "big small");
    assert_eq!(joined(sets.iter().filter_map(|set| set.selection())), "big plain");
    assert_eq!(prim(&stage, "/A").variant_selection("absent"), None);
}

#[test]
fn a_weaker_site_selects_if_no_stronger_one_does() {
    let stage = open(
        r#"def "A" (references = </B>; variantSets = "v") {
            variantSet "v" = {
                "x" {}
            }
        }
        def "B" (variants = {string v = "x"}) {}"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/A{v=x} root/B");
}

#[test]
fn sets_rank_as_listed_and_one_can_select_in_the_next() {
    let stage = open(
        r#"def "A" (variantSets = ["first", "second"]; variants = {string first = "x"}) {
            variantSet "second" = {
                "y" {}
            }
            variantSet "first" = {
                "x" (variants = {string second = "y"}) {}
            }
        }"#,
    );
    assert_eq!(opinions(&stage, "/A"), "root/A root/A{first=x} root/A{second=y}");
}

#[test]
fn a_selection_may_be_an_expression() {
    let stage = open(
        r#"(expressionVariables = {string PICK = "x"})
        def "A" (variantSets = "v"; variants = {string v = "`${PICK}`"}) {
            variantSet "v" = {
                "x" {
                    def "B" {}
                }
            }
        }"#,
    );
    assert_eq!(hierarchy(&stage), "/A /A/B");
}

#[test]
fn a_variant_may_define_its_prim_and_give_it_a_type() {
    let stage = open(
        r#"over "A" (variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" (typeName = "Sphere"; specifier = def) {}
            }
        }"#,
    );
    let prim = prim(&stage, "/A");
    assert_eq!((prim.specifier(), prim.is_a("Sphere")), (Specifier::Def, true));
}

#[test]
fn a_choice_inside_an_ancestors_variant_does_not_bind_other_sets_of_that_name() {
    let stage = open(
        r#"def "A" (variantSets = "outer"; variants = {string outer = "x"}) {
            variantSet "outer" = {
                "x" {
                    def "B" (variantSets = "v"; specializes = </Base>) {
                        variantSet "v" = {
                            "x" (references = </Asset>) {}
                        }
                    }
                }
            }
        }
        def "Asset" (variantSets = "v"; variants = {string v = "y"}) {
            variantSet "v" = {
                "y" {}
            }
        }
        class "Base" (variants = {string v = "x"}) {}"#,
    );
    assert_eq!(
        opinions(&stage, "/A/B"),
        "root/A{outer=x}B root/A{outer=x}B{v=x} root/Asset root/Asset{v=y} root/Base"
    );
}
