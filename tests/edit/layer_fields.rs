//! Values, metadata and lists of a layer, and what is refused of them.

use usda_stream::{
    AssetPath, ErrorKind, LayerOffset, ListOp, ListPosition, Reference, Source, Token, Value, check,
};

use crate::layer_support::*;

#[test]
fn defaults_samples_splines_and_blocks_are_set_and_cleared() {
    for mut editor in in_both_formats("def 'A' {\n double x.timeSamples = { 1: 1, 3: 3 }\n}") {
        let x = p("/A.x");
        editor.set_value(&x, Value::Block).unwrap();
        editor.set_value(&x, editor.parse_value(&x, "{ 1: 5; post held, }").unwrap()).unwrap();
        editor.set_time_sample(&x, 2.0, Value::Block).unwrap();
        editor.set_time_sample(&x, -1.0, 0.5).unwrap();
        editor.remove_time_sample(&x, 3.0).unwrap();
        let all = "double x = None
            double x.spline = { 1: 5; post held, }
            double x.timeSamples = { -1: 0.5, 1: 1, 2: None }";
        assert_says(&editor, &format!("def 'A' {{\n{all}\n}}"));

        [-1.0, 1.0, 2.0].into_iter().for_each(|time| editor.remove_time_sample(&x, time).unwrap());
        ["default", "spline"].into_iter().for_each(|name| editor.clear_field(&x, name).unwrap());
        assert_says(&editor, "def 'A' { double x; }");
    }
}

#[test]
fn a_value_has_to_fit_its_attribute() {
    use ErrorKind::{Type, Usage, Value};

    let editor = &mut edit("def 'A' {\n float3 v\n int n\n string s\n rel r\n}");
    assert_refused(editor, Type, "float3", |it| it.set_value(&p("/A.v"), [1.0f32, 2.0]));
    assert_refused(editor, Type, "float3", |it| it.set_value(&p("/A.v"), [1.0f64; 3]));
    assert_refused(editor, Type, "", |it| it.set_time_sample(&p("/A.n"), 1.0, "one"));
    assert_refused(editor, Value, "NaN", |it| it.set_time_sample(&p("/A.n"), f64::NAN, 1));
    assert_refused(editor, Type, "spline", |it| it.parse_value(&p("/A.s"), "{ 1: 1, }"));
    assert_refused(editor, Usage, "not an attribute", |it| it.set_time_sample(&p("/A.r"), 1.0, 1));
    assert_refused(editor, Usage, "not a property", |it| it.set_value(&p("/A"), 1));
}

#[test]
fn metadata_is_refused_exactly_where_check_refuses_it() {
    let of_layer = ["framesPerSecond = 0", "framesPerSecond = 30", "relocates = { </A.x>: </B> }"];
    let of_prim = [
        "active = 'perhaps'",
        "active = false",
        "kind = 5",
        "permission = secret",
        "inherits = </B.x>",
        "inherits = </B{v=x}>",
        "prepend inherits = [</B>, </B>]",
        "prepend inherits = </B>",
        "prepend kind = 'group'",
        "references = @a.usda@</B.x>",
        "references = @a.usda@</B> (offset = 2)",
        "payload = @a.usda@ (customData = {})",
        "variantSets = 'two words'",
        "variants = { string look = 'a/b' }",
        "variants = { int look = 1 }",
        "customData = { int n = 'one' }",
        "subLayers = [@a.usda@]",
        "studioNote = [1, 2]",
    ];
    let cases = of_layer.map(|it| ("/", it, format!("({it})\ndef 'A' {{}}")));
    let mut outcomes = Vec::new();
    for (path, entry, text) in
        cases.into_iter().chain(of_prim.map(|it| ("/A", it, format!("def 'A' ({it}) {{}}"))))
    {
        let mut editor = edit("def 'A' {}");
        match check(&Source::from(format!("#usda 1.4\n{text}\n"))) {
            Ok(()) => {
                editor.apply_metadata(&p(path), entry).unwrap();
                assert_says(&editor, &text);
            }
            Err(_) => assert!(editor.apply_metadata(&p(path), entry).is_err(), "{entry}"),
        }
        outcomes.push(editor.is_modified());
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn entries_make_and_remove_their_dictionaries() {
    for mut editor in in_both_formats("def 'A' (customData = { int kept = 1 }) {}") {
        editor.set_field_entry(&p("/A"), "customData", "a:b", 2).unwrap();
        assert_says(
            &editor,
            "def 'A' (customData = { int kept = 1; dictionary a = { int b = 2 } }) {}",
        );
        editor.clear_field_entry(&p("/A"), "customData", "a:b").unwrap();
        editor.clear_field_entry(&p("/A"), "customData", "kept").unwrap();
        assert_says(&editor, "def 'A' {}");
        assert_refused(&mut editor, ErrorKind::Usage, "not a dictionary", |it| {
            it.set_field_entry(&p("/A"), "kind", "a", 1)
        });
    }
}

#[test]
fn list_edits_join_those_that_are_there() {
    use ListPosition::{Append, Delete, Explicit, Prepend};

    for mut editor in
        in_both_formats("def 'A' (delete inherits = </D>; prepend inherits = [</P>, </Q>]) {}")
    {
        let mut change = |position, items| {
            editor.edit_list(&p("/A"), "inherits", paths(position, items)).unwrap()
        };
        change(Prepend, &["/Q"]);
        change(Append, &["/D"]);
        change(Delete, &["/P"]);
        assert_says(
            &editor,
            "def 'A' (delete inherits = </P>; prepend inherits = </Q>; append inherits = </D>) {}",
        );
        editor.remove_items(&p("/A"), "inherits", [p("/P"), p("/Q")]).unwrap();
        assert_says(&editor, "def 'A' (append inherits = </D>) {}");

        for (position, item) in [(Explicit, "/E"), (Prepend, "/F"), (Append, "/G"), (Delete, "/E")]
        {
            editor.edit_list(&p("/A"), "inherits", paths(position, &[item])).unwrap();
        }
        assert_says(&editor, "def 'A' (inherits = [</F>, </G>]) {}");
    }
}

#[test]
fn an_item_that_is_given_twice_counts_once() {
    let (mut editor, twice) = (edit("def 'A' {}"), ["/X", "/Y", "/X"]);
    editor.set_field(&p("/A"), "inherits", paths(ListPosition::Explicit, &twice)).unwrap();
    editor.edit_list(&p("/A"), "specializes", paths(ListPosition::Append, &twice)).unwrap();
    assert_says(&editor, "def 'A' (inherits = [</X>, </Y>]; append specializes = [</Y>, </X>]) {}");
}

#[test]
fn a_relative_path_in_a_variant_starts_from_the_prim_on_the_stage() {
    let text = |inner: &str| {
        format!("def 'A' {{\n variantSet 'v' = {{ 'x' {{\n def 'B' {{ {inner}; }}\n}} }}\n}}")
    };
    let mut editor = edit(&text("rel r"));
    editor.set_value(&p("/A{v=x}B.r"), paths(ListPosition::Explicit, &["C", "../../D"])).unwrap();
    assert_says(&editor, &text("rel r = [</A/B/C>, </D>]"));
}

#[test]
fn items_that_no_list_can_hold_are_refused() {
    let editor = &mut edit("def 'A' (inherits = </K>) {}");
    assert_refused(editor, ErrorKind::Invalid, "variant selection", |it| {
        it.edit_list(&p("/A"), "inherits", paths(ListPosition::Delete, &["/K{v=x}"]))
    });
    let arc =
        ListOp::new().with(ListPosition::Prepend, [Reference::new("a.usda").with_path(p("/A.x"))]);
    assert_refused(editor, ErrorKind::Invalid, "path of a prim", |it| {
        it.edit_list(&p("/A"), "references", arc)
    });
}

#[test]
fn an_order_has_legal_names_once_each_and_an_empty_one_is_none() {
    let editor = &mut edit("def 'A' {\n reorder nameChildren = ['B']\n}");
    for (name, names, words) in [
        ("primOrder", ["B", "ns:c"], "cannot name a prim"),
        ("propertyOrder", ["ns:c", "two words"], "cannot name a property"),
        ("primOrder", ["B", "B"], "twice"),
    ] {
        assert_refused(editor, ErrorKind::Invalid, words, |it| it.set_field(&p("/A"), name, names));
    }
    editor.set_field(&p("/A"), "primOrder", Vec::<Token>::new()).unwrap();
    assert_says(editor, "def 'A' {}");
}

#[test]
fn sublayers_are_inserted_moved_and_removed() {
    for mut editor in in_both_formats("(subLayers = [@a.usda@, @b.usda@])") {
        editor.insert_sublayer(9, "c.usda", LayerOffset::new(1.0, 2.0)).unwrap();
        editor.insert_sublayer(0, "b.usda", LayerOffset::IDENTITY).unwrap();
        editor.remove_sublayer("a.usda").unwrap();
        assert_says(&editor, "(subLayers = [@b.usda@, @c.usda@ (offset = 1; scale = 2)])");

        let nameless = Value::SubLayers(vec![(AssetPath::new(""), LayerOffset::IDENTITY)]);
        assert_refused(&mut editor, ErrorKind::Invalid, "empty", |it| {
            it.set_field(&p("/"), "subLayers", nameless)
        });
        assert_refused(&mut editor, ErrorKind::Usage, "no sublayer", |it| {
            it.remove_sublayer("a.usda")
        });
        ["b.usda", "c.usda"].into_iter().for_each(|name| editor.remove_sublayer(name).unwrap());
        assert_says(&editor, "");
    }
}
