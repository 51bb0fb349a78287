//! Removes the unfinished output on Ctrl-C. The rest of what Unix needs has no part on Windows,
//! which lets no one shorten a mapped file.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The temporary names of the outputs.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Has the file at `path`, which need not exist yet, removed if the process is told to end.
pub(crate) fn remove_on_termination(path: &Path) {
    const INTERRUPTED: i32 = 130;
    let _ = UNFINISHED.lock().map(|mut names| names.push(path.to_owned()));
    // The handler runs on a thread of its own.
    let _ = ctrlc::try_set_handler(|| {
        remove_unfinished();
        std::process::exit(INTERRUPTED);
    });
}

/// Removes the unfinished outputs of a process that is about to end without unwinding.
pub(crate) fn remove_unfinished() {
    let _ = UNFINISHED.lock().map(|names| names.iter().for_each(|it| _ = fs::remove_file(it)));
}
