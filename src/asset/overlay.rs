//! Edited layers, which stand in for those that a loader has read.

use std::sync::Arc;

use super::{FormatArguments, LoadedLayer};
#[cfg(feature = "edit")]
use super::{Loader, Parameter};
#[cfg(feature = "edit")]
use crate::Layer;
use crate::types::FastMap;

/// One reading of a file, with all revisions of it. Their specs have the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ReadingId(usize);

/// Which asset a layer is, however often that is read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LayerKey {
    Resolved(Arc<str>, FormatArguments),
    Adopted(ReadingId),
}

impl LoadedLayer {
    /// Each reading allocates its identifier, and revisions share that. So its address tells
    /// apart the readings that are alive.
    #[inline]
    pub(crate) fn reading(&self) -> ReadingId {
        ReadingId(Arc::as_ptr(&self.identifier).addr())
    }

    pub(crate) fn key(&self) -> LayerKey {
        match &self.resolved {
            Some(path) => LayerKey::Resolved(path.clone(), self.arguments.clone()),
            None => LayerKey::Adopted(self.reading()),
        }
    }

    /// `layer`, as if it had been read from `path`, where there need be no asset yet.
    #[cfg(feature = "edit")]
    pub(crate) fn unsaved(layer: Arc<Layer>, path: &str) -> Arc<Self> {
        let path = Arc::<str>::from(path);
        Arc::new(Self {
            layer,
            identifier: path.clone(),
            resolved: Some(path.clone()),
            anchor: path,
            arguments: FormatArguments::new(),
            contents: None,
            provenance: super::Provenance::Nowhere,
        })
    }

    /// `layer`, which an editor has made of this one, under the same names.
    #[cfg(feature = "edit")]
    pub(crate) fn revised(self: &Arc<Self>, layer: Arc<Layer>) -> Arc<Self> {
        if Arc::ptr_eq(&self.layer, &layer) {
            return self.clone();
        }
        Arc::new(Self {
            layer,
            identifier: self.identifier.clone(),
            resolved: self.resolved.clone(),
            anchor: self.anchor.clone(),
            arguments: self.arguments.clone(),
            contents: None,
            provenance: super::Provenance::Nowhere,
        })
    }
}

/// The layers that one stage has in place of those of its loader, which other stages may share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlay(FastMap<LayerKey, Arc<LoadedLayer>>);

impl Overlay {
    /// What the stage has for a layer that the loader has found.
    #[inline]
    pub(crate) fn over(&self, loaded: Arc<LoadedLayer>) -> Arc<LoadedLayer> {
        if self.0.is_empty() {
            return loaded;
        }
        self.0.get(&loaded.key()).cloned().unwrap_or(loaded)
    }

    #[cfg(feature = "edit")]
    pub(crate) fn layers(&self) -> impl Iterator<Item = &Arc<LoadedLayer>> {
        self.0.values()
    }
}

impl FromIterator<Arc<LoadedLayer>> for Overlay {
    fn from_iter<I: IntoIterator<Item = Arc<LoadedLayer>>>(layers: I) -> Self {
        Self(layers.into_iter().map(|layer| (layer.key(), layer)).collect())
    }
}

#[cfg(feature = "edit")]
impl Loader {
    /// All that a dynamic payload of any format can depend on.
    pub(crate) fn all_parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.0.formats.0.iter().flat_map(|format| format.parameters())
    }
}
