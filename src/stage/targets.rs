//! Targets and connections, carried from their layers to the stage.

use super::{Opinion, Prim};
use crate::{Path, Result, Value};

impl Prim<'_> {
    /// The list that the edits to a property's `field` leave, or `None` if there are none. As in
    /// OpenUSD, a path that lies outside what its arcs bring in is dropped.
    pub(crate) fn composed_paths(self, property: &str, field: &str) -> Result<Option<Vec<Path>>> {
        let mut paths = None;
        for opinion in self.property_opinions(property, 0).rev() {
            let value = opinion.spec().field(field).map(|list| list.to_value()).transpose()?;
            if let Some(Value::PathListOp(edits)) = value {
                let edits = edits.filter_map(|_, path| opinion.map_path(path));
                edits.apply(paths.get_or_insert_default());
            }
        }
        Ok(paths.map(|paths| paths.into_iter().map(|path| self.seen_from_here(path)).collect()))
    }

    /// Where an absolute path in the layer of one of this prim's opinions is on the stage.
    pub(crate) fn map_path(self, opinion: Opinion<'_>, path: &Path) -> Option<Path> {
        opinion.map_path(path).map(|path| self.seen_from_here(path))
    }

    pub(super) fn seen_from_here(self, path: Path) -> Path {
        self.stage().composition.map_to_instance(self.handle, path)
    }
}
