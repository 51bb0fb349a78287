//! What a check steps over, and the limits.

use usda_stream::{ErrorKind, Limits, Parser, ReadOptions};

use crate::support::{body, on_prim, problems, top};

#[test]
fn bad_values_and_broken_rules_are_all_reported_in_order() {
    let text = body(
        "int a = x\nfloat a\nint[] b.timeSamples = {1: [1, y], 2: [z]}\nint c = 1 2\nint d = x",
    );
    let found = problems(&text, false);
    let summary =
        found.iter().map(|it| (it.location().unwrap().line(), it.subject().unwrap(), it.index()));
    let expected = [
        (3, "/A.a", None),
        (4, "/A.a", None),
        (5, "/A.b", Some(1)),
        (5, "/A.b", Some(0)),
        (6, "/A.c", None),
    ];
    assert_eq!(Vec::from_iter(summary), expected);
}

#[test]
fn a_bad_value_is_reported_once() {
    for text in ["float[] a = [1.#INF, 2]", "float a = -nan(ind)", "int[] a = [1, 2", "int a = $"] {
        assert_eq!(problems(&body(text), false).len(), 1, "{text}");
    }
}

#[test]
fn columns_count_characters() {
    let found = problems(&body("int größe = x"), false);
    assert_eq!(found[0].location().map(|at| (at.line(), at.column())), Some((3, 13)));
}

fn nest(open: &str, core: &str, close: &str, levels: usize) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

/// Files that nest one thing `levels` deep.
fn nests(levels: usize) -> [(String, &'static str); 6] {
    [
        (top(&nest("def 'A' {\n", "", "}\n", levels)), "prim"),
        (body(&nest("variantSet 'v' = { 'a' {\n", "", "} }\n", levels)), "variant"),
        (
            on_prim(&format!("customData = {}", nest("{ dictionary a = ", "{}", "}", levels - 1))),
            "dictionary",
        ),
        (body(&format!("int[] a = {}", nest("[", "1", "]", levels))), "list"),
        (body(&format!("mystery a = {}", nest("[", "1", "]", levels))), "list"),
        (body(&format!("mystery a = {}", nest("(", "1", ")", levels))), "list"),
    ]
}

fn limited_to(levels: usize) -> ReadOptions {
    let limits = Limits::new().prim_depth(levels).variant_depth(levels);
    ReadOptions::new().limits(limits.dictionary_depth(levels).list_depth(levels))
}

#[test]
fn one_level_past_a_limit_is_refused_by_name() {
    for (text, name) in nests(6) {
        usda_stream::check(&limited_to(6).read_bytes("fits", text.as_str()).unwrap()).unwrap();
        let source = limited_to(5).read_bytes("deep", text).unwrap();
        for error in [usda_stream::check(&source).err(), Parser::new(&source).find_map(Result::err)]
        {
            let error = error.unwrap();
            assert_eq!(error.kind(), ErrorKind::Limit);
            assert!(error.to_string().contains(&format!("{name}_depth")), "{error}");
        }
    }
}

#[test]
fn raised_limits_cost_no_stack() {
    for (text, _) in nests(50_000) {
        let source = limited_to(usize::MAX).read_bytes("deep", text).unwrap();
        usda_stream::check(&source).unwrap();
        let mut parser = Parser::new(&source);
        while let Some(event) = parser.next() {
            assert!(parser.path().is_absolute());
            event.unwrap().value().map(|value| value.to_value().unwrap());
        }
        #[cfg(feature = "layer")]
        assert!(
            usda_stream::Layer::new(source).unwrap().specs().last().unwrap().path().depth() > 0
        );
    }
}
