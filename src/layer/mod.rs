//! A lazy index of the specs of one file.
//!
//! A layer is one [`Index`] of specs and fields, whatever it was made from. The index says where
//! each value is [`Stored`](index::Stored): in the text, in a crate file, or in the layer itself.
//! Only [`LazyValue`] asks which.
//!
//! ```text
//! text --> load --> events ----+
//! a crate file --> from_crate -+--> index_builder --> Index --> walk --> a writer
//! a caller's own --> builder --+                     ^
//!                                 an editor --> draft +
//! ```

mod binary;
mod builder;
#[cfg(feature = "stage")]
mod computed;
#[cfg(feature = "edit")]
mod draft;
mod edits;
mod events;
mod file;
#[cfg(feature = "usdc")]
mod format;
#[cfg(feature = "parallel")]
mod fragment;
#[cfg(feature = "usdc")]
mod from_crate;
mod group;
mod index;
mod index_builder;
mod load;
mod merge;
mod names;
mod owned;
mod partial;
mod plan;
mod reader;
mod spec;
mod threaded_walk;
mod time_samples;
#[cfg(feature = "usdc")]
mod to_crate;
mod value;
mod walk;
mod weights;
mod writable;

use std::fmt;
use std::sync::Arc;

pub use builder::LayerBuilder;
#[cfg(feature = "stage")]
pub(crate) use computed::ComputedValue;
#[cfg(feature = "edit")]
pub(crate) use draft::{Declared, Draft, Step};
pub use file::LayerFile;
#[cfg(feature = "usdc")]
pub use format::LayerFormat;
#[cfg(feature = "edit")]
pub(crate) use format::SinkOptions;
use index::Index;
pub(crate) use index::SpecId;
#[cfg(feature = "edit")]
pub use partial::Need;
#[cfg(feature = "stage")]
pub(crate) use reader::LazyReader;
pub use spec::Spec;
pub use time_samples::TimeSamples;
#[cfg(feature = "usdc")]
pub use to_crate::CrateWriter;
pub use value::LazyValue;
#[cfg(feature = "edit")]
pub(crate) use {index_builder::compare_times, merge::accumulates};

use crate::error::Result;
use crate::source::Source;
use crate::types::{Path, PathElement};

/// A pass that does little for each spec lets the caller cancel once in so many.
#[cfg(feature = "usdc")]
pub(crate) const SPECS_PER_CHECKPOINT: usize = 1024;

/// One file as a tree of [`Spec`]s. Values stay in the file until they are asked for.
///
/// [`Layer::read`] opens text or a binary crate file, and nothing that follows depends on which.
/// A [`LayerBuilder`] makes a layer that has no file, and [`Writer::layer`](crate::Writer::layer) saves one.
///
/// ```
/// use usda_stream::{Layer, Source};
///
/// let layer = Layer::new(Source::from(
///     r#"#usda 1.0
///     def Points "Cloud" {
///         point3f[] points = [(0, 0, 0), (1, 2, 3)]
///     }"#,
/// ))?;
/// let spec = layer.spec(&"/Cloud.points".parse()?).unwrap();
/// let mut points: Vec<[f32; 3]> = Vec::new();
/// spec.field("default").unwrap().decode_into(&mut points)?;
/// assert_eq!(points[1], [1.0, 2.0, 3.0]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
pub struct Layer {
    index: Index,
    backing: Backing,
}

/// What a layer was made from.
#[derive(Clone)]
enum Backing {
    Text {
        source: Source,
        /// Where each spec is declared, by its id. Those that an editor has added come after the last.
        starts: Vec<usize>,
        /// What the index leaves out, if it is not of the whole text.
        partial: Option<Arc<partial::Partial>>,
    },
    #[cfg(feature = "usdc")]
    Crate(Arc<from_crate::CrateBacking>),
    Memory {
        name: Arc<str>,
        /// The number after `1.` in the version that text would need for its values.
        minor_version: u8,
    },
}

impl Layer {
    /// Indexes `source` in one pass.
    ///
    /// # Errors
    ///
    /// The first problem that [`check`](crate::check) would find, unless it is inside a numeric
    /// array: those are checked when they are decoded.
    pub fn new(source: Source) -> Result<Self> {
        load::load(&source)
    }

    /// The name of the file.
    pub fn name(&self) -> &str {
        match &self.backing {
            Backing::Text { source, .. } => source.name(),
            #[cfg(feature = "usdc")]
            Backing::Crate(backing) => backing.file.name(),
            Backing::Memory { name, .. } => name,
        }
    }

    /// The spec at `/`: the layer's metadata and its root prims.
    pub fn root(&self) -> Spec<'_> {
        self.by_id(SpecId::ROOT)
    }

    /// The spec at an absolute `path`.
    pub fn spec(&self, path: &Path) -> Option<Spec<'_>> {
        let root = path.is_absolute().then(|| self.root())?;
        path.try_fold_below(0, root, |spec, element| match element {
            PathElement::Prim(name) => spec.child(name),
            PathElement::Property(name) => spec.property(name),
            PathElement::Variant(set, name) if name.is_empty() => spec.variant_set(set),
            PathElement::Variant(set, name) => spec.variant_set(set)?.variant(name),
            _ => None,
        })
    }

    /// Every spec, in the order of the file.
    pub fn specs(&self) -> impl Iterator<Item = Spec<'_>> {
        self.index.reachable().map(|id| self.by_id(id))
    }

    /// Sees that the fields which shape a stage can be decoded. For text, indexing has done that.
    #[cfg(feature = "stage")]
    pub(crate) fn check_composition_fields(&self) -> Result<()> {
        match &self.backing {
            Backing::Crate(backing) => backing.check_composition_fields(self),
            _ => Ok(()),
        }
    }

    pub(crate) fn is_crate(&self) -> bool {
        !matches!(self.backing, Backing::Text { .. } | Backing::Memory { .. })
    }

    /// For whoever holds a value of a crate file, which no other layer has.
    #[cfg(feature = "usdc")]
    #[inline]
    fn crate_backing(&self) -> &from_crate::CrateBacking {
        match &self.backing {
            Backing::Crate(backing) => backing,
            _ => unreachable!("only the indexer of a crate file points into one, and it keeps it"),
        }
    }

    /// False if no spec has a field called `name`.
    #[cfg(feature = "stage")]
    pub(crate) fn may_have_field(&self, name: &str) -> bool {
        self.index.names.find(name).is_some()
    }

    #[inline]
    pub(crate) fn by_id(&self, id: SpecId) -> Spec<'_> {
        Spec { layer: self, id }
    }
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").field("name", &self.name()).finish_non_exhaustive()
    }
}
