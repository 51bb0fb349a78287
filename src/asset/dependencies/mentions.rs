//! The asset paths that one layer holds.

use std::collections::HashSet;

use super::DependencyKind;
use crate::{AssetPath, Error, Layer, LazyValue, Location, Result, Scalar, Spec, SpecKind, Value};

/// Finding a path inside a value reads the value again, so those of a long list share its place.
const MOST_LOCATED: usize = 64;

/// A path as a layer wrote it.
pub(super) struct Mention {
    pub(super) kind: DependencyKind,
    pub(super) path: String,
    /// Whether it is the pattern that the files of a set of clips follow.
    pub(super) is_template: bool,
    pub(super) location: Location,
}

/// Each path that `layer` holds, once for each use that it has, and the first value that is invalid.
pub(super) fn mentions(layer: &Layer) -> (Vec<Mention>, Option<Error>) {
    let mut collector = Collector::default();
    let mut first_error = None;
    for spec in layer.specs() {
        if let Err(error) = collector.spec(spec) {
            first_error.get_or_insert(error);
        }
    }
    collector.mentions.sort_by_key(|mention| mention.location.span().start);
    (collector.mentions, first_error)
}

#[derive(Default)]
struct Collector {
    mentions: Vec<Mention>,
    seen: HashSet<(DependencyKind, String, bool)>,
}

impl Collector {
    fn spec(&mut self, spec: Spec<'_>) -> Result<()> {
        let is_prim = matches!(spec.kind(), SpecKind::Prim | SpecKind::Variant);
        let holds_assets = spec.value_type().is_some_and(|ty| ty.scalar() == Scalar::Asset);
        for (name, field) in spec.fields().filter(|(_, field)| field.is_registered()) {
            let kind = match name {
                "subLayers" => DependencyKind::SubLayer,
                "references" => DependencyKind::Reference,
                "payload" => DependencyKind::Payload,
                "clips" => DependencyKind::Clip,
                "default" if holds_assets => DependencyKind::Attribute,
                "default" | "spline" | "inactiveIds" | "targetPaths" | "connectionPaths" => {
                    continue;
                }
                _ if field.value_type().is_some_and(|ty| ty.scalar() != Scalar::Asset) => continue,
                _ => DependencyKind::Metadata,
            };
            let mut value = field.to_value_without_arrays()?;
            if let ("assetInfo", true, Value::Dictionary(info)) = (name, is_prim, &mut value) {
                // It names the asset that the prim is part of, not one that the prim needs.
                info.remove("identifier");
            }
            self.add(kind, field, asset_paths(&value), false);
            if kind == DependencyKind::Clip {
                self.add(kind, field, clip_templates(&value), true);
            }
        }
        if let Some(samples) = spec.time_samples().filter(|_| holds_assets) {
            for sample in (0..samples.len()).filter_map(|index| samples.get(index)) {
                self.add(
                    DependencyKind::Attribute,
                    sample,
                    asset_paths(&sample.to_value()?),
                    false,
                );
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        kind: DependencyKind,
        value: LazyValue<'_>,
        paths: Vec<String>,
        is_template: bool,
    ) {
        let located = paths.len() <= MOST_LOCATED;
        for path in paths {
            if !path.is_empty() && self.seen.insert((kind, path.clone(), is_template)) {
                let location = if located { value.locate(&path) } else { value.location() };
                self.mentions.push(Mention { kind, path, is_template, location });
            }
        }
    }
}

/// Arcs that are only deleted or reordered name no asset.
fn asset_paths(value: &Value) -> Vec<String> {
    let mut paths = Vec::new();
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        match value {
            Value::Asset(asset) => paths.push(asset.to_string()),
            Value::Assets(assets) => paths.extend(assets.iter().map(AssetPath::to_string)),
            Value::SubLayers(layers) => paths.extend(layers.iter().map(|(it, _)| it.to_string())),
            Value::Dictionary(entries) => pending.extend(entries.iter().map(|(_, value)| value)),
            Value::ReferenceListOp(edits) => {
                let mut arcs = Vec::new();
                edits.apply(&mut arcs);
                paths.extend(arcs.iter().map(|arc| arc.asset().to_owned()));
            }
            _ => {}
        }
    }
    paths
}

fn clip_templates(clips: &Value) -> Vec<String> {
    let sets = clips.as_dictionary().into_iter().flat_map(|sets| sets.iter());
    let templates =
        sets.filter_map(|(_, set)| match set.as_dictionary()?.get("templateAssetPath")? {
            Value::String(template) => Some(template.clone()),
            _ => None,
        });
    templates.collect()
}
