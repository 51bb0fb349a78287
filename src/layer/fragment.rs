//! The index of the prims in one piece of a text, which a thread makes ahead of the parser.

use super::events::EventIndexer;
use super::index_builder::Lengths;
use super::names::NameId;
use crate::check::{EventSink, Subtree};
use crate::decode::Arrays;
use crate::parse::event::Event;

pub(super) struct Fragment {
    indexer: EventIndexer,
    /// The layer's number for each of its names. Empty until the first graft.
    names: Vec<NameId>,
}

impl Fragment {
    /// Copies `subtree` to `layer`, whose last event was the start of its prim.
    pub(super) fn graft(&mut self, subtree: &Subtree<Lengths>, layer: &mut EventIndexer) {
        let (from, to) = (&self.indexer, layer);
        if self.names.is_empty() {
            to.builder.adopt_names(&from.builder, &mut self.names);
        }
        to.builder.graft(&from.builder, subtree.before..subtree.after, &self.names);
        let inner = subtree.before.specs + 1..subtree.after.specs;
        to.declarations.skip_specs(inner.len());
        to.starts.extend_from_slice(&from.starts[inner]);
    }
}

impl EventSink for Fragment {
    const ARRAYS: Arrays = Arrays::Skip;

    type Mark = Lengths;

    fn new() -> Self {
        Self { indexer: EventIndexer::new(), names: Vec::new() }
    }

    #[inline]
    fn mark(&self) -> Lengths {
        self.indexer.builder.lengths()
    }

    #[inline]
    fn take(&mut self, event: &Event<'_>) -> bool {
        self.indexer.add(event).is_ok() && !self.indexer.has_unlisted()
    }

    fn restart(&mut self) {
        self.indexer.restart();
    }

    fn clear(&mut self) {
        self.indexer.builder.clear();
        self.indexer.starts.truncate(1);
        self.names.clear();
    }
}
