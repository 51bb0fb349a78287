//! The flat tables behind a layer.

use std::ops::{Index as Indexing, Range};
use std::sync::{Arc, OnceLock};

use super::edits::Edits;
use super::names::{NameId, Names};
use crate::error::Span;
use crate::types::{
    FastMap, Form, ListPosition, Path, SpecKind, Specifier, Token, Value, ValueType, Variability,
};

/// A spec's row in its layer's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SpecId(pub(super) u32);

impl SpecId {
    pub(super) const ROOT: Self = Self(0);
}

/// A spec with more children than this finds them through a hash map.
const FEW_CHILDREN: usize = 16;

/// How many rows a table starts with. Most layers of a large scene are so small that they need no more.
pub(super) const FIRST_ROWS: usize = 8;

#[derive(Clone)]
pub(super) struct Index {
    /// In the order of first declaration, so a parent comes before its children. With `edits` that
    /// no longer holds, and some rows belong to no tree.
    pub(super) specs: Vec<SpecData>,
    /// The children of each spec, side by side.
    pub(super) children: Vec<SpecId>,
    /// Built on the first look-up that needs it: a walk through the whole layer never does.
    by_name: OnceLock<FastMap<(SpecId, SpecKind, NameId), SpecId>>,
    /// The statements of each spec side by side, and among them those of each field.
    pub(super) statements: Vec<Statement>,
    /// Attributes may share their times.
    pub(super) sampled: FastMap<SpecId, SampleRun>,
    pub(super) times: Vec<f64>,
    pub(super) samples: Vec<Stored>,
    /// The values that are in no file. Copies of the index share them.
    pub(super) owned: Vec<Arc<Value>>,
    pub(super) names: Names,
    /// `None` unless an editor has changed these tables.
    pub(super) edits: Option<Box<Edits>>,
}

#[derive(Clone)]
pub(super) struct SpecData {
    pub(super) name: NameId,
    pub(super) type_name: NameId,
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
#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub(super) field: NameId,
    pub(super) form: Form,
    pub(super) position: ListPosition,
    pub(super) value: Stored,
}

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stored {
    /// A span of the layer's text.
    Text { start: usize, end: ShortOffset },
    #[cfg(feature = "usdc")]
    Crate(crate::usdc::ValueRep),
    /// A row of [`Index::owned`].
    Owned(usize),
}

impl Stored {
    #[inline]
    pub(super) fn text(span: Span) -> Self {
        let end = span.end as u64;
        Self::Text { start: span.start, end: ShortOffset(end as u32, (end >> 32) as u16) }
    }
}

/// An offset of 48 bits, which reaches past any map. It leaves [`Stored`] room for its tag.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(2))]
pub(super) struct ShortOffset(u32, u16);

impl ShortOffset {
    #[inline]
    pub(super) fn get(self) -> usize {
        (u64::from(self.1) << 32 | u64::from(self.0)) as usize
    }
}

const _: () = assert!(size_of::<Stored>() <= 16);

/// Where the times of one attribute's samples are in [`Index::times`], and where their values are.
pub(super) type SampleRun = (Range<usize>, SampleValues);

/// Where the first value is of the time samples of one attribute. The others follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SampleValues {
    /// A row of [`Index::samples`].
    Index(usize),
    /// An offset in the crate file.
    #[cfg(feature = "usdc")]
    Crate(usize),
}

impl SpecData {
    #[inline]
    pub(super) fn new(parent: SpecId, kind: SpecKind, name: NameId) -> Self {
        Self {
            name,
            type_name: NameId::EMPTY,
            parent,
            children: 0..0,
            statements: 0..0,
            kind,
            specifier: None,
            value_type: None,
            variability: Variability::Varying,
            is_custom: false,
            has_arcs: false,
            has_samples: false,
            listing: Listing::Listed,
        }
    }

    /// The list of its parent that it is in. Attributes and relationships share one.
    #[inline]
    pub(super) fn family(&self) -> SpecKind {
        if self.kind == SpecKind::Relationship { SpecKind::Attribute } else { self.kind }
    }

    /// What tells it from every other spec.
    fn key(&self) -> (SpecId, SpecKind, NameId) {
        (self.parent, self.family(), self.name)
    }
}

impl Indexing<SpecId> for Index {
    type Output = SpecData;

    #[inline]
    fn index(&self, id: SpecId) -> &SpecData {
        &self.specs[id.0 as usize]
    }
}

#[inline]
pub(super) fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Index {
    pub(super) fn new() -> Self {
        Self {
            specs: Vec::with_capacity(FIRST_ROWS),
            children: Vec::with_capacity(FIRST_ROWS),
            by_name: OnceLock::new(),
            statements: Vec::with_capacity(FIRST_ROWS),
            sampled: FastMap::default(),
            times: Vec::new(),
            samples: Vec::new(),
            owned: Vec::new(),
            names: Names::new(),
            edits: None,
        }
    }

    /// Keeps `value` in the layer.
    pub(super) fn own(&mut self, value: Value) -> Stored {
        self.owned.push(Arc::new(value));
        Stored::Owned(self.owned.len() - 1)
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
            return self.by_name().get(&(parent, family, self.names.find(name)?)).copied();
        }
        let matches =
            |data: &SpecData| data.family() == family && self.names.token(data.name) == name;
        children.iter().copied().find(|&id| matches(&self[id]))
    }

    /// [`find`](Self::find) for a prim, which is likely to have `later` children after it.
    #[inline]
    pub(super) fn find_prim_near(
        &self,
        parent: SpecId,
        name: &Token,
        later: usize,
    ) -> Option<SpecId> {
        let is_it = |&id: &SpecId| {
            self[id].kind == SpecKind::Prim && self.names.token(self[id].name) == name
        };
        let guess = self.children(parent).iter().copied().nth_back(later).filter(is_it);
        guess.or_else(|| self.find(parent, SpecKind::Prim, name))
    }

    fn by_name(&self) -> &FastMap<(SpecId, SpecKind, NameId), SpecId> {
        self.by_name.get_or_init(|| {
            let large = self.specs.iter().filter(|data| data.children.len() > FEW_CHILDREN);
            let members = large.flat_map(|data| &self.children[widen(&data.children)]);
            members.map(|&id| (self[id].key(), id)).collect()
        })
    }

    /// Keeps [`find`](Self::find) right after `child` has joined the children of its parent.
    pub(super) fn note_name(&mut self, child: SpecId) {
        let siblings = &self.children[widen(&self[self[child].parent].children)];
        let Some(by_name) = self.by_name.get_mut().filter(|_| siblings.len() > FEW_CHILDREN) else {
            return;
        };
        let new = if siblings.len() == FEW_CHILDREN + 1 { siblings } else { &[child] };
        by_name.extend(new.iter().map(|&id| (self.specs[id.0 as usize].key(), id)));
    }

    /// The same after it has left them.
    pub(super) fn forget_name(&mut self, child: SpecId) {
        let key = self[child].key();
        self.by_name.get_mut().map(|by_name| by_name.remove(&key));
    }

    /// The specs that the lists of their parents lead to, parents first.
    pub(super) fn reachable(&self) -> impl Iterator<Item = SpecId> {
        let is_edited = self.edits.is_some();
        let rows = self.ids().take_while(move |_| !is_edited);
        let tree = is_edited.then(|| self.subtree(SpecId::ROOT));
        rows.filter(|&id| self[id].listing == Listing::Listed).chain(tree.into_iter().flatten())
    }

    /// `top` and the listed specs in it, depth first.
    pub(super) fn subtree(&self, top: SpecId) -> impl Iterator<Item = SpecId> {
        let mut pending = vec![top];
        std::iter::from_fn(move || {
            let id = pending.pop()?;
            let children = self.children(id).iter().rev();
            pending.extend(children.filter(|&&child| self[child].listing != Listing::Unlisted));
            Some(id)
        })
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = SpecId> + use<> {
        (0..self.specs.len() as u32).map(SpecId)
    }

    /// The path of a spec, which takes a step for each ancestor to build.
    pub(super) fn path(&self, id: SpecId) -> Path {
        let up = |&id: &SpecId| (id != SpecId::ROOT).then(|| self[id].parent);
        let mut lineage = Vec::from_iter(std::iter::successors(Some(id), up));
        let name = |id: SpecId| self.names.token(self[id].name).clone();
        let mut path = Path::root();
        while let Some(id) = lineage.pop() {
            path = match self[id].kind {
                SpecKind::Prim => path.with_child(name(id)),
                SpecKind::Attribute | SpecKind::Relationship => path.with_property(name(id)),
                SpecKind::VariantSet => {
                    path.with_variant(name(id), lineage.pop().map(name).unwrap_or_default())
                }
                SpecKind::Layer | SpecKind::Variant => path,
            };
        }
        path
    }
}
