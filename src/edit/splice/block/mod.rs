//! Removes and inserts the items between two brackets, and leaves the other items as they are.

mod gap;

use self::gap::Gap;
use super::lines::Lines;
use super::splices::{Piece, Splices};
use crate::error::Span;

/// What the items of a block are, which decides what has to stand between them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Items {
    /// The statements of a layer, which have no brackets around them.
    Roots,
    /// Those of any other body. Each ends its line, but a property may have a `;` instead.
    Statements,
    /// Of metadata or a dictionary: the same, and the last may end at the closing bracket.
    Entries,
    /// Of a list or of time samples, with commas.
    Elements,
}

pub(super) struct Block {
    pub(super) kind: Items,
    /// What is between the brackets.
    pub(super) inside: Span,
    /// Without their commas and semicolons.
    pub(super) items: Vec<Span>,
}

/// How a new item stands to its neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spacing {
    /// It shares a line if they do.
    Any,
    OwnLine,
    /// Blank lines set it apart.
    Apart,
}

pub(super) struct NewItem<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) spacing: Spacing,
    /// The comment that followed it where it stood, with the space before that.
    pub(super) comment: Option<Span>,
}

impl<'a> NewItem<'a> {
    pub(super) fn new(pieces: Vec<Piece<'a>>) -> Self {
        Self { pieces, spacing: Spacing::Any, comment: None }
    }

    /// `piece`, which stands for the old item that ends at `end`.
    pub(super) fn moved(lines: Lines<'_>, end: usize, piece: Piece<'a>) -> Self {
        let start = lines.after_separator(end);
        let comment = lines.line_end(start).filter(|&end| !lines.is_blank(start, end));
        Self { comment: comment.map(|end| start..end), ..Self::new(vec![piece]) }
    }
}

/// What is to become of a block.
pub(super) struct BlockEdit<'a, 'b> {
    block: &'b Block,
    is_removed: Vec<bool>,
    /// Each with the number of old items before it.
    inserted: Vec<(usize, NewItem<'a>)>,
}

impl<'a, 'b> BlockEdit<'a, 'b> {
    pub(super) fn new(block: &'b Block) -> Self {
        Self { block, is_removed: vec![false; block.items.len()], inserted: Vec::new() }
    }

    /// An edit that removes each item that it is not told to [`keep`](Self::keep).
    pub(super) fn clearing(block: &'b Block) -> Self {
        Self { is_removed: vec![true; block.items.len()], ..Self::new(block) }
    }

    pub(super) fn keep(&mut self, item: usize) {
        self.is_removed[item] = false;
    }

    pub(super) fn remove(&mut self, item: usize) {
        self.is_removed[item] = true;
    }

    /// Inserts before the old item of the index `before`, and after what is inserted there already.
    pub(super) fn insert(&mut self, before: usize, item: NewItem<'a>) {
        self.inserted.push((before, item));
    }

    /// Whether it takes all items away, of at least one.
    pub(super) fn empties(&self) -> bool {
        self.inserted.is_empty() && !self.is_removed.is_empty() && !self.is_removed.contains(&false)
    }

    pub(super) fn finish(mut self, splices: &mut Splices<'a>) {
        self.inserted.sort_by_key(|(before, _)| *before);
        let mut inserted = self.inserted.into_iter().peekable();
        let (count, mut start) = (self.is_removed.len(), 0);
        for end in (0..count).filter(|&item| !self.is_removed[item]).chain([count]) {
            let here = std::iter::from_fn(|| inserted.next_if(|(before, _)| *before <= end));
            let new = Vec::from_iter(here.map(|(_, item)| item));
            let gap = Gap { block: self.block, lines: splices.lines, removed: start..end };
            gap.clear(!new.is_empty(), splices);
            if !new.is_empty() {
                gap.fill(new, splices);
            }
            start = end + 1;
        }
    }
}
