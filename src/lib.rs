//! Reads and writes USDA, the text form of Universal Scene Description, and its binary form.
//!
//! A [`Source`] is the text of a file. A [`Parser`] pulls [`Event`]s that borrow from it, and each
//! value stays a [`Literal`] until it is decoded, to the same bits as in OpenUSD.
//!
//! ```
//! use usda_stream::{Event, Parser, Source};
//!
//! let source = Source::from(
//!     r#"#usda 1.0
//!     def Mesh "Triangle" {
//!         point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
//!     }"#,
//! );
//! let mut points: Vec<[f32; 3]> = Vec::new();
//! for event in Parser::new(&source) {
//!     if let Event::Attribute(attribute) = event?
//!         && attribute.name() == "points"
//!         && let Some(value) = attribute.value()
//!     {
//!         value.decode_into(&mut points)?;
//!     }
//! }
//! assert_eq!(points[2], [0.0, 1.0, 0.0]);
//! # Ok::<(), usda_stream::Error>(())
//! ```
//!
//! | To | Start at | Feature |
//! | --- | --- | --- |
//! | Stream one file | [`Parser`] | |
//! | Do the same for a pipe or a socket | [`StreamReader`], [`StreamParser`] | |
//! | Do the same for gzip or Zstandard | `compression` | `compression` |
//! | Share one array among machines | [`Piece`] | |
//! | Validate one file | [`check`], [`Checker`] | |
//! | Filter a file, or write one | [`Writer`] | |
//! | Look up the specs of one file | `Layer` | `layer` |
//! | Open a binary crate file as a layer | `Layer::read` | `usdc` |
//! | Write a binary crate file | `CrateWriter` | `usdc` |
//! | Make a layer from values | `LayerBuilder` | `layer` |
//! | Find the files of a scene | `asset::Loader` | `stage` |
//! | Compose a scene | `stage::Stage` | `stage` |
//! | Flatten or pack a scene | `edit` | `edit` |
//! | Get posed geometry in world space, and its materials | `geom` | `stage` |
//! | Write glTF, PLY, OBJ, NumPy, CSV or JSON | `export` | `export` |
//! | Replace a file whole or not at all | `save` | `save` |
//!
//! The feature `parallel` lets [`ReadOptions`] ask for threads, and `half` decodes to `half::f16`.
//! The default feature, `cli`, builds the `usda` program and turns on all the others: a library
//! sets `default-features = false`.

// Lower modules have helpers that only higher ones call. The full build finds what is really dead.
#![cfg_attr(not(all(feature = "edit", feature = "export")), allow(dead_code))]

#[cfg(feature = "stage")]
pub mod asset;
mod check;
#[cfg(feature = "stage")]
mod compose;
#[cfg(feature = "compression")]
pub mod compression;
mod decode;
#[cfg(feature = "edit")]
pub mod edit;
mod error;
#[cfg(feature = "export")]
pub mod export;
#[cfg(feature = "stage")]
pub mod geom;
#[cfg(feature = "layer")]
mod layer;
mod once;
mod parse;
mod piece;
#[cfg(feature = "save")]
pub mod save;
mod scan;
#[cfg(feature = "stage")]
pub mod schema;
mod source;
#[cfg(feature = "stage")]
pub mod stage;
mod stream;
mod threads;
mod types;
#[cfg(feature = "usdc")]
mod usdc;
mod vector;
mod write;

pub use check::{Checker, check};
pub use decode::{ArrayReader, Decode, Literal};
pub use error::{Error, ErrorKind, Excerpt, Limits, Location, Result, Span};
#[cfg(feature = "usdc")]
pub use layer::{CrateWriter, LayerFormat};
#[cfg(feature = "layer")]
pub use layer::{Layer, LayerBuilder, LayerFile, LazyValue, Spec, TimeSamples};
pub use parse::event::Event;
pub use parse::{Parser, event};
pub use piece::{Piece, PieceText};
pub use source::{Bytes, ReadOptions, Source};
pub use stream::{StreamParser, StreamReader, StreamValue};
pub use types::*;
pub use write::{Declaration, Writable, Writer};

/// Compiles and runs the Rust in the manual.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/reading.md")]
#[doc = include_str!("../docs/streams.md")]
#[doc = include_str!("../docs/pieces.md")]
#[doc = include_str!("../docs/crate-files.md")]
#[doc = include_str!("../docs/writing.md")]
#[doc = include_str!("../docs/editing.md")]
#[doc = include_str!("../docs/converting.md")]
#[doc = include_str!("../docs/flattening.md")]
#[doc = include_str!("../docs/packaging.md")]
#[doc = include_str!("../docs/assets.md")]
#[doc = include_str!("../docs/stage.md")]
#[doc = include_str!("../docs/splines.md")]
#[doc = include_str!("../docs/clips.md")]
#[doc = include_str!("../docs/geometry.md")]
#[doc = include_str!("../docs/materials.md")]
#[doc = include_str!("../docs/export.md")]
struct Manual;
