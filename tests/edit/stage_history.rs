//! Groups, undo and redo, over several layers.

use usda_stream::edit::StageEditor;
use usda_stream::{ErrorKind, Result};

use crate::stage_support::*;

const FILES: [(&str, &str); 2] = [
    (
        "/root.usda",
        "(\nsubLayers = [@./sub.usda@]\n)\ndef 'A' {\n int x = 1\n}\ndef 'Heavy' (payload = </A>) {}",
    ),
    ("/sub.usda", "over 'A' {\n int y = 1\n}"),
];

fn change_both(editor: &mut StageEditor) -> Result<()> {
    editor.set_value(&p("/A.x"), 2)?;
    editor.unload(&p("/Heavy"))?;
    let sub = editor.layer_target("./sub.usda")?;
    editor.set_edit_target(sub)?;
    editor.set_value(&p("/A.y"), 2)
}

fn state(editor: &mut StageEditor) -> [Option<i32>; 3] {
    let stage = stage(editor);
    ["/A.x", "/A.y", "/Heavy.x"].map(|it| int(&stage, it))
}

#[test]
fn a_group_over_layers_and_load_rules_is_undone_and_redone_as_one() {
    let mut editor = edit_files(&FILES);
    editor.group(change_both).unwrap();
    assert_eq!(state(&mut editor), [Some(2), Some(2), None]);
    assert!(editor.undo() && !editor.undo());
    assert_changes(&mut editor, &["/Heavy"], &["/A.x", "/A.y"]);
    assert_eq!(state(&mut editor), [Some(1); 3]);
    assert!(editor.layers().all(|it| !it.is_modified()));
    assert!(editor.redo() && !editor.redo());
    assert_eq!(state(&mut editor), [Some(2), Some(2), None]);
}

#[test]
fn a_group_that_fails_takes_back_its_changes_and_its_target() {
    let mut editor = edit_files(&FILES);
    assert_refused(&mut editor, ErrorKind::Usage, "no prim", |editor| {
        editor.group(|editor| {
            editor.group(change_both)?;
            assert!(!editor.undo());
            editor.snapshot()?;
            editor.set_active(&p("/None"), false)
        })
    });
    assert_eq!(editor.layer().layer().name(), "/root.usda");
    assert!(!editor.undo());
    assert_changes(&mut editor, &["/Heavy"], &["/A.x", "/A.y"]);
    assert_eq!(state(&mut editor), [Some(1); 3]);
}

#[test]
fn a_change_in_any_layer_ends_redo() {
    let mut editor = edit_files(&FILES);
    change_both(&mut editor).unwrap();
    assert!(editor.undo());
    let root = editor.root_target().unwrap();
    editor.with_edit_target(root, |it| it.set_value(&p("/A.x"), 3)).unwrap();
    assert!(!editor.redo());
    assert_eq!(state(&mut editor), [Some(3), Some(1), None]);
}

#[test]
fn a_cleared_history_is_still_reported_and_saved() {
    let mut editor = edit_files(&FILES);
    change_both(&mut editor).unwrap();
    editor.clear_history();
    assert!(!editor.undo());
    assert!(editor.layers().all(|it| it.is_modified() && it.changes().is_empty()));
    assert_changes(&mut editor, &["/Heavy"], &["/A.x", "/A.y"]);
}

#[test]
fn open_groups_nest_over_layers_and_are_undone_as_one() {
    let mut editor = edit_files(&FILES);
    editor.begin_group();
    editor.set_value(&p("/A.x"), 3).unwrap();
    editor.begin_group();
    change_both(&mut editor).unwrap();
    assert_eq!(state(&mut editor), [Some(2), Some(2), None]);
    assert!(editor.layers().all(|it| it.is_modified()));
    assert_refused(&mut editor, ErrorKind::Usage, "inside a group", StageEditor::save);

    assert!(editor.end_group(false) && !editor.undo());
    assert_eq!(editor.layer().layer().name(), "/root.usda");
    assert_eq!(state(&mut editor), [Some(3), Some(1), Some(3)]);
    editor.group(change_both).unwrap();
    assert!(editor.end_group(true) && !editor.end_group(true));
    assert!(editor.undo() && !editor.undo());
    assert_eq!(state(&mut editor), [Some(1); 3]);
    assert!(editor.layers().all(|it| !it.is_modified()));
}

#[test]
fn a_closure_ends_the_groups_that_it_has_begun_and_no_others() {
    let mut editor = edit_files(&FILES);
    editor.begin_group();
    let of_stage = |editor: &mut StageEditor| {
        assert!(!editor.end_group(false));
        editor.begin_group();
        editor.set_value(&p("/A.x"), 2)
    };
    editor.group(of_stage).unwrap();
    let of_layer = editor.edit_layer(|layer| {
        assert!(!layer.end_group(false) && !layer.undo());
        layer.begin_group();
        layer.set_value(&p("/A.x"), 3)
    });
    of_layer.unwrap();
    assert!(editor.end_group(true) && !editor.end_group(true));
    assert_eq!(state(&mut editor)[0], Some(3));
    assert!(editor.undo() && !editor.undo());
    assert_eq!(state(&mut editor), [Some(1); 3]);
}
