//! Standard input, and other input that can be read only once.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use usda_stream::asset::encode_file_path;
use usda_stream::{Error, Result};

use super::mmap;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether `file` is standard input, or anything else that a file resolver would not open.
pub(super) fn is_stream(file: &Path) -> bool {
    is_standard_stream(file) || fs::metadata(file).is_ok_and(|it| !it.is_file())
}

/// What messages call an input.
pub(crate) fn name_of(file: &Path) -> String {
    if is_standard_stream(file) {
        "<stdin>".to_owned()
    } else {
        encode_file_path(file).into_owned()
    }
}

/// Opens `file`, which messages call `name`, if it is a pipe, a socket or a device.
pub(super) fn open(name: &str, file: &Path) -> Result<Option<Box<dyn Read + Send>>> {
    if is_standard_stream(file) {
        let is_stream = mmap::standard_input_file().is_none();
        return Ok(is_stream.then(|| Box::new(widened(io::stdin())) as _));
    }
    if !fs::metadata(file).is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        return Ok(None);
    }
    let pipe = File::open(file).map_err(|cause| Error::io(name, cause))?;
    Ok(Some(Box::new(widened(pipe))))
}

/// A pipe holds 64 KiB at first, so its two ends would put each other to sleep all the time. With
/// much more than this, its pages leave the processor's cache before they are read.
#[cfg(target_os = "linux")]
fn widened<P: std::os::fd::AsFd>(pipe: P) -> P {
    // A refusal only costs speed.
    let _ = nix::fcntl::fcntl(&pipe, nix::fcntl::F_SETPIPE_SZ(256 << 10));
    pipe
}

#[cfg(not(target_os = "linux"))]
fn widened<P>(pipe: P) -> P {
    pipe
}
