//! The table of paths, each of which is its parent and one more element.
//!
//! The file lists them depth first. A row says whether the next row is its first child, and where
//! its next sibling is. It also gives the path's index, by which everything else refers to it.

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::header::Version;
use super::integers::read_column;
use super::lz4::MOST_EXPANSION;
use crate::error::Result;

/// One path.
#[derive(Clone, Copy)]
pub(crate) struct PathNode {
    parent: u32,
    /// The text of the last element: a name, `{set=variant}`, or something like `[/Target]`.
    pub(crate) token: u32,
    /// Whether that is the name of a prim's property.
    pub(crate) is_property: bool,
}

impl PathNode {
    const NO_PARENT: u32 = u32::MAX - 1;
    /// The empty path has an index, but no row.
    const EMPTY: Self = Self { parent: u32::MAX, token: 0, is_property: false };

    pub(crate) fn is_empty(self) -> bool {
        self.parent == Self::EMPTY.parent
    }

    pub(crate) fn is_root(self) -> bool {
        self.parent == Self::NO_PARENT
    }

    /// The index of the parent. Following these always ends at the root.
    #[inline]
    pub(crate) fn parent(self) -> Option<u32> {
        (self.parent < Self::NO_PARENT).then_some(self.parent)
    }
}

/// The set and the variant of the element `{set=variant}`.
pub(crate) fn variant_selection(element: &str) -> Option<(&str, &str)> {
    element.strip_prefix('{')?.strip_suffix('}')?.split_once('=')
}

/// A path as the file lists it. Rows are known by a position, which is a number or an offset.
struct Row {
    index: u32,
    token: u32,
    is_property: bool,
    child: Option<u64>,
    sibling: Option<u64>,
}

/// Reads the table, by the index of each path.
pub(super) fn read(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<Vec<PathNode>> {
    let count = cursor.u64()?;
    // A row takes two bits at the very least.
    let most = (cursor.remaining() as u64).saturating_mul(4 * MOST_EXPANSION as u64);
    if count > most.min(PathNode::NO_PARENT.into()) {
        return Err(damaged(format_args!("its table of paths cannot hold {count}")));
    }
    budget.spend(count as usize, size_of::<PathNode>())?;
    if count == 0 {
        return Ok(Vec::new());
    }
    if version < Version::COMPRESSED_TABLES {
        cursor.check_room(count - 1, 12)?;
        return link(count, cursor.position() as u64, |at| plain_row(cursor.seek(at)?, version));
    }
    let row_count = cursor.u64()?;
    let indices = read_column(&mut cursor, row_count, budget)?;
    let tokens = read_column(&mut cursor, row_count, budget)?;
    let jumps = read_column(&mut cursor, row_count, budget)?;
    link(count, 0, |at| {
        let row = usize::try_from(at).ok().filter(|&row| row < indices.len());
        let row = row.ok_or_else(|| no_such("row of paths", at, indices.len()))?;
        // A property has its token negated. A jump is the distance to the sibling if there is
        // also a child, 0 for only a sibling, -1 for only a child, and -2 for neither.
        let (token, jump) = (tokens[row].cast_signed(), jumps[row].cast_signed());
        Ok(Row {
            index: indices[row],
            token: token.unsigned_abs(),
            is_property: token < 0,
            child: (jump > 0 || jump == -1).then_some(at + 1),
            sibling: (jump >= 0).then(|| at + jump.max(1) as u64),
        })
    })
}

/// The row at the cursor, in a file from before tables were compressed.
fn plain_row(mut cursor: Cursor<'_>, version: Version) -> Result<Row> {
    if version < Version::UNPADDED_ROWS {
        cursor.u32()?;
    }
    let (index, token, flags) = (cursor.u32()?, cursor.u32()?, cursor.u32()?);
    let [has_child, has_sibling, is_property] = [1, 2, 4].map(|flag| flags & flag != 0);
    let far_sibling = (has_child && has_sibling).then(|| cursor.u64()).transpose()?;
    let next = cursor.position() as u64;
    let (child, sibling) = (has_child.then_some(next), far_sibling.or(has_sibling.then_some(next)));
    Ok(Row { index, token, is_property, child, sibling })
}

/// Walks the rows from the `first`, which is the root, and gives each path its parent.
///
/// No index may come twice. That alone makes the result a tree, and ends any walk in which rows
/// lead to themselves or several lead to one.
fn link(count: u64, first: u64, row_at: impl Fn(u64) -> Result<Row>) -> Result<Vec<PathNode>> {
    let mut nodes = vec![PathNode::EMPTY; count as usize];
    let mut pending = vec![(first, PathNode::NO_PARENT)];
    while let Some((at, parent)) = pending.pop() {
        let Row { index, token, is_property, child, sibling } = row_at(at)?;
        match nodes.get_mut(index as usize) {
            Some(node) if node.is_empty() => *node = PathNode { parent, token, is_property },
            Some(_) => return Err(damaged(format_args!("its paths lead to path {index} twice"))),
            None => return Err(no_such("path", index, count as usize)),
        }
        if sibling.is_some() && parent == PathNode::NO_PARENT {
            return Err(damaged("its root path has a sibling"));
        }
        pending.extend(sibling.map(|sibling| (sibling, parent)));
        pending.extend(child.map(|child| (child, index)));
    }
    Ok(nodes)
}
