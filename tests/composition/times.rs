//! Layer offsets and time codes per second.

use usda_stream::stage::Stage;

use crate::{open_faulty, open_files, path, prim};

/// The offset and the scale of each opinion about `/A`.
fn offsets(stage: &Stage) -> Vec<(f64, f64)> {
    prim(stage, "/A").opinions().map(|it| (it.offset().offset(), it.offset().scale())).collect()
}

#[test]
fn offsets_add_up_along_sublayers_and_arcs() {
    let stage = open_files(&[
        ("root", "(subLayers = [@./sub.usda@ (offset = 100; scale = 2)])"),
        ("sub", r#"def "A" (references = @./asset.usda@</B> (offset = 10; scale = 3)) {}"#),
        ("asset", "def \"B\" {\n double x.timeSamples = {0: 0, 1: 6}\n}"),
    ]);
    assert_eq!(offsets(&stage), [(100.0, 2.0), (120.0, 6.0)]);
    assert_eq!(stage.attribute(&path("/A.x")).unwrap().get(123.0).unwrap(), Some(3.0));
}

#[test]
fn times_are_scaled_to_the_rate_of_the_stage() {
    for (rate, scale) in [
        ("timeCodesPerSecond = 12", 4.0),
        ("framesPerSecond = 96", 0.5),
        ("timeCodesPerSecond = 48; framesPerSecond = 96", 1.0),
        ("", 2.0),
    ] {
        let stage = open_files(&[
            (
                "root",
                r#"(timeCodesPerSecond = 48; subLayers = [@./other.usda@])
            def "A" (references = @./other.usda@</A> (offset = 5)) {}"#,
            ),
            ("other", &format!("({rate})\nover \"A\" {{}}")),
        ]);
        assert_eq!(stage.time_codes_per_second(), 48.0);
        assert_eq!(offsets(&stage), [(0.0, 1.0), (0.0, scale), (5.0, scale)], "{rate}");
    }
}

#[test]
fn an_internal_arc_does_not_repeat_the_offset_of_its_layer() {
    let stage = open_files(&[
        ("root", "(subLayers = [@./sub.usda@ (offset = 100)])"),
        (
            "sub",
            r#"(timeCodesPerSecond = 12)
            def "A" (references = </B> (offset = 1)) {}
            def "B" {}"#,
        ),
    ]);
    assert_eq!(offsets(&stage), [(100.0, 2.0), (101.0, 2.0)]);
}

#[test]
fn a_layer_that_is_listed_twice_keeps_its_first_offset() {
    let stage = open_files(&[
        ("root", "(subLayers = [@./sub.usda@ (offset = 1), @./other.usda@ (offset = 2)])"),
        ("other", "(subLayers = [@./sub.usda@])"),
        ("sub", r#"def "A" {}"#),
    ]);
    assert_eq!(offsets(&stage), [(1.0, 1.0), (1.0, 1.0)]);
}

#[test]
fn a_negative_rate_turns_time_around() {
    let stage = open_files(&[
        ("root", r#"def "A" (references = @./asset.usda@</B>) {}"#),
        (
            "asset",
            "(timeCodesPerSecond = -12)\ndef \"B\" {\n double x.timeSamples = {1: 0, 2: 1}\n}",
        ),
    ]);
    assert_eq!(offsets(&stage), [(0.0, 1.0), (0.0, -2.0)]);
    assert_eq!(stage.attribute(&path("/A.x")).unwrap().get(-4.0).unwrap(), Some(1.0));
}

#[test]
fn a_rate_or_a_scale_of_zero_is_reported_and_left_out() {
    for (rate, offset, reason) in [(0, "", "cannot be converted"), (24, "(scale = 0)", "not zero")]
    {
        let stage = open_faulty(&[
            ("root", &format!("def \"A\" (references = @./asset.usda@</B> {offset}) {{}}")),
            ("asset", &format!("(timeCodesPerSecond = {rate})\ndef \"B\" {{}}")),
        ]);
        assert_eq!(offsets(&stage), [(0.0, 1.0); 2]);
        assert!(stage.problems()[0].message().contains(reason), "{:?}", stage.problems());
    }
}

#[test]
fn an_arc_has_the_offset_of_the_strongest_layer_that_names_it() {
    for edit in ["add", "reorder"] {
        let arc = "references = @./asset.usda@</B>";
        let root =
            format!("(subLayers = [@./sub.usda@ (offset = 5)])\nover \"A\" ({edit} {arc}) {{}}");
        let stage = open_files(&[
            ("root", &root),
            ("sub", &format!("def \"A\" ({arc}) {{}}")),
            ("asset", r#"def "B" {}"#),
        ]);
        assert_eq!(offsets(&stage), [(0.0, 1.0), (5.0, 1.0), (0.0, 1.0)], "{edit}");
    }
}
