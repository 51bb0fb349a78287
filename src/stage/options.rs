//! The choices that are made before a stage opens.

use std::sync::Arc;

use super::{Interpolation, Stage};
use crate::asset::{LoadedLayer, Loader};
use crate::compose::{ComposeSettings, SubtreeRules};
use crate::schema::Schemas;
use crate::{Path, Result, Token};

/// How to open a [`Stage`]. Paths are absolute paths of prims on that stage.
///
/// ```
/// use usda_stream::asset::{Loader, MemoryResolver};
/// use usda_stream::stage::StageOptions;
///
/// let text = r#"#usda 1.0
/// def "Tree" (variantSets = "season") {
///     variantSet "season" = {
///         "summer" {
///             def "Leaves" {}
///         }
///     }
/// }"#;
/// let stage = StageOptions::new()
///     .loader(Loader::new().resolver(MemoryResolver::new().with("/tree.usda", text)))
///     .select_variant("/Tree".parse()?, "season", "summer")
///     .open("/tree.usda")?;
/// assert!(stage.prim(&"/Tree/Leaves".parse()?).is_some());
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct StageOptions {
    pub(crate) settings: ComposeSettings,
    pub(crate) schemas: Schemas,
    pub(super) interpolation: Interpolation,
    open_clip_limit: Option<usize>,
}

impl StageOptions {
    /// Options that compose everything, as authored, from the file system.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what finds and reads the layers. Stages that share a loader share its layers.
    #[must_use]
    pub fn loader(mut self, loader: Loader) -> Self {
        self.settings.loader = loader;
        self
    }

    /// Sets the schemas that give prims their fallbacks, and kinds their hierarchy.
    #[must_use]
    pub fn schemas(mut self, schemas: Schemas) -> Self {
        self.schemas = schemas;
        self
    }

    /// Sets how values go from one time sample to the next: linearly by default.
    #[must_use]
    pub fn interpolation(mut self, interpolation: Interpolation) -> Self {
        self.interpolation = interpolation;
        self
    }

    /// Sets how many value clips stay open: 64 by default. The one that has gone unused for longest
    /// is closed first, but not while a [`ResolvedValue`](super::ResolvedValue) still needs it.
    #[must_use]
    pub fn open_clip_limit(mut self, most: usize) -> Self {
        self.open_clip_limit = Some(most);
        self
    }

    pub(super) fn most_open_clips(&self) -> usize {
        self.open_clip_limit.unwrap_or(64)
    }

    /// Puts a layer, with its sublayers, over the root layer.
    #[must_use]
    pub fn session_layer(mut self, layer: Arc<LoadedLayer>) -> Self {
        self.settings.session = Some(layer);
        self
    }

    /// Selects a variant, over any selection in the layers; an empty name selects none. A selection
    /// that cannot be met is among the stage's [problems](Stage::problems).
    #[must_use]
    pub fn select_variant(mut self, prim: Path, set: &str, variant: &str) -> Self {
        self.settings
            .variant_selections
            .entry(prim)
            .or_default()
            .insert(set.into(), variant.into());
        self
    }

    /// Wherever a set of this name has no selection, selects the first of `variants` that it has.
    #[must_use]
    pub fn variant_fallbacks(
        mut self,
        set: &str,
        variants: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let variants = variants.into_iter().map(|name| Token::new(name.as_ref()));
        self.settings.variant_fallbacks.insert(set.into(), variants.collect());
        self
    }

    /// Leaves out a layer wherever an arc or a list of sublayers names it. A relative path may start
    /// from the root layer or from the working directory.
    #[must_use]
    pub fn mute(mut self, asset_path: &str) -> Self {
        self.settings.muted.push(asset_path.to_owned());
        self
    }

    /// Whether to load the payloads that [`load`](Self::load) and [`unload`](Self::unload) do not
    /// speak of. They are loaded by default.
    #[must_use]
    pub fn payloads(mut self, loaded: bool) -> Self {
        self.settings.payloads.set_default(loaded);
        self
    }

    /// Loads the payloads of a prim, of its descendants, and of its ancestors.
    #[must_use]
    pub fn load(mut self, prim: Path) -> Self {
        self.settings.payloads.set(prim, true);
        self
    }

    /// Leaves the payloads of a prim and of its descendants unloaded.
    #[must_use]
    pub fn unload(mut self, prim: Path) -> Self {
        self.settings.payloads.set(prim, false);
        self
    }

    /// Composes only this prim, its descendants and its ancestors. Each call adds a subtree.
    #[must_use]
    pub fn mask(mut self, prim: Path) -> Self {
        self.settings.mask.get_or_insert_with(|| SubtreeRules::new(false)).set(prim, true);
        self
    }

    /// Bounds the time and the memory that composing may take, since a few small files can
    /// multiply each other without end.
    ///
    /// A prim takes two steps, each of its specs one, and each arc about ten. The default of 50
    /// million is some ten million prims, in under 2 GB. One prim may have a 256th as many arcs.
    #[must_use]
    pub fn limit(mut self, steps: u64) -> Self {
        self.settings.limit = steps;
        self
    }

    /// Bounds the prims that a traversal through all instances would visit: four billion by default.
    #[must_use]
    pub fn proxy_limit(mut self, prims: u64) -> Self {
        self.settings.proxy_limit = prims;
        self
    }

    /// Opens a file, a package or a URI, and composes it.
    ///
    /// # Errors
    ///
    /// If the root layer cannot be read, or a [limit](Self::limit) is passed. Anything else that
    /// goes wrong is among the stage's [problems](Stage::problems).
    pub fn open(&self, root: impl AsRef<std::path::Path>) -> Result<Stage> {
        self.open_layer(self.settings.loader.open(root)?)
    }

    /// Composes a layer that is already loaded.
    ///
    /// # Errors
    ///
    /// If a [limit](Self::limit) is passed.
    pub fn open_layer(&self, root: Arc<LoadedLayer>) -> Result<Stage> {
        Stage::compose(root, self.clone())
    }
}
