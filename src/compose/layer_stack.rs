//! A layer with all its sublayers, strongest first.

use std::sync::Arc;

use super::arc_kind::AuthoringSpec;
use super::relocates::Relocates;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::layer::SpecId;
use crate::{LayerOffset, Path, Spec};

#[derive(Debug)]
pub(super) struct LayerStack {
    /// Its index among the layer stacks of the stage. The root layer stack has 0.
    pub(super) id: usize,
    pub(super) layers: Vec<StackLayer>,
    pub(super) time_codes_per_second: f64,
    pub(super) default_prim: Option<Path>,
    /// Its expression variables, after those of the referring layer stacks have overridden them.
    pub(super) variables: Variables,
    pub(super) relocates: Relocates,
}

/// One layer of a layer stack.
#[derive(Debug)]
pub(super) struct StackLayer {
    pub(super) layer: Arc<LoadedLayer>,
    /// From the layer's times to the stack's.
    pub(super) offset: LayerOffset,
    pub(super) time_codes_per_second: f64,
}

/// A spec in a layer stack: the index of its layer, and the spec in that layer.
#[derive(Clone, Copy, Debug)]
pub(super) struct StackSpec {
    pub(super) layer: u32,
    pub(super) id: SpecId,
}

impl LayerStack {
    pub(super) fn layer(&self, spec: StackSpec) -> &StackLayer {
        &self.layers[spec.layer as usize]
    }

    pub(super) fn spec(&self, spec: StackSpec) -> Spec<'_> {
        self.layer(spec).layer.by_id(spec.id)
    }

    pub(super) fn authoring_spec(&self, spec: StackSpec) -> AuthoringSpec {
        AuthoringSpec { layer: self.layer(spec).layer.clone(), spec: spec.id }
    }

    pub(super) fn child(&self, parent: StackSpec, name: &str) -> Option<StackSpec> {
        Some(StackSpec { id: self.spec(parent).child(name)?.id(), ..parent })
    }

    pub(super) fn has_clips(&self, specs: &[StackSpec]) -> bool {
        specs.iter().any(|&spec| self.spec(spec).field("clips").is_some())
    }

    pub(super) fn specs_at(&self, path: &Path) -> impl Iterator<Item = StackSpec> {
        let layers = (0..).zip(&self.layers);
        layers.filter_map(|(layer, it)| Some(StackSpec { layer, id: it.layer.spec(path)?.id() }))
    }
}
