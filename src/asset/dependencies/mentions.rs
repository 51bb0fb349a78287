//! The asset paths that one layer holds.

use std::collections::HashSet;

use super::DependencyKind;
use crate::asset::Loader;
use crate::layer::SPECS_PER_CHECKPOINT;
use crate::{
    ArrayEdit, AssetPath, Error, Layer, LazyValue, ListPosition, Location, Result, Scalar, Spec,
    SpecKind, Value,
};

/// Finding a path inside a value reads the value again, so those of a long list share its place.
const MOST_LOCATED: usize = 64;

/// A path as a layer wrote it.
pub(super) struct Mention {
    pub(super) kind: DependencyKind,
    pub(super) path: String,
    pub(super) role: Role,
    pub(super) location: Location,
}

/// How a path stands in its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Plain,
    /// As the pattern that the files of a set of clips follow.
    Template,
    /// As an element in an array edit, where OpenUSD lists none.
    Edit,
    /// As an arc that is only deleted or reordered, and so brings in no asset.
    Inactive,
}

/// Each path that `layer` holds, once for each use that it has, and the first value that is invalid.
pub(super) fn mentions(loader: &Loader, layer: &Layer) -> (Vec<Mention>, Option<Error>) {
    let mut collector = Collector::default();
    let mut first_error = None;
    for (index, spec) in layer.specs().enumerate() {
        if index.is_multiple_of(SPECS_PER_CHECKPOINT) {
            loader.pass_checkpoint();
        }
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
    seen: HashSet<(DependencyKind, String, Role)>,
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
            self.value(kind, field, &value)?;
            if kind == DependencyKind::Clip {
                self.add(kind, field, clip_templates(&value), Role::Template);
            }
        }
        if let Some(samples) = spec.time_samples().filter(|_| holds_assets) {
            for sample in (0..samples.len()).filter_map(|index| samples.get(index)) {
                self.value(DependencyKind::Attribute, sample, &sample.to_value()?)?;
            }
        }
        Ok(())
    }

    fn value(&mut self, kind: DependencyKind, place: LazyValue<'_>, value: &Value) -> Result<()> {
        self.add(kind, place, asset_paths(value), Role::Plain);
        match (value, place.value_type()) {
            (Value::ReferenceListOp(edits), _) => {
                let arcs = [ListPosition::Delete, ListPosition::Reorder].map(|it| edits.items(it));
                let paths = arcs.into_iter().flatten().map(|arc| arc.asset().to_owned());
                self.add(kind, place, paths.collect(), Role::Inactive);
            }
            (Value::ArrayEdit(text), Some(ty)) => {
                let mut edit = ArrayEdit::parse(text, ty).map_err(|it| it.at(place.location()))?;
                let paths = edit.literals_mut().flat_map(|element| asset_paths(element));
                self.add(kind, place, paths.collect(), Role::Edit);
            }
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, kind: DependencyKind, value: LazyValue<'_>, paths: Vec<String>, role: Role) {
        let located = paths.len() <= MOST_LOCATED;
        for path in paths {
            if !path.is_empty() && self.seen.insert((kind, path.clone(), role)) {
                let location = if located { value.locate(&path) } else { value.location() };
                self.mentions.push(Mention { kind, path, role, location });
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
