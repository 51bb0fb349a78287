//! Stages, layers and arrays as files for other programs, on any [`Write`](std::io::Write).
//!
//! | To write | Use |
//! | --- | --- |
//! | What a stage draws, as glTF, PLY or OBJ | [`SceneExporter`] |
//! | One array, as NumPy, CSV or raw bytes | [`ArrayFormat`], and [`find_value`], [`find_stream_value`] or [`find_layer_value`] to find it |
//! | A layer, a stage, events or a value, as JSON | [`JsonExporter`] |
//! | JSON of your own with USD values in it | [`JsonWriter`] |
//!
//! Every exporter buffers its output and flushes it at the end. After an error the output may hold
//! a part of the result: write to an [`OutputFile`](crate::save::OutputFile) to keep a file whole.

mod any_value;
mod array;
mod find;
mod json;
mod numbers;
mod scene;
mod sink;

use std::path::Path;

pub use array::ArrayFormat;
pub use find::{StreamedArray, find_layer_value, find_stream_value, find_time_samples, find_value};
pub use json::{JsonExporter, JsonWriter};
pub use scene::{SceneError, SceneExporter, SceneFormat, SceneReport};

/// The one of `formats` that the extension of `path` names, in any letter case.
fn by_extension<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Option<T> {
    let extension = path.extension()?;
    formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
}
