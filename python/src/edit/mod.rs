//! The editors of layers and stages.

mod blocks;
mod layer;
mod layer_changes;
mod stage;
mod stage_changes;

use usda_stream::{Declaration, Path, Variability};

pub(crate) use self::layer::PyLayerEditor;
pub(crate) use self::stage::{PyEditTarget, PySnapshot, PyStageEditor};
use crate::errors::{Result, usage};

/// The prim of the property at `path`, and its declaration.
fn declaration<'a>(
    path: &'a Path,
    type_name: &'a str,
    is_custom: bool,
    is_uniform: bool,
) -> Result<(Path, Declaration<'a>)> {
    let prim = path.parent().filter(|_| path.is_property());
    let prim = prim.ok_or_else(|| usage(format!("<{path}> is not the path of a property")))?;
    let declared = Declaration::new(type_name, path.name()).with_custom(is_custom);
    Ok((prim, if is_uniform { declared.with_variability(Variability::Uniform) } else { declared }))
}
