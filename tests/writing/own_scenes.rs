//! How the values of a user's own are spelled.

use usda_stream::{
    AssetPath, Declaration, Dictionary, LayerOffset, ListOp, ListPosition, Path, Reference,
    Specifier, Value, Variability, Writable, Writer,
};

use crate::{Text, body_of, finish, in_prim};

fn body(write: impl FnOnce(&mut Text) -> usda_stream::Result<()>) -> String {
    let mut writer = in_prim();
    write(&mut writer).unwrap();
    writer.end().unwrap();
    body_of(&finish(writer))
}

fn spelled(type_name: &str, value: impl Writable) -> String {
    let text = body(|writer| writer.attribute((type_name, "a"), value));
    text.split_once(" = ").unwrap().1.into()
}

fn paths(position: ListPosition, text: &str) -> ListOp<Path> {
    ListOp::new().with(position, [text.parse().unwrap()])
}

#[test]
fn an_empty_layer_is_its_header() {
    assert_eq!(finish(Writer::new(Vec::new())), "#usda 1.0\n");
}

#[test]
fn numbers_get_the_shortest_digits_at_their_width() {
    assert_eq!(
        spelled("float[]", [0.1f32, 16_777_216.0, -0.0, 1e-10]),
        "[0.1, 16777216, -0, 1e-10]"
    );
    assert_eq!(spelled("double", f64::from(0.1f32)), "0.10000000149011612");
    assert_eq!(spelled("half3", [0.1f32, 65504.0, 1e6]), "(0.1, 65500, inf)");
    assert_eq!(spelled("uint64", u64::MAX), "18446744073709551615");
    assert_eq!(spelled("bool[]", [true, false]), "[true, false]");
}

#[cfg(feature = "half")]
#[test]
fn halves_can_be_given_as_such() {
    assert_eq!(spelled("half2[]", [[half::f16::from_f32(0.3); 2]]), "[(0.3, 0.3)]");
}

#[test]
fn the_declared_type_groups_a_slice() {
    let four = vec![1.0, 2.0, 3.0, 4.0];
    assert_eq!(spelled("double[]", &four), "[1, 2, 3, 4]");
    assert_eq!(spelled("texCoord2d[]", &four), "[(1, 2), (3, 4)]");
    assert_eq!(spelled("quatd", &four), "(1, 2, 3, 4)");
    assert_eq!(spelled("matrix2d", &four), "((1, 2), (3, 4))");
    assert_eq!(spelled("matrix2d", [[1.0, 2.0], [3.0, 4.0]]), "((1, 2), (3, 4))");
    assert_eq!(spelled("double2[]", [[1.0, 2.0], [3.0, 4.0]]), "[(1, 2), (3, 4)]");
    assert_eq!(spelled("matrix2d[]", &four[..0]), "[]");
    assert_eq!(spelled("unknown[]", [[1, 2], [3, 4]]), "[(1, 2), (3, 4)]");
}

#[test]
fn text_is_escaped() {
    assert_eq!(spelled("string", "\"\\\t\r\u{1b}1é"), r#""\"\\\t\r\x1b1é""#);
    assert_eq!(spelled("string", "a\nb\""), "\"\"\"a\nb\\\"\"\"\"");
    assert_eq!(spelled("token[]", ["a", "b"]), r#"["a", "b"]"#);
    assert_eq!(spelled("asset", r"C:\a.png"), r"@C:\a.png@");
    assert_eq!(spelled("asset", AssetPath::new("@a@@@b@")), r"@@@@a\@@@b@@@@");
}

#[test]
fn every_line_of_a_comment_is_one() {
    assert_eq!(body(|writer| writer.comment("a\r\n\ndef\r\u{1b}")), "# a\n#\n# def\n# \\u{1b}");
}

#[test]
fn metadata_takes_list_positions_and_dictionaries() {
    let mut writer = Writer::new(Vec::new());
    writer.comment("Made by a test").unwrap();
    writer.metadata("subLayers", ["a.usda"]).unwrap();
    writer.start_prim(Specifier::Class, Some("Xform"), "A").unwrap();
    let shifted = Reference::new("b.usda").with_offset(LayerOffset::new(10.0, 1.0));
    let inner = Reference::new("").with_path("/B".parse().unwrap());
    let edits = ListOp::new().with(ListPosition::Append, [shifted, inner.clone()]);
    writer.metadata("references", edits.with(ListPosition::Delete, [inner])).unwrap();
    writer.metadata("inheritPaths", paths(ListPosition::Explicit, "/C")).unwrap();
    let nested = Dictionary::from_iter([("two words", [1.0f32, 2.0])]);
    writer.metadata("customData", Dictionary::from_iter([("outer", nested)])).unwrap();
    writer.reorder("propertyOrder", ["b", "a"]).unwrap();
    writer.end().unwrap();
    let expected = r#"#usda 1.0
# Made by a test
(
    subLayers = [
        @a.usda@,
    ]
)

class Xform "A" (
    delete references = </B>
    append references = [
        @b.usda@ (offset = 10),
        </B>,
    ]
    inherits = </C>
    customData = {
        dictionary outer = {
            float2 "two words" = (1, 2)
        }
    }
)
{
    reorder properties = ["b", "a"]
}
"#;
    assert_eq!(finish(writer), expected);
}

#[test]
fn a_property_is_declared_again_where_its_statement_takes_no_metadata() {
    let text = body(|writer| {
        let input = Declaration::new("int", "a").with_variability(Variability::Uniform);
        writer.connections(input, paths(ListPosition::Explicit, "/B.b"))?;
        writer.metadata("hidden", true)?;
        writer.relationship("r", paths(ListPosition::Prepend, "../B"))?;
        writer.metadata("doc", "d")
    });
    let expected = "uniform int a.connect = </B.b>\nuniform int a (\n    hidden = true\n)\n\
        prepend rel r = <../B>\nrel r (\n    doc = \"d\"\n)";
    assert_eq!(text, expected);
}

#[test]
fn samples_can_be_written_whole_or_in_pieces() {
    let text = body(|writer| {
        writer.start_time_samples(("int2[]", "a"))?;
        writer.time_sample(-0.5, Value::Block)?;
        writer.start_array_sample(1.0)?;
        writer.elements::<i32>(&[])?;
        writer.elements(&[[1, 2]])?;
        writer.elements(&[3, 4])?;
        writer.end()?;
        writer.end()
    });
    assert_eq!(text, "int2[] a.timeSamples = {\n    -0.5: None,\n    1: [(1, 2), (3, 4)],\n}");
}

#[test]
fn a_long_slice_has_one_comma_between_its_batches() {
    let ids: Vec<i32> = (0..10_000).collect();
    assert_eq!(spelled("int[]", &ids), format!("{ids:?}"));
}

#[test]
fn a_deep_dictionary_takes_no_stack() {
    let deep =
        |levels| (0..levels).fold(Dictionary::new(), |it, _| Dictionary::from_iter([("a", it)]));
    let mut writer = in_prim();
    let error = writer.metadata("customData", deep(100_000)).unwrap_err();
    assert_eq!(error.kind(), usda_stream::ErrorKind::Limit);
    writer.metadata("customData", deep(1000)).unwrap();
    writer.end().unwrap();
    assert_eq!(finish(writer).matches("dictionary a").count(), 1000);
}
