//! Asset paths that no longer depend on the layer that wrote them.

use super::Stage;
use crate::asset::{LoadedLayer, arguments, paths};
use crate::{AssetPath, Value};

impl Stage {
    /// Prepares the asset paths in `value`, which comes from `layer`, for another layer. The text of
    /// each becomes what its expression stands for, and its [evaluated](AssetPath::evaluated) form
    /// one that leads to the same asset from anywhere. What a dictionary holds is left to the caller.
    pub(super) fn anchor(&self, value: &mut Value, layer: &LoadedLayer) {
        let anchor = |asset: &mut AssetPath| {
            let anchored = self.anchored(asset, layer);
            *asset = AssetPath::new(asset.evaluated());
            asset.set_found(anchored, None);
        };
        match value {
            Value::Asset(asset) => anchor(asset),
            Value::Assets(assets) => assets.iter_mut().for_each(anchor),
            _ => {}
        }
    }

    /// `None` for a path that needs no anchor, or that can be given none.
    fn anchored(&self, asset: &AssetPath, layer: &LoadedLayer) -> Option<String> {
        let stands_alone = |path: &str| paths::is_absolute(path) || paths::scheme(path).is_some();
        let written = asset.evaluated();
        // An expression that is still there could not be evaluated.
        if stands_alone(written) || crate::asset::expression::is_expression(written) {
            return None;
        }
        let identifier = self.loader().identifier_in(written, Some(self.search(layer))).ok()?;
        if !paths::is_searched(&identifier) || stands_alone(&identifier) {
            return Some(identifier);
        }
        // From another layer, the search would start elsewhere, and might end elsewhere.
        let resolved = asset.resolved().filter(|it| stands_alone(it))?;
        Some([resolved, arguments::split(written).1].concat())
    }
}
