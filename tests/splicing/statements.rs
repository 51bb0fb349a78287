//! How little of a statement changes.

use usda_stream::edit::LayerEditor;
use usda_stream::{Declaration, LayerOffset, Specifier};

use crate::{check, editor_of, path};

fn metadata(at: &str, text: &str) -> impl Fn(&mut LayerEditor) -> usda_stream::Result<()> {
    move |editor| editor.apply_metadata(&path(at), text)
}

fn clear(at: &str, field: &str) -> impl Fn(&mut LayerEditor) -> usda_stream::Result<()> {
    move |editor| editor.clear_field(&path(at), field)
}

#[test]
fn a_value_that_is_set_to_itself_keeps_its_spelling() {
    let text = "def 'A' { double x = 1.50e0; double y = 0; }\n";
    check(text, |it| it.set_value(&path("/A.x"), 1.5), text);
    check(text, |it| it.set_value(&path("/A.y"), -0.0), &text.replace("= 0", "= -0"));
}

#[test]
fn only_the_last_of_repeated_statements_changes_and_clearing_takes_them_all() {
    let text = "def 'A' {\n int x = 1\n int x = 2\n}\n";
    check(text, |it| it.set_value(&path("/A.x"), 3), &text.replace('2', "3"));
    check(text, clear("/A.x", "default"), "def 'A' {\n int x\n}\n");
}

#[test]
fn a_default_joins_the_declaration_or_comes_before_the_samples() {
    let set = |it: &mut LayerEditor| it.set_value(&path("/A.x"), 3);
    check("def 'A' { int x (hidden = 1); }\n", set, "def 'A' { int x = 3 (hidden = 1); }\n");
    check(
        "def 'A' {\n int x.timeSamples = {}\n}\n",
        set,
        "def 'A' {\n int x = 3\n int x.timeSamples = {}\n}\n",
    );
}

#[test]
fn a_property_stays_custom_without_the_statement_that_said_so() {
    check(
        "def 'A' {\n custom int x = 1\n int x.timeSamples = {}\n}\n",
        clear("/A.x", "default"),
        "def 'A' {\n custom int x.timeSamples = {}\n}\n",
    );
}

#[test]
fn a_sample_goes_in_at_its_time_with_the_commas_of_its_block() {
    let sample = |time| move |it: &mut LayerEditor| it.set_time_sample(&path("/A.x"), time, 9);
    let around = |samples| format!("def 'A' {{\n int x.timeSamples = {{{samples}}}\n}}\n");
    let tall = around("\n  1: 01,\n  3: 03\n ");
    check(&tall, sample(2.0), &around("\n  1: 01,\n  2: 9,\n  3: 03\n "));
    check(&tall, sample(4.0), &around("\n  1: 01,\n  3: 03,\n  4: 9\n "));
    check(&tall, sample(3.0), &around("\n  1: 01,\n  3: 9\n "));
    check(&around(" 1: 01, 3: 03 "), sample(0.0), &around(" 0: 9, 1: 01, 3: 03 "));
    let remove = |it: &mut LayerEditor| it.remove_time_sample(&path("/A.x"), 3.0);
    check(&around(" 1: 01, 3: 03 "), remove, &around(" 1: 01 "));
}

#[test]
fn parentheses_come_with_the_first_entry_and_go_with_the_last() {
    let (bare, with) = ("def 'A'\n{\n}\n", "def 'A' (\n    kind = \"group\"\n)\n{\n}\n");
    check(bare, metadata("/A", "kind = 'group'"), with);
    check(with, clear("/A", "kind"), bare);
    check(
        "\ndef 'A' {}\n",
        metadata("/", "upAxis = 'Z'"),
        "(\n    upAxis = \"Z\"\n)\n\ndef 'A' {}\n",
    );
    check(
        "def 'A' (\n # why\n active = 0\n) {}\n",
        clear("/A", "active"),
        "def 'A' (\n # why\n) {}\n",
    );
    check(
        "def 'A' (active = 0) {}\n",
        metadata("/A", "doc = 'x'"),
        "def 'A' (active = 0; doc = \"x\") {}\n",
    );
}

#[test]
fn one_entry_of_a_dictionary_changes() {
    let around = |inner| {
        format!(
            "def 'A' (customData = {{\n int z = 01 # z\n dictionary d = {{{inner}}}\n}}) {{}}\n"
        )
    };
    let set =
        |key| move |it: &mut LayerEditor| it.set_field_entry(&path("/A"), "customData", key, 2);
    check(&around(" int a = 1 "), set("d:a"), &around(" int a = 2 "));
    check(&around(" string a = 'x' "), set("d:a"), &around(" int a = 2 "));
    check(
        &around(" int a = 1; int c = 1 "),
        set("d:b"),
        &around(" int a = 1; int b = 2; int c = 1 "),
    );
}

#[test]
fn one_item_of_a_list_changes() {
    let text = "(subLayers = [\n @a@ (offset = 1.0), # first\n @b@\n])\n";
    let insert = |at, asset| {
        move |it: &mut LayerEditor| it.insert_sublayer(at, asset, LayerOffset::default())
    };
    check(text, insert(1, "c"), &text.replace(" @b@", " @c@,\n @b@"));
    check(text, |it| it.remove_sublayer("a"), "(subLayers = [\n @b@\n])\n");
    check(
        "def 'A' {\n rel r = [\n  <B>, # near\n  </X>, # far\n ]\n}\n",
        |it| it.retarget(&path("/X"), &path("/Y")),
        "def 'A' {\n rel r = [\n  <B>, # near\n  </Y>, # far\n ]\n}\n",
    );
}

#[test]
fn an_explicit_list_that_becomes_an_edit_stays_on_its_line() {
    let list = usda_stream::ListOp::new().with(usda_stream::ListPosition::Prepend, [path("/C")]);
    check(
        "def 'A' {\n rel r = </B> # why\n}\n",
        |it| it.set_value(&path("/A.r"), list.clone()),
        "def 'A' {\n prepend rel r = </C> # why\n}\n",
    );
}

#[test]
fn a_declaration_changes_word_by_word() {
    let text = "def  Cube /* c */ 'A' {\n  float3  c = (1,2,3)\n}\n";
    check(text, |it| it.rename(&path("/A"), "B"), &text.replace("'A'", "'B'"));
    check(text, |it| it.rename(&path("/A.c"), "d"), &text.replace("c =", "d ="));
    check(text, |it| it.set_specifier(&path("/A"), Specifier::Over), &text.replace("def", "over"));
    check(text, |it| it.set_type_name(&path("/A"), None), &text.replace("  Cube", ""));
    let color = |it: &mut LayerEditor| it.redeclare(&path("/A"), Declaration::new("color3f", "c"));
    check(text, color, &text.replace("float3  c", "color3f c"));
}

#[test]
fn the_header_gets_the_version_that_a_new_value_needs() {
    for (old, new) in [("#usda 1.0.32 # x", "#usda 1.4 # x"), ("#sdf 1.4.32", "#usda 1.4")] {
        let mut editor = editor_of(&format!("{old}\ndef 'A' {{ int x; }}\n"));
        editor.add_property(&path("/A"), ("duration", "d")).unwrap();
        assert_eq!(editor.to_text().unwrap(), format!("{new}\ndef 'A' {{ int x; duration d; }}\n"));
    }
}

#[test]
fn a_variant_that_is_written_twice_is_written_once_when_it_changes() {
    let set = "def 'A' {\n variantSet 's' = {\n  'v' (kind = 'a') {}\n  'v' { int x = 1; }\n }\n int y = 1\n}\n";
    check(set, |it| it.set_value(&path("/A.y"), 2), &set.replace("y = 1", "y = 2"));
    check(
        set,
        |it| it.clear_field(&path("/A{s=v}"), "kind"),
        "def 'A' {\n variantSet \"s\" = {\n  \"v\" {\n   int x = 1\n  }\n }\n\n int y = 1\n}\n"
            .replace("\n\n", "\n")
            .as_str(),
    );
}

#[test]
fn a_malformed_array_can_move_but_a_copy_of_it_is_not_saved() {
    let text = "#usda 1.0\ndef 'A' {\n int[] x = [1,, 2]\n}\n";
    let mut editor = crate::editor_of(text);
    let moved = editor.rename(&path("/A"), "B").unwrap();
    assert_eq!(editor.to_text().unwrap(), text.replace('A', "B"));

    editor.copy(&moved, &path("/C")).unwrap();
    assert_eq!(editor.to_text().unwrap_err().location().unwrap().line(), 3);
}
