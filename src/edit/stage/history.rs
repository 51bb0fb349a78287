//! Groups, undo and redo, over all layers and the settings that name prims.
//!
//! A group of the stage is one group in each layer that it changes. A layer joins it when it is
//! first asked for, so a call costs nothing for the layers that it leaves alone.

use std::ops::Range;

use super::StageEditor;
use super::effect::reshapes;
use super::layers::Slot;
use crate::Result;
use crate::compose::Rule;
use crate::edit::{EditTarget, LayerEditor};

#[derive(Default)]
pub(super) struct History {
    /// The outermost first.
    open: Vec<OpenGroup>,
    /// How many of those only the call that began them may end.
    enclosing: usize,
    done: Vec<Group>,
    /// With the next to redo last.
    undone: Vec<Group>,
}

struct OpenGroup {
    /// The edit target when it began.
    target: EditTarget,
    /// Each with how many changes it had when it joined.
    layers: Vec<(Slot, usize)>,
    inverse_rules: Vec<Rule>,
}

struct Group {
    /// Each with the group's part of its changes.
    layers: Vec<(Slot, Range<usize>)>,
    /// Applied from the last to the first, these undo the group, or redo it if it is undone.
    rules: Vec<Rule>,
}

impl StageEditor {
    /// Makes the changes of `edit` one group, in however many layers, which is undone as one. If
    /// `edit` fails, they are all taken back, and so is the choice of an edit target. Groups may
    /// nest, and any call outside one is a group by itself.
    ///
    /// # Errors
    ///
    /// That of `edit`.
    pub fn group<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin_group();
        let depth = self.history.open.len();
        let outer = std::mem::replace(&mut self.history.enclosing, depth);
        let outcome = edit(self);
        self.history.enclosing = depth - 1;
        while self.end_group(outcome.is_ok()) {}
        self.history.enclosing = outer;
        outcome
    }

    /// As [`LayerEditor::begin_group`].
    pub fn begin_group(&mut self) {
        let target = self.target.clone();
        self.history.open.push(OpenGroup { target, layers: Vec::new(), inverse_rules: Vec::new() });
    }

    /// As [`LayerEditor::end_group`].
    pub fn end_group(&mut self, is_kept: bool) -> bool {
        let can_end = self.history.open.len() > self.history.enclosing;
        let Some(group) = self.history.open.pop_if(|_| can_end) else { return false };
        if is_kept {
            self.keep(group)
        } else {
            self.abandon(group)
        }
        true
    }

    fn keep(&mut self, OpenGroup { layers, inverse_rules, .. }: OpenGroup) {
        for &(slot, _) in &layers {
            self.layers[slot].editor.end_group(true);
        }
        if let Some(outer) = self.history.open.last_mut() {
            return outer.inverse_rules.extend(inverse_rules);
        }
        let changes = |(slot, start)| (slot, start..self.layers[slot].editor.changes().len());
        let layers = Vec::from_iter(layers.into_iter().map(changes).filter(|it| !it.1.is_empty()));
        if !(layers.is_empty() && inverse_rules.is_empty()) {
            self.history.undone.clear();
            self.history.done.push(Group { layers, rules: inverse_rules });
        }
    }

    fn abandon(&mut self, OpenGroup { target, layers, inverse_rules }: OpenGroup) {
        self.target = target;
        for (slot, start) in layers {
            self.prepare_to_drop(slot, start);
            self.layers[slot].editor.end_group(false);
        }
        self.apply_backwards(inverse_rules);
    }

    /// The editor of a layer, which joins the groups that are open. One has to be.
    pub(super) fn layer_mut(&mut self, slot: Slot) -> &mut LayerEditor {
        debug_assert!(!self.history.open.is_empty());
        let editor = &mut self.layers[slot].editor;
        for group in &mut self.history.open {
            if !group.layers.iter().any(|it| it.0 == slot) {
                editor.begin_group();
                group.layers.push((slot, editor.changes().len()));
            }
        }
        editor
    }

    /// Changes the settings, as part of the group that is open.
    pub(super) fn apply_rules(&mut self, rules: Vec<Rule>) {
        for rule in rules {
            let inverse = self.options.settings.apply(rule);
            self.history.open.last_mut().expect("a group is open").inverse_rules.push(inverse);
            self.lookup.forget();
        }
    }

    /// Returns the rules that take them back, when applied in the same way.
    fn apply_backwards(&mut self, rules: Vec<Rule>) -> Vec<Rule> {
        if !rules.is_empty() {
            self.lookup.forget();
        }
        rules.into_iter().rev().map(|rule| self.options.settings.apply(rule)).collect()
    }

    /// Notes that the changes of a layer are about to be taken back, but for the first `kept`.
    fn prepare_to_drop(&mut self, slot: Slot, kept: usize) {
        let (layer, loader) = (&mut self.layers[slot], &self.options.settings.loader);
        let changes = layer.editor.changes();
        let known = changes.get(kept..layer.noticed.max(layer.reported)).unwrap_or_default();
        if known.iter().any(|change| reshapes(change, loader)) {
            self.lookup.forget();
        }
        self.lookup.forget_definition();
        layer.unlisted.extend_from_slice(changes.get(kept..layer.reported).unwrap_or_default());
        (layer.reported, layer.noticed) = (layer.reported.min(kept), layer.noticed.min(kept));
    }

    pub(super) fn is_in_group(&self) -> bool {
        !self.history.open.is_empty()
    }

    /// Keeps the changes, but can no longer undo them. That frees the values which they have
    /// replaced. Inside a group it does nothing.
    pub fn clear_history(&mut self) {
        if self.is_in_group() {
            return;
        }
        self.notice_changes();
        self.history = History::default();
        for slot in self.layers.slots() {
            let layer = &mut self.layers[slot];
            layer.unlisted.extend_from_slice(&layer.editor.changes()[layer.reported..]);
            (layer.reported, layer.noticed) = (0, 0);
            layer.editor.clear_history();
        }
    }

    /// Takes back the last group. False if there is none, or if a group is open.
    pub fn undo(&mut self) -> bool {
        let History { open, done, .. } = &mut self.history;
        let Some(Group { layers, rules }) = done.pop_if(|_| open.is_empty()) else { return false };
        for (slot, changes) in &layers {
            self.prepare_to_drop(*slot, changes.start);
            self.layers[*slot].editor.undo();
        }
        let rules = self.apply_backwards(rules);
        self.history.undone.push(Group { layers, rules });
        true
    }

    /// Makes the group that was undone last again. False if there is none, if another change has
    /// come since, or if a group is open.
    pub fn redo(&mut self) -> bool {
        let History { open, undone, .. } = &mut self.history;
        let Some(Group { layers, rules }) = undone.pop_if(|_| open.is_empty()) else {
            return false;
        };
        for (slot, _) in &layers {
            self.layers[*slot].editor.redo();
        }
        let rules = self.apply_backwards(rules);
        self.history.done.push(Group { layers, rules });
        true
    }
}
