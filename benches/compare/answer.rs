//! What a timed reader prints for `compare.py`. `peers.py` prints the same.

use std::time::Duration;

/// Sums up the arrays of 32-bit integers, floats and doubles that lie outside variants, in a way
/// that does not depend on their order. Quaternions are left out: readers order their parts freely.
#[derive(Default)]
pub(crate) struct Digest {
    bytes: usize,
    checksums: u64,
}

impl Digest {
    pub(crate) fn add(&mut self, array: &[u8]) {
        self.bytes += array.len();
        self.checksums += u64::from(crc32(array));
    }
}

pub(crate) fn print(elapsed: Duration, digest: Option<Digest>) {
    let digest = digest.map_or("null".into(), |it| format!("[{}, {}]", it.bytes, it.checksums));
    println!(r#"{{"seconds": {}, "digest": {digest}}}"#, elapsed.as_secs_f64());
}

/// The checksum of zlib, which Python has built in.
fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}
