//! Any bytes as a crate file.

#![no_main]

#[path = "../../tests/crates/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::exercise(bytes));
