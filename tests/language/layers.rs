//! The index of a layer, and how its statements add up.

use usda_stream::{
    Dictionary, Layer, ListOp, ListPosition, Path, Source, Spec, SpecKind, Specifier, Token, Value,
};

use crate::support::{Place, body, on_layer, on_prim};

fn layer(place: Place, text: &str) -> Layer {
    Layer::new(Source::from(place(text))).unwrap()
}

fn spec<'a>(layer: &'a Layer, path: &str) -> Spec<'a> {
    layer.spec(&path.parse().unwrap()).unwrap()
}

fn field(layer: &Layer, path: &str, name: &str) -> Option<Value> {
    spec(layer, path).field(name).map(|value| value.to_value().unwrap())
}

fn names<'a>(specs: impl Iterator<Item = Spec<'a>>) -> Vec<&'a str> {
    specs.map(|spec| spec.name().as_str()).collect()
}

fn paths(position: ListPosition, paths: &[&str]) -> ListOp<Path> {
    ListOp::new().with(position, Vec::from_iter(paths.iter().map(|path| path.parse().unwrap())))
}

#[test]
fn every_spec_is_found_at_its_path() {
    let text =
        "rel r\ndef 'B' {}\nint a\nvariantSet 'v' = { 'x' {\ndef 'C' {\nint c\n}\nint d\n} }";
    let layer = layer(body, text);
    let all = Vec::from_iter(layer.specs().map(|spec| spec.path().to_string()));
    assert_eq!(all.join(" "), "/ /A /A.r /A/B /A.a /A{v=} /A{v=x} /A{v=x}C /A{v=x}C.c /A{v=x}.d");
    assert!(all.iter().all(|path| spec(&layer, path).path().to_string() == *path));
    assert_eq!(names(spec(&layer, "/A").properties()), ["r", "a"]);
    assert_eq!(spec(&layer, "/A.r").kind(), SpecKind::Relationship);
    assert_eq!(spec(&layer, "/A/B").location().line(), 4);
    assert!(
        ["A", "/A/a", "/A.B", "/A{v=y}"]
            .iter()
            .all(|path| layer.spec(&path.parse().unwrap()).is_none())
    );
}

#[test]
fn many_children_are_found_by_name_and_kind() {
    let layer =
        layer(body, &String::from_iter((0..100).map(|n| format!("def 'n{n}' {{}}\nint n{n}\n"))));
    let prim = spec(&layer, "/A");
    assert_eq!(prim.child("n42").unwrap().kind(), SpecKind::Prim);
    assert_eq!(prim.property("n42").unwrap().kind(), SpecKind::Attribute);
    assert!(prim.child("A").is_none() && prim.child("n100").is_none());
}

#[test]
fn the_last_value_wins_and_custom_sticks() {
    let layer = layer(body, "custom int a = 1 (doc = 'x')\nint b\nint a = 2\nint a");
    assert_eq!(field(&layer, "/A.a", "default"), Some(2.into()));
    assert_eq!(
        Vec::from_iter(spec(&layer, "/A.a").fields().map(|it| it.0)),
        ["default", "documentation"]
    );
    assert!(spec(&layer, "/A.a").is_custom());
}

#[test]
fn samples_are_sorted_and_a_later_block_replaces_an_earlier() {
    let layer =
        layer(body, "int a.timeSamples = {9: 9}\nint a.timeSamples = {2: 1, -1: None, 2: 3}");
    let samples = spec(&layer, "/A.a").time_samples().unwrap();
    assert_eq!(samples.times(), [-1.0, 2.0]);
    assert!(
        samples.get(0).unwrap().is_block()
            && samples.at(9.0).is_none()
            && samples.at(0.0).is_none()
    );
    assert_eq!(samples.at(2.0).unwrap().decode::<i32>().unwrap(), 3);
}

#[test]
fn edits_of_a_list_add_up_and_become_absolute() {
    let layer = layer(body, "rel r = </Gone>\nappend rel r = <B>\ndelete rel r = <.c>");
    let edits = paths(ListPosition::Append, &["/A/B"])
        .with(ListPosition::Delete, ["/A.c".parse().unwrap()]);
    assert_eq!(field(&layer, "/A.r", "targetPaths"), Some(edits.into()));
}

#[test]
fn relative_paths_in_a_variant_start_at_its_prim() {
    let text = "variantSet 'v' = { 'x' {\nrel r = <B>\ndef 'B' {\nint a.connect = <.b>\n}\n} }";
    let layer = layer(body, text);
    let explicit = |path| Some(paths(ListPosition::Explicit, &[path]).into());
    assert_eq!(field(&layer, "/A{v=x}.r", "targetPaths"), explicit("/A/B"));
    assert_eq!(field(&layer, "/A{v=x}B.a", "connectionPaths"), explicit("/A/B.b"));
}

#[test]
fn a_default_path_expression_is_anchored() {
    let layer = layer(body, "pathExpression a = 'B//'");
    assert_eq!(field(&layer, "/A.a", "default"), Some(Value::PathExpression("/A/B//".into())));
}

#[test]
fn variant_selections_merge_and_other_dictionaries_do_not() {
    let twice = |key| format!("{key} = {{string a = 'x'}}\n{key} = {{string b = 'y'}}\n");
    let layer = layer(on_prim, &(twice("variants") + &twice("customData")));
    let both = Dictionary::from_iter([("a", "x"), ("b", "y")]);
    assert_eq!(field(&layer, "/A", "variantSelection"), Some(both.into()));
    assert_eq!(field(&layer, "/A", "customData"), Some(Dictionary::from_iter([("b", "y")]).into()));
}

#[test]
fn some_statements_set_nothing() {
    assert_eq!(field(&layer(body, "int a\nrel a = </B>"), "/A.a", "targetPaths"), None);
    assert_eq!(field(&layer(on_layer, "subLayers = []"), "/", "subLayers"), None);
    let layer =
        layer(on_prim, "add apiSchemas = ['B']\napiSchemas = ['C', 'C']\nx = 1\nadd x = [2]");
    let first = ListOp::new().with(ListPosition::Add, [Token::new("B")]);
    assert_eq!(field(&layer, "/A", "apiSchemas"), Some(first.into()));
    assert_eq!(field(&layer, "/A", "x"), Some(Value::Unknown("1".into())));
}

#[test]
fn naming_variant_sets_outright_makes_their_specs() {
    let sets =
        |text| names(layer(on_prim, text).root().child("A").unwrap().variant_sets()).join(" ");
    assert_eq!(sets("variantSets = ['a', 'b']"), "a b");
    assert_eq!(sets("variantSets = 'a'\nadd variantSets = 'b'"), "b");
    assert_eq!(sets("prepend variantSets = 'a'"), "");
}

#[test]
fn a_variant_set_written_twice_lists_its_later_variants() {
    let layer = layer(body, "variantSet 'v' = { 'a' { int a; } }\nvariantSet 'v' = { 'b' {} }");
    assert_eq!(names(spec(&layer, "/A{v=}").variants()), ["b"]);
    assert_eq!(names(spec(&layer, "/A{v=a}").properties()), ["a"]);
    assert_eq!(layer.specs().count(), 4);
}

#[test]
fn a_variant_keeps_its_specifier_and_type() {
    let layer =
        layer(body, "variantSet 'v' = { 'a' (typeName = 'Sphere'; specifier = def) {} 'b' {} }");
    let (own, plain) = (spec(&layer, "/A{v=a}"), spec(&layer, "/A{v=b}"));
    assert_eq!(
        (own.specifier(), own.type_name()),
        (Some(Specifier::Def), Some(&Token::new("Sphere")))
    );
    assert_eq!((plain.specifier(), plain.type_name()), (None, None));
}

#[test]
fn arrays_are_checked_only_when_decoded() {
    assert!(Layer::new(Source::from(body("int a = x"))).is_err());
    let layer = layer(body, "int[] a = [1, x]");
    let error = spec(&layer, "/A.a").field("default").unwrap().to_value().unwrap_err();
    assert_eq!((error.subject(), error.index()), (Some("/A.a"), Some(1)));
}

#[test]
fn a_layer_is_shared_between_threads() {
    let layer = std::sync::Arc::new(layer(body, "int a = 1"));
    let read = std::thread::spawn(move || field(&layer, "/A.a", "default"));
    assert_eq!(read.join().unwrap(), Some(1.into()));
}
