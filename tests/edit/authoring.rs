//! The rules of the authoring calls that depend on the edit target or on what is composed.

use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Reference, Specifier, TimeCode, Value};

use crate::flatten_support::{assert_has, open_with};
use crate::stage_support::*;

const ASSET: (&str, &str) =
    ("/asset.usda", "(defaultPrim = 'M')\ndef 'M' {\n def 'Part' { int x = 1; }\n}");

/// An editor whose target is the far side of the reference of `/A`, which has `more` metadata.
fn behind_a_reference(more: &str) -> StageEditor {
    let arc = "references = @./asset.usda@ (offset = 10; scale = 2)";
    let root = format!("def 'A' ({arc}; {more}) {{}}\ndef 'B' {{ int x = 1; }}");
    let mut editor = edit_files(&[("/root.usda", &root), ASSET]);
    let target = editor.arc_target(&p("/A"), &Reference::new("./asset.usda")).unwrap();
    editor.set_edit_target(target).unwrap();
    editor
}

/// An editor whose target is `variant` of `/A`, where `x` is selected.
fn in_a_variant(specifier: &str, variant: &str) -> StageEditor {
    let metadata = "variantSets = 'v'; variants = { string v = 'x' }";
    let mut editor = edit(&format!(
        "{specifier} 'A' ({metadata}) {{\n variantSet 'v' = {{ 'x' {{}} }}\n over 'O' {{}}\n}}"
    ));
    let target = editor.variant_target(&p("/A"), "v", variant).unwrap();
    editor.set_edit_target(target).unwrap();
    editor
}

#[test]
fn paths_and_times_in_values_are_those_of_the_layer() {
    let (mut editor, a) = (behind_a_reference(""), p("/A"));
    let cue = editor.create_property(&a, ("timecode", "cue")).unwrap();
    editor.set_time_sample(&cue, 14.0, 30.0).unwrap();
    let members = editor.create_property(&a, ("pathExpression", "members")).unwrap();
    editor.set_value(&members, "/A/Part//").unwrap();
    editor.add_target(&p("/A.r"), &p("Part"), ListEnd::default()).unwrap();
    editor.set_inherits(&p("/A/Part"), &[p("/A/Class"), p("/Global")]).unwrap();
    let wanted = ["2: 10", "\"/M/Part//\"", "rel r = </M/Part>", "</M/Class>, </Global>"];
    assert_has(&text_of(&editor, "/asset.usda"), &wanted);
}

#[test]
fn what_the_target_has_no_place_for_is_refused_but_is_clear_already() {
    let editor = &mut behind_a_reference("");
    let members = editor.create_property(&p("/A"), ("pathExpression", "members")).unwrap();
    assert_refused(editor, ErrorKind::Usage, "no place", |it| it.set_value(&p("/B.x"), 2));
    assert_refused(editor, ErrorKind::Usage, "no place", |it| it.set_value(&members, "/B"));
    assert_refused(editor, ErrorKind::Usage, "no place", |it| {
        it.set_targets(&p("/A.r"), &[p("/B")])
    });
    editor.clear_values(&p("/B.x")).unwrap();
    editor.clear_metadata(&p("/B"), "kind").unwrap();
    assert_eq!(int(&stage(editor), "/B.x"), Some(1));
}

#[test]
fn a_prim_in_an_instance_is_edited_through_its_arc_only() {
    let editor = &mut behind_a_reference("instanceable = true");
    editor.set_value(&p("/A/Part.x"), 2).unwrap();
    editor.define_prim(&p("/A/Part/New"), Some("Cube")).unwrap();
    let shown = stage(editor);
    assert!(shown.prim(&p("/A/Part/New")).unwrap().is_instance_proxy());
    assert_eq!(int(&shown, "/A/Part.x"), Some(2));
    assert_refused(editor, ErrorKind::Usage, "inside the instance", |it| {
        it.rename(&p("/A/Part"), "Z")
    });

    let root = editor.root_target().unwrap();
    editor.set_edit_target(root).unwrap();
    assert_refused(editor, ErrorKind::Usage, "inside the instance", |it| {
        it.set_value(&p("/A/Part.x"), 3)
    });
}

#[test]
fn specs_that_an_instance_hides_can_be_removed() {
    let root = "def 'A' (references = @./asset.usda@; instanceable = true) {\n over 'Part' { int x = 5; }\n}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    editor.remove_property(&p("/A/Part.x")).unwrap();
    editor.remove_prim(&p("/A/Part")).unwrap();
    assert!(!root_text(&editor).contains("Part"));
}

#[test]
fn a_prim_in_an_abstract_instance_is_not_abstract() {
    let asset = ("/asset.usda", "def 'M' { over 'Part' {}\n}");
    let root = "class 'A' (references = @./asset.usda@</M>; instanceable = true) {}";
    let mut editor = edit_files(&[("/root.usda", root), asset]);
    let target = editor.arc_target(&p("/A"), &Reference::new("./asset.usda")).unwrap();
    editor.with_edit_target(target, |it| it.create_class(&p("/A/Part"))).unwrap();
    assert_has(&text_of(&editor, "/asset.usda"), &["class \"Part\""]);
}

#[test]
fn a_variant_can_type_its_prim_but_not_define_it() {
    let mut editor = in_a_variant("def", "x");
    editor.define_prim(&p("/A"), Some("Cube")).unwrap();
    assert_eq!(stage(&mut editor).prim(&p("/A")).unwrap().type_name().unwrap(), "Cube");
    assert!(!root_text(&editor).contains("specifier"));

    let editor = &mut in_a_variant("over", "x");
    assert_refused(editor, ErrorKind::Usage, "cannot define", |it| {
        it.define_prim(&p("/A/B"), None)
    });
    assert_refused(editor, ErrorKind::Usage, "cannot define", |it| it.create_class(&p("/A")));
}

#[test]
fn a_variant_that_is_not_selected_defines_nothing() {
    let editor = &mut in_a_variant("def", "y");
    assert_refused(editor, ErrorKind::Usage, "cannot define", |it| {
        it.define_prim(&p("/A/O"), None)
    });
    assert_refused(editor, ErrorKind::Usage, "no prim", |it| it.define_prim(&p("/A/B"), None));
}

#[test]
fn paths_that_are_written_in_a_variant_have_no_selection() {
    let mut editor = in_a_variant("def", "x");
    let members = editor.create_property(&p("/A/O"), ("pathExpression", "members")).unwrap();
    editor.set_value(&members, "/A/O/*").unwrap();
    editor.set_targets(&p("/A/O.r"), &[p("../P"), p("/A/P")]).unwrap();
    assert_has(&root_text(&editor), &["\"/A/O/*\"", "rel r = </A/P>"]);
}

#[test]
fn a_prim_in_a_class_is_abstract_enough() {
    let mut editor = edit("class 'K' {\n over 'O' {}\n def 'D' {}\n}");
    editor.create_class(&p("/K/O")).unwrap();
    assert_eq!(stage(&mut editor).prim(&p("/K/O")).unwrap().specifier(), Specifier::Over);
    assert_refused(&mut editor, ErrorKind::Usage, "no class", |it| it.create_class(&p("/K/D")));
}

#[test]
fn a_property_keeps_the_kind_that_its_schema_gives_it() {
    let editor = &mut edit("def Xform 'A' {}");
    assert_refused(editor, ErrorKind::Usage, "is an attribute", |it| {
        it.create_property(&p("/A"), "visibility")
    });
    assert_refused(editor, ErrorKind::Usage, "is a relationship", |it| {
        it.create_property(&p("/A"), ("int", "proxyPrim"))
    });
}

#[test]
fn a_session_layer_with_no_rate_counts_24_times_a_second_but_in_the_metadata_of_the_stage() {
    let mut editor = edit("(timeCodesPerSecond = 48)\ndef 'A' { timecode cue; }");
    let session = editor.session_target().unwrap();
    assert_eq!(session.offset().scale(), 2.0);
    editor.set_edit_target(session).unwrap();
    let ten = editor.layers().next().unwrap().parse_value(&p("/A.cue"), "10").unwrap();
    editor.set_metadata_entry(&p("/A"), "customData", "ofPrim", ten.clone()).unwrap();
    editor.set_metadata_entry(&p("/"), "customLayerData", "ofStage", ten).unwrap();
    assert_has(&text_of(&editor, "<session>"), &["ofPrim = 5", "ofStage = 10"]);
}

#[test]
fn only_what_is_under_an_active_prim_is_loaded() {
    let editor = &mut edit("def 'A' {}\ndef 'Off' (active = false) {}");
    editor.load(&p("/A/Later")).unwrap();
    assert_refused(editor, ErrorKind::Usage, "no prim", |it| it.load(&p("/None/A")));
    assert_refused(editor, ErrorKind::Usage, "not active", |it| it.load(&p("/Off/A")));
}

#[test]
fn a_class_does_not_bring_in_the_unloaded_payload_of_its_ancestor() {
    let root = "def 'A' (payload = @./asset.usda@) {
        over 'Part' {}
        def 'Heir' (inherits = </A/Part>) {}
        def 'User' (references = </A/Part>) {}
    }";
    let options = StageOptions::new().payloads(false);
    let mut editor = StageEditor::new(&open_with(options, &[("/root.usda", root), ASSET]));
    let values =
        |editor: &mut StageEditor| ["/A/Heir.x", "/A/User.x"].map(|it| int(&stage(editor), it));
    assert_eq!(values(&mut editor), [None, Some(1)]);
    editor.load(&p("/A")).unwrap();
    assert_eq!(values(&mut editor), [Some(1), Some(1)]);
}

#[test]
fn blocking_hides_animation_too_and_clearing_takes_the_mapped_sample() {
    let (mut editor, x) = (behind_a_reference(""), p("/A/Part.x"));
    [12.0, 14.0].into_iter().for_each(|time| editor.set_time_sample(&x, time, 5).unwrap());
    editor.clear_value(&x, 12.0).unwrap();
    assert_eq!(stage(&mut editor).attribute(&x).unwrap().query().sample_times().unwrap(), [14.0]);
    editor.block_values(&x).unwrap();
    assert_eq!(stage(&mut editor).attribute(&x).unwrap().get::<i32>(14.0).unwrap(), None);
    editor.clear_value(&x, TimeCode::DEFAULT).unwrap();
    assert_has(&text_of(&editor, "/asset.usda"), &["int x;"]);
    editor.set_time_sample(&x, 10.0, Value::Block).unwrap();
    assert_has(&text_of(&editor, "/asset.usda"), &["0: None"]);
}
