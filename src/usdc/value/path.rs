//! Scene paths in values, put together from the table of paths.

use super::super::cursor::{Cursor, damaged, no_such};
use super::super::paths::variant_selection;
use super::Decoder;
use crate::error::{Result, quote};
use crate::types::Path;

/// What one element of a path takes in memory, apart from its text.
const ELEMENT_SIZE: usize = 64;

impl Decoder<'_> {
    /// Reads a count and that many paths, and leaves out any that is empty.
    pub(super) fn paths(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Path>> {
        (0..cursor.count(4)?).filter_map(|_| self.path(cursor).transpose()).collect()
    }

    /// Reads the index of a path. The empty path is `None`.
    pub(super) fn path(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Path>> {
        let (nodes, index) = (self.file.paths(), cursor.u32()?);
        let mut node =
            *nodes.get(index as usize).ok_or_else(|| no_such("path", index, nodes.len()))?;
        if node.is_empty() {
            return Ok(None);
        }
        let mut lineage = Vec::new();
        while let Some(parent) = node.parent() {
            self.budget.spend(1, ELEMENT_SIZE)?;
            lineage.push(node);
            node = nodes[parent as usize];
        }
        let mut path = Path::root();
        for node in lineage.into_iter().rev() {
            let element = self.token(node.token)?;
            let longer = match variant_selection(&element) {
                _ if node.is_property => path.property(&element),
                Some((set, variant)) => path.variant(set, variant),
                // Targets and what follows them are rare enough to leave to the grammar of paths.
                None if element.starts_with(['[', '.']) => {
                    let text = format!("{path}{element}");
                    self.budget.spend(text.len(), ELEMENT_SIZE)?;
                    text.parse().ok()
                }
                None => path.child(&element),
            };
            let illegal = || damaged(format_args!("{} cannot stand in its path", quote(&element)));
            path = longer.ok_or_else(illegal)?;
        }
        Ok(Some(path))
    }
}
