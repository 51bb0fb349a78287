//! Changes layers and stages, and makes new files of a scene.
//!
//! | To | Start at |
//! | --- | --- |
//! | Change one layer, and save only the lines that were meant | [`LayerEditor`] |
//! | Change a composed scene, through an edit target | [`StageEditor`] |
//! | Write a whole stage as one layer | [`Flattener`] |
//! | Pack a scene with all that it depends on | [`Packager`] |

mod flatten;
mod layer;
mod package;
mod splice;
mod stage;

pub use flatten::Flattener;
pub use layer::{Change, LayerEditor, SaveFormat, save_all};
pub use package::{Package, Packager};
pub use stage::{EditTarget, ListEnd, Snapshot, StageEditor};

pub use crate::layer::Need;
