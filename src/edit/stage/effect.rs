//! Which changes of a layer can reshape a stage, so that it has to be composed again.

use crate::Path;
use crate::asset::{Loader, Parameter};
use crate::edit::Change;

/// The fields of a layer from which its layer stack is built.
fn shapes_stack(field: &str) -> bool {
    matches!(
        field,
        "subLayers"
            | "layerRelocates"
            | "expressionVariables"
            | "timeCodesPerSecond"
            | "framesPerSecond"
    )
}

/// The fields of a prim that composition reads, whatever its file formats.
#[rustfmt::skip]
fn shapes_prim(field: &str) -> bool {
    matches!(
        field,
        "active" | "clips" | "clipSets" | "inheritPaths" | "instanceable" | "kind" | "payload"
        | "primOrder" | "references" | "specializes" | "specifier" | "variantSelection"
        | "variantSetNames"
    )
}

/// The fields of a prim or a layer that decide about other properties or prims, though no prim stack
/// shows it.
pub(super) fn reaches_below(field: &str) -> bool {
    matches!(field, "apiSchemas" | "clips" | "clipSets" | "fallbackPrimTypes")
}

/// Whether a composition from before `change` may be wrong after it.
pub(super) fn reshapes(change: &Change, loader: &Loader) -> bool {
    let is_read = |path: &Path| {
        !path.is_property()
            || (loader.all_parameters())
                .any(|it| matches!(it, Parameter::Attribute(name) if name == path.name()))
    };
    match change {
        Change::Add(path) | Change::Remove(path) | Change::Declare(path) => is_read(path),
        Change::Move(from, to) => is_read(from) || is_read(to),
        Change::Reorder(_) => true,
        Change::Field(path, field) if path.is_property() => field == "default" && is_read(path),
        Change::Field(path, field) if path.is_root() => {
            shapes_stack(field) || matches!(field.as_str(), "defaultPrim" | "primOrder")
        }
        Change::Field(_, field) => {
            shapes_prim(field)
                || (loader.all_parameters())
                    .any(|it| matches!(it, Parameter::Metadata(name) if field == name.as_str()))
        }
    }
}
