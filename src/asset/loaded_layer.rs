//! A layer that knows where it came from.

use std::ops::Deref;
use std::sync::Arc;

use super::arguments::FormatArguments;
use crate::Layer;

/// A [`Layer`] from a [`Loader`](super::Loader), with the names under which it was found.
#[derive(Debug)]
pub struct LoadedLayer {
    pub(super) layer: Layer,
    pub(super) identifier: Arc<str>,
    pub(super) resolved: Option<Arc<str>>,
    /// What its relative paths start from: the resolved path, or a package's root layer.
    pub(super) anchor: Arc<str>,
    pub(super) arguments: FormatArguments,
}

impl LoadedLayer {
    /// The layer itself.
    pub fn layer(&self) -> &Layer {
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
