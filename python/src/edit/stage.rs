//! `StageEditor`: where it comes from, its edit targets, its snapshots, its history, and saving.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::edit::{EditTarget, Snapshot, StageEditor};

use super::PyLayerEditor;
use super::blocks::{Block, Kind};
use super::layer::Editor;
use crate::arguments::{ScenePath, spell_paths};
use crate::errors;
use crate::held::{Held, hold};
use crate::input::Input;
use crate::reading::Access;
use crate::repr::quoted;
use crate::stage::PyStage;
use crate::stage::options::Composing;
use crate::values::from_python::GivenReference;
use crate::values::to_python::offset;
use crate::work;

/// Changes a composed scene. It takes the paths and times of the stage, and writes to its edit target.
#[pyclass(name = "StageEditor", module = "usda_stream")]
pub(crate) struct PyStageEditor {
    pub(super) editor: StageEditor,
    access: Access,
}

impl PyStageEditor {
    pub(super) fn edit<T: Send>(
        &mut self,
        py: Python<'_>,
        edit: impl FnOnce(&mut StageEditor) -> usda_stream::Result<T> + Send,
    ) -> PyResult<T> {
        work::run_whole(py, || Ok(edit(&mut self.editor)?))
    }

    fn saving(
        &mut self,
        py: Python<'_>,
        save: impl FnOnce(&mut StageEditor) -> usda_stream::Result<()> + Send,
    ) -> PyResult<()> {
        let modified = Vec::from_iter(self.editor.layers().map(|it| it.is_modified()));
        work::run(py, self.access.threads, || Ok(save(&mut self.editor)?))?;
        let saved =
            self.editor.layers().zip(modified).filter(|(it, was)| *was && !it.is_modified());
        errors::warn(py, &Vec::from_iter(saved.flat_map(|(it, _)| it.warnings()).cloned()))
    }
}

#[pymethods]
impl PyStageEditor {
    #[new]
    fn new(stage: &PyStage) -> Self {
        Self { editor: StageEditor::new(stage.stage()), access: stage.access }
    }

    /// Starts from a file. `StageEditor(stage)` starts from a stage, which stays as it is.
    #[staticmethod]
    #[pyo3(signature = (file, **options))]
    fn open(py: Python<'_>, file: Input, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let composing = Composing::of(py, options)?;
        Ok(Self {
            editor: StageEditor::new(&composing.open(py, file)?),
            access: composing.reading.access,
        })
    }

    /// Starts from an empty root layer, which `save` will write to `path`.
    #[staticmethod]
    #[pyo3(signature = (path, **options))]
    fn create(
        py: Python<'_>,
        path: PathBuf,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let Composing { reading, options } = Composing::of(py, options)?;
        let editor = work::run_whole(py, || Ok(StageEditor::create_with(path, &options)?))?;
        Ok(Self { editor, access: reading.access })
    }

    /// The stage as it is now, with the paths that have changed since the last snapshot.
    fn snapshot(&mut self, py: Python<'_>) -> PyResult<PySnapshot> {
        let snapshot = work::run(py, self.access.threads, || Ok(self.editor.snapshot()?))?;
        Ok(PySnapshot { snapshot: hold(Arc::new(snapshot)), access: self.access })
    }

    /// An editor of whichever layer is the edit target, for its sublayers and all else that is its own.
    #[getter]
    fn layer(this: &Bound<'_, Self>) -> PyResult<PyLayerEditor> {
        Ok(PyLayerEditor {
            editor: Editor::OfStage(this.clone().unbind()),
            access: this.try_borrow()?.access,
        })
    }

    /// Where opinions go. At first that is the root layer.
    #[getter]
    fn edit_target(&self) -> PyEditTarget {
        PyEditTarget(self.editor.edit_target().clone())
    }

    #[setter]
    fn set_edit_target(&mut self, py: Python<'_>, target: &PyEditTarget) -> PyResult<()> {
        self.edit(py, |it| it.set_edit_target(target.0.clone()))
    }

    /// A `with` block in which `target` is the edit target.
    fn with_edit_target(this: Py<Self>, target: &PyEditTarget) -> Block {
        Block(Kind::Target(this, target.0.clone()))
    }

    /// The root layer, as an edit target.
    fn root_target(&mut self, py: Python<'_>) -> PyResult<PyEditTarget> {
        self.edit(py, StageEditor::root_target).map(PyEditTarget)
    }

    /// The session layer, which is made if need be and is never saved.
    fn session_target(&mut self, py: Python<'_>) -> PyResult<PyEditTarget> {
        self.edit(py, StageEditor::session_target).map(PyEditTarget)
    }

    /// A layer of the root layer stack.
    fn layer_target(&mut self, py: Python<'_>, asset_path: PathBuf) -> PyResult<PyEditTarget> {
        self.edit(py, |it| it.layer_target(&usda_stream::asset::encode_file_path(&asset_path)))
            .map(PyEditTarget)
    }

    /// A variant, in the layer of the present edit target.
    fn variant_target(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        variant_set: &str,
        variant: &str,
    ) -> PyResult<PyEditTarget> {
        self.edit(py, |it| it.variant_target(&path, variant_set, variant)).map(PyEditTarget)
    }

    /// The far side of a reference or a loaded payload of the prim at `path`.
    fn arc_target(
        &mut self,
        py: Python<'_>,
        path: ScenePath,
        arc: GivenReference,
    ) -> PyResult<PyEditTarget> {
        self.edit(py, |it| it.arc_target(&path, &arc.0)).map(PyEditTarget)
    }

    /// A `with` block whose changes are undone as one, and are all taken back if it raises.
    fn group(this: Py<Self>) -> Block {
        Block(Kind::StageGroup(this))
    }

    /// Takes back the last change or group. False if there is none.
    fn undo(&mut self) -> bool {
        self.editor.undo()
    }

    /// Makes again what was undone last. False if there is none.
    fn redo(&mut self) -> bool {
        self.editor.redo()
    }

    /// Keeps the changes, and frees what only undoing them needs.
    fn clear_history(&mut self) {
        self.editor.clear_history();
    }

    /// Saves the layers that have changed, but for the session layer. All are written before any is replaced.
    fn save(&mut self, py: Python<'_>) -> PyResult<()> {
        self.saving(py, StageEditor::save)
    }

    /// Saves the layer of the edit target as the file at `path`.
    fn save_layer_as(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.saving(py, |it| it.save_layer_as(path))
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("<StageEditor writing to {}>", quoted(py, self.editor.layer().layer().name()))
    }
}

/// A layer, and the way from the paths and times of a stage to its own.
#[pyclass(frozen, name = "EditTarget", module = "usda_stream")]
pub(crate) struct PyEditTarget(EditTarget);

#[pymethods]
impl PyEditTarget {
    /// The path in the layer for a path of the stage, if it has one.
    fn map_path(&self, path: ScenePath) -> Option<String> {
        self.0.map_path(&path).map(|path| path.to_string())
    }

    /// What takes the times of the layer to those of the stage.
    #[getter]
    fn offset<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        offset(py, self.0.offset())
    }
}

/// An edited stage at one moment.
#[pyclass(frozen, name = "Snapshot", module = "usda_stream")]
pub(crate) struct PySnapshot {
    snapshot: Held<&'static Snapshot>,
    access: Access,
}

#[pymethods]
impl PySnapshot {
    /// The stage. Later changes do not reach it.
    #[getter]
    fn stage(&self) -> PyStage {
        PyStage { stage: self.snapshot.map_project_cloned(|it, _| it.stage()), access: self.access }
    }

    /// The prims and properties that have come or gone, or may differ in any way, with all that is in them.
    #[getter]
    fn structure_changes(&self) -> Vec<String> {
        spell_paths(self.snapshot.get().structure_changes())
    }

    /// The other properties and prims whose values, targets or metadata may differ.
    #[getter]
    fn value_changes(&self) -> Vec<String> {
        spell_paths(self.snapshot.get().value_changes())
    }

    /// Whether either list speaks for `path`, which may lie inside an instance.
    fn affects(&self, path: ScenePath) -> bool {
        self.snapshot.get().affects(&path)
    }

    fn __repr__(&self) -> String {
        let snapshot = self.snapshot.get();
        format!(
            "<Snapshot with {} changes>",
            snapshot.structure_changes().len() + snapshot.value_changes().len()
        )
    }
}
