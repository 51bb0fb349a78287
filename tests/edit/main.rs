//! New files from a scene.

mod flatten_assets;
mod flatten_clips;
mod flatten_prims;
mod flatten_support;
mod flatten_values;
