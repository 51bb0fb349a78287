//! Puts the children and the statements of each spec side by side.
//!
//! They wait on a stack until their prim ends, and are sorted while they are still in the cache.
//! A variant can be written twice, so its own end is too early.

use super::index::{FIRST_ROWS, Index, SpecId, Statement};
use crate::types::FastMap;

pub(super) struct Ungrouped {
    /// Each with its parent.
    pub(super) children: Vec<(SpecId, SpecId)>,
    pub(super) statements: Vec<(SpecId, Statement)>,
    /// The lengths of both when each open prim started.
    marks: Vec<(usize, usize)>,
}

impl Ungrouped {
    pub(super) fn new() -> Self {
        Self {
            children: Vec::with_capacity(2 * FIRST_ROWS),
            statements: Vec::with_capacity(2 * FIRST_ROWS),
            marks: Vec::with_capacity(FIRST_ROWS),
        }
    }

    #[inline]
    pub(super) fn start_prim(&mut self) {
        self.marks.push((self.children.len(), self.statements.len()));
    }

    #[cfg(feature = "parallel")]
    pub(super) fn clear(&mut self) {
        self.children.clear();
        self.statements.clear();
        self.marks.clear();
    }

    /// Moves what belongs to the innermost prim, or else to the layer, into `index`.
    pub(super) fn end_prim(&mut self, index: &mut Index) {
        let (children, statements) = self.marks.pop().unwrap_or_default();
        let mut start = index.children.len() as u32;
        for own in by_owner(&mut self.children[children..]) {
            let end = start + own.len() as u32;
            index.specs[own[0].0.0 as usize].children = start..end;
            start = end;
        }
        index.children.extend(self.children.drain(children..).map(|(_, child)| child));

        let mut start = index.statements.len() as u32;
        for own in by_owner(&mut self.statements[statements..]) {
            join_fields(own);
            let end = start + own.len() as u32;
            index.specs[own[0].0.0 as usize].statements = start..end;
            start = end;
        }
        index.statements.extend(self.statements.drain(statements..).map(|(_, one)| one));
    }
}

/// The items of each owner, in their order.
#[inline]
fn by_owner<T>(items: &mut [(SpecId, T)]) -> impl Iterator<Item = &mut [(SpecId, T)]> {
    if !items.is_sorted_by_key(|item| item.0) {
        items.sort_by_key(|item| item.0);
    }
    items.chunk_by_mut(|left, right| left.0 == right.0)
}

/// Moves later statements about a field next to the first.
#[inline]
fn join_fields(own: &mut [(SpecId, Statement)]) {
    const FEW: usize = 8;
    let is_again = |at: usize| own[..at].iter().any(|earlier| earlier.1.field == own[at].1.field);
    if own.len() > FEW || (1..own.len()).any(is_again) {
        let mut firsts = FastMap::default();
        for (at, (_, one)) in own.iter().enumerate() {
            firsts.entry(one.field).or_insert(at);
        }
        own.sort_by_cached_key(|(_, one)| firsts[&one.field]);
    }
}
