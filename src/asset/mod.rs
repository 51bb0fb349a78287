//! Finds and loads the files that a scene is made of.
//!
//! A [`Loader`] opens layers. It asks a [`Resolver`] where each one is, looks inside `.usdz`
//! packages, and has a [`FileFormat`] read whatever is not USDA.
//!
//! ```
//! use usda_stream::asset::{Loader, MemoryResolver};
//!
//! let assets = MemoryResolver::new()
//!     .with("/shot.usda", "#usda 1.0\ndef \"Chair\" (references = @./chair.usda@) {}\n")
//!     .with("/chair.usda", "#usda 1.0\ndef \"Wood\" {\n    asset map = @./oak.png@\n}\n");
//! let loader = Loader::new().resolver(assets);
//!
//! let found = loader.dependencies(&*loader.open("/shot.usda")?);
//! assert_eq!(found.layers(), ["/chair.usda", "/shot.usda"]);
//! assert_eq!(found.unresolved(), ["/oak.png"]);
//! # Ok::<(), usda_stream::Error>(())
//! ```

mod archive;
pub(crate) mod arguments;
mod asset_writer;
mod caching_resolver;
mod dependencies;
mod environment;
pub(crate) mod expression;
mod file_paths;
mod file_resolver;
#[cfg(feature = "save")]
mod file_writer;
mod format;
#[cfg(feature = "compression")]
mod input;
mod last_seen;
mod loaded_layer;
mod loader;
mod locator;
mod mapping;
mod memory_resolver;
mod once_map;
mod overlay;
mod package_check;
pub(crate) mod paths;
mod pins;
mod read_layer;
mod resolve_cache;
mod resolver;
#[cfg(feature = "edit")]
mod revision;
#[cfg(feature = "edit")]
mod save_location;
mod search;
mod transient;
pub(crate) mod udim;
mod unpack;
mod unresolved;

pub use arguments::FormatArguments;
pub(crate) use arguments::{argument_text, has_arguments};
pub use asset_writer::AssetWriter;
pub use caching_resolver::CachingResolver;
pub use dependencies::{Dependencies, Dependency, DependencyKind};
pub use file_paths::{decode_file_path, encode_file_path};
pub use file_resolver::FileResolver;
pub use format::{FileFormat, FormatInput, Parameter};
#[cfg(feature = "compression")]
pub use input::{LayerInput, LayerStream};
pub use loaded_layer::LoadedLayer;
pub use loader::Loader;
pub use mapping::Mapping;
pub use memory_resolver::MemoryResolver;
#[cfg(feature = "edit")]
pub(crate) use overlay::LayerKey;
pub(crate) use overlay::{Overlay, ReadingId};
pub use resolver::Resolver;
pub(crate) use search::Search;
#[cfg(feature = "edit")]
pub(crate) use {
    dependencies::inventory, loaded_layer::LayerContents, save_location::Provenance,
    save_location::SaveLocation,
};
