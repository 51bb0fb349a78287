//! The `with` blocks of editors.

use pyo3::prelude::*;
use usda_stream::edit::EditTarget;

use super::{PyLayerEditor, PyStageEditor};

/// A context manager: a group of changes, or the use of another edit target.
#[pyclass(name = "EditBlock", module = "usda_stream._native")]
pub(crate) struct Block(pub(super) Kind);

pub(super) enum Kind {
    LayerGroup(Py<PyLayerEditor>),
    StageGroup(Py<PyStageEditor>),
    /// The target that the editor does not have at the moment.
    Target(Py<PyStageEditor>, EditTarget),
}

#[pymethods]
impl Block {
    fn __enter__(&mut self, py: Python<'_>) -> PyResult<()> {
        match &mut self.0 {
            Kind::LayerGroup(editor) => editor.try_borrow_mut(py)?.own()?.begin_group(),
            Kind::StageGroup(editor) => editor.try_borrow_mut(py)?.editor.begin_group(),
            Kind::Target(editor, other) => swap_target(py, editor, other)?,
        }
        Ok(())
    }

    fn __exit__(
        &mut self,
        py: Python<'_>,
        exception_type: Option<&Bound<'_, PyAny>>,
        _exception: &Bound<'_, PyAny>,
        _traceback: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let is_kept = exception_type.is_none();
        match &mut self.0 {
            Kind::LayerGroup(editor) => _ = editor.try_borrow_mut(py)?.own()?.end_group(is_kept),
            Kind::StageGroup(editor) => _ = editor.try_borrow_mut(py)?.editor.end_group(is_kept),
            Kind::Target(editor, other) => swap_target(py, editor, other)?,
        }
        Ok(())
    }
}

fn swap_target(py: Python<'_>, editor: &Py<PyStageEditor>, other: &mut EditTarget) -> PyResult<()> {
    editor.try_borrow_mut(py)?.edit(py, |it| {
        let old = it.edit_target().clone();
        it.set_edit_target(other.clone()).map(|()| *other = old)
    })
}
