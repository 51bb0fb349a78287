//! Saving edited text: what it says, and that every other byte stays.

mod corpus;
mod layout;
mod partial;
mod random_edits;
mod random_text;
mod round_trip;
mod statements;

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::edit::{LayerEditor, Need};
use usda_stream::{Layer, Path, Result, Source};

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

fn editor_of(text: &str) -> LayerEditor {
    LayerEditor::new(Layer::new(Source::from(text)).unwrap())
}

fn partial_editor_of(text: &str, needs: &[Need]) -> LayerEditor {
    let loader = Loader::new().resolver(MemoryResolver::new().with("/a.usda", text.to_owned()));
    LayerEditor::load_partial(&loader, "/a.usda", needs).unwrap()
}

/// Sees that `edit` turns the text `before` into `after`. Neither has the header.
#[track_caller]
fn check<T>(before: &str, edit: impl Fn(&mut LayerEditor) -> Result<T>, after: &str) {
    for line_break in ["\n", "\r\n"] {
        let [before, after] =
            [before, after].map(|text| format!("#usda 1.0\n{text}").replace('\n', line_break));
        if line_break == "\n" || !before.contains("'''") {
            let mut editor = editor_of(&before);
            edit(&mut editor).unwrap();
            assert_eq!(editor.to_text().unwrap(), after);
            round_trip::check_saved(&editor).unwrap();
        }
    }
}
