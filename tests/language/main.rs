//! The grammar, its values and its refusals. What each text gives is what OpenUSD 26.11 gives.

mod arcs;
mod checking;
mod events;
#[cfg(feature = "layer")]
mod layers;
mod metadata;
mod numbers;
mod splines;
mod statements;
mod support;
mod text;
#[cfg(feature = "parallel")]
mod threads;
