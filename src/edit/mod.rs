//! Changes layers and stages, and makes new files of a scene.
//!
//! | To | Start at |
//! | --- | --- |
//! | Change one layer, and save only the lines that were meant | [`LayerEditor`] |
//! | Write a whole stage as one layer | [`Flattener`] |
//! | Pack a scene with all that it depends on | [`Packager`] |

mod flatten;
mod layer;
mod package;
mod splice;

pub use flatten::Flattener;
pub use layer::{Change, LayerEditor, SaveFormat, save_all};
pub use package::{Package, Packager};
