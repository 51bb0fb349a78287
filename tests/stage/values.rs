//! Which opinion wins, and what its value means on the stage.

use usda_stream::stage::{Stage, ValueSource};
use usda_stream::{ErrorKind, TimeCode, Value};

use crate::{DEFAULT, attribute, layered, number, open, open_files, value};

#[test]
fn defaults_samples_blocks_and_fallbacks_resolve_in_order() {
    const SAMPLES: &str = "double radius.timeSamples = {0: 10, 10: 20}";
    let both = &format!("double radius = 3\n{SAMPLES}");
    let blocked_samples = &format!("double radius = AnimationBlock\n{SAMPLES}");
    for (strong, weak, at_default, at_five) in [
        ("", "", Some(1.0), Some(1.0)),
        ("double radius", "double radius = 3", Some(3.0), Some(3.0)),
        ("double radius = 2", both, Some(2.0), Some(2.0)),
        (SAMPLES, "double radius = 3", Some(3.0), Some(15.0)),
        (both, "", Some(3.0), Some(15.0)),
        (SAMPLES, "", Some(1.0), Some(15.0)),
        ("double radius.timeSamples = {}", both, Some(3.0), Some(15.0)),
        ("double radius = None", both, None, Some(1.0)),
        ("double radius.timeSamples = {0: None}", both, Some(3.0), None),
        ("double radius = AnimationBlock", both, Some(3.0), Some(3.0)),
        ("double radius = AnimationBlock", SAMPLES, Some(1.0), Some(1.0)),
        ("double radius = AnimationBlock", "double radius = None", Some(1.0), Some(1.0)),
        (blocked_samples, "", Some(1.0), Some(15.0)),
    ] {
        let stage = layered(strong, weak);
        let query = attribute(&stage, "/A.radius").query();
        for (time, expected) in [(DEFAULT, at_default), (5.0.into(), at_five)] {
            assert_eq!(number(&stage, "/A.radius", time), expected, "{strong} over {weak}");
            assert_eq!(query.get(time).unwrap(), expected, "{strong} over {weak}");
        }
    }
}

#[test]
fn a_value_knows_its_source_and_place() {
    let stage = layered("int a = 1\nint a.timeSamples = {\n0: 2,\n}", "");
    let found = |path, time: TimeCode| attribute(&stage, path).value(time).unwrap().unwrap();
    assert_eq!(found("/A.radius", DEFAULT).source(), ValueSource::Fallback);
    assert_eq!(found("/A.a", DEFAULT).source(), ValueSource::Default);
    assert_eq!(found("/A.a", 0.0.into()).source(), ValueSource::TimeSamples);
    assert_eq!(found("/A.a", 0.0.into()).location().line(), 5);
}

#[test]
fn a_value_keeps_the_type_of_the_opinion_that_wrote_it() {
    let stage = layered("float radius = 2.5", "");
    let radius = attribute(&stage, "/A.radius");
    assert_eq!(radius.type_name(), "double");
    assert_eq!(radius.get::<f32>(DEFAULT).unwrap(), Some(2.5));
    assert_eq!(radius.get::<f64>(DEFAULT).unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn layer_offsets_move_time_codes_and_scale_durations() {
    let stage = open(
        r#"def "A" (references = </B> (offset = 100; scale = 2)) {}
        def "B" {
            timecode start = 1
            timecode[] marks = [1, 2]
            timecode sampled.timeSamples = {0: 0, 10: 10}
            duration length = 3
            double plain = 3
        }"#,
    );
    assert_eq!(number(&stage, "/A.start", DEFAULT), Some(102.0));
    assert_eq!(number(&stage, "/A.sampled", 110.0), Some(110.0));
    assert_eq!(number(&stage, "/A.length", DEFAULT), Some(6.0));
    assert_eq!(number(&stage, "/A.plain", DEFAULT), Some(3.0));
    assert_eq!(value(&stage, "/A.marks", DEFAULT).unwrap().as_slice(), Some(&[102.0, 104.0][..]));
}

#[test]
fn asset_paths_start_from_their_layer_and_expand_variables() {
    let stage = open_files(&[
        (
            "/root.usda",
            "(expressionVariables = {string WOOD = \"oak\"})\ndef \"A\" (references = @./lib/b.usda@</B>) {}",
        ),
        (
            "/lib/b.usda",
            "def \"B\" {\n asset[] maps = [@./oak.png@, @`\"./${WOOD}.png\"`@, @./elm.png@, @`\"${`@, @@]\n}",
        ),
        ("/lib/oak.png", ""),
    ]);
    let Some(Value::Assets(maps)) = value(&stage, "/A.maps", DEFAULT) else { panic!("no assets") };
    let resolved: Vec<_> = maps.iter().map(|map| map.resolved()).collect();
    assert_eq!(resolved, [Some("/lib/oak.png"), Some("/lib/oak.png"), None, None, None]);
    assert_eq!((maps[1].as_str(), maps[1].evaluated()), ("`\"./${WOOD}.png\"`", "./oak.png"));
}

fn expression(stage: &Stage, path: &str, time: impl Into<TimeCode>) -> String {
    attribute(stage, path).value(time).unwrap().unwrap().to_str().unwrap().into_owned()
}

#[test]
fn path_expressions_are_mapped_across_arcs() {
    for (written, mapped) in [
        ("/B/x child", "/Ä/x /Ä/child"),
        ("/B//x{isa:Mesh} //y", "/Ä//x{isa:\"Mesh\"} //y"),
        ("/B/x{f(' })')} - /Outside", "/Ä/x{f(\" })\")}"),
        ("/B.size* %/B/x:set %:own", "/Ä.size* %/Ä/x:set %:own"),
        ("/B/x & /B*", ""),
        ("~/Outside", "//"),
    ] {
        let stage = open_files(&[
            ("/root.usda", "def \"Ä\" (references = @./b.usda@</B>) {}"),
            ("/b.usda", &format!("def \"B\" {{\n pathExpression e = \"{written}\"\n}}")),
        ]);
        assert_eq!(expression(&stage, "/Ä.e", DEFAULT), mapped);
    }
}

#[test]
fn a_path_expression_builds_on_the_weaker_one() {
    let stage = layered(
        r#"pathExpression a = "/s - %_"
        pathExpression b = "/s %_"
        pathExpression c = "/s %_""#,
        r#"pathExpression a = "/Weak/x + /y %_"
        pathExpression b.timeSamples = {0: "/early", 10: "/late"}"#,
    );
    assert_eq!(expression(&stage, "/A.a", DEFAULT), "/s - /A/x + /y");
    assert_eq!(expression(&stage, "/A.b", 12.0), "/s /late");
    assert_eq!(expression(&stage, "/A.c", DEFAULT), "/s");
    assert_eq!(attribute(&stage, "/A.b").query().sample_times().unwrap(), [0.0, 10.0]);
}

#[test]
fn blocks_cut_a_path_expression_off_from_weaker_ones() {
    let stage = layered(
        r#"pathExpression a = "/s"
        pathExpression b.timeSamples = {0: "/s %_", 10: None}"#,
        r#"pathExpression a = None
        pathExpression b.timeSamples = {5: "/early", 15: "/late"}"#,
    );
    assert_eq!(value(&stage, "/A.a", DEFAULT), None);
    assert_eq!(expression(&stage, "/A.a", 0.0), "/s");
    let b = attribute(&stage, "/A.b").query();
    assert_eq!(b.sample_times().unwrap(), [0.0, 5.0, 10.0]);
    assert_eq!(b.bracketing_times(6.0).unwrap(), Some((5.0, 10.0)));
}

#[test]
fn path_expressions_that_multiply_each_other_hit_a_limit() {
    let level = |n| {
        format!(
            "def \"P{n}\" (inherits = </P{}>) {{\n pathExpression e = \"/{} %_ %_ %_ %_\"\n}}\n",
            n + 1,
            "x".repeat(5000)
        )
    };
    let stage = open(&(0..30).map(level).collect::<String>());
    assert_eq!(attribute(&stage, "/P0.e").value(DEFAULT).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn arrays_of_text_come_one_by_one_with_their_paths_mapped() {
    let stage = layered("", "token[] t = ['a', 'b']\npathExpression[] e = ['/Weak/B', '/Weak/C']");
    for (path, expected) in [("/A.t", "a b"), ("/A.e", "/A/B /A/C")] {
        let (value, mut all) = (attribute(&stage, path).value(DEFAULT).unwrap().unwrap(), vec![]);
        let count = value.decode_strs(|text| {
            all.push(text);
            Ok(())
        });
        assert_eq!((count.unwrap(), crate::joined(all).as_str()), (2, expected));
    }
}
