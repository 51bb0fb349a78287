//! Groups, undo and redo, the list of changes, and snapshots of a layer.

use usda_stream::edit::LayerEditor;
use usda_stream::{ErrorKind, Result, SpecKind, Specifier, Value};

use crate::layer_support::*;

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
