//! A composition as one stage sees it.
//!
//! A change of values leaves the hierarchy as it is, and specs keep their ids. So the stages before
//! and after it share one [`Composition`], and differ only in the layers that its ids lead into.

use std::ops::Deref;
use std::sync::Arc;

use super::arc_chains::PrimStackEntry;
use super::clip_sites::ClipSite;
use super::composition::Composition;
use crate::asset::{LoadedLayer, ReadingId};
use crate::types::{FastMap, FastSet};
use crate::{LayerOffset, Location, Spec};

/// Layers are to be reached through this, since those of the composition may be out of date.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub(super) composition: Arc<Composition>,
    /// The layers that have changed since they were composed.
    pub(super) revisions: FastMap<ReadingId, Arc<LoadedLayer>>,
}

impl View {
    pub(crate) fn new(composition: Composition) -> Self {
        Self { composition: Arc::new(composition), revisions: FastMap::default() }
    }

    /// The same composition, whose ids lead into `layers` where those are revisions of its own.
    #[cfg(feature = "edit")]
    pub(crate) fn with_revisions<'a>(
        &self,
        layers: impl Iterator<Item = &'a Arc<LoadedLayer>>,
    ) -> Self {
        let revisions = layers.map(|layer| (layer.reading(), Arc::clone(layer))).collect();
        Self { composition: Arc::clone(&self.composition), revisions }
    }

    /// The composition, until another view shares it.
    pub(crate) fn get_mut(&mut self) -> Option<&mut Composition> {
        Arc::get_mut(&mut self.composition)
    }

    #[inline]
    fn latest<'a>(&'a self, layer: &'a Arc<LoadedLayer>) -> &'a Arc<LoadedLayer> {
        if self.revisions.is_empty() { layer } else { self.revision_of(layer) }
    }

    #[cold]
    fn revision_of<'a>(&'a self, layer: &'a Arc<LoadedLayer>) -> &'a Arc<LoadedLayer> {
        self.revisions.get(&layer.reading()).unwrap_or(layer)
    }

    #[inline]
    pub(crate) fn layer(&self, entry: PrimStackEntry) -> &Arc<LoadedLayer> {
        self.latest(&self.chains.stack_of(entry.chain).layer(entry.spec).layer)
    }

    #[inline]
    pub(crate) fn spec(&self, entry: PrimStackEntry) -> Spec<'_> {
        self.layer(entry).by_id(entry.spec.id)
    }

    /// The layers of the entry's layer stack, strongest first.
    pub(crate) fn stack(&self, entry: PrimStackEntry) -> impl Iterator<Item = &LoadedLayer> {
        self.chains.stack_of(entry.chain).layers.iter().map(|it| &**self.latest(&it.layer))
    }

    /// The layers of a site, strongest first, each with the offset from its times to the stage's.
    pub(crate) fn site_layers<'a>(
        &'a self,
        site: &ClipSite,
    ) -> impl DoubleEndedIterator<Item = (&'a Arc<LoadedLayer>, LayerOffset)> + ExactSizeIterator + use<'a>
    {
        let (offset, stack) = (self.chains.offset(site.chain), self.chains.stack_of(site.chain));
        stack.layers.iter().map(move |it| (self.latest(&it.layer), offset * it.offset))
    }

    pub(crate) fn arc_location(&self, entry: PrimStackEntry) -> Option<Location> {
        let arc = self.chains.last_arc(entry.chain);
        let authoring_spec = arc.authoring_spec.as_ref()?;
        let spec = self.latest(&authoring_spec.layer).by_id(authoring_spec.spec);
        Some(spec.field(arc.kind.field())?.location())
    }

    pub(crate) fn layer_stack(&self) -> impl Iterator<Item = &Arc<LoadedLayer>> {
        self.stacks[0].layers.iter().map(|it| self.latest(&it.layer))
    }

    pub(crate) fn layers(&self) -> impl Iterator<Item = &Arc<LoadedLayer>> {
        let mut seen = FastSet::default();
        let all = self.stacks.iter().flat_map(|stack| &stack.layers).map(|it| &it.layer);
        all.filter(move |layer| seen.insert(Arc::as_ptr(layer).addr())).map(|it| self.latest(it))
    }
}

impl Deref for View {
    type Target = Composition;

    #[inline]
    fn deref(&self) -> &Composition {
        &self.composition
    }
}
