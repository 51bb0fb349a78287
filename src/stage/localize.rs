//! Gives a value from a layer the meaning that it has on the stage.

use super::{Opinion, Prim, interpolate, path_expression};
use crate::types::Storage;
use crate::{AssetPath, Result, Value};

/// Moves time codes, resolves asset paths and maps path expressions across the arcs of `opinion`.
/// What a dictionary holds is left to the caller.
pub(super) fn localize(value: &mut Value, prim: Prim<'_>, opinion: Opinion<'_>) -> Result<()> {
    let resolve = |asset: &mut AssetPath| {
        // A path that cannot be expanded or found is still the value. It only leads nowhere.
        if let Ok(path) = opinion.variables().expand(asset.as_str()) {
            let search = prim.stage().search(opinion.layer());
            let resolved = prim.stage().loader().resolve_in(&path, search).ok();
            let evaluated = (path != asset.as_str()).then(|| path.into_owned());
            asset.set_found(evaluated, resolved);
        }
    };
    let map = |text: &mut String| {
        path_expression::map(text, |path| prim.map_path(opinion, path)).map(|mapped| *text = mapped)
    };
    match value {
        Value::Numbers(numbers) => {
            if let Storage::Double(times) = &mut numbers.storage {
                interpolate::retime(numbers.ty, times, opinion.offset());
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
