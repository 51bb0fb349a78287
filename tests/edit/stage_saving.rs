//! Which files a stage editor writes.

use std::fs;

use tempfile::TempDir;
use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{ErrorKind, LayerOffset, Reference};

use crate::stage_support::*;

/// Saving puts a new file in the place of the old, which loses this time.
const LONG_AGO: std::time::SystemTime = std::time::SystemTime::UNIX_EPOCH;

const FILES: [(&str, &str); 4] = [
    (
        "root.usda",
        "(\nsubLayers = [@./sub.usda@]\n)\ndef 'A' (references = @./asset.usda@</M>) {\n int x = 1\n}",
    ),
    ("sub.usda", "over 'A' {\n int y = 1\n}"),
    ("asset.usda", "def 'M' {\n int z = 1\n}"),
    ("notes.usda", "over 'A' {\n int y = 7\n}"),
];

fn scene() -> (TempDir, StageEditor) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in FILES {
        let path = folder.path().join(name);
        fs::write(&path, format!("#usda 1.0\n{text}\n")).unwrap();
        fs::File::options().write(true).open(path).unwrap().set_modified(LONG_AGO).unwrap();
    }
    let editor = StageEditor::open(folder.path().join("root.usda")).unwrap();
    (folder, editor)
}

fn written(folder: &TempDir) -> Vec<&'static str> {
    let modified = |name| fs::metadata(folder.path().join(name)).unwrap().modified().unwrap();
    FILES.iter().map(|it| it.0).filter(|&name| modified(name) != LONG_AGO).collect()
}

fn values(stage: &Stage) -> [i32; 3] {
    ["/A.x", "/A.y", "/A.z"].map(|it| int(stage, it).unwrap())
}

fn on_disk(folder: &TempDir) -> [i32; 3] {
    values(&Stage::open(folder.path().join("root.usda")).unwrap())
}

#[test]
fn only_the_layers_that_have_changed_are_saved() {
    let (folder, mut editor) = scene();
    editor.layer_target("./sub.usda").unwrap();
    editor.set_value(&p("/A.x"), 2).unwrap();
    editor.undo();
    let asset = editor.arc_target(&p("/A"), &Reference::new("./asset.usda")).unwrap();
    editor.with_edit_target(asset, |it| it.set_value(&p("/A.z"), 2)).unwrap();
    editor.save().unwrap();
    assert_eq!((written(&folder), on_disk(&folder)), (vec!["asset.usda"], [1, 1, 2]));

    // The saved layer is still the editor's, when the stage is composed again.
    assert!(editor.undo());
    editor.define_prim(&p("/B"), None).unwrap();
    assert_eq!(values(&stage(&mut editor)), [1, 1, 1]);
    editor.save().unwrap();
    assert_eq!((written(&folder), on_disk(&folder)), (vec!["root.usda", "asset.usda"], [1, 1, 1]));
}

#[test]
fn the_session_layer_and_its_sublayers_are_saved_only_on_request() {
    let (folder, mut editor) = scene();
    let notes = folder.path().join("notes.usda").display().to_string();
    let session = editor.session_target().unwrap();
    editor.set_edit_target(session).unwrap();
    editor.set_value(&p("/A.x"), 5).unwrap();
    editor.edit_layer(|it| it.insert_sublayer(0, &notes, LayerOffset::IDENTITY)).unwrap();
    let notes = editor.layer_target(&notes).unwrap();
    editor.with_edit_target(notes, |it| it.set_value(&p("/A.y"), 6)).unwrap();
    editor.save().unwrap();
    assert_eq!((written(&folder), values(&stage(&mut editor))), (vec![], [5, 6, 1]));

    let path = folder.path().join("session.usda");
    editor.save_layer_as(&path).unwrap();
    editor.set_value(&p("/A.x"), 8).unwrap();
    editor.save().unwrap();
    assert_eq!(int(&Stage::open(path).unwrap(), "/A.x"), Some(5));
}

#[test]
fn a_conflict_in_one_layer_saves_none() {
    let (folder, mut editor) = scene();
    editor.rename(&p("/A"), "B").unwrap();
    fs::write(folder.path().join("sub.usda"), "#usda 1.0\n").unwrap();
    let error = editor.save().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Conflict && error.message().contains("saved: none"),
        "{error}"
    );
    assert_eq!(written(&folder), ["sub.usda"]);
}

#[test]
fn nothing_is_saved_inside_a_group() {
    let (folder, mut editor) = scene();
    editor.set_value(&p("/A.x"), 2).unwrap();
    assert_refused(&mut editor, ErrorKind::Usage, "inside a group", |it| {
        it.group(StageEditor::save)
    });
    assert!(written(&folder).is_empty());
}

#[test]
fn a_new_stage_finds_its_assets_and_is_written_when_it_is_saved() {
    let (folder, _) = scene();
    for (name, start) in [("new.usda", "#usda"), ("new.usdc", "PXR-USDC"), ("notes.usda", "#usda")]
    {
        let path = folder.path().join(name);
        let before = fs::read(&path).ok();
        let mut editor = StageEditor::create(&path).unwrap();
        editor.define_prim(&p("/New"), None).unwrap();
        let asset = Reference::new("./asset.usda").with_path(p("/M"));
        editor.add_reference(&p("/New"), &asset, ListEnd::default()).unwrap();
        assert_eq!(int(&stage(&mut editor), "/New.z"), Some(1));
        assert_eq!(fs::read(&path).ok(), before);
        for z in [2, 3] {
            editor.set_value(&p("/New.z"), z).unwrap();
            editor.save().unwrap();
            assert_eq!(int(&Stage::open(&path).unwrap(), "/New.z"), Some(z));
        }
        assert!(fs::read(&path).unwrap().starts_with(start.as_bytes()));
    }
    let empty = folder.path().join("empty.usda");
    StageEditor::create(&empty).unwrap().save().unwrap();
    assert!(prim_paths(&Stage::open(empty).unwrap()).is_empty());
    assert_eq!(StageEditor::create("set.usdz").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_layer_that_another_editor_has_changed_is_not_saved_over_its_file() {
    let (folder, mut first) = scene();
    first.set_value(&p("/A.x"), 2).unwrap();
    let mut second = StageEditor::new(&stage(&mut first));
    second.set_value(&p("/A.x"), 3).unwrap();
    assert_eq!(second.save().unwrap_err().kind(), ErrorKind::Unsupported);
    assert!(written(&folder).is_empty());
}

#[test]
fn a_new_stage_is_composed_and_saved_through_the_loader_of_its_options() {
    let loader = crate::flatten_support::loader(&[("/lib/asset.usda", "def 'M' { int z = 1; }")]);
    let options = StageOptions::new().loader(loader);
    let mut editor = StageEditor::create_with("/lib/new.usda", &options).unwrap();
    editor.define_prim(&p("/A"), None).unwrap();
    let asset = Reference::new("./asset.usda").with_path(p("/M"));
    editor.add_reference(&p("/A"), &asset, ListEnd::default()).unwrap();
    assert_eq!(int(&stage(&mut editor), "/A.z"), Some(1));
    assert!(options.open("/lib/new.usda").is_err());
    editor.save().unwrap();
    assert_eq!(int(&options.open("/lib/new.usda").unwrap(), "/A.z"), Some(1));
}
