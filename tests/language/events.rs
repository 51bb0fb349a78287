//! The events themselves: their order, spans, paths, comments and skipping.

use usda_stream::{Event, Parser, Source};

use crate::support::top;

const SCENE: &str = r#"#usda 1.0
( "about" ) # first
def Xform "A" ( customData = { string a = "}" } )
{
    float a = 1 ( doc = "b" ) /* second */
    float a.timeSamples = {
        # third }
        1: 2,
    }
    variantSet "v" = {
        "x" (kind = "c") {
            def "B" { rel r = </A>; asset s = @}@; }
        }
    }
    float a.connect = </A.b>
    float a.spline = {}
    reorder properties = "a"
}
over "C" {}
"#;

fn kind(event: &Event<'_>) -> String {
    format!("{event:?}").split('(').next().unwrap().into()
}

#[test]
fn each_statement_has_its_span_path_and_depth() {
    let source = Source::from(SCENE);
    let mut parser = Parser::new(&source).comments(true);
    let mut lines = Vec::new();
    while let Some(event) = parser.next() {
        let event = event.unwrap();
        let (path, depth) = (parser.path(), parser.depth());
        assert_eq!(event.property(), path.is_property().then(|| path.name()));
        lines.push(format!("{} {path} {depth} {}", kind(&event), &SCENE[event.span()]));
    }
    let expected = r#"Header / 0 #usda 1.0
Metadata / 0 "about"
Comment / 0 # first
PrimStart /A 1 def Xform "A"
Metadata /A 1 customData = { string a = "}" }
Attribute /A.a 1 float a = 1
Metadata /A.a 1 doc = "b"
Comment /A 1 /* second */
TimeSamplesStart /A.a 1 float a.timeSamples = {
Comment /A.a 1 # third }
TimeSample /A.a 1 1: 2
TimeSamplesEnd /A.a 1 }
VariantSetStart /A{v=} 1 variantSet "v" = {
VariantStart /A{v=x} 1 "x"
Metadata /A{v=x} 1 kind = "c"
PrimStart /A{v=x}B 2 def "B"
Relationship /A{v=x}B.r 2 rel r = </A>
Attribute /A{v=x}B.s 2 asset s = @}@
PrimEnd /A{v=x}B 2 }
VariantEnd /A{v=x} 1 }
VariantSetEnd /A{v=} 1 }
Connections /A.a 1 float a.connect = </A.b>
Spline /A.a 1 float a.spline = {}
Reorder /A 1 reorder properties = "a"
PrimEnd /A 1 }
PrimStart /C 1 over "C"
PrimEnd /C 1 }"#;
    assert_eq!(lines.join("\n"), expected);
}

#[test]
fn skipping_from_any_event_lands_after_the_innermost_open_prim() {
    let source = Source::from(SCENE);
    let events = Vec::from_iter(Parser::new(&source).comments(true).map(Result::unwrap));
    for taken in 1..=events.len() {
        let mut parser = Parser::new(&source).comments(true);
        parser.nth(taken - 1);
        let open = parser.depth() - usize::from(matches!(events[taken - 1], Event::PrimEnd(_)));
        let mut slow = parser.clone();
        while open > 0
            && !(matches!(slow.next(), Some(Ok(Event::PrimEnd(_)))) && slow.depth() == open)
        {
        }
        parser.skip_prim().unwrap();
        let spans = |rest: Parser<'_>| Vec::from_iter(rest.map(|event| event.unwrap().span()));
        assert_eq!(spans(parser), spans(slow), "after {:?}", events[taken - 1]);
    }
}

#[test]
fn names_lose_their_gaps_and_escapes() {
    let source = Source::from(top("def X /* a */ . Y '\\x41' {\nint [/**/] a\n}"));
    let events = Vec::from_iter(Parser::new(&source).map(Result::unwrap));
    let [_, Event::PrimStart(prim), Event::Attribute(attribute), _] = events[..] else {
        panic!("{events:?}");
    };
    assert_eq!(
        [prim.type_name().unwrap(), prim.name(), attribute.type_name()],
        ["X.Y", "A", "int[]"]
    );
}

#[test]
fn events_outlive_the_parser_and_cross_threads() {
    let source = Source::from(SCENE);
    let events = Vec::from_iter(Parser::new(&source).map(Result::unwrap));
    let decode =
        || events.iter().filter_map(|event| event.value()?.decode::<f32>().ok()).sum::<f32>();
    assert_eq!(std::thread::scope(|scope| scope.spawn(decode).join().unwrap()), 3.0);
}

#[test]
fn values_are_not_read_until_asked_for_and_an_error_ends_the_events() {
    let source = Source::from(top("def 'A' {\nint[] a = [x]\n\0\nint b\n}"));
    let outcomes = Vec::from_iter(Parser::new(&source).map(|event| event.is_ok()));
    assert_eq!(outcomes, [true, true, true, false]);
}

#[test]
fn kinds_are_the_names_of_their_variants_in_camel_case() {
    let camel = |name: String| name[..1].to_lowercase() + &name[1..];
    for event in Parser::new(&Source::from(SCENE)).comments(true).map(Result::unwrap) {
        assert_eq!(event.kind(), camel(kind(&event)));
    }
    use usda_stream::SpecKind::*;
    for spec in [Layer, Prim, VariantSet, Variant, Attribute, Relationship] {
        assert_eq!(spec.as_str(), camel(format!("{spec:?}")));
    }
}
