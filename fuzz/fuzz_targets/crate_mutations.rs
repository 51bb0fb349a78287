//! Valid crate files of every layout, each changed in a few places.

#![no_main]

#[path = "../../tests/crates/exercise.rs"]
mod exercise;
#[path = "../../tests/crates/mutation.rs"]
mod mutation;
#[allow(dead_code, reason = "only the bytes of a sample are needed here")]
#[path = "../../tests/crates/samples.rs"]
mod samples;

use arbitrary::Unstructured;

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    let mut choices = Unstructured::new(choices);
    let Ok(sample) = choices.choose(&samples::SAMPLES) else { return };
    let mut file = sample.bytes.to_vec();
    while !choices.is_empty() && mutation::mutate(&mut file, &mut choices).is_ok() {}
    exercise::exercise(&file);
});
