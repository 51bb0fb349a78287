//! Editors of one layer in memory.

use std::io::Cursor;

use usda_stream::edit::LayerEditor;
use usda_stream::{
    ErrorKind, Layer, LayerFile, LayerFormat, ListOp, ListPosition, Path, Result, Source, Value,
};

pub(crate) use crate::stage_support::p;

/// An editor of `text`, which has no header.
pub(crate) fn edit(text: &str) -> LayerEditor {
    LayerEditor::new(Layer::new(Source::from(format!("#usda 1.4\n{text}\n"))).unwrap())
}

/// The layer that is read from what `editor` writes.
pub(crate) fn reread(editor: &LayerEditor, format: LayerFormat) -> Layer {
    let mut out = Cursor::new(Vec::new());
    editor.write(format, &mut out).unwrap();
    LayerFile::new("written", out.into_inner(), &Default::default()).unwrap().into_layer().unwrap()
}

/// An editor of `text`, and one of the same layer as a crate file.
pub(crate) fn in_both_formats(text: &str) -> [LayerEditor; 2] {
    [edit(text), LayerEditor::new(reread(&edit(text), LayerFormat::Crate))]
}

pub(crate) fn field(layer: &Layer, path: &str, name: &str) -> Option<Value> {
    Some(layer.spec(&p(path))?.field(name)?.to_value().unwrap())
}

pub(crate) fn paths(position: ListPosition, items: &[&str]) -> ListOp<Path> {
    ListOp::new().with(position, Vec::from_iter(items.iter().copied().map(p)))
}

/// All specs and fields, whatever the layout of their text.
fn contents(layer: &Layer) -> Vec<String> {
    let describe = |spec: usda_stream::Spec<'_>| {
        let mut fields =
            Vec::from_iter(spec.fields().map(|(name, it)| (name, it.to_value().unwrap())));
        fields.sort_by_key(|field| field.0);
        let samples = spec.time_samples().into_iter().flat_map(|all| all.iter());
        let samples = Vec::from_iter(samples.map(|(time, it)| (time, it.to_value().unwrap())));
        let declared = (spec.specifier(), spec.type_name(), spec.is_custom(), spec.variability());
        let members = Vec::from_iter(spec.children().chain(spec.properties()).map(|it| it.name()));
        format!("{} {declared:?} {members:?} {fields:?} {samples:?}", spec.path())
    };
    let mut all = Vec::from_iter(layer.specs().map(describe));
    all.sort();
    all
}

/// Asserts that the layer says what `text` does, also once it has been written in either format.
#[track_caller]
pub(crate) fn assert_says(editor: &LayerEditor, text: &str) {
    let wanted = contents(edit(text).layer());
    assert_eq!(contents(editor.layer()), wanted);
    assert_eq!(contents(&reread(editor, LayerFormat::Text)), wanted, "as text");
    assert_eq!(contents(&reread(editor, LayerFormat::Crate)), wanted, "as a crate file");
}

/// Asserts that `call` fails with `words` in its message, and changes nothing.
#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(
    editor: &mut LayerEditor,
    kind: ErrorKind,
    words: &str,
    call: impl FnOnce(&mut LayerEditor) -> Result<T>,
) {
    let state =
        |it: &LayerEditor| (it.to_text().unwrap(), contents(it.layer()), it.changes().to_vec());
    let before = state(editor);
    let error = call(editor).unwrap_err();
    assert!(error.kind() == kind && error.message().contains(words), "{error:?}");
    assert_eq!(state(editor), before);
}
