//! Animation curves.

use usda_stream::spline::{Evaluator, Extrapolation, Segment, Spline, TangentAlgorithm};
use usda_stream::{ErrorKind, Scalar, Value};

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

const NONE: f64 = f64::NEG_INFINITY;

fn evaluator(items: &str) -> Evaluator {
    Evaluator::new(&spline("double", items), Scalar::Double).unwrap()
}

/// Compares the values at some times, with `NONE` where there is none.
#[track_caller]
fn assert_values(items: &str, expected: &[(f64, f64)]) {
    let evaluator = evaluator(items);
    for &(time, value) in expected {
        let found = evaluator.value(time).unwrap_or(NONE);
        assert!(found == value || (found - value).abs() < 1e-12, "{items} at {time}: {found}");
    }
}

#[test]
fn a_segment_is_held_linear_or_blocked_from_its_first_knot_on() {
    let knots = "0: 1; post held, 2: 3; post linear, 4: 5 & 9; post none, 6: 7; post none";
    let values = [(1.9, 1.0), (2.0, 3.0), (3.0, 4.0), (4.0, NONE), (5.0, NONE), (6.0, 7.0)];
    assert_values(knots, &values);
}

#[test]
fn a_dual_knot_has_its_second_value_from_its_time_on() {
    assert_values(
        "0: 1 & 2; post linear, 2: 4 & 9",
        &[(-1.0, 1.0), (0.0, 2.0), (1.0, 3.0), (2.0, 9.0)],
    );
}

#[test]
fn a_hermite_segment_is_a_bezier_one_whose_tangents_reach_a_third() {
    let values = [(2.0, 1.16), (5.0, 1.25)];
    assert_values("hermite, 0: 0; post curve (9, 1), 10: 5; pre (2)", &values);
    let third = 10.0 / 3.0;
    assert_values(&format!("0: 0; post curve ({third}, 1), 10: 5; pre ({third}, 2)"), &values);
}

#[test]
fn a_bezier_segment_passes_through_the_points_of_its_parameter() {
    // Time is a cubic with one root or with three, a quadratic, or a line. The last is so nearly
    // a quadratic that Cardano's formula fails.
    for (leaving, arriving) in [(2.5, 2.0), (0.1, 0.2), (0.5, 1.5), (1.0, 1.0), (0.5, 1.500000001)]
    {
        let bezier = |[a, b, c, d]: [f64; 4], u: f64| {
            let v = 1.0 - u;
            v * v * v * a + 3.0 * u * v * (v * b + u * c) + u * u * u * d
        };
        let (times, values) =
            ([0.0, leaving, 3.0 - arriving, 3.0], [0.0, leaving, 5.0 + arriving, 5.0]);
        let points = [0.1, 0.3, 0.9].map(|u| (bezier(times, u), bezier(values, u)));
        assert_values(
            &format!("0: 0; post curve ({leaving}, 1), 3: 5; pre ({arriving}, -1)"),
            &points,
        );
    }
}

#[test]
fn tangents_that_would_run_backwards_are_shortened_in_proportion() {
    let at = |leaving: f64, arriving: f64| {
        evaluator(&format!("0: 0; post curve ({leaving}, 1), 1: 5; pre ({arriving}, 2)"))
            .value(0.3)
            .unwrap()
    };
    assert_eq!(at(2.0, 2.0), at(0.99999, 0.99999));
    assert_eq!(at(2.0, 0.0), at(0.99999, 0.0));
    assert_eq!(at(3.0, 2.0), at(1.176225222544712, 0.7841468150298082));
    // One tangent may reach past the other knot, if the other is short enough.
    assert_ne!(at(1.3, 0.3), at(1.3 * 0.99, 0.3 * 0.99));
}

#[test]
fn an_automatic_tangent_follows_the_neighbours_and_not_its_numbers() {
    let curve = |middle: &str, tangents: [&str; 2], last: f64| {
        let [pre, post] = tangents;
        let items =
            format!("0: 0; post curve, 3: {middle}; pre ({pre}); post curve ({post}), 6: {last}");
        [1.0, 5.0].map(|time| evaluator(&items).value(time))
    };
    // Between two slopes, limited to three times the lesser, at a peak, and at a jump.
    for (middle, last, slope) in
        [("3", 9.0, 1.5), ("3", 99.0, 3.0), ("3", 1.0, 0.0), ("2 & 3", 9.0, 0.0)]
    {
        let written = format!("1, {slope}");
        assert_eq!(curve(middle, ["7, 7, autoEase"; 2], last), curve(middle, [&written; 2], last));
    }
}

#[test]
fn a_straight_extrapolation_starts_from_the_outer_knot() {
    for (mode, segment, last, expected) in [
        ("held", "linear", "5", [1.0, 5.0, 5.0]),
        ("none", "linear", "5", [NONE, NONE, NONE]),
        ("sloped(2)", "held", "5", [-1.0, 5.0, 7.0]),
        ("linear", "linear", "5", [0.6, 5.0, 5.4]),
        ("linear", "curve", "5", [-2.0, 5.0, 7.0]),
        ("linear", "held", "5", [1.0, 5.0, 5.0]),
        ("linear", "linear", "5 & 8", [0.6, 8.0, 8.0]),
    ] {
        let items = format!(
            "pre: {mode}, post: {mode}, 0: 1; pre (1, 7); post {segment} (1, 3), 10: {last}; pre (1, 2)"
        );
        assert_values(&items, &Vec::from_iter([-1.0, 10.0, 11.0].into_iter().zip(expected)));
    }
}

#[test]
fn a_loop_repeats_the_knots_or_those_up_to_its_boundary() {
    for (mode, expected) in [
        ("repeat", [-5.0, 0.0, 9.0, 13.0]),
        ("reset", [3.0, 8.0, 1.0, 5.0]),
        ("oscillate", [5.0, 1.25, 9.0, 2.0]),
        ("repeat(4)", [-0.5, 0.75, 9.0, 15.0]),
        ("reset(4)", [1.5, 1.75, 3.0, 3.0]),
        ("reset(0)", [1.0, 1.0, 1.0, 5.0]),
        ("reset(5)", [NONE; 4]),
    ] {
        let items = format!(
            "pre: loop {mode}, post: loop {mode}, 0: 1; post linear, 4: 2 & 3; post linear, 10: 9"
        );
        assert_values(&items, &Vec::from_iter([-6.0, -1.0, 10.0, 16.0].into_iter().zip(expected)));
    }
}

#[test]
fn an_inner_loop_hides_the_knots_under_its_copies() {
    let knots =
        "0: 1; post linear, 4: 2; post linear, 6: 5; post linear, 10: 9; post linear, 13: 20";
    let looped = [(1.0, -96.5), (7.0, 53.5), (10.0, 105.0), (12.0, 202.0), (12.5, 111.0)];
    assert_values(&format!("loop: (4, 8, 1, 1, 100), {knots}"), &looped);
    // It starts at no knot, makes no copy, or has no length.
    for idle in ["5, 8, 1, 1", "4, 8, 0, -1", "4, 4, 1, 1"] {
        assert_values(&format!("loop: ({idle}, 100), {knots}"), &[(7.0, 6.0), (10.0, 9.0)]);
    }
}

#[test]
fn the_extrapolation_begins_where_an_inner_loop_ends() {
    let knots = "loop: (0, 4, 0, 1, 10), 0: 0; post linear, 2: 2; post linear";
    assert_values(&format!("post: linear, {knots}"), &[(8.0, 20.0), (9.0, 24.0)]);
    assert_values(&format!("post: loop repeat, {knots}"), &[(9.0, 21.0), (15.0, 36.0)]);
}

#[test]
fn loops_of_any_number_cost_nothing() {
    let knots = "0: 0; post linear, 2: 2; post linear";
    assert_values(
        &format!("loop: (0, 4, 2147483647, 2147483647, 1), {knots}"),
        &[(4e9 + 1.0, 1e9 + 1.0)],
    );
    assert_values(&format!("post: loop oscillate, {knots}"), &[(4e12 + 3.5, 0.5), (1e300, 0.0)]);
}

#[test]
fn a_time_that_is_not_finite_has_a_value_only_where_the_curve_has_a_limit() {
    let evaluator = evaluator("post: loop reset, 0: 1; post linear, 2: 2");
    assert_eq!(evaluator.value(f64::NEG_INFINITY), Some(1.0));
    assert!([f64::INFINITY, f64::NAN].iter().all(|&time| evaluator.value(time).unwrap().is_nan()));
}

#[test]
fn a_value_is_rounded_to_its_type() {
    let ramp = spline("double", "0: 0; post linear, 3: 1");
    let values = [Scalar::Double, Scalar::Float, Scalar::Half]
        .map(|scalar| Evaluator::new(&ramp, scalar).unwrap().value(1.0).unwrap());
    assert_eq!(values, [1.0 / 3.0, f64::from(1.0f32 / 3.0), 0.333251953125]);
}

#[test]
fn a_spline_that_no_file_could_hold_is_not_evaluated() {
    let sound = spline("double", "post: loop reset(0), 0: 0, 3: 1");
    let (mut unsorted, mut endless, mut doubly_looped) =
        (sound.clone(), sound.clone(), sound.clone());
    unsorted.knots.reverse();
    endless.knots[1].time = f64::INFINITY;
    doubly_looped.inner_loop = spline("double", "loop: (0, 1, 1, 1, 0)").inner_loop;
    for flawed in [unsorted, endless, doubly_looped] {
        assert_eq!(Evaluator::new(&flawed, Scalar::Double).unwrap_err().kind(), ErrorKind::Invalid);
    }
    assert_eq!(Evaluator::new(&sound, Scalar::Int).unwrap_err().kind(), ErrorKind::Type);
}
