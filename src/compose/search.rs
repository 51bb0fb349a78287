//! The root layer's folder as a place to search for assets.

use std::{path, ptr};

use crate::asset::{LoadedLayer, Loader};

/// Whether to look for `asset`, which is written in `layer`, from the stage's `root` layer.
///
/// OpenUSD tries a search path, such as `props/chair.usda`, beside its layer, in the working
/// directory, beside the root layer, and then along the resolver's search paths. A loader can be
/// shared by stages with different roots, so it leaves out the third.
pub(crate) fn is_found_from_root(
    loader: &Loader,
    asset: &str,
    layer: &LoadedLayer,
    root: &LoadedLayer,
) -> bool {
    // An identifier stays as written only while its asset is still to be searched for.
    let is_searched = |anchor| loader.identifier(asset, Some(anchor)).is_ok_and(|it| it == asset);
    if !may_be_searched(asset) || ptr::eq(layer, root) || !is_searched(layer) {
        return false;
    }
    match loader.resolve(asset, layer) {
        Ok(_) => !is_searched(root) && !path::Path::new(asset).exists(),
        Err(_) => loader.resolve(asset, root).is_ok(),
    }
}

pub(super) fn may_be_searched(asset: &str) -> bool {
    !["./", "../", "/"].iter().any(|start| asset.starts_with(start))
}
