//! Any scene that a crate file can hold goes from text to crate to text with the same specs and bits.

#![no_main]

#[path = "../../tests/writing/scenes/mod.rs"]
#[allow(dead_code, reason = "another target only writes these scenes")]
mod scenes;

libfuzzer_sys::fuzz_target!(|entropy: &[u8]| {
    scenes::conversion::convert_and_back(entropy);
});
