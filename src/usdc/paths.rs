//! The table of paths, each of which is its parent and one more element.
//!
//! The file lists them depth first. A row says whether the next row is its first child, and where
//! its next sibling is. It also gives the path's index, by which everything else refers to it.

use super::budget::Budget;
use super::cursor::{Cursor, damaged, no_such};
use super::integers::Columns;
use super::sections::Sections;
use super::version::Version;
use crate::error::{Error, Result};

/// An index, a token and flags.
const SMALLEST_PLAIN_ROW: usize = 12;

/// How many paths may have an index and no row. OpenUSD leaves out only the empty path.
const MOST_WITHOUT_ROW: u64 = 1024;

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
pub(crate) fn read_paths(sections: &Sections<'_>, budget: &mut Budget) -> Result<Vec<PathNode>> {
    sections.read("PATHS", |cursor| link_rows(cursor, sections.version, budget))
}

fn link_rows(
    mut cursor: Cursor<'_>,
    version: Version,
    budget: &mut Budget,
) -> Result<Vec<PathNode>> {
    let count = cursor.u64()?;
    if count == 0 {
        return Ok(Vec::new());
    }
    if version < Version::COMPRESSED_TABLES {
        let rows = cursor.remaining() / SMALLEST_PLAIN_ROW;
        let mut tree = Linker::new(count, rows, cursor.position() as u64, budget)?;
        while let Some(at) = tree.next_position() {
            tree.add(at, plain_row(cursor.seek(at)?, version)?)?;
        }
        return Ok(tree.nodes);
    }
    let columns = Columns::new(&mut cursor)?;
    let (mut tree, mut at) = (Linker::new(count, columns.len(), 0, budget)?, 0);
    columns.for_each_row(|[index, token, jump]| {
        // A property has its token negated. A jump is the distance to the sibling if there is
        // also a child, 0 for only a sibling, -1 for only a child, and -2 for neither.
        let row = Row {
            index: index.cast_unsigned(),
            token: token.unsigned_abs(),
            is_property: token < 0,
            child: (jump > 0 || jump == -1).then_some(at + 1),
            sibling: (jump >= 0).then(|| at + jump.max(1) as u64),
        };
        at += 1;
        tree.add(at - 1, row)
    })?;
    tree.next_position().map_or(Ok(tree.nodes), |_| Err(not_a_tree()))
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

/// Takes the rows depth first, and gives each path its parent.
///
/// No index may come twice. That alone makes the result a tree, and ends any walk in which rows
/// lead to themselves or several lead to one.
struct Linker {
    nodes: Vec<PathNode>,
    /// The position of each row that an earlier one leads to, the next last, and its parent.
    expected: Vec<(u64, u32)>,
}

impl Linker {
    /// For `count` paths, in `rows` rows at most, of which the root's is at the position `first`.
    fn new(count: u64, rows: usize, first: u64, budget: &mut Budget) -> Result<Self> {
        if count > (rows as u64 + MOST_WITHOUT_ROW).min(PathNode::NO_PARENT.into()) {
            return Err(damaged(format_args!("its table of paths cannot hold {count}")));
        }
        budget.spend(count as usize, size_of::<PathNode>() + size_of::<(u64, u32)>())?;
        let nodes = vec![PathNode::EMPTY; count as usize];
        Ok(Self { nodes, expected: vec![(first, PathNode::NO_PARENT)] })
    }

    fn next_position(&self) -> Option<u64> {
        self.expected.last().map(|&(position, _)| position)
    }

    #[inline]
    fn add(
        &mut self,
        at: u64,
        Row { index, token, is_property, child, sibling }: Row,
    ) -> Result<()> {
        let (_, parent) = self.expected.pop().filter(|next| next.0 == at).ok_or_else(not_a_tree)?;
        match self.nodes.get_mut(index as usize) {
            Some(node) if node.is_empty() => *node = PathNode { parent, token, is_property },
            Some(_) => return Err(not_a_tree()),
            None => return Err(no_such("path", index, self.nodes.len())),
        }
        if let Some(sibling) = sibling {
            if parent == PathNode::NO_PARENT {
                return Err(not_a_tree());
            }
            self.expected.push((sibling, parent));
        }
        if let Some(child) = child {
            self.expected.push((child, index));
        }
        Ok(())
    }
}

#[cold]
fn not_a_tree() -> Error {
    damaged("its paths do not form a tree: one leads to itself, to another's place or nowhere")
}
