//! The tree of nodes, written as it is walked.
//!
//! A node lists its children, so it is written after them, and the root comes last.

use std::io;
use std::path::Path;

use glam::{DMat3, DMat4, DQuat, DVec3};
use serde_json::{Value, json};

use super::buffer::JsonList;
use crate::export::scene::trs;
use crate::geom::{Node, Transform};

/// What a node shows: `mesh` or `camera`, and its number.
pub(super) type Content = (&'static str, usize);

/// A node that may get more children.
struct OpenNode<'a> {
    node: Node<'a>,
    content: Option<Content>,
    children: Vec<usize>,
}

pub(super) struct NodeTree<'a> {
    pub(super) nodes: JsonList,
    /// Those of the root.
    pub(super) children: JsonList,
    open: Vec<OpenNode<'a>>,
}

impl<'a> NodeTree<'a> {
    pub(super) fn new(scratch: Option<&Path>) -> Self {
        Self { nodes: JsonList::new(scratch), children: JsonList::new(scratch), open: Vec::new() }
    }

    /// Adds a node right under the root.
    pub(super) fn add_flat(
        &mut self,
        name: String,
        transform: &Transform,
        content: Content,
    ) -> io::Result<()> {
        self.write(name, transform, Some(content), &[])
    }

    /// Gives `content` to the last of `nodes`, each of which is the parent of the next.
    pub(super) fn add(&mut self, nodes: &[Node<'a>], content: Content) -> io::Result<()> {
        let parents = &nodes[..nodes.len().saturating_sub(1)];
        let kept =
            self.open.iter().zip(parents).take_while(|(open, node)| open.node == **node).count();
        self.close_to(kept)?;
        let open = |&node| OpenNode { node, content: None, children: Vec::new() };
        self.open.extend(nodes[kept..].iter().map(open));
        self.open.last_mut().into_iter().for_each(|last| last.content = Some(content));
        Ok(())
    }

    /// Writes the open nodes but for the first `depth`.
    pub(super) fn close_to(&mut self, depth: usize) -> io::Result<()> {
        while self.open.len() > depth
            && let Some(OpenNode { node, content, children }) = self.open.pop()
        {
            let name = match node.instance {
                Some(index) => format!("{}[{index}]", node.prim.name()),
                None => node.prim.name().to_string(),
            };
            self.write(name, &node.transform, content, &children)?;
        }
        Ok(())
    }

    /// Writes a child of the innermost open node. One that shears takes a second node.
    fn write(
        &mut self,
        name: String,
        transform: &Transform,
        content: Option<Content>,
        children: &[usize],
    ) -> io::Result<()> {
        let fill = |mut node: Value| {
            content.into_iter().for_each(|(kind, number)| node[kind] = number.into());
            if !children.is_empty() {
                node["children"] = children.into();
            }
            node
        };
        let matrix = DMat4::from_cols_array_2d(&transform.rows());
        let trs::Factors { inner, scale, rotation } = trs::factor(DMat3::from_mat4(matrix));
        let mut outer = node(name, matrix.w_axis.truncate(), rotation, scale);
        match inner {
            Some(it) => {
                outer["children"] =
                    json!([self.nodes.push(&fill(json!({"rotation": it.to_array()})))?]);
            }
            None => outer = fill(outer),
        }
        let number = self.nodes.push(&outer)?;
        match self.open.last_mut() {
            Some(parent) => parent.children.push(number),
            None => _ = self.children.push(&number.into())?,
        }
        Ok(())
    }
}

/// A node with those of its three parts that do anything.
pub(super) fn node(name: String, translation: DVec3, rotation: DQuat, scale: DVec3) -> Value {
    let mut node = json!({"name": name});
    if translation != DVec3::ZERO {
        node["translation"] = json!(translation.to_array());
    }
    if rotation != DQuat::IDENTITY {
        node["rotation"] = json!(rotation.to_array());
    }
    if scale != DVec3::ONE {
        node["scale"] = json!(scale.to_array());
    }
    node
}
