//! The words that qualify prims and properties, and those that the grammar reserves.

use std::fmt;

use super::ListPosition;

/// What a prim statement does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Specifier {
    /// Defines a prim.
    Def,
    /// Adds opinions to a prim that may be defined elsewhere.
    Over,
    /// Defines an abstract prim, for others to inherit.
    Class,
}

impl Specifier {
    /// The keyword.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Def => "def",
            Self::Over => "over",
            Self::Class => "class",
        }
    }

    pub(crate) fn from_keyword(word: &str) -> Option<Self> {
        [Self::Def, Self::Over, Self::Class].into_iter().find(|it| it.as_str() == word)
    }
}

impl fmt::Display for Specifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Whether a property may change over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variability {
    /// It may. Attributes do unless they say otherwise.
    Varying,
    /// It may not. Relationships do not unless they say otherwise.
    Uniform,
}

impl Variability {
    /// The keyword.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Varying => "varying",
            Self::Uniform => "uniform",
        }
    }
}

impl fmt::Display for Variability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// What a statement or a spec describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SpecKind {
    /// The layer as a whole, at the path `/`.
    Layer,
    /// A prim.
    Prim,
    /// A set of variants.
    VariantSet,
    /// One variant. It holds what a prim can.
    Variant,
    /// A property with a typed value.
    Attribute,
    /// A property that points at other paths.
    Relationship,
}

impl SpecKind {
    /// Its name in camel case, such as `variantSet`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Layer => "layer",
            Self::Prim => "prim",
            Self::VariantSet => "variantSet",
            Self::Variant => "variant",
            Self::Attribute => "attribute",
            Self::Relationship => "relationship",
        }
    }

    pub(crate) fn is_property(self) -> bool {
        matches!(self, Self::Attribute | Self::Relationship)
    }
}

impl ListPosition {
    /// The position that `word` asks for; any other word leaves the list explicit.
    #[inline]
    pub(crate) fn from_keyword(word: &str) -> Self {
        Self::ALL.into_iter().find(|position| position.keyword() == Some(word)).unwrap_or_default()
    }
}

/// Whether `word` is reserved, and so cannot name a type or a metadata field.
#[rustfmt::skip]
pub(crate) fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "add" | "AnimationBlock" | "append" | "bezier" | "class" | "config" | "connect" | "curve"
        | "custom" | "customData" | "def" | "default" | "delete" | "dictionary" | "displayUnit"
        | "doc" | "held" | "hermite" | "inherits" | "kind" | "linear" | "loop" | "nameChildren"
        | "None" | "none" | "offset" | "oscillate" | "over" | "payload" | "permission" | "post"
        | "pre" | "prefixSubstitutions" | "prepend" | "properties" | "references" | "rel"
        | "relocates" | "reorder" | "repeat" | "reset" | "rootPrims" | "scale" | "sloped"
        | "specializes" | "spline" | "subLayers" | "suffixSubstitutions" | "symmetryArguments"
        | "symmetryFunction" | "timeSamples" | "uniform" | "variants" | "variantSet"
        | "variantSets" | "varying"
    )
}
