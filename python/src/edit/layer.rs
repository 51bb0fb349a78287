//! `LayerEditor`: where it comes from, its history, and saving.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::Loader;
use usda_stream::edit::LayerEditor;

use super::PyStageEditor;
use super::blocks::{Block, Kind};
use crate::arguments::choose;
use crate::convert::LAYER_FORMATS;
use crate::errors::{self, Result, usage};
use crate::held::hold;
use crate::input::Input;
use crate::layer::PyLayer;
use crate::reading::{Access, Reading};
use crate::repr::quoted;
use crate::work;

/// Changes one layer. A change that is refused changes nothing, and saved text keeps every other byte.
#[pyclass(name = "LayerEditor", module = "usda_stream")]
pub(crate) struct PyLayerEditor {
    pub(super) editor: Editor,
    pub(super) access: Access,
}

pub(super) enum Editor {
    Own(Box<LayerEditor>, Loader),
    /// That of the present edit target.
    OfStage(Py<PyStageEditor>),
}

impl PyLayerEditor {
    fn of(editor: LayerEditor, reading: Reading) -> Self {
        Self { editor: Editor::Own(Box::new(editor), reading.loader), access: reading.access }
    }

    pub(super) fn edit<T: Send>(
        &mut self,
        py: Python<'_>,
        edit: impl FnOnce(&mut LayerEditor) -> usda_stream::Result<T> + Send,
    ) -> PyResult<T> {
        match &mut self.editor {
            Editor::Own(editor, _) => work::run_whole(py, || Ok(edit(editor)?)),
            Editor::OfStage(stage) => stage.try_borrow_mut(py)?.edit(py, |it| it.edit_layer(edit)),
        }
    }

    pub(super) fn read<T: Send>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&LayerEditor) -> usda_stream::Result<T> + Send,
    ) -> PyResult<T> {
        let run = |editor: &LayerEditor| work::run(py, work::Threads::ONE, || Ok(read(editor)?));
        match &self.editor {
            Editor::Own(editor, _) => run(editor),
            Editor::OfStage(stage) => run(stage.try_borrow(py)?.editor.layer()),
        }
    }

    /// The editor, for what a stage does for all its layers together.
    pub(super) fn own(&mut self) -> Result<&mut LayerEditor> {
        self.with_loader().map(|(editor, _)| editor)
    }

    fn with_loader(&mut self) -> Result<(&mut LayerEditor, &Loader)> {
        match &mut self.editor {
            Editor::Own(editor, loader) => Ok((editor, loader)),
            Editor::OfStage(_) => {
                Err(usage("this layer is grouped, undone and saved by its `StageEditor`"))
            }
        }
    }
}

#[pymethods]
impl PyLayerEditor {
    #[new]
    #[pyo3(signature = (name="<new>", **options))]
    fn new(py: Python<'_>, name: &str, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        Ok(Self::of(LayerEditor::empty(name), Reading::of(py, options)?))
    }

    /// Starts from a file. `LayerEditor()` starts from nothing.
    #[staticmethod]
    #[pyo3(signature = (file, **options))]
    fn open(py: Python<'_>, file: Input, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let reading = Reading::of(py, options)?;
        Ok(Self::of(LayerEditor::load(&reading.loader, &*file.load(py, &reading)?), reading))
    }

    /// The layer as it is now. Later changes do not reach it.
    fn snapshot(&self, py: Python<'_>) -> PyResult<PyLayer> {
        Ok(PyLayer { layer: hold(self.read(py, |it| Ok(it.snapshot()))?), access: self.access })
    }

    /// The layer as USDA.
    fn to_text(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, LayerEditor::to_text)
    }

    /// Whether it has changes that are not saved.
    #[getter]
    fn is_modified(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, |it| Ok(it.is_modified()))
    }

    /// A description of each change that is in effect, the earliest first.
    #[getter]
    fn changes(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.read(py, |it| Ok(it.changes().iter().map(ToString::to_string).collect()))
    }

    /// A `with` block whose changes are undone as one, and are all taken back if it raises.
    fn group(this: Py<Self>) -> Block {
        Block(Kind::LayerGroup(this))
    }

    /// Takes back the last change or group. False if there is none.
    fn undo(&mut self) -> PyResult<bool> {
        Ok(self.own()?.undo())
    }

    /// Makes again what was undone last. False if there is none.
    fn redo(&mut self) -> PyResult<bool> {
        Ok(self.own()?.redo())
    }

    /// Keeps the changes, and frees what only undoing them needs.
    fn clear_history(&mut self) -> PyResult<()> {
        Ok(self.own().map(LayerEditor::clear_history)?)
    }

    /// Replaces the file that it was read from or last saved as, unless that has changed since.
    fn save(&mut self, py: Python<'_>) -> PyResult<()> {
        let (threads, editor) = (self.access.threads, self.own()?);
        work::run(py, threads, || Ok(editor.save()?))?;
        errors::warn(py, editor.warnings())
    }

    /// Saves it as a .usda, a .usdc or a .usd, perhaps with .gz or .zst. Then `save` writes there.
    #[pyo3(signature = (path, *, format=None))]
    fn save_as(&mut self, py: Python<'_>, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let format = format.map(|word| choose("format", word, &LAYER_FORMATS)).transpose()?;
        let (threads, (editor, loader)) = (self.access.threads, self.with_loader()?);
        work::run(py, threads, || Ok(editor.save_through(loader, path, format)?))?;
        errors::warn(py, editor.warnings())
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (name, count) =
            self.read(py, |it| Ok((it.layer().name().to_owned(), it.changes().len())))?;
        Ok(format!("<LayerEditor {} with {count} changes>", quoted(py, name)))
    }
}
