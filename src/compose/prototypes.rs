//! The last step of composing: links each instance to its prototype, and numbers both, as
//! [`composition`](super::composition) describes.

use std::ops::Range;

use super::budget::too_large;
use super::composition::{Composition, Instance, PrimHandle, PrimId, PrimTree};
use super::prim_flags::PrimFlags;
use crate::{Error, ErrorKind, Path, Result, Token};

/// A prototype that is composed, and has no name yet.
pub(super) struct Prototype {
    pub(super) root: PrimId,
    pub(super) source_instance: Path,
}

/// How far the walk has come with a prototype, and the index of its tree.
#[derive(Clone, Copy)]
enum Progress {
    Unseen,
    Entered,
    Counted(usize),
}

/// Children that the walk has yet to visit.
struct Level {
    children: Range<u32>,
    tree: usize,
    /// The prototype that they are the children of, if they are.
    prototype: Option<usize>,
}

impl Composition {
    /// Walks all prims depth first, and enters each prototype at its first instance. Beforehand,
    /// the `instancing_index` of an instance is an index into `prototypes`.
    pub(super) fn link_instances(&mut self, prototypes: Vec<Prototype>, limit: u64) -> Result<()> {
        let root = PrimHandle::ROOT.prim;
        self.trees.push(PrimTree::new(root, Path::root()));
        if prototypes.is_empty() {
            return Ok(());
        }
        let mut progress = vec![Progress::Unseen; prototypes.len()];
        let mut levels = vec![Level { children: self.children(root), tree: 0, prototype: None }];
        while let Some(level) = levels.last_mut() {
            let tree = level.tree;
            let Some(id) = level.children.next().map(PrimId) else {
                if let (Some(Level { prototype: Some(index), .. }), Some(outer)) =
                    (levels.pop(), levels.last())
                {
                    progress[index] = Progress::Counted(tree);
                    self.count_proxies(tree, outer.tree, limit)?;
                }
                continue;
            };
            self.trees[tree].size = self.trees[tree].size.saturating_add(1);
            if !self.prim(id).flags.has(PrimFlags::INSTANCE) {
                levels.push(Level { children: self.children(id), tree, prototype: None });
                continue;
            }
            let index = self.prim(id).instancing_index as usize;
            match progress[index] {
                Progress::Unseen => {
                    let (own, children) = (self.trees.len(), self.children(prototypes[index].root));
                    self.add_tree(&prototypes[index]);
                    self.add_instance(id, tree, own);
                    progress[index] = Progress::Entered;
                    levels.push(Level { children, tree: own, prototype: Some(index) });
                }
                Progress::Entered => self.break_cycle(id, tree),
                Progress::Counted(own) => {
                    self.add_instance(id, tree, own);
                    self.count_proxies(own, tree, limit)?;
                }
            }
        }
        // Only now are the sizes of all trees known, and with them the numbers of their roots.
        let mut start = 0u64;
        for tree in &mut self.trees {
            tree.start = start;
            let next = start.checked_add(tree.size).and_then(|last| last.checked_add(1));
            start =
                next.ok_or_else(|| too_large("the prims inside instances cannot be counted"))?;
        }
        Ok(())
    }

    fn add_tree(&mut self, Prototype { root, source_instance }: &Prototype) {
        let prim = &mut self.prims[root.0 as usize];
        prim.name = Token::from(format!("__Prototype_{}", self.trees.len()));
        prim.instancing_index = self.trees.len() as u32;
        self.trees.push(PrimTree::new(*root, source_instance.clone()));
    }

    fn add_instance(&mut self, prim: PrimId, tree: usize, prototype: usize) {
        let index = self.instances.len() as u32;
        self.prims[prim.0 as usize].instancing_index = index;
        self.trees[tree].nested_instances.push(index);
        self.trees[prototype].instances.push(prim);
        self.instances.push(Instance { prim, tree, prototype, position: self.trees[tree].size });
    }

    /// An instance inside its own prototype would make the hierarchy endless. It becomes a plain
    /// prim with no children.
    fn break_cycle(&mut self, id: PrimId, tree: usize) {
        let prim = &mut self.prims[id.0 as usize];
        prim.flags = prim.flags.with(PrimFlags::INSTANCE, false);
        let in_prototype = self.path(PrimHandle::direct(id));
        let path = in_prototype.rebase(1, &self.trees[tree].source_instance);
        let message = "cannot compose the children of this instance: it lies inside its own \
                       prototype, which forms a cycle";
        let problem = Error::new(ErrorKind::Composition, message);
        let problem = match self.prim_stack(id).first() {
            Some(&strongest) => problem.at(self.chains.spec(strongest).location()),
            None => problem,
        };
        self.problems.push(problem.with_subject(path.unwrap_or(in_prototype)));
    }

    /// Counts the proxies of one instance of `prototype`, which must be complete, in the size of
    /// the tree that the instance lies in.
    fn count_proxies(&mut self, prototype: usize, enclosing: usize, limit: u64) -> Result<()> {
        let trees = &mut self.trees;
        trees[enclosing].size = trees[enclosing].size.saturating_add(trees[prototype].size);
        if trees[enclosing].size > limit {
            let reason = format!("instances expand to more than the limit of {limit} prims");
            return Err(too_large(&reason).with_subject(&trees[prototype].source_instance));
        }
        Ok(())
    }
}

impl PrimTree {
    fn new(root: PrimId, source_instance: Path) -> Self {
        let (nested_instances, instances) = (Vec::new(), Vec::new());
        Self { root, source_instance, start: 0, size: 0, nested_instances, instances }
    }
}
