//! The flat tables behind a layer.

use std::ops::{Index as Indexing, Range};
use std::sync::OnceLock;

use super::names::{NameId, Names};
use crate::types::{FastMap, Form, ListPosition, SpecKind, Specifier, ValueType, Variability};

/// A spec's place in its layer's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SpecId(pub(super) u32);

impl SpecId {
    pub(super) const ROOT: Self = Self(0);
}

/// A spec with more children than this finds them through a hash map.
const FEW_CHILDREN: usize = 16;

pub(super) struct Index {
    /// In the order of first declaration, so a parent comes before its children.
    pub(super) nodes: Vec<Node>,
    /// The children of each node, side by side.
    pub(super) children: Vec<SpecId>,
    /// Built on the first look-up that needs it: a walk through the whole layer never does.
    crowds: OnceLock<FastMap<(SpecId, SpecKind, NameId), SpecId>>,
    /// The statements of each node side by side, and among them those of each field.
    pub(super) statements: Vec<Statement>,
    /// Where the samples of an attribute are in `times` and `samples`.
    pub(super) sampled: FastMap<SpecId, Range<usize>>,
    pub(super) times: Vec<f64>,
    pub(super) samples: Vec<Range<usize>>,
    pub(super) names: Names,
}

pub(super) struct Node {
    pub(super) name: NameId,
    pub(super) type_name: NameId,
    /// Where it is declared in the source.
    pub(super) start: usize,
    pub(super) parent: SpecId,
    pub(super) children: Range<u32>,
    pub(super) statements: Range<u32>,
    pub(super) kind: SpecKind,
    pub(super) specifier: Option<Specifier>,
    pub(super) value_type: Option<ValueType>,
    pub(super) variability: Variability,
    pub(super) is_custom: bool,
    pub(super) has_arcs: bool,
    pub(super) has_samples: bool,
    pub(super) listing: Listing,
}

/// When a variant or a variant set is written twice, OpenUSD lists only the later children. The
/// earlier ones can still be found by name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    Listed,
    Unlisted,
    UnderUnlisted,
}

/// One statement that sets or edits a field.
pub(super) struct Statement {
    pub(super) field: NameId,
    pub(super) value: Range<usize>,
    pub(super) form: Form,
    pub(super) position: ListPosition,
}

impl Node {
    /// The list of its parent that it is in. Attributes and relationships share one.
    #[inline]
    pub(super) fn family(&self) -> SpecKind {
        if self.kind == SpecKind::Relationship { SpecKind::Attribute } else { self.kind }
    }
}

impl Indexing<SpecId> for Index {
    type Output = Node;

    #[inline]
    fn index(&self, id: SpecId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

#[inline]
fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Index {
    pub(super) fn new() -> Self {
        Self {
            nodes: Vec::new(),
            children: Vec::new(),
            crowds: OnceLock::new(),
            statements: Vec::new(),
            sampled: FastMap::default(),
            times: Vec::new(),
            samples: Vec::new(),
            names: Names::new(),
        }
    }

    #[inline]
    pub(super) fn children(&self, id: SpecId) -> &[SpecId] {
        &self.children[widen(&self[id].children)]
    }

    #[inline]
    pub(super) fn statements(&self, id: SpecId) -> &[Statement] {
        &self.statements[widen(&self[id].statements)]
    }

    #[inline]
    pub(super) fn find(&self, parent: SpecId, family: SpecKind, name: &str) -> Option<SpecId> {
        let children = self.children(parent);
        if children.len() > FEW_CHILDREN {
            return self.crowds().get(&(parent, family, self.names.find(name)?)).copied();
        }
        let matches = |node: &Node| node.family() == family && self.names.token(node.name) == name;
        children.iter().copied().find(|&id| matches(&self[id]))
    }

    fn crowds(&self) -> &FastMap<(SpecId, SpecKind, NameId), SpecId> {
        self.crowds.get_or_init(|| {
            let crowded = self.nodes.iter().filter(|node| node.children.len() > FEW_CHILDREN);
            let members = crowded.flat_map(|node| &self.children[widen(&node.children)]);
            members.map(|&id| ((self[id].parent, self[id].family(), self[id].name), id)).collect()
        })
    }

    pub(super) fn reachable(&self) -> impl Iterator<Item = SpecId> {
        let ids = (0..).map(SpecId).zip(&self.nodes);
        ids.filter(|(_, node)| node.listing == Listing::Listed).map(|(id, _)| id)
    }
}
