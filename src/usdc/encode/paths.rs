//! The table of paths: those of the specs, and those that values name.

use std::io::{Seek, Write};

use super::output::Output;
use super::tables::put_column;
use super::tokens::TokenId;
use super::{Encoder, cannot_hold};
use crate::error::Result;
use crate::types::{FastMap, Path, PathElement};

/// The index of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PathId(pub(super) u32);

impl PathId {
    pub(crate) const ROOT: Self = Self(0);
}

/// The root is no one's child or sibling, so its index stands for none.
const NONE: u32 = PathId::ROOT.0;

#[derive(Clone, Copy, Default)]
struct Node {
    /// The token of the last element, negated for a property, as the file has it.
    element: i32,
    last_child: u32,
    previous_sibling: u32,
    /// Whether its children are in [`PathTable::by_name`].
    is_searched: bool,
}

pub(super) struct PathTable {
    nodes: Vec<Node>,
    /// Only the children of paths that a value leads through. Each spec is added once, so most
    /// paths never have to be found again.
    by_name: FastMap<(u32, i32), u32>,
    /// The empty path has an index, but no row.
    empty: Option<PathId>,
}

impl PathTable {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node::default()], by_name: FastMap::default(), empty: None }
    }

    /// The child of `parent`, which has not been added as a spec before.
    #[inline]
    fn add(&mut self, PathId(parent): PathId, element: i32) -> PathId {
        let (new, node) = (self.nodes.len() as u32, &mut self.nodes[parent as usize]);
        if node.is_searched {
            let known = *self.by_name.entry((parent, element)).or_insert(new);
            if known != new {
                return PathId(known);
            }
        }
        let previous_sibling = std::mem::replace(&mut node.last_child, new);
        self.nodes.push(Node { element, previous_sibling, ..Node::default() });
        PathId(new)
    }

    fn find_or_add(&mut self, parent: PathId, element: i32) -> PathId {
        if !std::mem::replace(&mut self.nodes[parent.0 as usize].is_searched, true) {
            let children = children_backwards(&self.nodes, parent.0);
            let element = |child: u32| self.nodes[child as usize].element;
            self.by_name.extend(children.map(|child| ((parent.0, element(child)), child)));
        }
        self.add(parent, element)
    }

    /// The name of the property at `path`, or for any other path the empty one.
    #[inline]
    pub(super) fn property_name(&self, path: PathId) -> TokenId {
        TokenId(self.nodes[path.0 as usize].element.min(0).unsigned_abs())
    }

    fn empty(&mut self) -> PathId {
        *self.empty.get_or_insert_with(|| {
            self.nodes.push(Node::default());
            PathId(self.nodes.len() as u32 - 1)
        })
    }

    /// Writes a row for each path, depth first. [The reader](super::super::paths) explains them.
    pub(super) fn write(&self, out: &mut Output<impl Write + Seek>) -> Result<()> {
        let (mut order, mut jumps) = (Vec::with_capacity(self.nodes.len()), Vec::new());
        // Each path that is yet to come, with the row of the sibling before it once that has one.
        let mut pending = vec![(PathId::ROOT.0, None)];
        while let Some((id, earlier_sibling)) = pending.pop() {
            let row = order.len();
            if let Some(earlier) = earlier_sibling {
                jumps[earlier] = if row == earlier + 1 { 0 } else { (row - earlier) as i32 };
            }
            order.push(id);
            jumps.push(if self.nodes[id as usize].last_child == NONE { -2 } else { -1 });
            if let Some((next, earlier)) = pending.last_mut()
                && self.nodes[*next as usize].previous_sibling == id
                && id != NONE
            {
                *earlier = Some(row);
            }
            pending.extend(children_backwards(&self.nodes, id).map(|child| (child, None)));
        }
        out.put_count(self.nodes.len())?;
        out.put_count(order.len())?;
        put_column(out, order.iter().map(|&id| id.into()))?;
        put_column(out, order.iter().map(|&id| self.nodes[id as usize].element.into()))?;
        put_column(out, jumps.into_iter().map(i64::from))
    }
}

fn children_backwards(nodes: &[Node], parent: u32) -> impl Iterator<Item = u32> {
    let existing = |id: u32| (id != NONE).then_some(id);
    let previous = move |&child: &u32| existing(nodes[child as usize].previous_sibling);
    std::iter::successors(existing(nodes[parent as usize].last_child), previous)
}

fn element(token: TokenId, is_property: bool) -> i32 {
    if is_property { -token.0.cast_signed() } else { token.0.cast_signed() }
}

impl<W: Write + Seek> Encoder<W> {
    /// The path of a prim or a property. Each is asked for once.
    #[inline]
    pub(crate) fn child_path(
        &mut self,
        parent: PathId,
        name: TokenId,
        is_property: bool,
    ) -> PathId {
        self.paths.add(parent, element(name, is_property))
    }

    /// The same for a variant of `prim`, or for a variant set if `variant` is empty.
    pub(crate) fn variant_path(
        &mut self,
        prim: PathId,
        set: &str,
        variant: &str,
    ) -> Result<PathId> {
        let selection = self.token(&format!("{{{set}={variant}}}"))?;
        Ok(self.child_path(prim, selection, false))
    }

    /// Adds the index of a path that a value names. `None` is the empty path.
    pub(super) fn put_path(&mut self, data: &mut Vec<u8>, path: Option<&Path>) -> Result<()> {
        let id = match path {
            None => self.paths.empty(),
            Some(path) if path.is_absolute() => self.find_path(path)?,
            Some(path) => return Err(cannot_hold(format_args!("the relative path <{path}>"))),
        };
        data.extend(id.0.to_le_bytes());
        Ok(())
    }

    fn find_path(&mut self, path: &Path) -> Result<PathId> {
        let (mut id, mut is_in_property) = (PathId::ROOT, false);
        for step in path.elements_below(0) {
            let token = match step {
                PathElement::Prim(name) => self.token(name),
                PathElement::Property(name) if !is_in_property => self.token(name),
                other => self.token(&other.to_string()),
            };
            let is_property = matches!(step, PathElement::Property(_)) && !is_in_property;
            is_in_property |= is_property;
            id = self.paths.find_or_add(id, element(token?, is_property));
        }
        Ok(id)
    }
}
