//! Animation curves.

use usda_stream::Value;
use usda_stream::spline::{Extrapolation, Segment, Spline, TangentAlgorithm};

use crate::support::{body, refuses, tolerates, value};

fn spline(ty: &str, items: &str) -> Spline {
    match value(body, &format!("{ty} a.spline = {{\n{items},\n}}")) {
        Value::Spline(spline) => *spline,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_knot_has_two_values_tangents_and_data() {
    let text = "1: 2 & 3; pre (0.5, 4); post curve (1, 5, autoEase); { int a = 1 }";
    let knot = &spline("double", text).knots[0];
    assert_eq!((knot.time, knot.pre_value, knot.value), (1.0, Some(2.0), 3.0));
    let (pre, post) = (knot.pre_tangent.unwrap(), knot.post_tangent.unwrap());
    assert_eq!((pre.width, pre.slope, pre.algorithm), (Some(0.5), 4.0, None));
    assert_eq!((knot.segment, post.algorithm), (Segment::Curve, Some(TangentAlgorithm::AutoEase)));
    assert_eq!(knot.custom_data.get("a"), Some(&Value::from(1)));
}

#[test]
fn a_spline_has_a_kind_extrapolations_and_a_loop() {
    let curve = spline("double", "hermite, pre: sloped(2), post: loop reset(9)");
    assert!(curve.hermite);
    assert_eq!(curve.pre_extrapolation, Extrapolation::Sloped(2.0));
    assert_eq!(curve.post_extrapolation, Extrapolation::Reset(Some(9.0)));
    let inner = spline("double", "loop: (1, 2, 3, -4, 5)").inner_loop.unwrap();
    assert_eq!(
        (inner.end, inner.pre_loops, inner.post_loops, inner.value_offset),
        (2.0, 3, 0, 5.0)
    );
}

#[test]
fn knots_are_sorted_and_rounded_and_the_first_at_a_time_wins() {
    let knots = spline("float", "2: 0.1, 1: 5, 2: 7").knots;
    let pairs = Vec::from_iter(knots.iter().map(|knot| (knot.time, knot.value)));
    assert_eq!(pairs, [(1.0, 5.0), (2.0, f64::from(0.1_f32))]);
}

#[test]
fn splines_are_validated() {
    refuses(
        body,
        &[
            ("int a.spline = {}", "cannot have a spline"),
            ("float2 a.spline = {}", "cannot have a spline"),
            ("double a.spline = {loop: (1, 2, 3, 4, 5), pre: loop repeat(1)}", "both"),
            ("double a.spline = {1: inf}", "finite"),
            ("double a.spline = {1: 2;}", "`pre`, `post` or a dictionary"),
            ("double a.spline = {1: 2; post smooth}", "`curve`"),
            ("double a.spline = {pre: loop}", "the kind of loop"),
            ("double a.spline = {loop: (1, 2, 0.5, 0, 0)}", "whole number"),
            ("double a.spline = {1: 2\n2: 3}", "expected `,` or `}`"),
        ],
    );
    tolerates(
        body,
        &[
            "double a.spline = {1: 2; pre(1, 1)}",
            "double a.spline = {1: 2; pre (-1, 1)}",
            "float a.spline = {1: 1e40}",
            "float a.spline = {1: 2\n}",
        ],
    );
}
