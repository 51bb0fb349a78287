//! Replaces a file whole or not at all.
//!
//! An [`OutputFile`] is written beside the old file and takes its name only on
//! [`commit`](OutputFile::commit). An error, a panic or a full disk before then leaves the old
//! file, or none. A [`Destination`] looks at the path first, for a program that wants to refuse a
//! bad one before it starts its work.

mod attributes;
#[cfg(unix)]
mod descriptor;
mod destination;
mod output_file;
mod replacement;
mod reservation;
#[cfg(any(feature = "edit", feature = "export"))]
mod scratch;

use std::path::Path;
use std::sync::Arc;

pub use destination::Destination;
pub use output_file::OutputFile;
#[cfg(any(feature = "edit", feature = "export"))]
pub(crate) use scratch::Scratch;

/// What [`Destination::on_temporary_name`] was given.
type NameHook = Arc<dyn Fn(&Path) + Send + Sync>;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
