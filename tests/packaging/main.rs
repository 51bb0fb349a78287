//! Packing scenes as `.usdz` files.

mod archive;
mod crates;
mod expressions;
mod layers;
mod names;
mod nested;
mod paths;
mod patterns;
mod problems;
mod support;
