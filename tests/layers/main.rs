//! Layers that are built from values, and layers, specs and values that are written.

#![cfg(feature = "layer")]

mod building;
mod decoding;
mod saving;
#[allow(dead_code, reason = "the tests of writing also convert these scenes")]
#[path = "../writing/scenes/mod.rs"]
mod scenes;
#[cfg(feature = "stage")]
mod stages;
mod support;
