//! Where each kind of edit target puts an opinion, and how it maps paths and times.

use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::{ErrorKind, Path, Reference};

use crate::flatten_support::assert_has;
use crate::stage_support::*;

const FILES: [(&str, &str); 4] = [
    (
        "/root.usda",
        "(\nsubLayers = [@./sub.usda@ (offset = 10; scale = 2)]\n)
        def 'Set' {\n def 'Chair' (references = @./asset.usda@</M> (offset = 100)) {}\n}
        def 'Copy' (references = </Set>) {}
        def 'Heavy' (payload = @./asset.usda@</M>) {}",
    ),
    ("/sub.usda", ""),
    ("/asset.usda", "(\nsubLayers = [@./shape.usda@ (scale = 4)]\n)\ndef 'M' {}"),
    ("/shape.usda", "def 'M' {\n def 'Leg' {\n double x\n timecode cue\n}\n}"),
];

#[test]
fn a_sublayer_has_its_own_times() {
    let mut editor = edit_files(&FILES);
    let sub = editor.layer_target("./sub.usda").unwrap();
    editor.set_edit_target(sub).unwrap();
    editor.set_time_sample(&p("/Set/Chair/Leg.x"), 30.0, 1.5).unwrap();
    editor.set_value(&p("/Set/Chair/Leg.cue"), 50.0).unwrap();
    assert_has(&text_of(&editor, "/sub.usda"), &["over \"Leg\"", "10: 1.5", "cue = 20"]);

    let stage = stage(&mut editor);
    let leg = stage.prim(&p("/Set/Chair/Leg")).unwrap();
    assert_eq!(leg.attribute("x").unwrap().query().sample_times().unwrap(), [30.0]);
    assert_eq!(leg.attribute("cue").unwrap().get::<f64>(0.0).unwrap(), Some(50.0));
    assert_refused(&mut editor, ErrorKind::Usage, "not in the root layer stack", |it| {
        it.layer_target("./asset.usda")
    });
    assert_refused(&mut editor, ErrorKind::Usage, "metadata", |it| {
        it.set_metadata(&Path::root(), "upAxis", "Z")
    });
}

#[test]
fn the_session_layer_is_the_strongest() {
    let mut editor = edit("def 'A' {\n int x = 1\n}");
    let session = editor.session_target().unwrap();
    editor.with_edit_target(session, |it| it.set_value(&p("/A.x"), 2)).unwrap();
    editor.set_value(&p("/A.x"), 3).unwrap();
    let stage = stage(&mut editor);
    assert_eq!(int(&stage, "/A.x"), Some(2));
    assert!(stage.session_layer().unwrap().spec(&p("/A.x")).is_some());
}

#[test]
fn the_first_target_allows_for_the_rate_of_a_session_layer() {
    let mut first = edit("def Sphere 'A' {}");
    let session = first.session_target().unwrap();
    first
        .with_edit_target(session, |it| it.set_metadata(&Path::root(), "timeCodesPerSecond", 48.0))
        .unwrap();
    let mut editor = StageEditor::new(&stage(&mut first));
    editor.set_time_sample(&p("/A.radius"), 10.0, 1.5).unwrap();
    assert_has(&root_text(&editor), &["5: 1.5"]);
}

#[test]
fn variants_nest_and_show_only_while_selected() {
    let (mut editor, tree) = (edit("def 'Tree' {}"), p("/Tree"));
    for set in ["season", "age"] {
        editor.add_variant(&tree, set, "on").unwrap();
        editor.select_variant(&tree, set, "on").unwrap();
        let variant = editor.variant_target(&tree, set, "on").unwrap();
        editor.set_edit_target(variant).unwrap();
    }
    editor.define_prim(&p("/Tree/Leaves"), None).unwrap();
    editor.add_target(&p("/Tree.crown"), &p("/Tree/Leaves"), ListEnd::default()).unwrap();
    assert!(editor.layer().layer().spec(&p("/Tree{season=on}{age=on}Leaves")).is_some());
    assert_eq!(targets(&stage(&mut editor), "/Tree.crown"), ["/Tree/Leaves"]);

    let root = editor.root_target().unwrap();
    editor.with_edit_target(root, |it| it.select_variant(&tree, "season", "off")).unwrap();
    assert_eq!(prim_paths(&stage(&mut editor)), ["/Tree"]);
}

#[test]
fn the_far_side_of_a_reference_has_its_own_paths_and_times() {
    let mut editor = edit_files(&FILES);
    let shape = editor.arc_target(&p("/Copy/Chair"), &Reference::new("./shape.usda")).unwrap();
    assert_eq!(shape.map_path(&p("/Copy/Chair/Leg.x")), Some(p("/M/Leg.x")));
    editor.set_edit_target(shape).unwrap();
    editor.set_time_sample(&p("/Copy/Chair/Leg.x"), 120.0, 1.5).unwrap();
    editor.add_target(&p("/Copy/Chair.foot"), &p("/Copy/Chair/Leg"), ListEnd::default()).unwrap();
    assert_has(&text_of(&editor, "/shape.usda"), &["5: 1.5", "</M/Leg>"]);
    assert_eq!(targets(&stage(&mut editor), "/Heavy.foot"), ["/Heavy/Leg"]);

    assert_refused(&mut editor, ErrorKind::Usage, "no place in the edit target", |it| {
        it.set_active(&p("/Set"), false)
    });
    assert_refused(&mut editor, ErrorKind::Usage, "no place in the edit target", |it| {
        it.add_target(&p("/Copy/Chair.foot"), &p("/Set"), ListEnd::default())
    });
}

#[test]
fn an_internal_reference_and_a_loaded_payload_can_be_targets() {
    let (mut editor, asset) = (edit_files(&FILES), Reference::new("./asset.usda"));
    let internal =
        editor.arc_target(&p("/Copy"), &Reference::new("").with_path(p("/Set"))).unwrap();
    editor.with_edit_target(internal, |it| it.define_prim(&p("/Copy/Lamp"), None)).unwrap();
    let payload = editor.arc_target(&p("/Heavy"), &asset).unwrap();
    editor.with_edit_target(payload, |it| it.define_prim(&p("/Heavy/Arm"), None)).unwrap();
    let added = ["/Copy/Chair/Arm", "/Copy/Lamp", "/Heavy/Arm", "/Set/Chair/Arm", "/Set/Lamp"];
    assert_changes(&mut editor, &added, &[]);

    editor.unload(&p("/Heavy")).unwrap();
    assert_refused(&mut editor, ErrorKind::Usage, "no reference or loaded payload", |it| {
        it.arc_target(&p("/Heavy"), &asset)
    });
}

#[test]
fn of_two_arcs_to_a_file_the_one_with_opinions_is_taken() {
    let root = "def 'A' (references = [@./asset.usda@</Bare>, @./asset.usda@</M>]) {}";
    let asset = "def 'Bare' {}\ndef 'M' {\n def 'Leg' {}\n}";
    let mut editor = edit_files(&[("/root.usda", root), ("/asset.usda", asset)]);
    for (prim, spec) in [("/A", "/Bare"), ("/A/Leg", "/M/Leg")] {
        let target = editor.arc_target(&p(prim), &Reference::new("./asset.usda")).unwrap();
        assert_eq!(target.map_path(&p(prim)), Some(p(spec)));
    }
}

#[test]
fn a_target_behind_a_class_can_write_each_path_that_is_read_from_there() {
    let text = "def 'Heir' (inherits = </Class>) {}
        class 'Class' (references = </Model>) {}
        def 'Model' {\n rel r\n}";
    let (mut editor, arc) = (edit(text), Reference::new("").with_path(p("/Model")));
    let model = editor.arc_target(&p("/Heir"), &arc).unwrap();
    assert_eq!(model.map_path(&p("/Model")), None);
    editor.with_edit_target(model, |it| it.set_targets(&p("/Heir.r"), &[p("/Class")])).unwrap();
    assert_has(&root_text(&editor), &["rel r = </Class>"]);
    assert_eq!(targets(&stage(&mut editor), "/Heir.r"), ["/Class"]);
}

#[test]
fn a_target_is_for_the_editor_that_made_it() {
    let other = edit_files(&FILES).layer_target("./sub.usda").unwrap();
    assert_refused(&mut edit(""), ErrorKind::Usage, "another editor", |it| {
        it.set_edit_target(other)
    });
}
