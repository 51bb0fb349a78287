//! Files and layers for the tests of saving.

#[path = "../program/folder.rs"]
mod folder;

pub(crate) use folder::Folder;
use usda_stream::asset::Loader;
use usda_stream::edit::LayerEditor;
use usda_stream::{Error, ErrorKind, Layer, Result};

pub(crate) const BALL: &str =
    "#usda 1.0\n# A toy.\ndef Sphere 'Ball' {\n\tdouble radius = 1  # metres\n\tint n = 007\n}\n";

impl Folder {
    /// An editor of the file, which has set the radius to 2.
    pub(crate) fn edited(&self, name: &str) -> LayerEditor {
        edited(&Loader::new(), self.path(name))
    }

    pub(crate) fn radius(&self, name: &str) -> f64 {
        radius(&Layer::read(self.path(name)).unwrap())
    }
}

pub(crate) fn edited(loader: &Loader, path: impl AsRef<std::path::Path>) -> LayerEditor {
    let mut editor = LayerEditor::load(loader, &loader.open(path).unwrap());
    set_radius(&mut editor, 2.0);
    editor
}

pub(crate) fn set_radius(editor: &mut LayerEditor, radius: f64) {
    editor.set_value(&"/Ball.radius".parse().unwrap(), radius).unwrap();
}

pub(crate) fn radius(layer: &Layer) -> f64 {
    let spec = layer.spec(&"/Ball.radius".parse().unwrap()).unwrap();
    spec.field("default").unwrap().decode().unwrap()
}

/// `text` as it is once the radius is 2.
pub(crate) fn with_new_radius(text: &str) -> String {
    text.replace("radius = 1", "radius = 2")
}

#[track_caller]
pub(crate) fn refused(outcome: Result<()>, kind: ErrorKind, words: &str) -> Error {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.message().contains(words), "{error:?}");
    error
}
