//! Adds, removes, moves, copies and reorders the specs of a layer.

use usda_stream::edit::LayerEditor;
use usda_stream::{ErrorKind, SpecKind, Specifier};

use crate::layer_support::*;

#[test]
fn a_new_spec_brings_its_ancestors_and_the_name_of_its_set() {
    let mut editor = LayerEditor::empty("new");
    editor.add_prim(&p("/A/B"), Specifier::Def, Some("Mesh")).unwrap();
    editor.add_prim(&p("/O/K"), Specifier::Class, None).unwrap();
    editor.ensure(&p("/A{look=red}C")).unwrap();
    editor.add_property(&p("/A{look=red}"), ("int", "x")).unwrap();
    editor.add_property(&p("/A"), "owner").unwrap();
    let a = "def 'A' (prepend variantSets = 'look') {
        rel owner
        def Mesh 'B' {}
        variantSet 'look' = { 'red' { int x; over 'C' {}\n} }\n}";
    assert_says(&editor, &format!("{a}\nover 'O' {{ class 'K' {{}}\n}}"));
}

#[test]
fn names_and_places_that_cannot_be_are_refused() {
    use ErrorKind::{Invalid, Usage};

    for mut editor in in_both_formats("def 'A' {\n int x = 1\n def 'B' {}\n}\ndef 'C' {}") {
        let editor = &mut editor;
        assert_refused(editor, Invalid, "already", |it| {
            it.add_prim(&p("/C"), Specifier::Def, None)
        });
        assert_refused(editor, Invalid, "", |it| {
            it.add_prim(&p("/D/E"), Specifier::Def, Some("a b"))
        });
        assert_refused(editor, Usage, "absolute", |it| it.add_prim(&p("D"), Specifier::Def, None));
        assert_refused(editor, Invalid, "already", |it| it.add_property(&p("/A"), "x"));
        assert_refused(editor, Invalid, "", |it| it.add_property(&p("/A"), ("int", "1st")));
        assert_refused(editor, Usage, "not a prim", |it| it.add_property(&p("/"), "r"));
        assert_refused(editor, Invalid, "", |it| it.rename(&p("/A"), "two words"));
        assert_refused(editor, Invalid, "already", |it| it.rename(&p("/A"), "C"));
        assert_refused(editor, Usage, "into itself", |it| it.move_to(&p("/A"), &p("/A/B/A")));
        assert_refused(editor, Usage, "nothing at", |it| it.move_to(&p("/A"), &p("/D/A")));
        assert_refused(editor, Usage, "names a prim", |it| it.copy(&p("/A.x"), &p("/X")));
        assert_refused(editor, Usage, "", |it| it.remove(&p("/")));
        assert_refused(editor, Usage, "does not name", |it| {
            it.reorder(&p("/"), SpecKind::Prim, &["B"])
        });
    }
}

#[test]
fn an_attribute_with_values_can_change_only_its_role() {
    let mut editor = edit("def 'A' { float3 c = (1, 2, 3); }");
    assert_refused(&mut editor, ErrorKind::Type, "its values", |it| {
        it.redeclare(&p("/A"), ("int", "c"))
    });
    editor.redeclare(&p("/A"), ("color3f", "c")).unwrap();
    assert!(editor.to_text().unwrap().contains("{ color3f c = (1, 2, 3); }"));
    editor.clear_field(&p("/A.c"), "default").unwrap();
    editor.redeclare(&p("/A"), ("int", "c")).unwrap();
    assert_says(&editor, "def 'A' { int c; }");
}

#[test]
fn a_renamed_spec_keeps_its_place_and_takes_over_its_entry_in_the_order() {
    for mut editor in in_both_formats("reorder rootPrims = ['B', 'Z', 'A']\ndef 'A' {}\ndef 'B' {}")
    {
        editor.rename(&p("/A"), "Z").unwrap();
        assert_says(&editor, "reorder rootPrims = ['B', 'Z']\ndef 'Z' {}\ndef 'B' {}");
    }
    let mut editor = edit("def 'A' {\n reorder properties = ['y']\n int x\n}");
    editor.rename(&p("/A.x"), "y").unwrap();
    assert_says(&editor, "def 'A' { int y; }");
}

#[test]
fn names_and_selections_follow_a_variant_and_its_set() {
    let text = |set: &str, variant: &str| {
        let metadata =
            format!("variantSets = '{set}'; variants = {{ string {set} = '{variant}' }}");
        format!("def 'A' ({metadata}) {{\n variantSet '{set}' = {{ '{variant}' {{}} }}\n}}")
    };
    for mut editor in in_both_formats(&text("look", "red")) {
        editor.rename(&p("/A{look=red}"), "blue").unwrap();
        editor.rename(&p("/A{look=}"), "paint").unwrap();
        assert_says(&editor, &text("paint", "blue"));
        editor.remove(&p("/A{paint=}")).unwrap();
        assert_says(&editor, "def 'A' (variants = { string paint = 'blue' }) {}");
    }
}

#[test]
fn relative_paths_lead_where_they_did_after_a_move() {
    let values = |to: &str| format!("rel r = <{to}>\n pathExpression e = '{to}'\n");
    let mut editor = edit(&format!("def 'A' {{\n def 'B' {{\n{}}}\n}}", values("../C")));
    editor.move_to(&p("/A/B"), &p("/B")).unwrap();
    assert_says(&editor, &format!("def 'A' {{}}\ndef 'B' {{\n{}}}", values("/A/C")));
}

#[test]
fn a_copy_names_its_own_parts_and_changes_by_itself() {
    let prim = |name: &str, last: i32| {
        let samples = format!("int x.timeSamples = {{ 1: 1, 2: {last} }}");
        format!("def '{name}' {{\n rel r = [</{name}/In>, </Out>]\n {samples}\n}}\n")
    };
    for mut editor in in_both_formats(&prim("A", 2)) {
        let start = editor.snapshot();
        editor.copy(&p("/A"), &p("/B")).unwrap();
        editor.copy_from(start.spec(&p("/A")).unwrap(), &p("/C")).unwrap();
        editor.set_time_sample(&p("/B.x"), 2.0, 5).unwrap();
        editor.set_time_sample(&p("/A.x"), 2.0, 7).unwrap();
        assert_says(&editor, &[prim("A", 7), prim("B", 5), prim("C", 2)].concat());
    }
}

#[test]
fn retargeting_reaches_every_kind_of_path() {
    let text = "(defaultPrim = 'Old'; relocates = { </Old/A>: </Old/B> })
        def 'X' (inherits = </Old>; references = [</Old/A>, @a.usda@</Older>]) {
            rel r = [</Old.p>, </Older>]
            int c.connect = </Old/A.p>
            pathExpression e = '/Old//'
            pathExpression e.timeSamples = { 1: '/Old/A' }
        }";
    for mut editor in in_both_formats(text) {
        editor.retarget(&p("/Old"), &p("/New")).unwrap();
        assert_says(&editor, &text.replace("Old", "New").replace("Newer", "Older"));
    }
}

#[test]
fn a_spec_that_is_not_named_stays_behind_the_one_that_it_follows() {
    let prims =
        |names: &str| String::from_iter(names.chars().map(|it| format!("def '{it}' {{}}\n")));
    for mut editor in in_both_formats(&prims("ABCD")) {
        editor.reorder(&p("/"), SpecKind::Prim, &["C", "A"]).unwrap();
        assert_says(&editor, &prims("CDAB"));
    }
}
