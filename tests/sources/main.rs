//! Files on their way in: mapping, noticing changes, giving pages back, progress and cancelling.

#![allow(unsafe_code)]

mod canceller;
mod cancelling;
#[cfg(unix)]
mod changes;
#[cfg(target_os = "linux")]
mod pages;
mod progress;

use std::path::Path;

use usda_stream::Bytes;

fn map(path: &Path) -> Bytes {
    // SAFETY: a test that changes its file does not read these bytes afterwards.
    unsafe { Bytes::map(path) }.unwrap()
}

/// A layer of about `megabytes`, nearly all of it one array.
fn long_layer(megabytes: usize) -> String {
    let element = format!("{:>31},", 1);
    format!("#usda 1.0\ndef \"A\" {{\nint[] i = [{}]\n}}\n", element.repeat(megabytes << 15))
}
