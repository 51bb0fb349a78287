//! The prims above a placement, for formats that keep the hierarchy.

use std::fmt;
use std::sync::Arc;

use crate::error::Result;
use crate::geom::Transform;
use crate::geom::xform_ops::Pose;
use crate::stage::Prim;

/// A prim as one step on the way to a placement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Node<'a> {
    pub(crate) prim: Prim<'a>,
    /// Which instance of a `PointInstancer` it is, if it is the root of a prototype.
    pub(crate) instance: Option<usize>,
    /// To the space of the node before it.
    pub(crate) transform: Transform,
}

/// A prim with its own pose, and its ancestors as far up as the walk began.
pub(super) struct Lineage<'a> {
    prim: Prim<'a>,
    pose: Pose,
    parent: Option<Arc<Self>>,
}

impl<'a> Lineage<'a> {
    pub(super) fn new(prim: Prim<'a>, pose: Pose, parent: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self { prim, pose, parent })
    }

    /// Appends its prims from the top down. The first is placed by `instance`, if there is one.
    /// `reset_space` says where `!resetXformStack!` leads.
    pub(super) fn append_to(
        &self,
        nodes: &mut Vec<Node<'a>>,
        mut instance: Option<(usize, Transform)>,
        mut reset_space: impl FnMut() -> Result<Transform>,
    ) -> Result<()> {
        let steps = Vec::from_iter(std::iter::successors(Some(self), |it| it.parent.as_deref()));
        for &Self { prim, pose, .. } in steps.into_iter().rev() {
            let (instance, placing) = instance.take().unzip();
            let mut transform = pose.transform;
            if pose.resets {
                // No node can escape its parent, so it undoes what those above it do. If they
                // flatten space, it has to stand alone.
                let above =
                    nodes.iter().rfold(Transform::IDENTITY, |it, node| it.then(&node.transform));
                let undo = above.inverse();
                if undo.is_none() {
                    nodes.clear();
                }
                transform = transform.then(&reset_space()?).then(&undo.unwrap_or_default());
            } else if let Some(placing) = placing {
                transform = transform.then(&placing);
            }
            nodes.push(Node { prim, instance, transform });
        }
        Ok(())
    }
}

impl Drop for Lineage<'_> {
    /// In a loop, because a hierarchy can be deeper than the stack.
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut last_use) = parent.and_then(Arc::into_inner) {
            parent = last_use.parent.take();
        }
    }
}

impl fmt::Debug for Lineage<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lineage").field(&self.prim).finish()
    }
}
