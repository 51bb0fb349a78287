//! The first few properties of the innermost scope.
//!
//! Most prims have a handful of properties, each declared once, and no children. A short list of
//! hashes proves that with no table to fill and empty again, and with no name copied.

use crate::error::Span;
use crate::types::{ValueType, Variability};

/// With more, searching the list would cost more than the table does.
const MOST: usize = 24;

#[derive(Default)]
pub(super) struct RecentProperties(Vec<RecentProperty>);

pub(super) struct RecentProperty {
    pub(super) hash: u64,
    /// The offsets of its name and of its statement, in the whole input.
    pub(super) name: Span,
    pub(super) start: usize,
    pub(super) spec: usize,
    /// `None` for a relationship.
    pub(super) ty: Option<ValueType>,
    pub(super) variability: Variability,
}

impl RecentProperties {
    /// Adds `property` if there is room and its name is sure to be new. Returns whether it did.
    #[inline]
    pub(super) fn add(&mut self, property: RecentProperty) -> bool {
        let is_new = self.0.len() < MOST && self.0.iter().all(|it| it.hash != property.hash);
        if is_new {
            self.0.push(property);
        }
        is_new
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn take_all(&mut self) -> impl Iterator<Item = RecentProperty> {
        self.0.drain(..)
    }
}
