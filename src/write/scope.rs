//! What is open, which names are taken in it, and where metadata goes.

use std::borrow::Cow;

use super::Declaration;
use super::lines::Spacing;
use crate::check::NameTable;
use crate::error::{Error, ErrorKind, Limits, Result, quote};
use crate::types::{Form, Path, SpecKind, Token, ValueType, Variability};

/// Something that has been started and not yet ended.
pub(crate) enum Block {
    Layer,
    Prim,
    /// A set with no variant can only be written `{}`, so its text waits for the first.
    VariantSet {
        waiting: Option<Waiting>,
    },
    Variant,
    Samples {
        form: Form,
    },
    Array {
        ty: ValueType,
        is_sample: bool,
        is_empty: bool,
    },
    /// An array of a stream, which its last part ends.
    Parts,
}

/// The start of a variant set, and the comments before its first variant.
pub(crate) struct Waiting {
    pub(super) spacing: Spacing,
    pub(super) comments: Vec<(String, Spacing)>,
}

impl Block {
    pub(super) fn description(&self) -> &'static str {
        match self {
            Self::Layer => "the layer itself",
            Self::Prim => "a prim",
            Self::VariantSet { .. } => "a variant set",
            Self::Variant => "a variant",
            Self::Samples { .. } => "a block of time samples",
            Self::Array { .. } => "an array",
            Self::Parts => "an array that waits for its `Event::ArrayPart`s",
        }
    }

    /// Whether this holds what a prim does.
    pub(super) fn is_body(&self) -> bool {
        matches!(self, Self::Prim | Self::Variant)
    }
}

struct Scope {
    block: Block,
    path: Path,
    prim_depth: usize,
    variant_depth: usize,
    /// How many names there were before its own.
    names: usize,
}

/// The type of a property as it was first written, and its variability.
type Declared = (Cow<'static, str>, Variability);

pub(crate) struct Scopes {
    inner: Scope,
    outer: Vec<Scope>,
    /// The children and the properties of every open scope.
    names: NameTable<Option<Declared>>,
    /// Whether all names come from one layer, where no two clash, and so need not be noted.
    is_of_one_layer: bool,
    /// The kind of the spec that came last, while its metadata may still come.
    metadata_owner: Option<SpecKind>,
    /// Whether the last property came as an event, so that only its own events may follow it.
    is_property_copied: bool,
}

impl Scopes {
    pub(crate) fn new() -> Self {
        let (block, path) = (Block::Layer, Path::root());
        let inner = Scope { block, path, prim_depth: 0, variant_depth: 0, names: 0 };
        Self {
            inner,
            outer: Vec::new(),
            names: NameTable::new(),
            is_of_one_layer: false,
            metadata_owner: Some(SpecKind::Layer),
            is_property_copied: false,
        }
    }

    /// For part of a layer, with `block` open at `path` and nothing known of what is around it.
    #[cfg(feature = "layer")]
    pub(crate) fn inside(block: Block, path: Path) -> Self {
        let new = Self::new();
        Self {
            inner: Scope { block, path, ..new.inner },
            is_of_one_layer: true,
            metadata_owner: None,
            ..new
        }
    }

    /// Whether nothing is open, and no name has been taken.
    #[cfg(feature = "layer")]
    pub(super) fn is_empty(&self) -> bool {
        self.outer.is_empty() && self.names.len() == 0
    }

    pub(crate) fn block(&self) -> &Block {
        &self.inner.block
    }

    pub(super) fn block_mut(&mut self) -> &mut Block {
        &mut self.inner.block
    }

    /// The path of the innermost prim, variant set or variant.
    pub(crate) fn path(&self) -> &Path {
        &self.inner.path
    }

    /// The kind of spec that metadata goes to now, if it may come at all.
    pub(super) fn metadata_owner(&self) -> Option<SpecKind> {
        self.metadata_owner
    }

    /// Notes a statement or a comment after which no metadata may come.
    pub(crate) fn end_metadata(&mut self) {
        self.metadata_owner = None;
    }

    /// Notes that metadata now goes to the property of `declaration`.
    pub(super) fn start_property(&mut self, declaration: &Declaration<'_>, is_copied: bool) {
        (self.metadata_owner, self.is_property_copied) = (Some(declaration.kind()), is_copied);
    }

    pub(super) fn is_property_copied(&self) -> bool {
        self.is_property_copied
    }

    /// Refuses a `block` that a reader with the default limits would.
    pub(super) fn check_depth(&self, block: &Block) -> Result<()> {
        let (things, depth, limit) = match block {
            Block::Prim => ("prims", self.inner.prim_depth, Limits::new().prim_depth),
            Block::Variant => ("variants", self.inner.variant_depth, Limits::new().variant_depth),
            _ => return Ok(()),
        };
        if depth < limit {
            return Ok(());
        }
        let message = format!("{things} would nest deeper than the limit of {limit} levels");
        Err(Error::new(ErrorKind::Limit, message))
    }

    /// Takes `name` for a `block` in the innermost scope, and says whether it was free.
    pub(super) fn claim(&mut self, block: &Block, name: &str) -> bool {
        let kind = if let Block::Prim = block { SpecKind::Prim } else { SpecKind::Variant };
        self.is_of_one_layer || self.find_or_add(kind, name, None).is_none()
    }

    fn find_or_add(
        &mut self,
        kind: SpecKind,
        name: &str,
        declared: Option<Declared>,
    ) -> Option<&mut Option<Declared>> {
        let space = (self.outer.len() as u64) << 3 | kind as u64;
        self.names.find_or_add(space, name, declared)
    }

    /// Opens `block`. Only a prim, a variant set or a variant has a `name`.
    pub(crate) fn enter(&mut self, block: Block, name: &str) {
        self.metadata_owner = match block {
            Block::Prim => Some(SpecKind::Prim),
            Block::Variant => Some(SpecKind::Variant),
            _ => None,
        };
        let Scope { path, prim_depth, variant_depth, .. } = &self.inner;
        let scope = Scope {
            path: match (&block, path.name_token()) {
                (Block::Prim, _) => path.with_child(Token::new(name)),
                (Block::VariantSet { .. }, _) => path.with_variant(name.into(), Token::default()),
                (Block::Variant, Some(set)) => {
                    path.prefix(path.depth() - 1).with_variant(set.clone(), name.into())
                }
                _ => path.clone(),
            },
            prim_depth: prim_depth + usize::from(matches!(block, Block::Prim)),
            variant_depth: variant_depth + usize::from(matches!(block, Block::Variant)),
            names: self.names.len(),
            block,
        };
        self.outer.push(std::mem::replace(&mut self.inner, scope));
    }

    pub(crate) fn leave(&mut self) -> Block {
        let Some(outer) = self.outer.pop() else { return Block::Layer };
        self.names.truncate(self.inner.names);
        let block = std::mem::replace(&mut self.inner, outer).block;
        // Metadata may follow the array or the time samples of an attribute, but not one sample.
        let is_value = matches!(block, Block::Samples { .. } | Block::Array { .. } | Block::Parts);
        self.metadata_owner = (is_value && self.block().is_body()).then_some(SpecKind::Attribute);
        block
    }

    /// Notes a property, unless it has been declared as something else.
    pub(super) fn declare(&mut self, declaration: &Declaration<'_>, is_copied: bool) -> Result<()> {
        if self.is_of_one_layer {
            return Ok(());
        }
        let Declaration { type_name, name, variability, .. } = declaration;
        let usual = declaration.value_type().map_or("rel", ValueType::name);
        let kept = if usual == type_name { usual.into() } else { type_name.to_string().into() };
        let found = self.find_or_add(SpecKind::Attribute, name, Some((kept, *variability)));
        let message = match found.and_then(Option::as_mut) {
            // Files get away with a relationship that has the name of an attribute.
            Some((_, earlier)) if is_copied && declaration.is_relationship() => {
                *earlier = *variability;
                return Ok(());
            }
            Some((earlier, _)) if earlier != type_name => {
                format!("{} already has the type {}", quote(name), quote(earlier))
            }
            Some((_, earlier)) if earlier != variability && !declaration.is_relationship() => {
                format!("{} is already {earlier}", quote(name))
            }
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Invalid, message))
    }
}
