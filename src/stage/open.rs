//! An open stage.

use std::fmt;
use std::sync::Arc;

use super::memo::Memo;
use super::{Predicate, Prim, Prims, StageOptions};
use crate::asset::{FormatArguments, LoadedLayer, Loader, Search};
use crate::compose::{Composition, PrimHandle, View};
use crate::types::PathElement;
use crate::{Error, Path, Result, Source};

/// A root layer and all that it brings in, composed into one hierarchy of [`Prim`]s.
///
/// A stage never changes, and can be read from any number of threads. To choose other variants or
/// payloads, open another with the same [`Loader`], which reads no file twice.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::Stage;
///
/// let text = "#usda 1.0\ndef Xform \"Lamp\" (references = @./missing.usda@) {}\n";
/// let stage = Stage::new(Source::from(text))?;
/// assert!(stage.prim(&"/Lamp".parse()?).is_some());
/// assert_eq!(stage.problems()[0].subject(), Some("/Lamp"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct Stage {
    pub(crate) composition: View,
    root_layer: Arc<LoadedLayer>,
    options: StageOptions,
    pub(super) memo: Memo,
}

impl Stage {
    /// Opens a file, a package or a URI with the default [`StageOptions`].
    ///
    /// # Errors
    ///
    /// As for [`StageOptions::open`].
    pub fn open(root: impl AsRef<std::path::Path>) -> Result<Self> {
        StageOptions::new().open(root)
    }

    /// Composes a source that is already in memory. Its relative asset paths start from the
    /// working directory.
    ///
    /// # Errors
    ///
    /// As for [`StageOptions::open`].
    pub fn new(source: Source) -> Result<Self> {
        let options = StageOptions::new();
        options.open_layer(options.settings.loader.adopt(source)?)
    }

    pub(super) fn compose(root_layer: Arc<LoadedLayer>, options: StageOptions) -> Result<Self> {
        let composition = Composition::new(&root_layer, &options.settings, &options.schemas)?;
        let mut stage = Self::of_view(View::new(composition), root_layer, options);
        let unmet = stage.unmet_selections();
        stage.composition.get_mut().expect("a new composition has one view").problems.extend(unmet);
        Ok(stage)
    }

    pub(crate) fn of_view(
        composition: View,
        root_layer: Arc<LoadedLayer>,
        options: StageOptions,
    ) -> Self {
        Self { composition, root_layer, options, memo: Memo::default() }
    }

    /// What could not be composed, each with its prim, its arc and the place where that is written.
    /// Everything else is on the stage.
    pub fn problems(&self) -> &[Error] {
        &self.composition.problems
    }

    /// The prim at `/`, whose children are the root prims.
    pub fn root(&self) -> Prim<'_> {
        Prim::new(self, PrimHandle::ROOT)
    }

    /// The prim at an absolute path, which may lead into an instance or a prototype.
    pub fn prim(&self, path: &Path) -> Option<Prim<'_>> {
        let elements = path.is_absolute().then(|| path.elements_below(0))?;
        elements.into_iter().try_fold(self.root(), |parent, element| {
            let PathElement::Prim(name) = element else { return None };
            parent.child(name).or_else(|| {
                let number: usize = name.rsplit_once('_')?.1.parse().ok()?;
                let prototype = self.prototypes().nth(number.checked_sub(1)?)?;
                (parent.is_root() && prototype.name() == name).then_some(prototype)
            })
        })
    }

    /// The prim that the root layer names as its `defaultPrim`.
    pub fn default_prim(&self) -> Option<Prim<'_>> {
        self.prim(self.composition.default_prim()?)
    }

    /// The prims that meet [`Predicate::DEFAULT`], depth first.
    pub fn traverse(&self) -> Prims<'_> {
        self.traverse_with(Predicate::DEFAULT)
    }

    /// The prims that meet `predicate` and whose ancestors do, depth first, without `/`.
    pub fn traverse_with(&self, predicate: Predicate) -> Prims<'_> {
        Prims::new(self.root().children_with(predicate))
    }

    /// The roots of what instances share: `/__Prototype_1` and so on. No traversal reaches them.
    pub fn prototypes(&self) -> impl Iterator<Item = Prim<'_>> {
        self.composition.prototypes().map(|id| Prim::new(self, PrimHandle::direct(id)))
    }

    /// The layer that the stage was opened on.
    pub fn root_layer(&self) -> &Arc<LoadedLayer> {
        &self.root_layer
    }

    /// The layer that overrides the root layer, if [one was given](StageOptions::session_layer).
    pub fn session_layer(&self) -> Option<&Arc<LoadedLayer>> {
        self.options.settings.session.as_ref()
    }

    /// The session layer, the root layer and their sublayers, strongest first.
    pub fn layer_stack(&self) -> impl Iterator<Item = &LoadedLayer> {
        self.composition.layer_stack().map(|layer| &**layer)
    }

    /// Every layer that composition opened, each once.
    pub fn layers(&self) -> impl Iterator<Item = &LoadedLayer> {
        self.composition.layers().map(|layer| &**layer)
    }

    /// What finds and reads the stage's assets.
    pub fn loader(&self) -> &Loader {
        &self.options.settings.loader
    }

    /// How many of the stage's time codes make a second. Times in other layers are scaled to this.
    pub fn time_codes_per_second(&self) -> f64 {
        self.composition.time_codes_per_second()
    }

    /// How to look for an asset that is written in `layer`.
    pub(crate) fn search<'a>(&'a self, layer: &'a LoadedLayer) -> Search<'a> {
        Search { layer, root: &self.root_layer }
    }

    /// Loads a layer that is named in `layer`, and is no part of the composition.
    pub(super) fn load(&self, asset: &str, layer: &LoadedLayer) -> Result<Arc<LoadedLayer>> {
        let loaded = self.loader().load_in(asset, self.search(layer), &FormatArguments::new())?;
        Ok(self.options.settings.overlay.over(loaded))
    }

    pub(crate) fn options(&self) -> &StageOptions {
        &self.options
    }

    /// One more than the highest [`Prim::slot`].
    pub(crate) fn slots(&self) -> usize {
        self.composition.prim_count()
    }

    /// The prim that has this [`Prim::slot`], and is no proxy.
    #[cfg(feature = "edit")]
    pub(crate) fn prim_in_slot(&self, slot: usize) -> Prim<'_> {
        Prim::new(self, PrimHandle::direct(crate::compose::PrimId(slot as u32)))
    }
}

impl fmt::Debug for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stage").field("root", &self.root_layer.identifier()).finish_non_exhaustive()
    }
}
