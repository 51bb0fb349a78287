//! An arc to another layer or prim.

use std::hash::{Hash, Hasher};

use super::{Dictionary, LayerOffset, Path};

/// A reference, a payload or a sublayer: `@chair.usda@</Chair> (offset = 10)`.
///
/// ```
/// use usda_stream::Reference;
///
/// let chair = Reference::new("chair.usda").with_path("/Chair".parse()?);
/// assert_eq!(chair.asset(), "chair.usda");
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reference {
    pub(crate) asset: String,
    pub(crate) path: Option<Path>,
    pub(crate) offset: LayerOffset,
    pub(crate) custom_data: Dictionary,
}

impl Reference {
    /// An arc to the default prim of `asset`. An empty `asset` means the same layer stack.
    pub fn new(asset: impl Into<String>) -> Self {
        Self { asset: asset.into(), ..Self::default() }
    }

    /// Names the prim.
    #[must_use]
    pub fn with_path(mut self, path: Path) -> Self {
        self.path = Some(path);
        self
    }

    /// Moves and scales time across the arc.
    #[must_use]
    pub fn with_offset(mut self, offset: LayerOffset) -> Self {
        self.offset = offset;
        self
    }

    /// Attaches data. Only references can have it.
    #[must_use]
    pub fn with_custom_data(mut self, custom_data: Dictionary) -> Self {
        self.custom_data = custom_data;
        self
    }

    /// The asset path as written; empty for an arc within the layer stack.
    pub fn asset(&self) -> &str {
        &self.asset
    }

    /// The prim, or `None` for the asset's default prim.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_ref()
    }

    /// How time is moved and scaled across the arc.
    pub fn offset(&self) -> LayerOffset {
        self.offset
    }

    /// The attached data.
    pub fn custom_data(&self) -> &Dictionary {
        &self.custom_data
    }

    /// The offset in millionths: OpenUSD takes offsets closer than that for the same arc.
    fn rounded_offset(&self) -> [u64; 2] {
        [self.offset.offset(), self.offset.scale()].map(|n| ((n * 1e6).round() + 0.0).to_bits())
    }
}

impl PartialEq for Reference {
    fn eq(&self, other: &Self) -> bool {
        (&self.asset, &self.path, self.rounded_offset(), &self.custom_data)
            == (&other.asset, &other.path, other.rounded_offset(), &other.custom_data)
    }
}

impl Eq for Reference {}

impl Hash for Reference {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.asset, &self.path, self.rounded_offset()).hash(state);
        // Arcs that differ only in their data would otherwise all collide.
        if !self.custom_data.is_empty() {
            format!("{:?}", self.custom_data).hash(state);
        }
    }
}
