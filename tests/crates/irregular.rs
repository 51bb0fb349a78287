//! What a crate file can hold and text cannot.

use usda_stream::asset::Loader;
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Specifier, Value, Variability};

use crate::forge::{ATTRIBUTE, Forge, PRIM, RELATIONSHIP, ROOT, rep, words};
use crate::support::{assert_fails, field, file, open, text_of};

const ONE: u64 = rep::INLINED | 1f32.to_bits() as u64;

#[test]
fn fields_that_are_left_out_have_openusd_s_fallbacks() {
    let mut forge = Forge::new();
    let prim = forge.spec(ROOT, PRIM, "A", &[]);
    forge.spec(prim, RELATIONSHIP, "r", &[]);
    let layer = open(&forge.finish());
    let prim = layer.root().child("A").unwrap();
    assert_eq!(prim.specifier(), Some(Specifier::Over));
    assert_eq!(prim.property("r").unwrap().variability(), Variability::Varying);
}

#[test]
fn a_value_keeps_the_type_that_it_is_stored_as() {
    let layer = open(&Forge::with_default("float", |_| rep::DOUBLE | ONE));
    assert_eq!(field(&layer, "/A.a", "default").decode::<f64>().unwrap(), 1.0);
    assert!(text_of(&layer).unwrap().contains("float a = 1"));

    let layer = open(&Forge::with_default("point3f[]", |_| rep::DOUBLE | ONE));
    assert_fails(
        text_of(&layer),
        ErrorKind::Type,
        "a.usdc</A.a>: text cannot hold a `double` in the place",
    );
}

#[test]
fn samples_of_different_types_are_held_and_not_blended() {
    let mut forge = Forge::new();
    let samples = forge.samples(&[0.0, 2.0], &[rep::FLOAT | ONE, rep::DOUBLE | rep::INLINED]);
    forge.attribute("float", "timeSamples", samples);
    let stage =
        StageOptions::new().open_layer(Loader::new().adopt_layer(open(&forge.finish()))).unwrap();
    assert_eq!(
        stage.attribute(&"/A.a".parse().unwrap()).unwrap().get::<f32>(1.0).unwrap(),
        Some(1.0)
    );
}

#[test]
fn samples_out_of_order_are_sorted() {
    let mut forge = Forge::new();
    let samples =
        forge.samples(&[2.0, 1.0, 2.0], &[5, 6, 7].map(|it| rep::INT | rep::INLINED | it));
    forge.attribute("int", "timeSamples", samples);
    let layer = open(&forge.finish());
    let samples = layer.spec(&"/A.a".parse().unwrap()).unwrap().time_samples().unwrap();
    let found = samples.iter().map(|(time, value)| (time, value.decode::<i32>().unwrap()));
    assert_eq!(Vec::from_iter(found), [(1.0, 6), (2.0, 7)]);
}

#[test]
fn the_metadata_of_a_plugin_is_given_as_its_text() {
    let layer = open(&Forge::with_metadata("hide_in_outliner", |_| rep::BOOL | rep::INLINED | 1));
    let value = field(&layer, "/A", "hide_in_outliner");
    assert_eq!(
        (value.is_registered(), value.to_value().unwrap()),
        (false, Value::Unknown("true".into()))
    );

    let layer = open(&Forge::with_metadata("tags", |forge| {
        let tag = forge.token("red").to_le_bytes();
        rep::TOKEN_LIST | forge.data(&[&[1 << 5], &words(&[1]), &tag])
    }));
    assert!(text_of(&layer).unwrap().contains("prepend tags = [\"red\"]"));
}

#[test]
fn a_field_that_openusd_could_not_save_is_left_out() {
    let layer = open(&Forge::with_metadata("displayUnit", |_| 0));
    assert_eq!(layer.root().child("A").unwrap().fields().count(), 0);
}

#[test]
fn a_pointer_to_a_value_is_followed() {
    let layer = open(&Forge::with_default("float", |forge| {
        rep::INDIRECT | forge.data(&[&words(&[8, rep::FLOAT | ONE])])
    }));
    assert_eq!(field(&layer, "/A.a", "default").decode::<f32>().unwrap(), 1.0);
}

#[test]
fn the_list_of_children_gives_their_order_and_nothing_else() {
    let mut forge = Forge::new();
    let names = ["C", "Missing", "A", "C"].map(|name| forge.token(name));
    let list = rep::TOKEN_VECTOR | forge.data(&[&words(&[4]), bytemuck::cast_slice(&names)]);
    let prim = forge.spec(ROOT, PRIM, "P", &[("primChildren", list)]);
    for name in ["A", "B", "C"] {
        forge.spec(prim, PRIM, name, &[]);
    }
    let layer = open(&forge.finish());
    let parent = layer.root().child("P").unwrap();
    assert_eq!(Vec::from_iter(parent.children().map(|it| it.name().as_str())), ["C", "A"]);
    assert!(parent.child("B").is_some() && parent.child("Missing").is_none());
}

#[test]
fn a_string_that_is_not_utf_8_is_valid_and_makes_no_str() {
    let bytes = Forge::with_default("string", |forge| {
        rep::STRING | rep::INLINED | u64::from(forge.token(b"\xff"))
    });
    assert_eq!(file(&bytes).unwrap().problems(true).count(), 0);
    assert_fails(
        field(&open(&bytes), "/A.a", "default").to_str(),
        ErrorKind::Encoding,
        "not UTF-8",
    );
}

#[test]
fn no_name_or_unregistered_text_can_become_statements() {
    const STATEMENTS: &str = "x = 1\n)\n{\n}\ndef \"Smuggled\" (\ny";
    let named = Forge::with_metadata(STATEMENTS, |_| rep::FLOAT | ONE);
    assert_fails(text_of(&open(&named)), ErrorKind::Invalid, "cannot name metadata");
    let typed = Forge::with_default(STATEMENTS, |_| rep::FLOAT | ONE);
    assert_fails(text_of(&open(&typed)), ErrorKind::Invalid, "cannot name the type");
    let valued = Forge::with_metadata("note", |forge| {
        let text = rep::STRING | rep::INLINED | u64::from(forge.token(STATEMENTS));
        rep::UNREGISTERED | forge.data(&[&words(&[8, text])])
    });
    assert_fails(text_of(&open(&valued)), ErrorKind::Value, "the end of the value");

    let mut forge = Forge::new();
    forge.spec(ROOT, PRIM, STATEMENTS, &[]);
    assert_fails(file(&forge.finish()), ErrorKind::Format, "cannot end the path");
}

#[test]
fn an_attribute_with_no_type_is_not_written_as_a_relationship() {
    let mut forge = Forge::new();
    let prim = forge.spec(ROOT, PRIM, "A", &[]);
    forge.spec(prim, ATTRIBUTE, "a", &[]);
    assert_fails(text_of(&open(&forge.finish())), ErrorKind::Invalid, "no type");
}

#[test]
fn metadata_of_another_type_is_kept_and_has_text_only_if_that_reads_back() {
    let layer = open(&Forge::with_metadata("kind", |forge| {
        rep::STRING | rep::INLINED | u64::from(forge.token("group"))
    }));
    assert_eq!(field(&layer, "/A", "kind").to_value().unwrap(), Value::from("group"));
    assert!(text_of(&layer).unwrap().contains("kind = \"group\""));
    let layer = open(&Forge::with_metadata("kind", |_| rep::FLOAT | ONE));
    assert_fails(text_of(&layer), ErrorKind::Type, "a `float` in the place of a `token`");
}

#[test]
fn of_an_item_that_is_in_a_list_twice_the_one_with_an_effect_stays() {
    let layer = open(&Forge::with_metadata("apiSchemas", |forge| {
        let list = [words(&[3]), ["a", "b", "a"].map(|it| forge.token(it).to_le_bytes()).concat()]
            .concat();
        rep::TOKEN_LIST | forge.data(&[&[1 << 5 | 1 << 6], &list, &list])
    }));
    let text = text_of(&layer).unwrap();
    assert!(text.contains(r#"prepend apiSchemas = ["a", "b"]"#), "{text}");
    assert!(text.contains(r#"append apiSchemas = ["b", "a"]"#), "{text}");
}

#[test]
fn an_empty_order_and_offsets_with_no_sublayers_are_fields_with_no_text() {
    let mut forge = Forge::new();
    let none = forge.data(&[&words(&[0])]);
    let fields =
        [("primOrder", rep::TOKEN_VECTOR | none), ("subLayerOffsets", rep::LAYER_OFFSETS | none)];
    forge.specs[ROOT].fields = fields.map(|(name, value)| (forge.token(name), value)).into();
    let layer = open(&forge.finish());
    assert_eq!(layer.root().fields().filter(|(_, value)| value.to_value().is_ok()).count(), 2);
    assert_eq!(text_of(&layer).unwrap().trim_end(), "#usda 1.0");
}

#[test]
fn an_arc_to_what_is_no_prim_is_a_problem_of_the_stage_and_not_of_the_layer() {
    let one_item = |size: usize| [vec![3], words(&[1]), vec![0; size]].concat();
    // The path 0 is `/`. A reference also has an asset, an offset and a dictionary.
    for (name, kind, size) in
        [("inheritPaths", rep::PATH_LIST, 4), ("references", rep::REFERENCE_LIST, 32)]
    {
        let bytes = Forge::with_metadata(name, |forge| kind | forge.data(&[&one_item(size)]));
        assert_eq!(file(&bytes).unwrap().problems(true).count(), 0);
        let stage =
            StageOptions::new().open_layer(Loader::new().adopt_layer(open(&bytes))).unwrap();
        let problem = stage.problems()[0].to_string();
        assert!(
            problem.starts_with("a.usdc</A>") && problem.contains("not name a prim"),
            "{problem}"
        );
    }
}
