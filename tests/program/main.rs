//! The `usda` program, run as a user runs it.

mod check;
mod events;
mod extract;
#[cfg(unix)]
mod faults;
mod json;
mod messages;
mod saved_forms;
mod scale;
mod stats;
mod support;
mod tree;
mod usage;
