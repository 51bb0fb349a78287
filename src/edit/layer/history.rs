//! Groups changes, lists them, and takes them back.

use std::fmt;

use super::LayerEditor;
use crate::layer::Step;
use crate::{Path, Result, Token};

/// One thing that a [`LayerEditor`] has done. Its paths are those of that moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// A spec was added, or copied there with all that is in it.
    Add(Path),
    /// A spec was removed with all that was in it.
    Remove(Path),
    /// A spec was moved or renamed, from the first path to the second.
    Move(Path, Path),
    /// The specs in this one got another order.
    Reorder(Path),
    /// The specifier, the type or a qualifier of a spec was changed.
    Declare(Path),
    /// A field was set or cleared. It has OpenUSD's name, such as `default` or `timeSamples`.
    Field(Path, Token),
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Add(path) => write!(f, "add {path}"),
            Self::Remove(path) => write!(f, "remove {path}"),
            Self::Move(from, to) => write!(f, "move {from} to {to}"),
            Self::Reorder(path) => write!(f, "reorder the specs in {path}"),
            Self::Declare(path) => write!(f, "declare {path} anew"),
            Self::Field(path, name) => write!(f, "change `{name}` of {path}"),
        }
    }
}

/// A moment in the life of an editor.
#[derive(Clone, Copy)]
struct Mark {
    steps: usize,
    changes: usize,
}

#[derive(Default)]
pub(super) struct History {
    changes: Vec<Change>,
    /// Where each group that is in effect starts.
    done: Vec<Mark>,
    /// The groups that were undone, with the next to redo last.
    undone: Vec<(Vec<Step>, Vec<Change>)>,
    /// Where each open group starts, the outermost first.
    open: Vec<Mark>,
    /// How many of those only the call that began them may end.
    enclosing: usize,
    /// The position at the last save, unless no undo or redo leads there.
    saved: Saved,
}

/// How far the history has come.
#[derive(Clone, Copy, Default, PartialEq)]
struct Position {
    /// How many groups are in effect and have ended.
    done: usize,
    /// How many changes the open groups have.
    pending: usize,
}

struct Saved(Option<Position>);

impl Default for Saved {
    fn default() -> Self {
        Self(Some(Position::default()))
    }
}

impl History {
    fn position(&self) -> Position {
        let pending = self.open.first().map_or(0, |start| self.changes.len() - start.changes);
        Position { done: self.done.len(), pending }
    }

    /// Makes the changes since `start` a group that can be undone.
    fn push_done(&mut self, start: Mark) {
        let (done, pending) = (self.done.len(), self.changes.len() - start.changes);
        if self.saved.0 == Some(Position { done, pending }) {
            self.saved.0 = Some(Position { done: done + 1, pending: 0 });
        } else {
            // Neither the middle of this group nor a group that was undone can be reached again.
            self.saved.0.take_if(|saved| saved.pending > 0 || saved.done > done);
        }
        self.undone.clear();
        self.done.push(start);
    }
}

impl LayerEditor {
    /// Makes the changes of `edit` one group, which is undone as one. If `edit` fails, they are all
    /// taken back. Groups may nest, and any call outside one is a group by itself.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    /// use usda_stream::{Path, Specifier};
    ///
    /// let (mut editor, ball) = (LayerEditor::empty("toys"), "/Ball".parse::<Path>()?);
    /// let outcome = editor.group(|editor| {
    ///     editor.add_prim(&ball, Specifier::Def, Some("Sphere"))?;
    ///     editor.set_field(&ball, "active", "perhaps")
    /// });
    /// assert!(outcome.is_err() && editor.layer().spec(&ball).is_none());
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// That of `edit`.
    pub fn group<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.draft.check_room()?;
        self.begin_group();
        let depth = self.history.open.len();
        let outer = std::mem::replace(&mut self.history.enclosing, depth);
        let outcome = edit(self);
        self.history.enclosing = depth - 1;
        while self.end_group(outcome.is_ok()) {}
        self.history.enclosing = outer;
        outcome
    }

    /// Begins a [`group`](Self::group) that lasts until [`end_group`](Self::end_group), for changes
    /// that cannot be made in one closure, such as those of a drag. Inside a `group`, it ends with that.
    pub fn begin_group(&mut self) {
        let mark = Mark { steps: self.draft.position(), changes: self.history.changes.len() };
        self.history.open.push(mark);
    }

    /// Ends the group that [`begin_group`](Self::begin_group) began last, and takes it back unless it
    /// `is_kept`. False if there is none.
    pub fn end_group(&mut self, is_kept: bool) -> bool {
        let history = &mut self.history;
        let can_end = history.open.len() > history.enclosing;
        let Some(mark) = history.open.pop_if(|_| can_end) else { return false };
        if !is_kept {
            self.draft.revert(mark.steps);
            history.changes.truncate(mark.changes);
            let left = history.position().pending;
            history.saved.0.take_if(|saved| saved.pending > left);
        } else if history.open.is_empty() && history.changes.len() > mark.changes {
            history.push_done(mark);
        }
        true
    }

    pub(super) fn record(&mut self, change: Change) {
        self.history.changes.push(change);
    }

    /// Takes back the last group. False if there is none, or if a group is open.
    pub fn undo(&mut self) -> bool {
        let history = &mut self.history;
        let Some(mark) = history.done.pop_if(|_| history.open.is_empty()) else { return false };
        let changes = history.changes.split_off(mark.changes);
        history.undone.push((self.draft.revert(mark.steps), changes));
        true
    }

    /// Makes the group that was undone last again. False if there is none, if another change has
    /// come since, or if a group is open.
    pub fn redo(&mut self) -> bool {
        let history = &mut self.history;
        let Some((steps, changes)) = history.undone.pop_if(|_| history.open.is_empty()) else {
            return false;
        };
        history.done.push(Mark { steps: self.draft.position(), changes: history.changes.len() });
        history.changes.extend(changes);
        self.draft.replay(steps);
        true
    }

    /// The changes that are in effect, the earliest first.
    pub fn changes(&self) -> &[Change] {
        &self.history.changes
    }

    /// Keeps the changes, but no longer lists them or can undo them. That frees the values which
    /// they have replaced. Inside a group it does nothing.
    pub fn clear_history(&mut self) {
        if self.history.open.is_empty() {
            let saved = Saved((!self.is_modified()).then(Position::default));
            self.history = History { saved, ..History::default() };
            self.draft.forget_history();
        }
    }

    /// Whether there are changes that have not been saved, in an open group too. Undoing them all
    /// makes this false again.
    pub fn is_modified(&self) -> bool {
        self.history.saved.0 != Some(self.history.position())
    }

    pub(crate) fn is_in_group(&self) -> bool {
        !self.history.open.is_empty()
    }

    /// Notes that no state of the layer is in its file.
    pub(super) fn note_unsaved(&mut self) {
        self.history.saved.0 = None;
    }

    /// Notes that the layer as it is now has been saved.
    pub(crate) fn note_saved(&mut self) {
        self.history.saved.0 = Some(self.history.position());
    }
}
