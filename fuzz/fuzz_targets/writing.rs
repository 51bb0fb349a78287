//! Any scene that the writer accepts reads back bit for bit.

#![no_main]

#[path = "../../tests/writing/scenes/mod.rs"]
#[allow(dead_code, reason = "another target converts these scenes")]
mod scenes;

libfuzzer_sys::fuzz_target!(|entropy: &[u8]| {
    scenes::write_then_read(entropy);
});
