//! Gives a value from a layer the meaning that it has on the stage.

use super::{Opinion, Prim, interpolate, path_expression};
use crate::asset::LoadedLayer;
use crate::compose::ClipSite;
use crate::types::Storage;
use crate::{AssetPath, LayerOffset, Path, Result, Value};

/// The layer that a value is written in, and how that relates to the stage.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub(super) layer: &'a LoadedLayer,
    pub(super) offset: LayerOffset,
    pub(super) node: Node<'a>,
}

/// The node of the prim's index that a value comes through.
#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Of(Opinion<'a>),
    /// That of a clip set's anchor.
    Anchor(&'a ClipSite),
}

impl<'a> From<Opinion<'a>> for Origin<'a> {
    fn from(opinion: Opinion<'a>) -> Self {
        Self { layer: opinion.layer(), offset: opinion.offset(), node: Node::Of(opinion) }
    }
}

/// Moves time codes, resolves asset paths and maps path expressions across arcs. What a dictionary
/// holds is left to the caller.
pub(super) fn localize(value: &mut Value, prim: Prim<'_>, origin: Origin<'_>) -> Result<()> {
    let chains = &prim.stage().composition.chains;
    let variables = match origin.node {
        Node::Of(opinion) => opinion.variables(),
        Node::Anchor(site) => site.variables(chains),
    };
    let map_path = |path: &Path| match origin.node {
        Node::Of(opinion) => prim.map_path(opinion, path),
        Node::Anchor(site) => site.map_path(chains, path).map(|path| prim.seen_from_here(path)),
    };
    let resolve = |asset: &mut AssetPath| {
        // A path that cannot be expanded or found is still the value. It only leads nowhere.
        if let Ok(path) = variables.expand(asset.as_str()) {
            let search = prim.stage().search(origin.layer);
            let resolved = prim.stage().loader().resolve_in(&path, search).ok();
            let evaluated = (path != asset.as_str()).then(|| path.into_owned());
            asset.set_found(evaluated, resolved);
        }
    };
    let map = |text: &mut String| path_expression::map(text, map_path).map(|mapped| *text = mapped);
    match value {
        Value::Numbers(numbers) => {
            if let Storage::Double(times) = &mut numbers.storage {
                interpolate::retime(numbers.ty, times, origin.offset);
            }
        }
        Value::Asset(asset) => resolve(asset),
        Value::Assets(assets) => assets.iter_mut().for_each(resolve),
        Value::PathExpression(text) => map(text)?,
        Value::PathExpressions(texts) => texts.iter_mut().try_for_each(map)?,
        _ => {}
    }
    Ok(())
}
