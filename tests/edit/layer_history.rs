//! Groups, undo and redo, the list of changes, and snapshots of a layer.

use usda_stream::edit::LayerEditor;
use usda_stream::{ErrorKind, Result, SpecKind, Specifier, Value};

use crate::layer_support::*;
use crate::saving_support::{BALL, Folder, set_radius};

const SCENE: &str = "def 'A' {\n int x = 1  # one\n int x.timeSamples = { 1: 1 }\n}\ndef 'B' {}";

/// One of each kind of change.
const CHANGES: [fn(&mut LayerEditor) -> Result<()>; 8] = [
    |it| it.set_value(&p("/A.x"), 2),
    |it| it.set_time_sample(&p("/A.x"), 2.0, 4),
    |it| it.add_prim(&p("/C"), Specifier::Def, None),
    |it| it.set_specifier(&p("/B"), Specifier::Over),
    |it| it.reorder(&p("/"), SpecKind::Prim, &["C", "A"]),
    |it| it.copy(&p("/A"), &p("/C/A")),
    |it| it.move_to(&p("/A"), &p("/B/A")),
    |it| it.remove(&p("/B")),
];

#[test]
fn changes_are_listed_with_the_paths_of_their_moment() {
    let mut editor = edit(SCENE);
    CHANGES.iter().for_each(|change| change(&mut editor).unwrap());
    let listed = Vec::from_iter(editor.changes().iter().map(ToString::to_string));
    let wanted = [
        "change `default` of /A.x",
        "change `timeSamples` of /A.x",
        "add /C",
        "declare /B anew",
        "reorder the specs in /",
        "add /C/A",
        "move /A to /B/A",
        "remove /B",
    ];
    assert_eq!(listed, wanted);
}

#[test]
fn undo_and_redo_pass_through_every_state() {
    for mut editor in in_both_formats(SCENE) {
        let mut states = vec![editor.to_text().unwrap()];
        for change in CHANGES {
            change(&mut editor).unwrap();
            states.push(editor.to_text().unwrap());
        }
        for (count, state) in states.iter().enumerate().rev().skip(1) {
            assert!(editor.is_modified() && editor.undo());
            assert_eq!((&editor.to_text().unwrap(), editor.changes().len()), (state, count));
        }
        assert!(!editor.is_modified() && !editor.undo());
        for state in &states[1..] {
            assert!(editor.redo());
            assert_eq!(&editor.to_text().unwrap(), state);
        }
        assert!(!editor.redo());
    }
}

#[test]
fn a_group_is_undone_as_one_and_taken_back_if_it_fails() {
    for mut editor in in_both_formats(SCENE) {
        let all = |editor: &mut LayerEditor| CHANGES.iter().try_for_each(|change| change(editor));
        assert_refused(&mut editor, ErrorKind::Usage, "nothing at", |editor| {
            editor.group(|editor| all(editor).and_then(|()| editor.remove(&p("/B"))))
        });
        assert!(!editor.undo());
        editor.group(all).unwrap();
        assert!(editor.undo() && !editor.undo());
        assert_says(&editor, SCENE);
    }
}

#[test]
fn a_group_outlives_an_inner_one_that_fails_and_allows_no_undo() {
    let mut editor = edit("def 'A' {}");
    editor.ensure(&p("/B")).unwrap();
    let outer = editor.group(|editor| {
        let inner = editor.group(|it| it.remove(&p("/A")).and_then(|()| it.remove(&p("/A"))));
        assert!(inner.is_err() && !editor.undo());
        editor.ensure(&p("/A/C"))
    });
    outer.unwrap();
    assert_says(&editor, "def 'A' { over 'C' {}\n}\nover 'B' {}");
}

#[test]
fn only_a_change_ends_the_chance_to_redo() {
    let mut editor = edit(SCENE);
    editor.remove(&p("/B")).unwrap();
    editor.undo();
    editor.ensure(&p("/A")).unwrap();
    editor.clear_field(&p("/A"), "kind").unwrap();
    editor.set_value(&p("/A.x"), "text").unwrap_err();
    assert!(editor.redo() && editor.undo());
    editor.ensure(&p("/C")).unwrap();
    assert!(!editor.redo());
}

#[test]
fn clearing_the_history_keeps_the_changes() {
    let mut editor = edit("def 'A' { int x; }");
    (0..3).for_each(|value| editor.set_value(&p("/A.x"), value).unwrap());
    editor.copy(&p("/A"), &p("/B")).unwrap();
    editor.remove(&p("/A")).unwrap();
    editor.clear_history();
    assert!(editor.is_modified() && editor.changes().is_empty() && !editor.undo());
    assert_says(&editor, "def 'B' { int x = 2; }");
}

#[test]
fn a_snapshot_stays_as_it_was_taken() {
    for mut editor in in_both_formats(SCENE) {
        let text = |layer: &std::sync::Arc<usda_stream::Layer>| {
            LayerEditor::new(layer.clone()).to_text().unwrap()
        };
        let mut taken = Vec::new();
        for change in CHANGES {
            taken.push((editor.snapshot(), text(&editor.snapshot())));
            change(&mut editor).unwrap();
        }
        while editor.undo() {}
        editor.set_value(&p("/A.x"), 9).unwrap();
        editor.clear_history();
        assert_eq!(field(&taken[1].0, "/A.x", "default"), Some(Value::from(2)));
        let reader =
            std::thread::spawn(move || taken.iter().all(|(layer, then)| text(layer) == *then));
        assert!(reader.join().unwrap());
    }
}

fn set_x(editor: &mut LayerEditor, x: i32) {
    editor.set_value(&p("/A.x"), x).unwrap();
}

fn x(editor: &LayerEditor) -> i32 {
    field(editor.layer(), "/A.x", "default").unwrap().get().unwrap()
}

#[test]
fn open_groups_nest_and_are_undone_as_one() {
    let mut editor = edit(SCENE);
    editor.begin_group();
    set_x(&mut editor, 2);
    for (value, is_kept) in [(3, true), (4, false)] {
        editor.begin_group();
        set_x(&mut editor, value);
        assert!(editor.end_group(is_kept) && !editor.undo());
    }
    editor.clear_history();
    assert!(editor.end_group(true) && !editor.end_group(true) && !editor.end_group(false));
    assert_eq!((x(&editor), editor.changes().len()), (3, 2));
    assert!(editor.undo() && !editor.undo());
    assert_eq!(x(&editor), 1);
}

#[test]
fn an_open_group_that_leaves_nothing_keeps_redo() {
    let mut editor = edit(SCENE);
    set_x(&mut editor, 2);
    editor.undo();
    editor.begin_group();
    assert!(!editor.redo() && editor.end_group(true));
    editor.begin_group();
    set_x(&mut editor, 3);
    assert!(editor.end_group(false) && editor.redo());
    assert_eq!(x(&editor), 2);
}

#[test]
fn a_closure_ends_the_groups_that_it_has_begun_and_no_others() {
    let mut editor = edit(SCENE);
    editor.begin_group();
    for (value, path) in [(2, "/A.x"), (3, "/None.x")] {
        _ = editor.group(|editor| {
            assert!(!editor.end_group(false));
            editor.begin_group();
            set_x(editor, value);
            editor.set_value(&p(path), value)
        });
        assert_eq!(x(&editor), 2);
    }
    assert!(editor.end_group(false) && !editor.end_group(false));
    assert_eq!(x(&editor), 1);
}

#[test]
fn the_changes_of_an_open_group_are_modifications() {
    let mut editor = edit(SCENE);
    editor.begin_group();
    assert!(!editor.is_modified());
    set_x(&mut editor, 2);
    assert!(editor.is_modified());
    assert!(editor.end_group(false) && !editor.is_modified());
}

#[test]
fn after_a_save_inside_a_group_only_what_was_saved_is_unmodified() {
    let saved_in_group = || {
        let folder = Folder::new().with("a.usda", BALL);
        let mut editor = folder.edited("a.usda");
        editor.begin_group();
        set_radius(&mut editor, 3.0);
        editor.save().unwrap();
        assert!(!editor.is_modified() && folder.radius("a.usda") == 3.0);
        editor
    };
    let mut kept = saved_in_group();
    assert!(kept.end_group(true) && !kept.is_modified());
    assert!(kept.undo() && kept.is_modified());
    assert!(kept.redo() && !kept.is_modified());

    let mut continued = saved_in_group();
    set_radius(&mut continued, 4.0);
    assert!(continued.is_modified() && continued.end_group(true) && continued.is_modified());
    assert!(continued.undo() && continued.is_modified());

    let mut abandoned = saved_in_group();
    assert!(abandoned.end_group(false) && abandoned.is_modified());
    // Another group now comes as far as the one that was saved.
    for mut editor in [continued, abandoned] {
        editor.begin_group();
        set_radius(&mut editor, 5.0);
        assert!(editor.is_modified() && editor.end_group(true) && editor.is_modified());
    }
}
