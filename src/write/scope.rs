//! What is open, and which names are taken in it.

use std::borrow::Cow;

use super::Declaration;
use super::lines::Spacing;
use crate::error::{Error, ErrorKind, Limits, Result, quote};
use crate::types::{FastMap, FastSet, Form, Path, Token, ValueType, Variability};

/// Something that has been started and not yet ended.
pub(super) enum Block {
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
}

/// The start of a variant set, and the comments before its first variant.
pub(super) struct Waiting {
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
    children: FastSet<Path>,
    properties: FastMap<Box<str>, (Cow<'static, str>, Variability)>,
}

impl Scope {
    fn new(block: Block, path: Path, outer: Option<&Self>) -> Self {
        let (prims, variants) = outer.map_or((0, 0), |it| (it.prim_depth, it.variant_depth));
        Self {
            prim_depth: prims + usize::from(matches!(block, Block::Prim)),
            variant_depth: variants + usize::from(matches!(block, Block::VariantSet { .. })),
            block,
            path,
            children: FastSet::default(),
            properties: FastMap::default(),
        }
    }
}

pub(super) struct Scopes {
    inner: Scope,
    outer: Vec<Scope>,
}

impl Scopes {
    pub(super) fn new() -> Self {
        Self { inner: Scope::new(Block::Layer, Path::root(), None), outer: Vec::new() }
    }

    pub(super) fn block(&self) -> &Block {
        &self.inner.block
    }

    pub(super) fn block_mut(&mut self) -> &mut Block {
        &mut self.inner.block
    }

    /// The path of the innermost prim, variant set or variant.
    pub(super) fn path(&self) -> &Path {
        &self.inner.path
    }

    /// The path that `block` would have here under `name`.
    pub(super) fn child(&self, block: &Block, name: &str) -> Path {
        let (path, name) = (self.path(), Token::new(name));
        match (block, path.parent(), path.name_token()) {
            (Block::Variant, Some(prim), Some(set)) => prim.with_variant(set.clone(), name),
            (Block::VariantSet { .. }, ..) => path.with_variant(name, Token::new("")),
            _ => path.with_child(name),
        }
    }

    pub(super) fn has_child(&self, path: &Path) -> bool {
        self.inner.children.contains(path)
    }

    /// Refuses a `block` that a reader with the default limits would.
    pub(super) fn check_depth(&self, block: &Block) -> Result<()> {
        let (things, depth, limit) = match block {
            Block::Prim => ("prims", self.inner.prim_depth, Limits::new().prim_depth),
            Block::VariantSet { .. } => {
                ("variants", self.inner.variant_depth, Limits::new().variant_depth)
            }
            _ => return Ok(()),
        };
        if depth < limit {
            return Ok(());
        }
        let message = format!("{things} would nest deeper than the limit of {limit} levels");
        Err(Error::new(ErrorKind::Limit, message))
    }

    /// Opens `block`, which has a path of its own unless it is part of a property.
    pub(super) fn enter(&mut self, block: Block, path: Option<Path>) {
        self.inner.children.extend(path.clone());
        let path = path.unwrap_or_else(|| self.path().clone());
        let scope = Scope::new(block, path, Some(&self.inner));
        self.outer.push(std::mem::replace(&mut self.inner, scope));
    }

    pub(super) fn leave(&mut self) -> Block {
        let left = self.outer.pop().map(|outer| std::mem::replace(&mut self.inner, outer));
        left.map_or(Block::Layer, |scope| scope.block)
    }

    /// Notes a property, unless it has been declared as something else.
    pub(super) fn declare(&mut self, declaration: &Declaration<'_>, is_copied: bool) -> Result<()> {
        let Declaration { type_name, name, variability, .. } = declaration;
        let message = match self.inner.properties.get_mut(*name) {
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
            Some(_) => return Ok(()),
            None => {
                let usual = declaration.value_type().map_or("rel", ValueType::name);
                let kept =
                    if usual == type_name { usual.into() } else { type_name.to_string().into() };
                self.inner.properties.insert((*name).into(), (kept, *variability));
                return Ok(());
            }
        };
        Err(Error::new(ErrorKind::Invalid, message))
    }
}
