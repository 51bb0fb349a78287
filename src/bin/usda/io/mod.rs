//! What the commands share: opening input, writing output, and talking to the user.

pub(crate) mod asset_options;
pub(crate) mod diagnostic;
mod encoding;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod held;
pub(crate) mod hierarchy;
pub(crate) mod input;
pub(crate) mod located;
mod mmap;
pub(crate) mod output;
pub(crate) mod pipe;
pub(crate) mod progress;
pub(crate) mod protected;
#[cfg_attr(not(unix), path = "signals_windows.rs")]
pub(crate) mod signals;
pub(crate) mod stage_options;
pub(crate) mod streaming_input;
pub(crate) mod watch;
