//! Events back to text.

use usda_stream::{Checker, Declaration, ErrorKind, Event, Parser, Source, Specifier, Writer};

use crate::{body_of, filter, finish, in_prim};

/// The text written again, which a second pass must leave as it is.
fn cat(text: &str) -> String {
    let once = filter(text, |_| true).unwrap();
    assert_eq!(filter(&once, |_| true).unwrap(), once);
    once
}

fn prim(body: &str) -> String {
    format!("#usda 1.0\ndef \"A\" {{\n{body}\n}}\n")
}

fn cat_body(body: &str) -> String {
    body_of(&cat(&prim(body)))
}

#[test]
fn indents_every_kind_of_statement() {
    let text = r#"#usda 1.0
("note"; subLayers=[@a.usda@ (offset=1;scale=2),@b.usda@];relocates={</A/B>:</A/C>})
reorder rootPrims=["A"]
def   Xform 'A' (prepend references=[@r.usda@</R>(customData={int a=1})];variants={string v="x"}) {
reorder properties="b";custom  uniform int [ ] b=[1,2](doc="d");delete rel r=[</X>,</Y>]
float c.connect=</A.b>;float c.timeSamples={1.50:2,2:None}
variantSet "v"={"x"(kind="k"){over "B"{}
}"y"{}}
}
"#;
    let expected = r#"#usda 1.0
(
    "note"
    subLayers = [
        @a.usda@ (offset = 1; scale = 2),
        @b.usda@,
    ]
    relocates = {
        </A/B>: </A/C>,
    }
)

reorder rootPrims = ["A"]

def Xform "A" (
    prepend references = [
        @r.usda@</R>(customData = {
            int a = 1
        }),
    ]
    variants = {
        string v = "x"
    }
)
{
    reorder properties = "b"
    custom uniform int[] b = [1,2] (
        doc = "d"
    )
    delete rel r = [
        </X>,
        </Y>,
    ]
    float c.connect = </A.b>
    float c.timeSamples = {
        1.5: 2,
        2: None,
    }

    variantSet "v" = {
        "x" (
            kind = "k"
        ) {
            over "B"
            {
            }
        }
        "y" {
        }
    }
}
"#;
    assert_eq!(cat(text), expected);
}

#[test]
fn numbers_keep_their_digits_and_their_lines() {
    let one_line = "float[] a = [1.10,  007, -0 ,1e3, /* ] */ .5]";
    assert_eq!(cat_body(one_line), one_line);
    let lines = "int[] a = [1,  \r\n\t\t\t2, # two\r\n\r\n3\r\n      ]";
    assert_eq!(cat_body(lines), "int[] a = [1,\n    2, # two\n    3\n]");
}

#[test]
fn an_array_of_many_pieces_is_copied_whole() {
    let line = format!("int[] a = [{}0]", "12345, ".repeat(400_000));
    assert!(cat_body(&line) == line);
    let lines = format!("int[] a = [\n{}]", "    1234,\n".repeat(300_000));
    assert!(cat_body(&lines.replace('\n', "\r\n")) == lines);
}

#[test]
fn strings_and_unknown_values_stay_as_they_are() {
    let body = "string a = '''x\r\n  {;}'''\nfoo b = [1 ,(2,3)]\nint[] c = edit [append  1]";
    assert!(
        cat(&prim(body))
            .contains(&body.replace("\nfoo", "\n    foo").replace("\nint", "\n    int"))
    );
}

#[test]
fn a_spline_gets_a_line_for_each_knot() {
    let expected =
        "double a.spline = {\n    bezier,\n    1: 2; post held; { int a = 1 },\n    3: 4,\n}";
    assert_eq!(cat_body("double a.spline={bezier,1:2;post held;{ int a=1 },3:4}"), expected);
}

#[test]
fn comments_stay_where_they_are() {
    let text = r#"#usda 1.0
# before the metadata
( // opens
    # among it
    customLayerData = { # in a dictionary
        int a = 1 /* trails */
        # alone
    }
)

/* about
   A */
def "A" # names it
(
    # nothing but this
)
{ # opens
    int a = 1 # trails

    # about b
    int b.timeSamples = {
        # first
        1: 2, # trails
    }

    variantSet "v" = { # opens
        # about x
        "x" # names it
        {
        }
    }
} /* one */ # two

# last
"#;
    assert_eq!(cat(text), text);
    assert_eq!(cat(&text.replace('\n', "\r\n")), text);
}

#[test]
fn a_variant_keeps_its_specifier_and_its_type() {
    let text = cat_body("variantSet \"v\" = { \"x\" (typeName = \"Sphere\"; specifier = def) {} }");
    assert!(text.contains("typeName = \"Sphere\"\n        specifier = def\n"), "{text}");
}

#[test]
fn what_only_this_crate_reads_comes_out_strict() {
    let body = "double a.spline = {1: 2; pre(1, 2); post curve(1, 2)}
        prepend rel b = None
        rel c = [<>, </C>]
        add float d.connect = []";
    let text = format!("\u{feff}\n  {}", prim(body).replace("#usda 1.0", "#sdf 1.4.32"));
    let source = Source::from(cat(&text));
    assert_eq!(Checker::new(&source).strict(true).count(), 0, "{}", source.text());
    assert!(body_of(source.text()).ends_with("rel b\nrel c = </C>\nfloat d"));
}

#[test]
fn the_version_is_kept_and_can_be_raised() {
    assert_eq!(cat("#usda 1.3\n"), "#usda 1.3\n");
    let source = Source::from("#usda 1.0\n");
    let mut writer = Writer::new(Vec::new());
    writer.header("1.2").unwrap();
    Parser::new(&source).for_each(|event| writer.event(event.unwrap()).unwrap());
    assert_eq!(finish(writer), "#usda 1.2\n");
}

#[test]
fn a_property_can_be_left_out() {
    let text = prim("int a\nint b (doc = 'b' # b\n)\nint b.timeSamples = { # b\n1: 2 }\nint c");
    let kept = filter(&text, |event| event.property() != Some("b")).unwrap();
    assert_eq!(body_of(&kept), "int a\nint c");
}

#[test]
fn a_variant_set_can_lose_every_variant() {
    let text = prim("int a\nvariantSet \"v\" = { # none left\n \"x\" {} }");
    let keep = |event: &Event<'_>| !matches!(event, Event::VariantStart(_) | Event::VariantEnd(_));
    assert_eq!(
        body_of(&filter(&text, keep).unwrap()),
        "int a\n\nvariantSet \"v\" = {} # none left"
    );
}

#[test]
fn metadata_does_not_go_to_another_owner() {
    for body in ["int a\nint b (doc = 'b')", "int b (doc = 'b')"] {
        let keep = |event: &Event<'_>| !matches!(event, Event::Attribute(it) if it.name() == "b");
        let error = filter(&prim(body), keep).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.location().is_some());
    }
}

#[test]
fn an_end_must_match_its_start() {
    let text = prim("int a.timeSamples = {}");
    let error = filter(&text, |event| !matches!(event, Event::TimeSamplesEnd(_))).unwrap_err();
    assert_eq!(error.message(), "this does not end a block of time samples");
}

#[test]
fn a_renamed_attribute_keeps_its_digits_and_its_metadata() {
    let source = Source::from(prim("custom float[] old = [1.50] (doc = 'd')"));
    let mut writer = in_prim();
    for event in Parser::new(&source).map(Result::unwrap).filter(|it| it.property().is_some()) {
        match (event, event.value()) {
            (Event::Attribute(old), Some(value)) => {
                writer.attribute(Declaration::from(old).with_name("new"), value).unwrap();
            }
            _ => writer.event(event).unwrap(),
        }
    }
    writer.end().unwrap();
    assert_eq!(body_of(&finish(writer)), "custom float[] new = [1.50] (\n    doc = 'd'\n)");
}

#[test]
fn indentation_stops_growing() {
    let mut writer = Writer::new(Vec::new());
    (0..4000).for_each(|_| writer.start_prim(Specifier::Over, None, "A").unwrap());
    (0..4000).for_each(|_| writer.end().unwrap());
    assert!(finish(writer).lines().all(|line| line.len() < 300));
}
