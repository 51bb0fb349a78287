//! The script undoes and redoes every edit, and an editor only those that made a change.

use usda_stream::{Error, ErrorKind, Result};

pub(crate) fn refusal(message: &str) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// Whether each edit made a change.
#[derive(Default)]
pub(crate) struct History {
    done: Vec<bool>,
    undone: Vec<bool>,
}

impl History {
    pub(crate) fn push(&mut self, is_change: bool) {
        self.done.push(is_change);
        self.undone.clear();
    }

    pub(crate) fn undo(&mut self, undo: impl FnOnce() -> bool) -> Result<()> {
        step(&mut self.done, &mut self.undone, undo)
    }

    pub(crate) fn redo(&mut self, redo: impl FnOnce() -> bool) -> Result<()> {
        step(&mut self.undone, &mut self.done, redo)
    }
}

fn step(from: &mut Vec<bool>, to: &mut Vec<bool>, take: impl FnOnce() -> bool) -> Result<()> {
    let is_change = from.pop().ok_or_else(|| refusal("there is no such edit"))?;
    to.push(is_change);
    assert!(!is_change || take(), "the editor has no such edit");
    Ok(())
}
