//! Binary crate files: what OpenUSD saves, what only its API or another writer makes, and damage.

mod arrays;
mod damage;
mod exercise;
mod forge;
mod irregular;
mod limits;
mod mutation;
mod packages;
#[cfg(feature = "cli")]
mod program;
mod samples;
mod saved;
mod support;
mod to_text;
