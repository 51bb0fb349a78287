//! The layers that an editor has opened, and how composition gets to see their changes.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::asset::{LayerKey, LoadedLayer, Loader, Overlay};
use crate::compose::ComposeSettings;
use crate::edit::{Change, LayerEditor};
use crate::types::FastMap;

/// The place of a layer among the [`Layers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(usize);

pub(super) struct OpenLayer {
    /// As it was before the editor's changes.
    pub(super) origin: Arc<LoadedLayer>,
    pub(super) editor: LayerEditor,
    /// How many of its changes the last snapshot has.
    pub(super) reported: usize,
    /// What the next snapshot has to report, though the editor no longer lists it: it has been
    /// taken back, or the history has been cleared.
    pub(super) unlisted: Vec<Change>,
    /// How many of its changes the [`Lookup`](super::composed::Lookup) has allowed for.
    pub(super) noticed: usize,
}

impl OpenLayer {
    /// The layer as it is now. The next change copies its index, unless this has been dropped.
    pub(super) fn revision(&self) -> Arc<LoadedLayer> {
        self.origin.revised(self.editor.snapshot())
    }

    /// What has been done or taken back since the last snapshot.
    pub(super) fn unreported(&self) -> impl Iterator<Item = &Change> {
        self.unlisted.iter().chain(&self.editor.changes()[self.reported..])
    }

    pub(super) fn note_reported(&mut self) {
        (self.reported, self.unlisted) = (self.editor.changes().len(), Vec::new());
    }
}

#[derive(Default)]
pub(super) struct Layers {
    all: Vec<OpenLayer>,
    slots: FastMap<LayerKey, Slot>,
    pub(super) session: Option<Slot>,
}

impl Layers {
    pub(super) const ROOT: Slot = Slot(0);

    /// Takes over the layers of `settings`, which has an overlay if it is that of a snapshot.
    pub(super) fn of(root: &Arc<LoadedLayer>, settings: &mut ComposeSettings) -> Self {
        let mut layers = Self::default();
        layers.open(&settings.loader, root);
        if let Some(session) = settings.session.take() {
            layers.session = Some(layers.open(&settings.loader, &session));
        }
        for layer in std::mem::take(&mut settings.overlay).layers() {
            layers.open(&settings.loader, layer);
        }
        layers
    }

    pub(super) fn find(&self, layer: &LoadedLayer) -> Option<Slot> {
        self.slots.get(&layer.key()).copied()
    }

    /// The slot of `layer`, which gets an editor unless it has one.
    pub(super) fn open(&mut self, loader: &Loader, layer: &Arc<LoadedLayer>) -> Slot {
        if let Some(slot) = self.find(layer) {
            return slot;
        }
        let (slot, origin) = (Slot(self.all.len()), layer.clone());
        let editor = LayerEditor::load(loader, layer);
        self.all.push(OpenLayer { origin, editor, reported: 0, unlisted: Vec::new(), noticed: 0 });
        self.slots.insert(layer.key(), slot);
        slot
    }

    pub(super) fn editors_mut(&mut self) -> impl Iterator<Item = (Slot, &mut LayerEditor)> {
        self.slots().zip(self.all.iter_mut().map(|layer| &mut layer.editor))
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.all.len()).map(Slot)
    }

    /// Puts the layers, as they are now, into `settings`. Returns the root layer.
    pub(super) fn lend(&self, settings: &mut ComposeSettings) -> Arc<LoadedLayer> {
        let revisions = Vec::from_iter(self.all.iter().map(OpenLayer::revision));
        let root = revisions[Self::ROOT.0].clone();
        settings.session = self.session.map(|Slot(at)| revisions[at].clone());
        settings.overlay = revisions.into_iter().collect();
        root
    }

    /// Takes out what [`lend`](Self::lend) has put in.
    pub(super) fn take_back(settings: &mut ComposeSettings) {
        (settings.session, settings.overlay) = (None, Overlay::default());
    }
}

impl Index<Slot> for Layers {
    type Output = OpenLayer;

    fn index(&self, Slot(at): Slot) -> &OpenLayer {
        &self.all[at]
    }
}

impl IndexMut<Slot> for Layers {
    fn index_mut(&mut self, Slot(at): Slot) -> &mut OpenLayer {
        &mut self.all[at]
    }
}
