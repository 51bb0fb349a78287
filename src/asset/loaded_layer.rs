//! A layer that knows where it came from.

use std::ops::Deref;
use std::sync::Arc;

use super::arguments::FormatArguments;
use crate::{Bytes, Layer, LayerFile, Source};

/// A [`Layer`] from a [`Loader`](super::Loader), with the names under which it was found.
#[derive(Debug)]
pub struct LoadedLayer {
    pub(super) layer: Arc<Layer>,
    pub(super) identifier: Arc<str>,
    pub(super) resolved: Option<Arc<str>>,
    /// What its relative paths start from: the resolved path, or a package's root layer.
    pub(super) anchor: Arc<str>,
    pub(super) arguments: FormatArguments,
    /// `None` if a file format or the caller made it.
    #[cfg_attr(not(feature = "edit"), expect(dead_code))]
    pub(crate) contents: Option<LayerContents>,
    #[cfg(feature = "edit")]
    pub(crate) provenance: super::Provenance,
}

/// What a layer was read from, once that was unpacked and turned into UTF-8.
#[derive(Debug)]
#[cfg_attr(not(feature = "edit"), expect(dead_code))]
pub(crate) enum LayerContents {
    Text(Source),
    Crate(Bytes),
}

impl LayerContents {
    /// Those of `file`, which was made of `bytes`.
    pub(super) fn of(file: &LayerFile, bytes: Bytes) -> Self {
        file.source().cloned().map_or(Self::Crate(bytes), Self::Text)
    }
}

impl LoadedLayer {
    /// The layer itself.
    pub fn layer(&self) -> &Layer {
        &self.layer
    }

    /// The same, for an editor to start from.
    #[cfg(feature = "edit")]
    pub(crate) fn shared_layer(&self) -> &Arc<Layer> {
        &self.layer
    }

    /// The identifier by which it was first loaded, with its format arguments.
    pub fn identifier(&self) -> &str {
        &self.identifier
    }

    /// Where it was read from. A layer given to [`Loader::adopt`](super::Loader::adopt) has none.
    pub fn resolved_path(&self) -> Option<&str> {
        self.resolved.as_deref()
    }

    /// The arguments that its format received.
    pub fn arguments(&self) -> &FormatArguments {
        &self.arguments
    }
}

impl Deref for LoadedLayer {
    type Target = Layer;

    fn deref(&self) -> &Layer {
        &self.layer
    }
}
