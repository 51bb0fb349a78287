//! A new stage with the changes so far, and the paths at which it differs from the last.
//!
//! There are two sources for those. `authored` follows each change of a layer to the prims that use
//! its spec, which `users` finds. If the stage had to be composed again, `recomposed` also compares
//! the two hierarchies, which shows what arcs, variants and load rules have done.

mod authored;
mod changed_paths;
mod recomposed;
mod users;

use std::sync::Arc;

use self::changed_paths::ChangedPaths;
pub(super) use self::users::UsersByLayer;
use super::StageEditor;
use crate::stage::Stage;
use crate::{Path, Result};

/// A stage with the changes of a [`StageEditor`], and where it differs from the snapshot before.
/// The first is compared with the stage that the editor started from.
///
/// ```
/// use usda_stream::edit::StageEditor;
/// use usda_stream::stage::Stage;
/// use usda_stream::{Path, Source};
///
/// let text = "#usda 1.0\nclass 'Tree' {\n int age = 1\n}\ndef 'Oak' (inherits = </Tree>) {}\n";
/// let mut editor = StageEditor::new(&Stage::new(Source::from(text))?);
/// editor.set_value(&"/Tree.age".parse()?, 80)?;
/// editor.define_prim(&"/Rock".parse()?, Some("Cube"))?;
///
/// let snapshot = editor.snapshot()?;
/// assert_eq!(snapshot.value_changes(), ["/Oak.age".parse::<Path>()?, "/Tree.age".parse()?]);
/// assert_eq!(snapshot.structure_changes(), ["/Rock".parse::<Path>()?]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// The lists miss nothing, but may have a path whose opinion was changed in vain, as under a
/// stronger one. What instances share is listed once, under the path of their prototype.
#[derive(Debug)]
pub struct Snapshot {
    stage: Stage,
    changed: ChangedPaths,
}

impl Snapshot {
    /// The stage. Later changes do not show in it.
    pub fn stage(&self) -> &Stage {
        &self.stage
    }

    /// The same, to keep.
    pub fn into_stage(self) -> Stage {
        self.stage
    }

    /// The prims and properties that have come or gone, or may differ in any way, with all that is
    /// in them. They are sorted, and none lies in another. OpenUSD calls them resynced.
    pub fn structure_changes(&self) -> &[Path] {
        &self.changed.structure
    }

    /// The other properties whose values, targets or metadata may differ, and the other prims whose
    /// own metadata or list of opinions may. They are sorted. `/` stands for the stage's metadata.
    pub fn value_changes(&self) -> &[Path] {
        &self.changed.values
    }

    /// Whether the prim or the property at `path` may differ, by either list. Unlike those, this
    /// also knows the paths inside instances.
    pub fn affects(&self, path: &Path) -> bool {
        let mut paths = std::iter::successors(Some(path.clone()), |it| self.in_prototype(it));
        paths.any(|path| self.changed.covers(&path))
    }

    /// The same place in the prototype of the outermost instance above `path`.
    fn in_prototype(&self, path: &Path) -> Option<Path> {
        let prim = path.prim_path();
        let mut above = Vec::from_iter(prim.ancestors().skip(1).filter(|it| !it.is_root()));
        let mut reached = self.stage.prim(above.pop()?)?;
        while !reached.is_instance() {
            reached = reached.child(above.pop()?.name())?;
        }
        path.rebase(reached.path().depth(), &reached.prototype()?.path())
    }
}

impl StageEditor {
    /// The stage as it is now, with the paths that have changed since the last snapshot.
    ///
    /// If only properties and plain metadata have changed, it shares the composition of the last
    /// one. Any other change composes the whole stage again, and so does the first opinion that a
    /// layer has on a prim.
    ///
    /// # Errors
    ///
    /// If composing passes a [limit](crate::stage::StageOptions::limit). The changes stay, to be
    /// undone or to be listed by the next snapshot.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        self.notice_changes();
        let (mut options, mut changed) = (self.options.clone(), ChangedPaths::default());
        let root = self.layers.lend(&mut options.settings);
        let revised = self.composed.with_revisions(options.settings.overlay.layers());
        let mut stage = Stage::of_view(revised, Arc::clone(&root), options);
        let mut new_users = None;
        if self.lookup.is_stale {
            let new = stage.options().open_layer(root)?;
            let old = std::mem::replace(&mut stage, new);
            recomposed::compare(&old, &stage, &mut changed);
            // A spec that has gone can be found only where it was.
            for layer in self.composed.layers() {
                if let Some(slot) = self.layers.find(layer) {
                    let changes = self.layers[slot].unreported();
                    authored::follow(&old, self.users.of(layer), layer, changes, &mut changed);
                }
            }
            new_users = Some(UsersByLayer::default());
        }
        let users = new_users.as_mut().unwrap_or(&mut self.users);
        for slot in self.layers.slots() {
            let open = &self.layers[slot];
            let (users, layer) = (users.of(&open.origin), open.editor.layer());
            authored::follow(&stage, users, layer, open.unreported(), &mut changed);
            authored::follow_into_clips(&stage, users, open.unreported(), &mut changed);
        }
        // Only now is no checkpoint left. If one unwinds, the next snapshot has to list the same.
        if let Some(users) = new_users {
            (self.composed, self.users) = (stage.composition.clone(), users);
            self.lookup = Default::default();
        }
        self.layers.slots().for_each(|slot| self.layers[slot].note_reported());
        Ok(Snapshot { stage, changed: changed.sorted() })
    }
}
