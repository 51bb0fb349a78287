//! Composed scenes: the prims that a root layer and everything it brings in amount to.
//!
//! A [`Stage`] composes its hierarchy when it opens. Values stay in their files until they are
//! asked for.
//!
//! ```
//! use usda_stream::Source;
//! use usda_stream::stage::Stage;
//!
//! let stage = Stage::new(Source::from(
//!     r#"#usda 1.0
//!     class "Wheel" {
//!         def Cylinder "Tyre" {}
//!     }
//!     def Xform "Front" (inherits = </Wheel>) {}
//!     "#,
//! ))?;
//! let paths: Vec<String> = stage.traverse().map(|prim| prim.path().to_string()).collect();
//! assert_eq!(paths, ["/Front", "/Front/Tyre"]);
//! # Ok::<(), usda_stream::Error>(())
//! ```

mod anchor;
mod animation;
mod attribute;
mod clips;
mod corrections;
mod edited;
mod finisher;
mod interpolate;
mod localize;
mod memo;
mod metadata;
mod open;
mod opinion;
mod options;
pub(crate) mod path_expression;
mod prim;
mod property;
mod property_index;
mod query;
mod relationship;
mod resolve;
mod resolved;
mod sampler;
mod samples;
mod sparse;
mod spline;
mod stored;
mod targets;
mod timeline;
mod traverse;
mod typed;
mod variant_set;
mod writable;

#[cfg(feature = "edit")]
pub(crate) use animation::Animation;
pub use attribute::Attribute;
pub use interpolate::Interpolation;
#[cfg(feature = "edit")]
pub(crate) use interpolate::retime;
#[cfg(feature = "edit")]
pub(crate) use metadata::is_structural;
pub use open::Stage;
pub use opinion::{Opinion, Opinions};
pub use options::StageOptions;
pub use prim::Prim;
pub use property::Property;
pub use query::AttributeQuery;
pub use relationship::Relationship;
pub use resolve::ResolveTarget;
pub use resolved::{ResolvedValue, ValueSource};
#[cfg(feature = "edit")]
pub(crate) use sampler::{ALL_TIMES, SampleKey, Sampler};
pub use traverse::{Children, Predicate, Prims};
pub use variant_set::VariantSet;

pub use crate::compose::ArcKind;
