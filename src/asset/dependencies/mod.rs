//! Everything that a layer refers to, directly or through other layers.

mod clips;
#[cfg(feature = "edit")]
pub(crate) mod inventory;
mod mentions;
mod walk;

use std::collections::BTreeMap;
use std::fmt;

use super::{LoadedLayer, Loader};
use crate::{Error, Location};

impl Loader {
    /// Finds what `root` refers to, through every variant and every layer that it leads to, as
    /// OpenUSD's `UsdUtils.ComputeAllDependencies` does. It converts no numeric array.
    ///
    /// Where a search leads to several files, it lists the one that a stage loads. The pins of a
    /// [`CachingResolver`](super::CachingResolver) afterwards cover all of
    /// [`stage_dependencies`](Self::stage_dependencies).
    pub fn dependencies(&self, root: &LoadedLayer) -> Dependencies {
        walk::listed(self, root)
    }

    /// Finds whatever a stage on `root` may load, under any choice of variants.
    ///
    /// Unlike OpenUSD's list, this has the files that are only beside the root layer, and gives
    /// expression variables the values that they have on a stage.
    pub fn stage_dependencies(&self, root: &LoadedLayer) -> Dependencies {
        walk::of_stage(self, root)
    }
}

/// What [`Loader::dependencies`] found.
///
/// ```
/// use usda_stream::asset::{DependencyKind, Loader, MemoryResolver};
///
/// let assets = MemoryResolver::new().with("/shot.usda", "#usda 1.0\n(subLayers = [@./set.usda@])");
/// let loader = Loader::new().resolver(assets);
/// let found = loader.dependencies(&*loader.open("/shot.usda")?);
///
/// let set = &found.of(found.root())[0];
/// assert_eq!(set.kind(), DependencyKind::SubLayer);
/// assert_eq!((set.resolved_path(), set.location().line()), (None, 2));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dependencies {
    root: String,
    layers: Vec<String>,
    assets: Vec<String>,
    unresolved: Vec<String>,
    by_layer: BTreeMap<String, Vec<Dependency>>,
    /// Values that cannot be decoded, and so may hide asset paths.
    invalid: Vec<Error>,
    warnings: Vec<Error>,
}

impl Dependencies {
    /// The resolved path of the root, or the name of a root that has none.
    pub fn root(&self) -> &str {
        &self.root
    }

    /// The resolved paths of the layers, sorted, with the root and with those that cannot be read.
    pub fn layers(&self) -> &[String] {
        &self.layers
    }

    /// The resolved paths of everything else that exists, sorted.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// The identifiers that lead nowhere, sorted.
    pub fn unresolved(&self) -> &[String] {
        &self.unresolved
    }

    /// What one of the [`layers`](Self::layers) refers to itself, in the order of its file.
    pub fn of(&self, layer: &str) -> &[Dependency] {
        self.by_layer.get(layer).map_or(&[], Vec::as_slice)
    }

    /// Why paths are unresolved and layers unreadable. With none, the scene is complete.
    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        self.by_layer.values().flatten().filter_map(Dependency::error).chain(&self.invalid)
    }

    /// The variable expressions that cannot be evaluated. As in OpenUSD, they name no asset.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

/// One asset that a layer refers to. A UDIM set or a clip template gives one for each of its files.
#[derive(Clone, Debug)]
pub struct Dependency {
    kind: DependencyKind,
    asset_path: String,
    location: Location,
    resolved: Option<String>,
    is_layer: bool,
    error: Option<Error>,
}

impl Dependency {
    /// What the layer uses it for.
    pub fn kind(&self) -> DependencyKind {
        self.kind
    }

    /// The path as it was written, with its expression variables, tile or frame filled in.
    pub fn asset_path(&self) -> &str {
        &self.asset_path
    }

    /// The first place in the layer where it is written.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Where the path leads, if anywhere.
    pub fn resolved_path(&self) -> Option<&str> {
        self.resolved.as_deref()
    }

    /// Whether it is a layer, which has [dependencies](Dependencies::of) of its own.
    pub fn is_layer(&self) -> bool {
        self.is_layer
    }

    /// Why the path leads nowhere, with the places tried, or why its layer cannot be read.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
}

/// What a layer uses an asset for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DependencyKind {
    /// One of its `subLayers`.
    SubLayer,
    /// A reference.
    Reference,
    /// A payload.
    Payload,
    /// A value clip, or the manifest of a set of them.
    Clip,
    /// The default or a time sample of an attribute.
    Attribute,
    /// A value in any other metadata.
    Metadata,
}

impl DependencyKind {
    /// Its name, in lower case.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::SubLayer => "sublayer",
            Self::Reference => "reference",
            Self::Payload => "payload",
            Self::Clip => "clip",
            Self::Attribute => "attribute",
            Self::Metadata => "metadata",
        }
    }
}

impl fmt::Display for DependencyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
