//! Builds a layer stack: loads the sublayers of a layer, and works out their time offsets.

use std::sync::Arc;

use super::arc_kind::{ArcKind, AuthoringSpec, arc_problem};
use super::budget::Cost;
use super::cache::Cache;
use super::composer::{Composer, Finding};
use super::layer_stack::{LayerStack, StackLayer};
use super::relocates::Relocates;
use crate::asset::expression::Variables;
use crate::asset::{FormatArguments, LoadedLayer};
use crate::types::{FastMap, FastSet};
use crate::{AssetPath, Error, ErrorKind, Layer, LayerOffset, Path, Result, Value};

const DEFAULT_TIME_CODES_PER_SECOND: f64 = 24.0;

/// The sublayers of one layer that are still to be added.
struct PendingSublayers {
    /// The layer's index in the stack.
    parent: usize,
    sublayers: std::vec::IntoIter<(AssetPath, LayerOffset)>,
}

impl Composer<'_> {
    /// The layer stack of `root`, as the target of a reference or a payload. `overrides` are the
    /// expression variables of the referring layer stack.
    pub(super) fn referenced_stack(
        &mut self,
        root: &Arc<LoadedLayer>,
        overrides: &Variables,
    ) -> Result<Arc<LayerStack>> {
        let key = (Arc::as_ptr(root).addr(), overrides.clone());
        let known = self.cache.referenced_stacks().get(&key).cloned();
        let stack = match known {
            Some(stack) => stack,
            None => {
                // Another thread may be building it too. The first to finish wins.
                let built = self.build_stack(root, None, overrides)?;
                self.cache.referenced_stacks().entry(key).or_insert(built).clone()
            }
        };
        self.findings.push(Finding::Stack(stack.clone()));
        Ok(stack)
    }

    /// Builds the layer stack of `root`. `overrides` win over its own expression variables.
    pub(super) fn build_stack(
        &mut self,
        root: &Arc<LoadedLayer>,
        session: Option<&Arc<LoadedLayer>>,
        overrides: &Variables,
    ) -> Result<Arc<LayerStack>> {
        session.into_iter().chain([root]).try_for_each(|it| it.check_composition_fields())?;
        let of_session = session.map(|session| Variables::of(session)).unwrap_or_default();
        let variables = overrides.over(&of_session).over(&Variables::of(root));
        let mut rates = ["timeCodesPerSecond", "framesPerSecond"].into_iter().flat_map(|field| {
            session.into_iter().chain([root]).filter_map(move |layer| number(layer, field))
        });
        let rate = rates.next().unwrap_or(DEFAULT_TIME_CODES_PER_SECOND);

        let (mut layers, earlier_findings) = (Vec::new(), self.findings.len());
        for layer in session.into_iter().chain([root]) {
            // As in OpenUSD, a session layer with no rate does not take that of the root layer.
            let own = authored_rate(layer).unwrap_or(DEFAULT_TIME_CODES_PER_SECOND);
            let offset = self.scaled_offset(LayerOffset::IDENTITY, [rate, own], |problem| {
                problem.at(layer.root().location())
            });
            layers.push(StackLayer { layer: layer.clone(), offset, time_codes_per_second: own });
            self.add_sublayers(&mut layers, &variables)?;
        }
        // As in OpenUSD, a layer that is in the stack twice gets the offset of its first occurrence
        // both times.
        let mut offsets = FastMap::default();
        for StackLayer { layer, offset, .. } in &mut layers {
            *offset = *offsets.entry(Arc::as_ptr(layer)).or_insert(*offset);
        }
        let mut problems = Vec::new();
        let relocates = Relocates::of(layers.iter().map(|it| &it.layer), &mut problems);
        problems.into_iter().for_each(|problem| self.report(problem));

        self.meter.charge(Cost::ARC, relocates.len());
        // The stack keeps its own problems, for whichever prim is the first to use it.
        let problems =
            self.findings.drain(earlier_findings..).filter_map(|finding| match finding {
                Finding::Problem(problem) => Some(problem),
                Finding::Stack(_) => None,
            });
        Ok(Arc::new(LayerStack {
            id: self.cache.new_stack_id(),
            may_have_clips: layers.iter().any(|it| it.layer.may_have_field("clips")),
            layers,
            time_codes_per_second: rate,
            default_prim: default_prim(root),
            variables,
            relocates,
            problems: problems.collect(),
            child_tables: self.cache.groups_children.then(Default::default),
        }))
    }

    /// Appends the sublayers of the last of `layers`, and theirs, depth first.
    fn add_sublayers(&mut self, layers: &mut Vec<StackLayer>, variables: &Variables) -> Result<()> {
        // The layers from the top down to the present one. To meet one of them again is a cycle.
        let mut open = FastSet::default();
        let mut pending = Vec::new();
        let mut entered = layers.len().checked_sub(1);
        loop {
            if let Some(parent) = entered.take() {
                let (cache, layer) = (self.cache, &layers[parent].layer);
                let sublayers = sublayers(layer);
                self.meter.charge(Cost::ARC, sublayers.len());
                self.meter.check()?;
                cache.load_ahead(sublayers.as_slice(), |(asset, _)| {
                    _ = cache.load_sublayer(asset.as_str(), layer, variables);
                });
                open.insert(Arc::as_ptr(layer));
                pending.push(PendingSublayers { parent, sublayers });
            }
            let Some(PendingSublayers { parent, sublayers }) = pending.last_mut() else {
                return Ok(());
            };
            let parent = &layers[*parent];
            let Some((asset, offset)) = sublayers.next() else {
                open.remove(&Arc::as_ptr(&parent.layer));
                pending.pop();
                continue;
            };
            let locate = |cause: Error| {
                let authoring_spec =
                    AuthoringSpec { layer: parent.layer.clone(), spec: parent.layer.root().id() };
                let location = authoring_spec.locate(ArcKind::Local, asset.as_str());
                arc_problem(&format!("the sublayer @{asset}@"), &cause, location)
            };
            match self.cache.load_sublayer(asset.as_str(), &parent.layer, variables) {
                Ok(Some(layer)) if open.contains(&Arc::as_ptr(&layer)) => {
                    self.report(locate(Error::new(ErrorKind::Composition, "it forms a cycle")));
                }
                Ok(Some(layer)) => {
                    let rate = authored_rate(&layer).unwrap_or(DEFAULT_TIME_CODES_PER_SECOND);
                    let offset = parent.offset
                        * self.scaled_offset(offset, [parent.time_codes_per_second, rate], locate);
                    entered = Some(layers.len());
                    layers.push(StackLayer { layer, offset, time_codes_per_second: rate });
                }
                Ok(None) => {}
                Err(cause) => self.report(locate(cause)),
            }
        }
    }

    /// Adds to an authored offset the scale between two rates of time codes per second: that of the
    /// layer with the arc (outer), and that of the layer it names (inner). An offset or a scale
    /// that has no finite inverse is reported, through `locate`, and ignored.
    pub(super) fn scaled_offset(
        &mut self,
        mut offset: LayerOffset,
        [outer_rate, inner_rate]: [f64; 2],
        locate: impl Fn(Error) -> Error,
    ) -> LayerOffset {
        let is_usable = |offset: LayerOffset| offset.is_finite() && offset.inverse().is_finite();
        if !is_usable(offset) {
            let message = "its offset and scale must be finite, and the scale not zero";
            self.report(locate(Error::new(ErrorKind::Composition, message)));
            offset = LayerOffset::IDENTITY;
        }
        if outer_rate.total_cmp(&inner_rate).is_eq() {
            return offset;
        }
        let scaled = LayerOffset::new(offset.offset(), offset.scale() * outer_rate / inner_rate);
        if is_usable(scaled) {
            return scaled;
        }
        let message =
            format!("{inner_rate} time codes per second cannot be converted to {outer_rate}");
        self.report(locate(Error::new(ErrorKind::Composition, message)));
        offset
    }
}

impl Cache<'_> {
    /// `None` if the sublayer is muted, or its path is an expression that gives no text.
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
        let loaded = self.settings.loader.load_in(&expanded, search, &FormatArguments::new())?;
        Ok(Some(self.settings.overlay.over(loaded)))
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
    let authored: Path = layer.root().field("defaultPrim")?.to_str().ok()?.parse().ok()?;
    authored.to_absolute(&Path::root()).filter(|it| it.is_prim() && !it.has_variant_selection())
}
