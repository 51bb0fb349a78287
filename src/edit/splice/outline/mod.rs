//! Where the statements of one prim are, with those of its variants but not of the prims in it.

mod read;

use super::block::Block;
use crate::error::Span;
use crate::event::Property;
use crate::types::FastMap;
use crate::{Event, Literal, Spec, SpecKind};

/// The text of the layer, a prim, a variant set or a variant.
pub(super) struct Container<'a> {
    pub(super) spec: Spec<'a>,
    /// The header, or its start up to the name.
    pub(super) head: Event<'a>,
    pub(super) metadata: Parentheses<'a>,
    pub(super) body: Block,
    /// What each item of the body is.
    pub(super) statements: Vec<Statement<'a>>,
}

pub(super) enum Statement<'a> {
    /// About this prim, property, variant set or variant.
    Member(Spec<'a>),
    /// Prims that the index leaves out.
    Skipped,
    /// `reorder`.
    Order(Box<Field<'a>>),
}

/// A statement that sets a field or edits its list.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) value: Literal<'a>,
}

/// The metadata after a header, a name or a value.
pub(super) struct Parentheses<'a> {
    /// What they follow, or would.
    pub(super) head: Span,
    pub(super) block: Option<Block>,
    /// What each item of the block is.
    pub(super) fields: Vec<Field<'a>>,
}

/// One of the statements about a property.
pub(super) struct PropertyStatement<'a> {
    pub(super) span: Span,
    pub(super) property: Property<'a>,
    pub(super) name: Span,
    /// Whether it has no suffix and no list position, and so may have metadata.
    pub(super) is_plain: bool,
    pub(super) metadata: Parentheses<'a>,
    pub(super) samples: Option<Samples<'a>>,
}

pub(super) struct Samples<'a> {
    /// It has no items unless the samples have changed.
    pub(super) block: Block,
    pub(super) values: Vec<(f64, Literal<'a>)>,
}

/// The outlines of all prims that have been read.
#[derive(Default)]
pub(super) struct Outline<'a> {
    /// Those that have changed, or hold a property or a variant set that has.
    pub(super) containers: Vec<Container<'a>>,
    /// The statements of the properties that have changed.
    pub(super) properties: Vec<(Spec<'a>, PropertyStatement<'a>)>,
    /// Every statement about a member of any container, with the kind of that container.
    pub(super) members: Vec<(Spec<'a>, Span, SpecKind)>,
    /// The outermost variant sets that are written twice, or hold a set or a variant that is.
    pub(super) repeated: Vec<Spec<'a>>,
    /// The offset of the `}` of each prim that has been read, by its start.
    braces: FastMap<usize, usize>,
}
