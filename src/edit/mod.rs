//! New files from a scene: one layer that holds a whole stage, or a package.

mod flatten;
mod package;

pub use flatten::Flattener;
pub use package::{Package, Packager};
