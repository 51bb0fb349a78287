//! A stream that is cut at arbitrary places gives the events, bits and errors of the whole file.

#![no_main]

#[path = "../../tests/stream/differential.rs"]
mod differential;

use differential::{Plan, compare};

/// The window slides only in a longer text than the fuzzer likes to make.
const MOST_COPIES: usize = 400;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // The last bytes steer, so that any layer is a seed.
    let Some((text, steering)) = input.split_last_chunk::<8>() else { return };
    let [first, second, third, arrays, flags, start, len, copies] = steering.map(usize::from);
    let plan = Plan {
        cuts: match flags % 4 {
            0 => vec![1],
            1 => vec![first % 8 + 1, second % 8 + 1],
            _ => vec![first + 1, second * 8 + 1, third % 4 + 1],
        },
        whole_array_bytes: arrays * arrays / 16,
        comments: flags & 4 == 0,
        skip_every: flags / 8 + 2,
    };
    // Repeats one stretch, which makes a long array of a short one.
    let (before, rest) = text.split_at(text.len() * start / 256);
    let stretch = &rest[..rest.len().min(len % 32)];
    compare(&[before, &stretch.repeat(copies * MOST_COPIES / 256), rest].concat(), &plan);
});
