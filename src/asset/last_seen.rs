//! Asks the file system about a file once while it is found and opened.
//!
//! To load a layer, a loader asks its resolver for an identifier, a resolved path, a time and the
//! bytes, and a file resolver needs the file's metadata for each. Other resolvers may stand between
//! the two, so the metadata cannot be handed along. Instead the thread keeps that of the last file
//! that it found, from the start of a load until it opens a file.
//!
//! That a file is missing is never kept: a resolver may fetch it, and then ask again.

use std::cell::RefCell;
use std::fs::{self, Metadata};
use std::io;

use super::file_paths::decode_file_path;

struct LastSeen {
    is_loading: bool,
    path: String,
    metadata: Option<Metadata>,
}

thread_local! {
    static LAST_SEEN: RefCell<LastSeen> =
        const { RefCell::new(LastSeen { is_loading: false, path: String::new(), metadata: None }) };
}

/// A load in progress on this thread. It ends when this is dropped.
pub(super) struct Load(());

impl Load {
    pub(super) fn start() -> Self {
        restart(true);
        Self(())
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        restart(false);
    }
}

/// `None` while the thread is ending, when nothing can be kept.
fn with<T>(act: impl FnOnce(&mut LastSeen) -> T) -> Option<T> {
    LAST_SEEN.try_with(|last| act(&mut last.borrow_mut())).ok()
}

fn restart(is_loading: bool) {
    with(|last| (last.is_loading, last.metadata) = (is_loading, None));
}

/// The metadata of the file at `path`.
pub(super) fn metadata(path: &str) -> io::Result<Metadata> {
    if let Some(Some(known)) = with(|last| last.metadata.clone().filter(|_| last.path == path)) {
        return Ok(known);
    }
    let metadata = fs::metadata(decode_file_path(path))?;
    with(|last| {
        if last.is_loading {
            path.clone_into(&mut last.path);
            last.metadata = Some(metadata.clone());
        }
    });
    Ok(metadata)
}

/// The same for a file that is about to be opened. What runs next, such as a file format, may take
/// any time and do anything, so nothing is kept for it.
pub(super) fn metadata_to_open(path: &str) -> io::Result<Metadata> {
    let metadata = metadata(path);
    restart(false);
    metadata
}
