//! The bytes of the binary crate format, which USD calls usdc.
//!
//! ```text
//! header | values ... | TOKENS | STRINGS | FIELDS | FIELDSETS | PATHS | SPECS | table of contents
//! ```
//!
//! The six sections are tables that refer to each other by index. A *spec* is a path and a *field
//! set*; a field set is a run of *fields*; a field is a token for its name and a [`ValueRep`]. That
//! is eight bytes which hold a small value, or say where a larger one is. So opening a file reads
//! the tables alone, and a value costs nothing until someone asks for it.
//!
//! [`encode`] writes a file, and all else here reads one.
//!
//! Nothing in the file is trusted. Every read goes through a [`Cursor`](cursor::Cursor), which
//! checks offsets and counts, and whatever can be larger in memory than in the file is paid for
//! from a [`Budget`] before it is allocated.
//!
//! Chapter 16 of the AOUSD Core Specification describes versions 0.8 to 0.12. The rest is known
//! from files that OpenUSD writes, and comments say where those differ from the specification.

mod budget;
mod cursor;
mod encode;
mod file;
mod form;
mod integers;
mod lz4;
mod numbers;
mod paths;
mod rep;
mod samples;
mod sections;
mod tables;
mod tokens;
mod value;
mod version;
mod visits;

pub(crate) use budget::Budget;
pub(crate) use cursor::damaged;
pub(crate) use encode::{Encoder, FieldId, OpenArray, PathId, TokenId};
pub(crate) use file::CrateFile;
pub(crate) use form::{attribute_form, metadata_form, spline_form, stored_form};
pub(crate) use numbers::NumberReader;
pub(crate) use paths::{PathNode, read_paths, variant_selection};
pub(crate) use rep::{Kind, ListItem, ValueRep};
pub(crate) use sections::{Sections, is_crate};
pub(crate) use tables::{Field, FieldSets, SpecRow, read_specs};
pub(crate) use tokens::Tokens;
pub(crate) use version::Version;
