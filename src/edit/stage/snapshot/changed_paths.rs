//! The two lists of a snapshot.

use crate::Path;

#[derive(Debug, Default)]
pub(super) struct ChangedPaths {
    pub(super) structure: Vec<Path>,
    pub(super) values: Vec<Path>,
}

/// How deep a change goes at one path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Depth {
    Value,
    Structure,
}

impl ChangedPaths {
    pub(super) fn add(&mut self, path: Path, depth: Depth) {
        match depth {
            Depth::Value => self.values.push(path),
            Depth::Structure => self.structure.push(path),
        }
    }

    /// Sorts both lists, and drops each path that another speaks for.
    pub(super) fn sorted(mut self) -> Self {
        // What lies in a path sorts right after it.
        self.structure.sort_unstable();
        self.structure.dedup_by(|later, earlier| later.starts_with(earlier));
        let mut values = std::mem::take(&mut self.values);
        values.retain(|path| !self.is_restructured(path));
        values.sort_unstable();
        values.dedup();
        Self { values, ..self }
    }

    /// Whether the [sorted](Self::sorted) lists speak for `path`.
    pub(super) fn covers(&self, path: &Path) -> bool {
        self.is_restructured(path) || self.values.binary_search(path).is_ok()
    }

    fn is_restructured(&self, path: &Path) -> bool {
        let before = &self.structure[..self.structure.partition_point(|it| it <= path)];
        before.last().is_some_and(|nearest| path.starts_with(nearest))
    }
}
