//! From a place in a layer to the prims of a composition that use it.
//!
//! Each table takes one pass over the stage, when its layer first changes. After that a change of
//! values costs only as much as the prims that it reaches.

use std::sync::OnceLock;

use crate::Path;
use crate::asset::{LoadedLayer, ReadingId};
use crate::layer::SpecId;
use crate::stage::{Prim, Stage};
use crate::types::FastMap;

#[derive(Default)]
pub(in crate::edit::stage) struct UsersByLayer(FastMap<ReadingId, Users>);

impl UsersByLayer {
    pub(super) fn of(&mut self, layer: &LoadedLayer) -> &Users {
        self.0.entry(layer.reading()).or_insert_with(|| Users {
            reading: layer.reading(),
            file: layer.resolved_path().map(str::to_owned),
            by_spec: OnceLock::new(),
            by_clip_path: OnceLock::new(),
        })
    }
}

/// The users of one layer, by their slots. It is for the stages of one composition.
pub(super) struct Users {
    reading: ReadingId,
    file: Option<String>,
    by_spec: OnceLock<Vec<(SpecId, usize)>>,
    by_clip_path: OnceLock<Vec<(Path, usize)>>,
}

impl Users {
    /// The prims that have `spec` among their opinions.
    pub(super) fn of_spec<'a>(
        &self,
        stage: &'a Stage,
        spec: SpecId,
    ) -> impl Iterator<Item = Prim<'a>> {
        let table = self.by_spec.get_or_init(|| {
            let mut table = Vec::new();
            for slot in 0..stage.slots() {
                let opinions = stage.prim_in_slot(slot).opinions();
                let own = opinions.filter(|it| it.layer().reading() == self.reading);
                table.extend(own.map(|it| (it.spec().id(), slot)));
            }
            table.sort_unstable();
            table
        });
        let onward = &table[table.partition_point(|it| it.0 < spec)..];
        onward.iter().take_while(move |it| it.0 == spec).map(|it| stage.prim_in_slot(it.1))
    }

    /// The prims that have the layer as a clip, each after its path in that, from `first` onward in
    /// the order of those paths.
    pub(super) fn of_clip<'a>(
        &self,
        stage: &'a Stage,
        first: &Path,
    ) -> impl Iterator<Item = (&Path, Prim<'a>)> {
        let table = self.by_clip_path.get_or_init(|| {
            let mut table = self.file.as_ref().map_or_else(Vec::new, |it| stage.clip_readers(it));
            table.sort_unstable();
            table
        });
        let onward = &table[table.partition_point(|it| it.0 < *first)..];
        onward.iter().map(|(path, slot)| (path, stage.prim_in_slot(*slot)))
    }
}
