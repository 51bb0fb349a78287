//! Composes the `clips` and `clipSets` of one prim.
//!
//! The keys of a set compose one by one, over all layers and arcs, so a shot can retime the clips of
//! an asset by giving only `times`. `clipSets` composes only within one layer stack.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::asset::LoadedLayer;
use crate::compose::{ClipSite, View};
use crate::layer::SpecId;
use crate::types::FastSet;
use crate::{Dictionary, LayerOffset, Location, Result, Token, Value};

/// The strongest layer that names the files of a set. The set has its strength, and the paths are
/// relative to it.
pub(super) struct Anchor<'a> {
    pub(super) site: &'a ClipSite,
    pub(super) layer: &'a Arc<LoadedLayer>,
    /// The index of the layer in its stack.
    pub(super) layer_index: usize,
    /// Whether it or a weaker layer of its stack has a template.
    has_template: bool,
    pub(super) location: Location,
    /// The layer in whose time the set runs: the strongest with `active`, from this one up in its
    /// stack. With none, and with a template, it is this one.
    pub(super) timing: Timing,
    /// The strongest layer of its stack with `times`, or this one if that is weaker.
    times: Option<Timing>,
}

/// A layer's index in its stack, and the offset from its times to the stage's.
pub(super) type Timing = (usize, LayerOffset);

/// One entry of the composed `clips`.
pub(super) struct Definition<'a> {
    pub(super) name: String,
    pub(super) anchor: Anchor<'a>,
    pub(super) keys: Dictionary,
    /// The specs that have a part of it. With the name, they tell it from any other definition.
    pub(super) sources: Vec<SpecKey>,
}

impl Definition<'_> {
    /// From the stage times in `times` to those of the set. The order of the product is OpenUSD's.
    /// Where the two layers have different scales, it is not the one that undoes the set's offset.
    pub(super) fn times_offset(&self) -> LayerOffset {
        let (_, own) = self.anchor.timing;
        let other = self.anchor.times.filter(|&(_, offset)| offset != own);
        other.map(|(_, offset)| offset * own.inverse()).unwrap_or_default()
    }
}

/// The address of a layer, and a spec in it.
pub(super) type SpecKey = (usize, SpecId);

#[derive(Default)]
struct Partial<'a> {
    anchor: Option<Anchor<'a>>,
    keys: Dictionary,
    sources: Vec<SpecKey>,
}

/// The sets that the nodes of a prim define, by node and then in the order of `clipSets`.
pub(super) fn compose<'a>(view: &'a View, sites: &'a [ClipSite]) -> Result<Vec<Definition<'a>>> {
    let mut composed: BTreeMap<String, (Dictionary, Vec<SpecKey>)> = BTreeMap::new();
    let (mut anchors, mut anchored) = (Vec::new(), FastSet::default());
    for site in sites.iter().filter(|site| site.has_clips) {
        for (name, mut set) in in_node(view, site)? {
            if let Some(anchor) = set.anchor.filter(|_| anchored.insert(name.clone())) {
                anchors.push((name.clone(), anchor));
            }
            let (keys, sources) = composed.entry(name).or_default();
            sources.extend(set.sources.into_iter().rev());
            for (key, value) in std::mem::take(set.keys.entries_mut()) {
                keys.entries_mut().entry(key).or_insert(value);
            }
        }
    }
    let define = |(name, anchor): (String, _)| {
        let (keys, sources) = composed.remove(&name).unwrap_or_default();
        Definition { name, anchor, keys, sources }
    };
    Ok(anchors.into_iter().map(define).collect())
}

/// The sets of one layer stack that its `clipSets` leaves, in that order.
fn in_node<'a>(view: &'a View, site: &'a ClipSite) -> Result<Vec<(String, Partial<'a>)>> {
    let mut sets: BTreeMap<String, Partial<'a>> = BTreeMap::new();
    let mut order: Vec<Token> = Vec::new();
    for (layer_index, (layer, offset)) in view.site_layers(site).enumerate().rev() {
        let Some(spec) = layer.spec(&site.path) else { continue };
        let field = |name| spec.field(name).filter(|field| field.is_registered());
        if let Some(clips) = field("clips")
            && let Value::Dictionary(mut written) = clips.to_value()?
        {
            let listed: FastSet<Token> = order.iter().cloned().collect();
            for (name, keys) in std::mem::take(written.entries_mut()) {
                let (Value::Dictionary(mut keys), false) = (keys, name.is_empty()) else {
                    continue;
                };
                order.extend(Some(Token::new(&name)).filter(|name| !listed.contains(name)));
                let set = sets.entry(name).or_default();
                let timing = (layer_index, offset);
                if names_files(&keys) {
                    let location = clips.location();
                    let has_template =
                        [&keys, &set.keys].iter().any(|it| it.get("templateAssetPath").is_some());
                    set.anchor = Some(Anchor {
                        site,
                        layer,
                        layer_index,
                        has_template,
                        location,
                        timing,
                        times: set.keys.get("times").map(|_| timing),
                    });
                }
                if let Some(anchor) = &mut set.anchor {
                    if !anchor.has_template && keys.get("active").is_some() {
                        anchor.timing = timing;
                    }
                    anchor.times = keys.get("times").map(|_| timing).or(anchor.times);
                }
                set.sources.push((Arc::as_ptr(layer).addr(), spec.id()));
                set.keys.entries_mut().append(keys.entries_mut());
            }
        }
        if let Some(Value::TokenListOp(edits)) =
            field("clipSets").map(|it| it.to_value()).transpose()?
        {
            edits.apply(&mut order);
        }
    }
    Ok(order.iter().filter_map(|name| sets.remove_entry(name.as_str())).collect())
}

fn names_files(keys: &Dictionary) -> bool {
    matches!(keys.get("assetPaths"), Some(Value::Assets(_)))
        || matches!(keys.get("templateAssetPath"), Some(Value::String(_)))
}
