//! The `usda` program, run as a user runs it.

#[cfg(target_os = "linux")]
mod changing_input;
mod check;
mod convert;
mod edit;
#[cfg(target_os = "linux")]
mod edit_faults;
mod edit_files;
mod events;
mod extract;
#[cfg(unix)]
mod faults;
mod finding;
mod flags;
mod flatten;
mod json;
mod messages;
#[cfg(target_os = "linux")]
mod outputs;
mod package;
#[cfg(target_os = "linux")]
mod resources;
mod saved_forms;
mod scale;
mod stats;
mod streams;
mod support;
mod tree;
mod usage;
