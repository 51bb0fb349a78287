//! The specs of a crate file, grouped by the path that theirs lie right below.

use crate::error::Result;
use crate::types::SpecKind;
use crate::usdc::{Budget, PathNode, SpecRow, damaged};

/// All that indexing needs of a spec.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) kind: SpecKind,
    pub(super) field_set: u32,
    /// The last element of its path, and whether the path is a property's.
    pub(super) token: u32,
    pub(super) has_property_path: bool,
    path: u32,
}

/// A file lists its specs by name, so those of one prim lie far apart. Here they are side by side.
pub(super) struct SpecTree {
    nodes: Vec<Node>,
    /// By the index of a path, where the nodes below it start. They end where the next start.
    starts: Vec<u32>,
    /// The spec at `/`. Only a file with no specs at all lacks it.
    pub(super) root: Option<Node>,
}

impl SpecTree {
    pub(super) fn new(
        paths: &[PathNode],
        specs: Vec<SpecRow>,
        budget: &mut Budget,
    ) -> Result<Self> {
        if specs.len() > paths.len() {
            return Err(damaged("it has more specs than paths"));
        }
        budget.spend(paths.len(), size_of::<u32>())?;
        budget.spend(specs.len(), size_of::<Node>())?;
        let node_of = |&SpecRow { path, field_set, kind }: &SpecRow| {
            let (token, has_property_path) =
                (paths[path as usize].token, paths[path as usize].is_property);
            Node { kind, field_set, token, has_property_path, path }
        };

        // A counting sort: first the size of each group, then its end, and at last its start.
        let (mut starts, mut roots) = (vec![0u32; paths.len() + 1], Vec::new());
        for spec in &specs {
            let path = paths.get(spec.path as usize).filter(|path| !path.is_empty());
            match path.ok_or_else(|| damaged("a spec has no path"))?.parent() {
                Some(parent) => starts[parent as usize] += 1,
                None => roots.push(node_of(spec)),
            }
        }
        let root = match roots[..] {
            [root] if root.kind == SpecKind::Layer => root,
            [] if specs.is_empty() => return Ok(Self { nodes: Vec::new(), starts, root: None }),
            _ => return Err(damaged("it does not have one spec for the layer, at `/`")),
        };
        let mut end = 0;
        for size in &mut starts {
            end += *size;
            *size = end;
        }
        let mut nodes = vec![root; end as usize];
        for spec in specs.iter().rev() {
            if let Some(parent) = paths[spec.path as usize].parent() {
                starts[parent as usize] -= 1;
                nodes[starts[parent as usize] as usize] = node_of(spec);
            }
        }
        Ok(Self { nodes, starts, root: Some(root) })
    }

    /// The number of specs.
    pub(super) fn len(&self) -> usize {
        self.nodes.len() + 1
    }

    /// The specs whose paths are one element longer than that of `parent`, in no useful order.
    #[inline]
    pub(super) fn below(&self, parent: Node) -> &[Node] {
        let [start, end] = [0, 1].map(|next| self.starts[parent.path as usize + next] as usize);
        &self.nodes[start..end]
    }
}
