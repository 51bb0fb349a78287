//! What an `AttributeQuery` answers.

use std::ops::Bound::{Excluded, Included};

use usda_stream::stage::{ArcKind, AttributeQuery, ResolveTarget, Stage};

use crate::{DEFAULT, attribute, layered, open};

/// `/A.x` has samples at 100, 120 and 140, and `/A.y` at 110 and 120.
fn shifted() -> Stage {
    open(
        r#"def "A" (references = </B> (offset = 100; scale = 2)) {
            double y.timeSamples = {110: 0, 120: 1}
            double still = 1
        }
        def "B" {
            double x.timeSamples = {20: 2, 0: 0, 10: 1}
            double y.timeSamples = {7: 0}
        }"#,
    )
}

#[test]
fn sample_times_are_the_winners_in_stage_time() {
    let stage = shifted();
    let [x, y, still] = ["/A.x", "/A.y", "/A.still"].map(|path| attribute(&stage, path).query());
    assert_eq!(x.sample_times().unwrap(), [100.0, 120.0, 140.0]);
    assert_eq!(y.sample_times().unwrap(), [110.0, 120.0]);
    assert_eq!([&x, &y, &still].map(|query| query.sample_count().unwrap()), [3, 2, 0]);
}

#[test]
fn an_interval_may_be_open_closed_or_empty() {
    let stage = shifted();
    let x = attribute(&stage, "/A.x").query();
    assert_eq!(x.sample_times_in(100.0..140.0).unwrap(), [100.0, 120.0]);
    assert_eq!(x.sample_times_in(101.0..).unwrap(), [120.0, 140.0]);
    assert_eq!(x.sample_times_in((Excluded(100.0), Included(120.0))).unwrap(), [120.0]);
    assert!(x.sample_times_in(130.0..110.0).unwrap().is_empty());
}

#[test]
fn the_union_has_each_time_once() {
    let stage = shifted();
    let queries = ["/A.x", "/A.y", "/A.still"].map(|path| attribute(&stage, path).query());
    assert_eq!(
        AttributeQuery::union_of_sample_times(&queries, ..=120.0).unwrap(),
        [100.0, 110.0, 120.0]
    );
}

#[test]
fn bracketing_times_meet_on_a_sample_and_beyond_the_ends() {
    let stage = shifted();
    let x = attribute(&stage, "/A.x").query();
    let pairs = [0.0, 105.0, 120.0, 999.0].map(|time| x.bracketing_times(time).unwrap().unwrap());
    assert_eq!(pairs, [(100.0, 100.0), (100.0, 120.0), (120.0, 120.0), (140.0, 140.0)]);
    assert_eq!(attribute(&stage, "/A.still").query().bracketing_times(0.0).unwrap(), None);
}

#[test]
fn samples_are_held_in_their_own_order_where_time_runs_backwards() {
    let stage = crate::open_files(&[
        ("/root.usda", "(timeCodesPerSecond = -24; subLayers = [@./sub.usda@])"),
        ("/sub.usda", "def \"A\" {\n double x.timeSamples = {0: 1, 10: 2, 30: 3}\n}"),
    ]);
    let x = attribute(&stage, "/A.x").query();
    assert_eq!(x.sample_times_in(-15.0..).unwrap(), [0.0, -10.0]);
    assert_eq!(x.bracketing_times(-3.0).unwrap(), Some((0.0, -10.0)));
    assert_eq!(x.get(-20.0).unwrap(), Some(2.0));
}

#[test]
fn it_tells_what_kind_of_value_there_is() {
    for (statement, name, expected) in [
        ("", "radius", "value fallback"),
        ("double radius = 2", "radius", "value authored fallback"),
        ("double radius = None", "radius", "value fallback blocked"),
        ("double x", "x", ""),
        ("double x = None", "x", "blocked"),
        ("double x = AnimationBlock", "x", ""),
        ("double x.timeSamples = {1: 1}", "x", "value authored"),
        ("double x.timeSamples = {1: 1, 2: 1}", "x", "value authored varies"),
        ("double x.spline = {1: 1}", "x", "value authored varies"),
    ] {
        let stage = layered(statement, "");
        let query = attribute(&stage, &format!("/A.{name}")).query();
        let answers = [
            ("value", query.has_value().unwrap()),
            ("authored", query.has_authored_value().unwrap()),
            ("fallback", query.has_fallback()),
            ("blocked", query.is_blocked()),
            ("varies", query.might_vary().unwrap()),
        ];
        let holding = answers.iter().filter(|(_, holds)| *holds).map(|(word, _)| word);
        assert_eq!(crate::joined(holding), expected, "{statement}");
    }
}

#[test]
fn the_winner_can_differ_at_the_default_time() {
    let stage = layered("double x.timeSamples = {0: 1}", "double x = 2");
    let query = attribute(&stage, "/A.x").query();
    assert_eq!(query.winner(0.0).unwrap().arc(), ArcKind::Local);
    assert_eq!(query.winner(DEFAULT).unwrap().arc(), ArcKind::Reference);
    assert!(attribute(&stage, "/A.radius").query().winner(0.0).is_none());
}

#[test]
fn a_resolve_target_limits_the_opinions_but_not_the_fallback() {
    let stage = layered("double radius = 2", "double radius.timeSamples = {0: 3}");
    let radius = attribute(&stage, "/A.radius");
    let [strong, weak] = radius.opinions().collect::<Vec<_>>()[..] else {
        panic!("not two opinions")
    };
    for (target, expected, samples) in [
        (ResolveTarget::ALL, 2.0, 0),
        (ResolveTarget::stronger_than(strong), 1.0, 0),
        (ResolveTarget::stronger_than(weak), 2.0, 0),
        (ResolveTarget::up_to(weak), 3.0, 1),
        (ResolveTarget::weaker_than(strong), 3.0, 1),
        (ResolveTarget::weaker_than(weak), 1.0, 0),
    ] {
        let query = radius.query_within(target);
        assert_eq!(
            (query.get(0.0).unwrap(), query.sample_count().unwrap()),
            (Some(expected), samples)
        );
    }
}

#[test]
fn threads_can_share_a_query() {
    let stage = shifted();
    let query = &attribute(&stage, "/A.x").query();
    let values = std::thread::scope(|scope| {
        let threads = [100.0, 110.0, 130.0].map(|time| scope.spawn(move || query.value(time)));
        threads.map(|thread| thread.join().unwrap().unwrap().unwrap().decode::<f64>().unwrap())
    });
    assert_eq!(values, [0.0, 0.5, 1.5]);
}
