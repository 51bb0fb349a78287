//! Reads USDA, the text form of Universal Scene Description.

mod error;
mod source;
mod types;

pub use error::{Error, ErrorKind, Excerpt, Limits, Location, Result, Span};
pub use source::{Bytes, ReadOptions, Source};
pub use types::*;
