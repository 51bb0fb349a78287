//! What an edit is going to need of a text, and which prims that takes.

use crate::types::{FastSet, Path};

/// What a [partial](crate::edit::LayerEditor::load_partial) editor is going to be asked to do. It
/// indexes the prims on the way to each path, and those that are listed here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// To read, add, change or remove the spec at this path.
    Spec(Path),
    /// To copy the spec, or to reorder its members. That takes all the prims in it.
    Subtree(Path),
    /// To move or rename a spec, from the first path to the second. Unless it is a property, that
    /// takes each prim with a relative path or a path expression.
    Move(Path, Path),
    /// To retarget from this path. That takes those prims too, and each that names it.
    Retarget(Path),
}

/// The sum of some [`Need`]s.
#[derive(Default)]
pub(super) struct Wanted {
    /// Prims are wanted by name alone, so that a path still leads to its spec after an ancestor
    /// has moved.
    pub(super) names: FastSet<Box<str>>,
    /// As the text has them, before any move.
    subtrees: Vec<Path>,
    pub(super) has_relative_paths: bool,
    pub(super) retargeted: Vec<Path>,
}

impl Wanted {
    pub(super) fn new(needs: &[Need]) -> Self {
        let mut wanted = Self::default();
        for need in needs.iter().rev() {
            match need {
                Need::Spec(path) => wanted.add_names(path),
                Need::Subtree(path) => {
                    wanted.add_names(path);
                    wanted.subtrees.push(path.clone());
                }
                Need::Move(from, to) => {
                    [from, to].into_iter().for_each(|path| wanted.add_names(path));
                    wanted.has_relative_paths |= !from.is_property();
                    wanted.take_back_move(from, to);
                }
                Need::Retarget(path) => {
                    wanted.has_relative_paths = true;
                    wanted.retargeted.push(path.clone());
                }
            }
        }
        wanted
    }

    /// Whether all that is in the prim at `path` is wanted. That is asked for only if it matters.
    pub(super) fn is_whole(&self, path: impl Fn() -> Path) -> bool {
        self.subtrees.iter().any(|top| is_inside(&path(), top))
    }

    fn add_names(&mut self, path: &Path) {
        self.names.extend(path.ancestors().filter(|it| it.is_prim()).map(|it| it.name().into()));
    }

    /// Has the subtrees stand where their prims were before a move.
    fn take_back_move(&mut self, from: &Path, to: &Path) {
        let mut has_joined_one = false;
        for top in &mut self.subtrees {
            match top.starts_with(to).then(|| top.rebase(to.depth(), from)).flatten() {
                Some(before) => *top = before,
                None => has_joined_one |= is_inside(to, top) || is_inside(top, to),
            }
        }
        self.subtrees.extend(has_joined_one.then(|| from.clone()));
    }
}

/// Whether `path` is `top` or in it. The path of a variant set is no prefix of those in it.
fn is_inside(path: &Path, top: &Path) -> bool {
    match (top.variant_selection(), top.parent()) {
        (Some((_, "")), Some(owner)) => path.starts_with(&owner),
        _ => path.starts_with(top),
    }
}
