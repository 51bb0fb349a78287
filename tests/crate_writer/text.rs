//! Text and layers as crate files.

use usda_stream::{ErrorKind, Event, Layer, Parser, Source, Value};

use crate::support::{assert_fails, assert_same_facts, field, open};
use crate::{convert, finish, prim, writer};

#[track_caller]
fn assert_keeps_its_meaning(text: &str) {
    let layer = Layer::new(Source::from(text)).unwrap();
    assert_same_facts(&open(&convert(text).unwrap()), &layer);
    let mut from_layer = writer();
    from_layer.layer(&layer).unwrap();
    assert_same_facts(&open(&finish(from_layer)), &layer);
}

#[test]
fn the_version_is_the_lowest_that_holds_the_values() {
    for (body, minor) in [
        ("float a = AnimationBlock\ntimecode t", 8),
        ("duration[] d = []", 16),
        ("timecode t = 1", 9),
        ("int a (customData = { timecode[] t = [1] })", 9),
        ("pathExpression p = \"/A//\"", 10),
        ("double a.spline = { 1: 2, }", 12),
        ("double a.spline = { 1: 2; pre (1, 2, custom), }", 13),
        ("int[] a = edit [append 1]", 14),
        ("double a.spline = { 1: 2, post: loop reset(1), }", 15),
        ("timecode a.spline = { 1: 2, }", 15),
        ("duration d.timeSamples = { 1: 2 }", 16),
    ] {
        assert_eq!(convert(&prim(body)).unwrap()[8..11], [0, minor, 0], "{body}");
    }
    assert_eq!(convert("#usda 1.0\n(relocates = { </A/B>: <> })\n").unwrap()[9], 11);
}

#[test]
fn statements_about_one_field_add_up() {
    assert_keeps_its_meaning(
        r#"#usda 1.0
        def "A" (
            prepend references = @a.usda@
            kind = "group"
            delete references = [@b.usda@</B> (offset = 1; customData = { int x = 1 })]
            variants = { string one = "x" }
            kind = "model"
            variants = { string two = "y" }
            prepend unknown = [1, "two"]
            append unknown = [3]
            apiSchemas = ["Twice", "Twice"]
        ) {
            int a = 1 (doc = "first")
            def "Between" { int a = 5; }
            custom int a = 2 (hidden = true)
            int a.timeSamples = { 1: 1 }
            int a.timeSamples = { 3: 3, 2: 2, 3: 4 }
            add rel r = <Between>
            delete rel r = <../A.a>
            rel a
            def "Other" { add rel r = <Between>; }
        }
        "#,
    );
}

#[test]
fn a_variant_that_is_written_twice_lists_what_it_does_in_openusd() {
    assert_keeps_its_meaning(
        r#"#usda 1.0
        def "A" (variantSets = ["empty", "look"]) {
            variantSet "look" = {
                "red" { int old = 1; def "Old" {}
                }
                "blue" {}
                "" { int nameless = 3; }
            }
            variantSet "look" = {
                "red" { int new = 2; def "New" {}
                }
                "" { def "Nameless" {}
                }
            }
        }
        "#,
    );
}

#[test]
fn targets_share_their_paths_with_specs_before_and_after_them() {
    assert_keeps_its_meaning(&prim(
        "int early\nrel r = [</A.early>, </A.late>, </A/B>, </A/B.r[/A/None].c>, </Nowhere/X.y>]\n\
         int late\ndef \"B\" { rel r = </A>; }",
    ));
}

#[test]
fn small_values_keep_their_bits_where_they_could_be_inlined() {
    assert_keeps_its_meaning(&prim(
        "float3 a = (-0, 127, -128)\nfloat3 b = (0, 128, 0)\nhalf3 c = (1, 2, 3)\nhalf2 d = (0.1, -0)\n\
         matrix2d e = ((1, -0), (0, 1))\nmatrix2d f = ((2, 0), (0, -3))\ndouble g = 0.1\ndouble h = -0\n\
         int64 i = -2147483649\nint64 j = -5\nuint64 k = 4294967296\nquath l = (1, 2, 3, 4)",
    ));
}

#[test]
fn an_expression_that_cannot_name_its_own_prim_stays_relative() {
    let text = "#usda 1.0\ndef \"É\" {\npathExpression e = \"x + /A\"\n}\n";
    let mut from_layer = writer();
    from_layer.layer(&Layer::new(text.into()).unwrap()).unwrap();
    for bytes in [convert(text).unwrap(), finish(from_layer)] {
        assert_eq!(field(&open(&bytes), "/É.e", "default").to_str().unwrap(), "x + /A");
    }
}

#[test]
fn every_kind_of_array_edit_reads_back() {
    let edits = "edit [write 1 to [0]; write [1] to [-1]; insert 2 at [3]; insert [0] at [1]; append 3; \
                 append 4; prepend [2]; erase [0]; minsize 4; minsize 5 fill 6; resize 7; resize 8 fill 9; maxsize 2]";
    assert_keeps_its_meaning(&prim(&format!("int[] a = {edits}\ntoken[] t = edit [append \"x\"]")));
}

#[test]
fn dictionaries_nest_as_deep_as_text_allows() {
    let nest = format!("{}int x = 1{}", "dictionary d = { ".repeat(1000), " }".repeat(1000));
    let text = format!("#usda 1.0\n(customLayerData = {{ {nest} }})\n");
    let (converted, layer) = (open(&convert(&text).unwrap()), Layer::new(text.into()).unwrap());
    let data = |layer| field(layer, "/", "customLayerData").to_value().unwrap();
    assert!(data(&converted) == data(&layer));
}

#[test]
fn what_the_format_cannot_hold_is_named_with_its_place() {
    for (body, what) in [
        ("float a = 1 (displayUnit = cm)", "displayUnit"),
        ("float a = </A>", "scene path"),
        ("string a = \"x\\0y\"", "NUL"),
    ] {
        let error = assert_fails(convert(&prim(body)), ErrorKind::Unsupported, what);
        assert_eq!(error.location().unwrap().line(), 3);
        let layer = Layer::new(prim(body).into()).unwrap();
        let mut writer = writer();
        assert_fails(writer.layer(&layer), ErrorKind::Unsupported, what);
        assert!(writer.finish().is_err());
    }
}

#[test]
fn bad_text_gets_the_error_of_a_check() {
    for body in
        ["int[] a = [1, x]", "int a\nfloat a", "rel r.default = <", "def \"B\" {}\ndef \"B\" {}"]
    {
        let expected = usda_stream::check(&prim(body).into()).unwrap_err().to_string();
        assert_eq!(convert(&prim(body)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn unchecked_events_cannot_put_a_prim_in_a_variant_twice() {
    let set = "variantSet \"v\" = {\n\"x\" {\ndef \"B\" {}\n}\n}";
    let (source, mut writer) = (Source::from(prim(&format!("{set}\n{set}"))), writer());
    let outcome = Parser::new(&source).try_for_each(|event| writer.event(event?));
    assert_fails(outcome, ErrorKind::Invalid, "already");
}

#[test]
fn comments_get_one_warning_at_the_first() {
    let long = format!("int[] a = [{} 2 # late\n]", "1, ".repeat(10_000));
    for (body, lines) in [
        ("string a = \"# // /*\"\nasset b = @//host/x#y@\nrel c = </A/B>", &[][..]),
        ("int a\n# one\n// two", &[4]),
        ("int /* between */ a", &[3]),
        ("int a (customData = {\n// inside\n})", &[4]),
        (&long, &[3]),
    ] {
        let mut writer = writer();
        writer.source(&prim(body).into()).unwrap();
        let found = writer.warnings().iter().map(|it| it.location().unwrap().line());
        assert_eq!(Vec::from_iter(found), lines, "{body}");
    }
}

#[test]
fn a_filter_can_leave_events_out_and_put_in_its_own() {
    let source = Source::from(prim("int a = 1 (doc = \"kept\")\nint b = 2 (doc = \"gone\")"));
    let mut writer = writer();
    for event in Parser::new(&source).map(Result::unwrap) {
        match event {
            Event::Attribute(a) if a.name() == "a" => writer.attribute(a, 7).unwrap(),
            _ if event.property() == Some("b") => {}
            _ => writer.event(event).unwrap(),
        }
    }
    let layer = open(&finish(writer));
    assert_eq!(field(&layer, "/A.a", "default").to_value().unwrap(), Value::from(7));
    assert_eq!(field(&layer, "/A.a", "documentation").to_str().unwrap(), "kept");
    assert_eq!(layer.specs().count(), 3);
}

#[cfg(feature = "parallel")]
#[test]
fn threads_change_no_byte() {
    let prims = (0..9000)
        .map(|it| format!("def \"P{it}\" {{\nrel r = </A/P{}>\nint[] i = [{it}]\n}}\n", it / 2));
    let numbers = (0..500_000).map(|it| format!("{}.5, ", it % 1500));
    let text =
        prim(&format!("{}float[] f = [{}]", String::from_iter(prims), String::from_iter(numbers)));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let shared = pool.install(|| {
        let options = usda_stream::ReadOptions::new().parallel(true);
        let mut writer = writer();
        writer.source(&options.read_bytes("a.usda", text.as_bytes()).unwrap()).unwrap();
        finish(writer)
    });
    assert!(shared == convert(&text).unwrap());
}
