//! A layer with all its sublayers, strongest first.

use std::sync::Arc;

use super::arc::{ArcKind, Author};
use super::composer::{Composer, Cost};
use super::relocates::Relocates;
use crate::asset::expression::Variables;
use crate::asset::{FormatArguments, LoadedLayer};
use crate::layer::SpecId;
use crate::types::{FastMap, FastSet};
use crate::{AssetPath, Error, ErrorKind, Layer, LayerOffset, Path, Result, Spec, Value};

const USUAL_RATE: f64 = 24.0;

#[derive(Debug)]
pub(super) struct LayerStack {
    /// Its number among the layer stacks of one stage.
    pub(super) id: usize,
    pub(super) layers: Vec<StackLayer>,
    /// Time codes per second.
    pub(super) rate: f64,
    pub(super) default_prim: Option<Path>,
    pub(super) variables: Variables,
    pub(super) relocates: Relocates,
}

#[derive(Debug)]
pub(super) struct StackLayer {
    pub(super) layer: Arc<LoadedLayer>,
    /// From the layer's times to the stack's.
    pub(super) offset: LayerOffset,
    pub(super) rate: f64,
}

/// A spec in one layer of a stack.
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

    pub(super) fn author(&self, spec: StackSpec) -> Author {
        Author { layer: self.layer(spec).layer.clone(), spec: spec.id }
    }

    pub(super) fn child(&self, parent: StackSpec, name: &str) -> Option<StackSpec> {
        Some(StackSpec { id: self.spec(parent).child(name)?.id(), ..parent })
    }

    pub(super) fn specs_at(&self, path: &Path) -> impl Iterator<Item = StackSpec> {
        let layers = (0..).zip(&self.layers);
        layers.filter_map(|(layer, it)| Some(StackSpec { layer, id: it.layer.spec(path)?.id() }))
    }
}

/// The sublayers of one layer that are still to be added.
struct Pending {
    /// The layer's index in the stack.
    parent: usize,
    sublayers: std::vec::IntoIter<(AssetPath, LayerOffset)>,
}

impl Composer<'_> {
    /// Builds the stack of `root`, whose expression variables yield to `overrides`.
    pub(super) fn build_stack(
        &mut self,
        root: &Arc<LoadedLayer>,
        session: Option<&Arc<LoadedLayer>>,
        overrides: &Variables,
    ) -> Result<Arc<LayerStack>> {
        let of_session = session.map(|session| Variables::of(session)).unwrap_or_default();
        let variables = overrides.over(&of_session).over(&Variables::of(root));
        let mut rates = ["timeCodesPerSecond", "framesPerSecond"].into_iter().flat_map(|field| {
            session.into_iter().chain([root]).filter_map(move |layer| number(layer, field))
        });
        let rate = rates.next().unwrap_or(USUAL_RATE);

        let mut layers = Vec::new();
        for layer in session.into_iter().chain([root]) {
            // A session layer that says nothing about time follows the root layer.
            let own = authored_rate(layer).unwrap_or(
                if session.is_some_and(|it| Arc::ptr_eq(it, layer)) { rate } else { USUAL_RATE },
            );
            let offset = self.retimed(LayerOffset::IDENTITY, [rate, own], |problem| {
                problem.at(layer.root().location())
            });
            layers.push(StackLayer { layer: layer.clone(), offset, rate: own });
            self.add_sublayers(&mut layers, &variables)?;
        }
        // As in OpenUSD, a layer that is listed twice has the offset of its first place in both.
        let mut offsets = FastMap::default();
        for StackLayer { layer, offset, .. } in &mut layers {
            *offset = *offsets.entry(Arc::as_ptr(layer)).or_insert(*offset);
        }
        let mut problems = Vec::new();
        let relocates = Relocates::of(&layers, &mut problems);
        problems.into_iter().for_each(|problem| self.report(problem));

        let (id, default_prim) = (self.stacks.len(), default_prim(root));
        let stack = Arc::new(LayerStack { id, layers, rate, default_prim, variables, relocates });
        self.stacks.push(stack.clone());
        Ok(stack)
    }

    /// Appends the sublayers of the last layer, and theirs.
    fn add_sublayers(&mut self, layers: &mut Vec<StackLayer>, variables: &Variables) -> Result<()> {
        let mut open = FastSet::default();
        let mut pending = Vec::new();
        let mut entered = layers.len().checked_sub(1);
        loop {
            if let Some(parent) = entered.take() {
                self.spend(Cost::ARC, 1)?;
                open.insert(Arc::as_ptr(&layers[parent].layer));
                pending.push(Pending { parent, sublayers: sublayers(&layers[parent].layer) });
            }
            let Some(Pending { parent, sublayers }) = pending.last_mut() else { return Ok(()) };
            let parent = &layers[*parent];
            let Some((asset, offset)) = sublayers.next() else {
                open.remove(&Arc::as_ptr(&parent.layer));
                pending.pop();
                continue;
            };
            let place = |cause: Error| {
                let author = Author { layer: parent.layer.clone(), spec: parent.layer.root().id() };
                let location = author.locate(ArcKind::Local, asset.as_str());
                Self::explain(&format!("the sublayer @{asset}@"), &cause, location)
            };
            match self.load_sublayer(asset.as_str(), &parent.layer, variables) {
                Ok(Some(layer)) if open.contains(&Arc::as_ptr(&layer)) => {
                    self.report(place(Error::new(ErrorKind::Composition, "it forms a cycle")));
                }
                Ok(Some(layer)) => {
                    let rate = authored_rate(&layer).unwrap_or(USUAL_RATE);
                    let offset = parent.offset * self.retimed(offset, [parent.rate, rate], place);
                    entered = Some(layers.len());
                    layers.push(StackLayer { layer, offset, rate });
                }
                Ok(None) => {}
                Err(cause) => self.report(place(cause)),
            }
        }
    }

    fn load_sublayer(
        &self,
        asset: &str,
        parent: &LoadedLayer,
        variables: &Variables,
    ) -> Result<Option<Arc<LoadedLayer>>> {
        let expanded = variables.expand(asset)?;
        let search = self.search(parent);
        if (expanded.is_empty() && !asset.is_empty()) || self.is_muted(&expanded, search) {
            return Ok(None);
        }
        self.settings.loader.load_in(&expanded, search, &FormatArguments::new()).map(Some)
    }

    /// An arc's offset, scaled from the time codes per second at its far end to those at its near
    /// end. A part that could not be undone is reported and left out.
    pub(super) fn retimed(
        &mut self,
        mut offset: LayerOffset,
        [near, far]: [f64; 2],
        place: impl Fn(Error) -> Error,
    ) -> LayerOffset {
        let is_usable = |offset: LayerOffset| offset.is_finite() && offset.inverse().is_finite();
        if !is_usable(offset) {
            let message = "its offset and scale must be finite, and the scale not zero";
            self.report(place(Error::new(ErrorKind::Composition, message)));
            offset = LayerOffset::IDENTITY;
        }
        if near.total_cmp(&far).is_eq() {
            return offset;
        }
        let scaled = LayerOffset::new(offset.offset(), offset.scale() * near / far);
        if is_usable(scaled) {
            return scaled;
        }
        let message = format!("{far} time codes per second cannot be converted to {near}");
        self.report(place(Error::new(ErrorKind::Composition, message)));
        offset
    }
}

fn number(layer: &Layer, field: &str) -> Option<f64> {
    layer.root().field(field)?.decode().ok()
}

fn authored_rate(layer: &Layer) -> Option<f64> {
    number(layer, "timeCodesPerSecond").or_else(|| number(layer, "framesPerSecond"))
}

fn sublayers(layer: &Layer) -> std::vec::IntoIter<(AssetPath, LayerOffset)> {
    match layer.root().field(ArcKind::Local.field()).map(|field| field.to_value()) {
        Some(Ok(Value::SubLayers(sublayers))) => sublayers.into_iter(),
        _ => Vec::new().into_iter(),
    }
}

/// `defaultPrim` is a name or a path, with or without its first slash.
fn default_prim(layer: &Layer) -> Option<Path> {
    let written: Path = layer.root().field("defaultPrim")?.to_str().ok()?.parse().ok()?;
    written.to_absolute(&Path::root()).filter(|it| it.is_prim() && !it.has_variant_selection())
}
