//! Numeric arrays through the public API: where the numbers go, on how many threads, and with
//! how many allocations.

mod allocations;
mod destinations;
#[cfg(feature = "parallel")]
mod threads;

use usda_stream::{Literal, Parser, Source};

/// A layer with one prim that holds `body`.
fn layer(body: &str) -> String {
    format!("#usda 1.0\ndef \"A\" {{\n{body}\n}}\n")
}

fn first_value(source: &Source) -> Literal<'_> {
    Parser::new(source).find_map(|event| event.unwrap().value()).unwrap()
}

/// The points of [`point`], whose values are exact, with `between` each two.
fn points(count: usize, between: &str) -> String {
    Vec::from_iter((0..count).map(|i| format!("({i}, {i}.5, -{})", i + 1))).join(between)
}

fn point(i: usize) -> [f32; 3] {
    [i as f32, i as f32 + 0.5, -(i as f32 + 1.0)]
}
