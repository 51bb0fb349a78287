//! Reads USDA, the text form of Universal Scene Description.

#[cfg(feature = "stage")]
pub mod asset;
mod check;
mod decode;
mod error;
#[cfg(feature = "layer")]
mod layer;
mod parse;
mod scan;
#[cfg(feature = "stage")]
pub mod schema;
mod source;
mod types;
mod write;

pub use check::{Checker, check};
pub use decode::Literal;
pub use error::{Error, ErrorKind, Excerpt, Limits, Location, Result, Span};
#[cfg(feature = "layer")]
pub use layer::{Layer, LazyValue, Spec, TimeSamples};
pub use parse::event::Event;
pub use parse::{Parser, event};
pub use source::{Bytes, ReadOptions, Source};
pub use types::*;
pub use write::{Declaration, Writable, Writer};
