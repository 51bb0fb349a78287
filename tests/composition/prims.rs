//! The status of prims, and walks over them.

use usda_stream::Specifier;
use usda_stream::stage::{Predicate, Prim};

use crate::{hierarchy, joined, open, open_files, paths, prim};

const SCENE: &str = r#"(defaultPrim = "World")
            def "World" (kind = "assembly") {
                def "Car" (kind = "component") {
                    def "Door" (kind = "component") {}
                }
                def "Off" (active = false) {
                    def "Hidden" {}
                }
                over "Note" {
                    def "Text" {}
                }
                def "Lamp" {}
            }
            class "Class" {
                def "Part" {}
            }"#;

#[test]
fn status_passes_down_the_hierarchy() {
    let stage = open(SCENE);
    let those = |test: fn(Prim<'_>) -> bool| {
        paths(stage.traverse_with(Predicate::ALL).filter(|&it| test(it)))
    };
    assert_eq!(those(|it| !it.is_active()), "/World/Off");
    assert_eq!(those(|it| !it.is_defined()), "/World/Note /World/Note/Text");
    assert_eq!(those(|it| it.is_abstract()), "/Class /Class/Part");
    assert_eq!(those(|it| it.is_model()), "/World /World/Car");
    assert_eq!(those(|it| it.is_group()), "/World");
    assert_eq!(prim(&stage, "/World/Car/Door").kind().unwrap(), "component");
}

#[test]
fn a_walk_stays_out_of_what_its_predicate_refuses() {
    let stage = open(SCENE);
    assert_eq!(paths(stage.traverse()), "/World /World/Car /World/Car/Door /World/Lamp");
    assert_eq!(paths(stage.traverse_with(Predicate::ALL.model(true))), "/World /World/Car");
    assert_eq!(paths(stage.traverse_with(Predicate::ALL.abstract_(true))), "/Class /Class/Part");
    assert_eq!(paths(prim(&stage, "/World/Car").subtree()), "/World/Car /World/Car/Door");
}

#[test]
fn a_walk_can_skip_children_and_knows_its_depth() {
    let stage = open(SCENE);
    let (mut walk, mut seen) = (stage.traverse(), Vec::new());
    while let Some(prim) = walk.next() {
        seen.push(format!("{}:{}", prim.name(), walk.depth()));
        if prim.is_component() {
            walk.skip_children();
        }
    }
    assert_eq!(joined(seen), "World:0 Car:1 Lamp:1");
}

#[test]
fn a_prim_knows_its_relatives() {
    let stage = open(SCENE);
    let (world, car) = (stage.default_prim().unwrap(), prim(&stage, "/World/Car"));
    assert_eq!((car.parent(), world.parent()), (Some(world), Some(stage.root())));
    assert_eq!(stage.root().parent(), None);
    assert_eq!(paths(world.children().rev()), "/World/Lamp /World/Car");
    assert_eq!(paths(car.next_sibling()), "/World/Lamp");
    assert_eq!(paths(car.next_sibling_with(Predicate::ALL)), "/World/Off");
    assert_eq!(prim(&stage, "/World/Lamp").next_sibling(), None);
    assert_eq!(prim(&stage, "/World/Off").child("Hidden"), None);
}

#[test]
fn a_stronger_opinion_can_activate_a_prim_again() {
    let stage = open(
        r#"over "A" (references = </B>; active = true) {}
        def Cube "B" (active = false) {
            def "C" {}
        }"#,
    );
    assert_eq!(hierarchy(&stage), "/A /A/C /B");
    let copy = prim(&stage, "/A");
    assert_eq!((copy.specifier(), copy.is_a("Cube")), (Specifier::Def, true));
}

#[test]
fn an_opinion_knows_where_its_arc_is_written() {
    let stage = open_files(&[
        ("root", "def \"A\" (\n references = @./asset.usda@</B>\n) {}"),
        ("asset", "def \"B\" {\n def \"C\" {}\n}"),
    ]);
    let opinion = prim(&stage, "/A/C").opinions().next().unwrap();
    assert!(opinion.arc_location().unwrap().to_string().starts_with("/root.usda:3:"));
    assert!(prim(&stage, "/A").opinions().next().unwrap().arc_location().is_none());
}
