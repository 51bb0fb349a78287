//! The hierarchy, the metadata and the instances of a flattened layer.

use usda_stream::edit::Flattener;
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, LayerFormat};

use crate::flatten_support::*;

#[test]
fn arcs_are_replaced_by_what_they_bring() {
    let root = "(subLayers = [@./sub.usda@]; relocates = {</A/Old>: </A/New>})
        def 'A' (references = @./part.usda@</P>; inherits = </Base>; variants = {string size = 'big'}) {}";
    let part = "def Xform 'P' (variantSets = 'size') {
        rel to = </P/Old>
        def 'Old' {}
        variantSet 'size' = { 'big' { int n = 9; } 'small' { int n = 1; } }
    }";
    let files =
        [("/root.usda", root), ("/sub.usda", "class 'Base' { int k = 2; }"), ("/part.usda", part)];
    assert_eq!(
        faithful(&open_files(&files)),
        r#"#usda 1.0 class "Base" { int k = 2 } def Xform "A" { int k = 2 int n = 9 rel to = </A/New> def "New" { } }"#
    );
}

#[test]
fn inactive_prims_are_left_out_and_overs_stay() {
    let stage = open("def 'Off' (active = false) { def 'In' {}\n}\nover 'Over' { def 'In' {}\n}");
    assert_eq!(faithful(&stage), r#"#usda 1.0 over "Over" { def "In" { } }"#);
}

#[test]
fn masks_and_load_rules_choose_the_part() {
    let root = "def 'A' (payload = </B>) { int own = 1; }\ndef 'B' { def 'Heavy' {}\n}";
    let options = StageOptions::new().payloads(false).mask("/A".parse().unwrap());
    assert_eq!(
        text(&open_with(options, &[("/root.usda", root)])),
        r#"#usda 1.0 def "A" { int own = 1 }"#
    );
}

#[test]
fn children_and_properties_keep_their_composed_order() {
    let stage = layered(
        "reorder nameChildren = ['Y', 'X']\ndef 'Z' {}",
        "reorder properties = ['b', 'a']\nint a; int b\ndef 'X' {}\ndef 'Y' {}",
    );
    let body = r#"reorder properties = ["b", "a"] int b int a def "Y" { } def "Z" { } def "X""#;
    assert_has(&faithful(&stage), &[body]);
}

#[test]
fn metadata_composes_and_schemas_add_none() {
    let stage = open(
        "def Sphere 'A' (references = </W> (offset = 10); append apiSchemas = ['B']; customData = {int a = 1}; mine = 2) {
            double radius = 2 (doc = 'strong')
        }
        class 'W' (apiSchemas = ['A']; customData = {int a = 0; timecode t = 1}; mine = 1; kind = 'group') {
            double radius (doc = 'weak'; hidden = true)
        }",
    );
    let prim = r#"( apiSchemas = ["A", "B"] customData = { int a = 1 timecode t = 11 } mine = 2 kind = 'group' )"#;
    assert_has(&faithful(&stage), &[prim, "double radius = 2 ( doc = 'strong' hidden = true )"]);
}

#[test]
fn the_layer_has_the_metadata_of_the_session_and_the_root() {
    let files = [
        ("/root.usda", "(upAxis = 'Z'; startTimeCode = 1; subLayers = [@./sub.usda@])"),
        ("/sub.usda", "(metersPerUnit = 3)"),
        ("/session.usda", "(upAxis = 'Y'; startFrame = 5)"),
    ];
    let session = loader(&files).open("/session.usda").unwrap();
    let stage = open_with(StageOptions::new().session_layer(session), &files);
    assert_eq!(text(&stage), r#"#usda 1.0 ( upAxis = "Y" startFrame = 5 startTimeCode = 5 )"#);
}

#[test]
fn targets_are_explicit_even_if_none_are_left() {
    let stage = layered(
        "append rel r = </A>\nrel cut = None\nrel bare",
        "rel r = </W.x>\nrel cut = </W>\nint x.connect = </W.y>",
    );
    assert_has(
        &faithful(&stage),
        &["rel bare rel cut = None", "</A.x>, </A>", "int x.connect = </A.y>"],
    );
}

const CHAIR: &str = "class 'Chair' {
    def 'Seat' {
        rel leg = </Chair/Leg>
        pathExpression legs = '/Chair/Leg//'
        float[] widths = [1.25]
    }
    def 'Leg' {}
}";

#[test]
fn instances_share_one_prototype_whose_name_is_free() {
    let instance = |name| {
        format!("def '{name}' (instanceable = true; references = @./chair.usda@</Chair>) {{}}\n")
    };
    let root = instance("A") + &instance("B") + "def 'Flattened_Prototype_1' {}";
    let text = faithful(&open_files(&[("/root.usda", &root), ("/chair.usda", CHAIR)]));
    assert_eq!(text.matches("1.25").count(), 1);
    assert_eq!(text.matches("references = </Flattened_Prototype_2>").count(), 2);
    assert_has(&text, &[r#"over "Flattened_Prototype_2""#, r#""/Flattened_Prototype_2/Leg//""#]);
}

#[test]
fn a_nested_instance_still_points_into_its_own_outer_one() {
    let room = "class 'Lamp' { def 'Bulb' { rel look = </Room/Glass>; }
        }
        def 'Room' {
            def 'Glass' {}
            def 'Lamp' (instanceable = true; references = </Lamp>) {}
        }";
    let instance = |name| {
        format!("def '{name}' (instanceable = true; references = @./room.usda@</Room>) {{}}\n")
    };
    let stage =
        open_files(&[("/root.usda", &(instance("A") + &instance("B"))), ("/room.usda", room)]);
    assert_has(&faithful(&stage), &["rel look = </Flattened_Prototype_1/Prototype/Glass>"]);
}

#[test]
fn a_hierarchy_that_arcs_make_deep_takes_no_stack() {
    let link = |at: usize| {
        format!(
            "class 'P{at}' {{ def 'C' (instanceable = true; references = </P{}>) {{}}\n}}\n",
            at + 1
        )
    };
    let stage = open(&((0..300).map(link).collect::<String>() + "class 'P300' { def 'End' {}\n}"));
    let small = std::thread::Builder::new().stack_size(256 << 10);
    let text = std::thread::scope(|scope| {
        small.spawn_scoped(scope, || text(&stage)).unwrap().join().unwrap()
    });
    assert_eq!(text.matches("over \"Flattened_Prototype_").count(), 300);
}

#[test]
fn the_header_has_the_lowest_version_that_is_needed() {
    for (strong, weak, version) in [
        ("int[] x = edit [append 1]", "", "1.0"),
        ("double x = 1", "double x.spline = {post: loop repeat(0), 0: 1, 1: 2}", "1.0"),
        ("", "double x.spline = {0: 1; post curve (1, 0, autoEase), 1: 2}", "1.1"),
        ("", "double x.spline = {post: loop repeat(0), 0: 1, 1: 2}", "1.3"),
        ("", "duration x", "1.4"),
        ("", "int x (customData = {dictionary d = {duration[] all = [1]}})", "1.4"),
    ] {
        assert_eq!(&faithful(&layered(strong, weak))[6..9], version, "{strong} over {weak}");
    }
}

#[test]
fn a_bad_element_is_an_error_and_is_not_copied() {
    let stage = layered("", "int[] x = [1, 2.5.1]");
    for format in [LayerFormat::Text, LayerFormat::Crate] {
        let error = bytes(&Flattener::new(&stage), format).unwrap_err();
        assert_ne!(error.kind(), ErrorKind::Io);
        assert_has(&error.to_string(), &["/weak.usda:3:"]);
    }
}
