//! Defaults, samples and splines in a flattened layer.

use usda_stream::edit::Flattener;
use usda_stream::{ErrorKind, LayerFormat};

use crate::flatten_support::*;

/// Asserts for each case that `strong` over `weak` leaves just these statements.
#[track_caller]
fn assert_flat(cases: &[(&str, &str, &str)]) {
    for (strong, weak, statements) in cases {
        let text = faithful(&layered(strong, weak));
        let body = text.split_once("\"A\" {").unwrap().1.strip_suffix('}').unwrap();
        assert_eq!(body.trim(), *statements, "{strong} over {weak}");
    }
}

#[test]
fn offsets_move_samples_and_time_codes() {
    assert_flat(&[
        ("", "int x.timeSamples = {0: 1, 5: None}", "int x.timeSamples = { 10: 1, 20: None, }"),
        ("", "timecode[] x = [1, 2]", "timecode[] x = [12, 14]"),
        ("", "duration x.timeSamples = {1: 3}", "duration x.timeSamples = { 12: 6, }"),
    ]);
}

#[test]
fn only_what_can_win_at_some_time_is_written() {
    assert_flat(&[
        ("int x = 1", "int x.timeSamples = {0: 2}", "int x = 1"),
        ("int x.timeSamples = {0: 2}", "int x = 1", "int x = 1 int x.timeSamples = { 0: 2, }"),
        ("double radius = None", "double radius = 3", "double radius = None"),
        ("int x = AnimationBlock", "int x = 1; int x.timeSamples = {0: 2}", "int x = 1"),
        ("double radius = AnimationBlock", "double radius = None", "double radius"),
    ]);
}

#[test]
fn text_keeps_its_digits() {
    let array = "float[] x = [1.50, 2e0, 0.1000000001]";
    assert_flat(&[("", array, array)]);
}

#[test]
fn array_edits_are_applied() {
    assert_flat(&[
        ("int[] x = edit [append 3]", "int[] x = [1]", "int[] x = [1, 3]"),
        (
            "int[] x = edit [append 3]",
            "int[] x.timeSamples = {0: [1], 1: [2]}",
            "int[] x = [3] int[] x.timeSamples = { 10: [1, 3], 12: [2, 3], }",
        ),
        (
            "int[] x = edit [append 3]",
            "int[] x = None",
            "int[] x = None int[] x.timeSamples = { 0: [3], }",
        ),
    ]);
}

#[test]
fn a_jump_between_the_samples_of_edits_gets_samples_of_its_own() {
    let text = faithful(&layered(
        "float[] x.timeSamples = {0: [1, 1], 20: edit [write 5 to [0]]}",
        "float[] x.timeSamples = {0: [2, 2], 2: [7, 9], 8: [3, 3]}",
    ));
    assert_has(&text, &["0: [1, 1]", "26: [5, 3]"]);
    faithful(&layered(
        "float[] x.timeSamples = {0: edit [append 1]}",
        "float[] x.timeSamples = {0: None, 4: edit [append 2]}",
    ));
}

#[test]
fn path_expressions_are_completed_and_keep_their_predicates() {
    assert_flat(&[(
        "pathExpression x = '/B - %_'",
        "pathExpression x = '/W/C//{active:true}'",
        r#"pathExpression x = "/B - /A/C//{active:true}""#,
    )]);
}

#[test]
fn a_type_changes_only_where_a_value_would() {
    assert_flat(&[
        ("point3f[] x", "float3[] x = [(1, 2, 3)]", "point3f[] x = [(1, 2, 3)]"),
        ("float x", "double x = 0.5", "float x = 0.5"),
        ("float x", "double x = 0.1", "double x = 0.1"),
        ("int x", "string x = 'a'", "string x = 'a'"),
        ("", "float radius = 0.1", "float radius = 0.1"),
        ("float[] x", "flaot[] x = [1]", "flaot[] x = [1]"),
        (
            "int x.timeSamples = {0: 1}",
            "int64 x = 5000000000",
            "int64 x = 5000000000 int64 x.timeSamples = { 0: 1, }",
        ),
    ]);
}

#[test]
fn values_that_no_one_type_holds_are_refused() {
    let stage = layered("int x.timeSamples = {0: 1}", "string x = 'a'");
    let error = bytes(&Flattener::new(&stage), LayerFormat::Text).unwrap_err();
    assert_eq!((error.kind(), error.subject()), (ErrorKind::Type, Some("/A.x")));
}

const SPLINES: [&str; 4] = [
    "double x.spline = {pre: sloped(2), post: loop oscillate, 0: 1; post curve (1, 2), 3: 2 & 4; pre (2, 3); post linear, 5: 0}",
    "timecode x.spline = {hermite, pre: loop repeat, post: linear, 0: 1; post curve (2), 4: 3; pre (1); post none, 6: 0}",
    "float x.spline = {pre: none, loop: (0, 2, 1, 3, 0.5), 0: 1; post linear, 1: 3; post held, 9: 0}",
    "duration x.spline = {post: loop reset(1), 0: 1; post linear, 1: 3; post linear, 4: 0}",
];

#[test]
fn splines_move_with_their_offset() {
    for spline in SPLINES {
        assert_has(&faithful(&layered("", spline)), &["x.spline", " 10: "]);
    }
}

#[test]
fn a_loop_keeps_the_tangents_that_a_crate_file_would_shorten() {
    let knots = "0: 0; pre (1, 0); post linear, 1: 5; post curve (3, 4), 1.5: 0; pre (3, 1)";
    faithful(&layered(&format!("double x.spline = {{loop: (0, 1.4, 0, 9, 0), {knots}}}"), ""));
    let knots = "-1: 0; post curve (3, 0), 0: 0; pre (3, 2); post curve (1, 0), 9: 5";
    faithful(&layered(&format!("double x.spline = {{loop: (0, 8, 0, 2, 1), {knots}}}"), ""));
}

#[test]
fn time_can_run_backwards() {
    for animation in
        SPLINES.into_iter().chain(["double x.timeSamples = {-30: 1, -20: None, -10: 2, 0: 5}"])
    {
        let sub = format!("(timeCodesPerSecond = -24)\ndef 'A' {{\n{animation}\n}}");
        faithful(&open_files(&[
            ("/root.usda", "(subLayers = [@./sub.usda@])"),
            ("/sub.usda", &sub),
        ]));
    }
}
