//! Instances, their prototypes and their proxies.

use usda_stream::stage::{Predicate, Stage};

use crate::{hierarchy, open, open_faulty, open_files, opinions, paths, prim, targets};

const TREE: &str = r#"(defaultPrim = "Tree")
            def "Tree" (instanceable = true; variantSets = "v"; variants = {string v = "x"}) {
                def "Leaf" (inherits = [</Tree/Green>, </Plant>]) {
                    rel r = </Tree/Green>
                }
                class "Green" {}
                variantSet "v" = {
                    "x" {}
                    "y" {}
                }
            }"#;

fn with_tree(root: &str) -> Stage {
    open_files(&[("root", root), ("tree", TREE)])
}

#[test]
fn instances_share_a_prototype_if_their_arcs_are_equal() {
    let stage = with_tree(
        r#"def "A" (references = @./tree.usda@) {}
            def "Same" (references = @./tree.usda@</Tree>; kind = "component") {}
            def "Variant" (references = @./tree.usda@; variants = {string v = "y"}) {}
            def "Later" (references = @./tree.usda@ (offset = 1)) {}
            def "Plain" (references = @./tree.usda@; instanceable = false) {}"#,
    );
    let groups: Vec<_> = stage.prototypes().map(|it| paths(it.instances())).collect();
    assert_eq!(groups, ["/A /Same", "/Variant", "/Later"]);
    assert_eq!(prim(&stage, "/Plain").prototype(), None);
}

#[test]
fn a_prim_with_no_arc_is_no_instance() {
    let stage = open("def \"A\" (instanceable = true) {\n def \"B\" {}\n}");
    assert!(!prim(&stage, "/A").is_instance());
    assert_eq!(paths(stage.traverse()), "/A /A/B");
}

#[test]
fn a_traversal_enters_instances_only_on_request() {
    let stage = with_tree(r#"def "A" (references = @./tree.usda@) {}"#);
    assert_eq!(paths(stage.traverse()), "/A");
    assert_eq!(paths(stage.traverse_with(Predicate::DEFAULT.instance_proxies())), "/A /A/Leaf");

    let proxy = prim(&stage, "/A/Leaf");
    let shared = proxy.prim_in_prototype().unwrap();
    assert!(proxy.is_instance_proxy() && !proxy.is_in_prototype());
    assert!(shared.is_in_prototype() && shared.parent().unwrap().is_prototype());
    assert_eq!(shared, prim(&stage, "/__Prototype_1/Leaf"));
    assert_eq!(proxy.parent(), Some(prim(&stage, "/A")));
}

#[test]
fn only_a_class_outside_an_instance_can_override_what_is_inside() {
    let stage = with_tree(
        r#"def "A" (references = @./tree.usda@) {
                over "Leaf" {}
                over "Green" {}
                def "Extra" {}
            }
            class "Plant" {}"#,
    );
    assert_eq!(hierarchy(&stage), "/A /A/Leaf /A/Green /Plant");
    assert_eq!(opinions(&stage, "/A/Leaf"), "root/Plant tree/Tree/Leaf tree/Tree/Green");
}

#[test]
fn nested_instances_have_paths_and_targets_of_their_own() {
    let stage = with_tree(
        r#"def "A" (references = </Grove>; instanceable = true) {}
            def "B" (references = </Grove>; instanceable = true) {}
            class "Grove" {
                def "One" (references = @./tree.usda@) {}
                def "Two" (references = @./tree.usda@) {}
            }"#,
    );
    assert_eq!(stage.prototypes().count(), 2);
    let inside = prim(&stage, "/B").subtree_with(Predicate::DEFAULT.instance_proxies());
    assert_eq!(paths(inside), "/B /B/One /B/One/Leaf /B/Two /B/Two/Leaf");
    assert_eq!(targets(&stage, "/B/Two/Leaf.r"), "/B/Two/Green");
}

#[test]
fn an_arc_to_an_ignored_opinion_makes_no_instance() {
    let stage = with_tree(
        r#"def "A" (references = @./tree.usda@) {
                def "Extra" {}
            }
            def "B" (references = </A/Extra>; instanceable = true) {}"#,
    );
    assert!(!prim(&stage, "/B").is_instance());
}

#[test]
fn a_class_that_an_instances_variant_brings_stays_weaker_than_its_heir() {
    let stage = open(
        r#"def "A" (instanceable = true; variantSets = "v"; variants = {string v = "x"}) {
            variantSet "v" = {
                "x" (references = </Asset>) {}
            }
        }
        def "Asset" {
            def "B" (inherits = </Asset/Class>) {}
            class "Class" {}
        }"#,
    );
    assert_eq!(opinions(&stage, "/A/B"), "root/Asset/B root/Asset/Class");
}

/// `Metal` has an arc of `kind` to its sibling. The instances of the set are listed in `order`.
fn set_with_an_over(kind: &str, order: [&str; 2]) -> Stage {
    let asset =
        format!("def \"A\" {{\n def \"Base\" {{}}\n def \"Metal\" ({kind} = </A/Base>) {{}}\n}}");
    let instances = order.map(|name| {
        let body = if name == "Changed" { "over \"Base\" {}" } else { "" };
        format!(
            "def \"{name}\" (instanceable = true; references = @./a.usda@</A>) {{\n{body}\n}}\n"
        )
    });
    let set = format!("def \"S\" {{\n{}}}", instances.concat());
    open_files(&[
        ("root", "def \"W\" (references = @./set.usda@</S>) {}"),
        ("set", &set),
        ("a", &asset),
    ])
}

#[test]
fn an_over_inside_an_instance_reaches_no_sibling_through_a_class() {
    for kind in ["inherits", "specializes"] {
        for order in [["Changed", "Plain"], ["Plain", "Changed"]] {
            let stage = set_with_an_over(kind, order);
            for metal in ["/W/Changed/Metal", "/W/Plain/Metal"] {
                assert_eq!(opinions(&stage, metal), "a/A/Metal a/A/Base", "{kind} {order:?}");
            }
        }
    }
}

#[test]
fn a_class_in_the_instances_own_variant_keeps_its_arcs() {
    let stage = open(
        r#"def "I" (instanceable = true; variantSets = "v"; variants = {string v = "on"}) {
            variantSet "v" = {
                "on" {
                    def "Group" (references = </Kit>; variantSets = "w"; variants = {string w = "on"}) {
                        variantSet "w" = {
                            "on" {
                                def "Heir" (specializes = </I/Group/Part>) {}
                            }
                        }
                    }
                }
            }
        }
        def "Kit" {
            def "Part" {}
        }"#,
    );
    assert_eq!(opinions(&stage, "/I/Group/Heir"), "root/I{v=on}Group{w=on}Heir root/Kit/Part");
}

#[test]
fn an_instance_inside_its_own_prototype_is_reported_and_has_no_children() {
    let kit = r#"def "Kit" {
            def "Box" (instanceable = true; specializes = </Crate>) {}
        }
        def "Crate" {
            def "Content" (references = @./back.usda@</Back>) {}
        }"#;
    let stage = open_faulty(&[
        ("root", "def \"R\" (references = @./kit.usda@</Kit>) {}"),
        ("kit", kit),
        ("back", "def \"Back\" (specializes = </Kit>) {}"),
    ]);
    assert_eq!(hierarchy(&stage), "/R /R/Box /R/Box/Content /R/Box/Content/Box");
    let problem = stage.problems().last().unwrap();
    assert!(problem.message().contains("inside its own prototype"), "{problem}");
    assert_eq!(problem.subject(), Some("/R/Box/Content/Box"));
}
