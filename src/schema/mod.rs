//! What a prim has because of its type and its API schemas.
//!
//! [`Schemas`] knows the standard schemas of OpenUSD, and loads a studio's codeless ones. It
//! composes a type and a list of API schemas into a [`PrimDefinition`], from which a stage takes
//! the properties and the fallback values that no layer has written.
//!
//! ```
//! use usda_stream::schema::Schemas;
//!
//! let schemas = Schemas::new();
//! let light = schemas.definition("SphereLight", &["ShapingAPI".into()]);
//! assert!(light.is_a("Xformable") && light.has_api("CollectionAPI:lightLink"));
//!
//! let angle = light.property("inputs:shaping:cone:angle").unwrap();
//! assert_eq!(angle.fallback().unwrap().decode::<f32>()?, 90.0);
//! # Ok::<(), usda_stream::Error>(())
//! ```

mod builder;
mod definition;
mod entry;
mod names;
mod plug_info;
mod plugin;
mod registry;
mod standard;

pub use definition::{PrimDefinition, PropertyDefinition};
pub use entry::{Schema, SchemaKind};
pub(crate) use names::dictionary_order;
pub use registry::Schemas;
