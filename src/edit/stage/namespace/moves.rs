//! The moves that are made together.

use std::cmp::Reverse;

use crate::Path;
use crate::types::FastMap;

/// The new path of each prim or property that moves. It has none if it leaves the stage, as the
/// copy of a prim does when that moves out of what an arc brings in.
#[derive(Default)]
pub(super) struct Moves(FastMap<Path, Option<Path>>);

impl Moves {
    /// Adds a move, unless there is one from that path.
    pub(super) fn add(&mut self, from: &Path, to: Option<&Path>) -> bool {
        !self.contains(from) && self.0.insert(from.clone(), to.cloned()).is_none()
    }

    pub(super) fn remove(&mut self, from: &Path) {
        self.0.remove(from);
    }

    pub(super) fn contains(&self, from: &Path) -> bool {
        self.0.contains_key(from)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn destination(&self, from: &Path) -> Option<&Path> {
        self.0.get(from)?.as_ref()
    }

    /// The deepest first, so that no move takes away the path of a later one.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&Path, Option<&Path>)> {
        let mut moves = Vec::from_iter(self.0.iter().map(|(from, to)| (from, to.as_ref())));
        moves.sort_unstable_by_key(|&(from, _)| (Reverse(from.depth()), from));
        moves.into_iter()
    }

    /// Where `path` is after all moves, unless it leaves the stage.
    pub(super) fn apply(&self, path: &Path) -> Option<Path> {
        let mut moved = path.clone();
        for from in path.ancestors() {
            match self.0.get(from) {
                Some(to) if moved.starts_with(from) => {
                    moved = moved.rebase(from.depth(), to.as_ref()?)?
                }
                _ => {}
            }
        }
        // The grammar limits how deep targets nest, and so this recursion.
        moved.map_targets(|target| self.apply(target))
    }
}
