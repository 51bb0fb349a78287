//! The composed hierarchy.
//!
//! The prims under an instance are stored once, in its prototype. An *instance proxy* is such a
//! prim as seen through one instance, and is not stored at all: it is a [`PrimHandle`] that holds
//! the prim in the prototype and the *number* of the instance.
//!
//! Prims are numbered depth first, as if every instance held a copy of its prototype. So a nested
//! instance has another number under each outer instance, and one integer tells all the instances
//! around a proxy. With `/A` and `/B` as instances of a prototype that holds `X` and `Y`:
//!
//! ```text
//! path      /   /A   /A/X   /A/Y   /B   /B/X   /B/Y
//! number    0   1    2      3      4    5      6
//! ```
//!
//! The handle of `/B/Y` is the prototype's `Y`, with the instance number 4.

use std::iter::successors;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::arc_chains::{ArcChains, PrimStackEntry};
use super::clip_sites::ClipSite;
use super::layer_stack::LayerStack;
use super::prim_flags::PrimFlags;
use crate::types::{FastMap, hash_text};
use crate::{Error, Path, Specifier, Token};

/// Up to this many children, a scan beats a hash map.
const MOST_SCANNED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PrimId(pub(crate) u32);

#[derive(Debug)]
pub(crate) struct PrimData {
    pub(crate) name: Token,
    pub(crate) type_name: Option<Token>,
    pub(crate) specifier: Specifier,
    pub(crate) flags: PrimFlags,
    pub(super) parent: PrimId,
    /// A range of [`Composition::prims`].
    pub(super) children: Range<u32>,
    /// A range of [`Composition::prim_stacks`].
    pub(super) prim_stack: Range<u32>,
    /// For an instance, its index in [`Composition::instances`]. For a prototype, its index in
    /// [`Composition::trees`].
    pub(super) instancing_index: u32,
}

impl PrimData {
    pub(super) fn new(name: Token, parent: PrimId, flags: PrimFlags) -> Self {
        let (type_name, specifier) = (None, Specifier::Def);
        Self {
            name,
            type_name,
            specifier,
            flags,
            parent,
            children: 0..0,
            prim_stack: 0..0,
            instancing_index: 0,
        }
    }
}

/// The prims under the pseudo-root, or under one prototype.
#[derive(Debug)]
pub(super) struct PrimTree {
    pub(super) root: PrimId,
    /// The instance whose prim index the prototype was composed from.
    pub(super) source_instance: Path,
    /// The number of its root. The prototypes are numbered after the stage's own prims, since a
    /// caller can also walk a prototype directly.
    pub(super) start: u64,
    /// How many prims lie under the root, counting instance proxies.
    pub(super) size: u64,
    /// The instances that lie in this tree, depth first, as indices into
    /// [`Composition::instances`].
    pub(super) nested_instances: Vec<u32>,
    /// The instances that have this tree as their prototype.
    pub(super) instances: Vec<PrimId>,
}

#[derive(Debug)]
pub(super) struct Instance {
    pub(super) prim: PrimId,
    /// The tree that it lies in.
    pub(super) tree: usize,
    /// The tree of its prototype.
    pub(super) prototype: usize,
    /// Its number, less that of the root of the tree that it lies in.
    pub(super) position: u64,
}

/// A prim, or an instance proxy for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PrimHandle {
    pub(crate) prim: PrimId,
    /// For a proxy, the number of the nearest instance above it. Otherwise zero, which no instance
    /// has.
    pub(crate) instance: u64,
}

impl PrimHandle {
    pub(crate) const ROOT: Self = Self::direct(PrimId(0));

    pub(crate) const fn direct(prim: PrimId) -> Self {
        Self { prim, instance: 0 }
    }

    pub(crate) fn is_proxy(self) -> bool {
        self.instance != 0
    }
}

#[derive(Debug, Default)]
pub(crate) struct Composition {
    pub(crate) chains: ArcChains,
    pub(crate) problems: Vec<Error>,
    pub(super) stacks: Vec<Arc<LayerStack>>,
    /// The children of a prim are adjacent, and in order.
    pub(super) prims: Vec<PrimData>,
    /// The prim stacks of all prims, end to end.
    pub(super) prim_stacks: Vec<PrimStackEntry>,
    /// The stage's own tree, and then the prototypes.
    pub(super) trees: Vec<PrimTree>,
    pub(super) instances: Vec<Instance>,
    /// The nodes of each prim that has value clips at or above one of them.
    pub(super) clip_sites: FastMap<PrimId, Box<[ClipSite]>>,
    /// The children of the prims that have more than `MOST_SCANNED`, by parent and hash of the
    /// name.
    pub(super) by_name: OnceLock<FastMap<(PrimId, u64), PrimId>>,
}

impl Composition {
    pub(crate) fn prim(&self, id: PrimId) -> &PrimData {
        &self.prims[id.0 as usize]
    }

    pub(crate) fn prim_count(&self) -> usize {
        self.prims.len()
    }

    pub(crate) fn prim_stack(&self, id: PrimId) -> &[PrimStackEntry] {
        let Range { start, end } = self.prim(id).prim_stack;
        &self.prim_stacks[start as usize..end as usize]
    }

    /// Empty for a prim that no value clips can apply to.
    pub(crate) fn clip_sites(&self, id: PrimId) -> &[ClipSite] {
        self.clip_sites.get(&id).map_or(&[], |sites| sites)
    }

    pub(crate) fn time_codes_per_second(&self) -> f64 {
        self.stacks[0].time_codes_per_second
    }

    pub(crate) fn default_prim(&self) -> Option<&Path> {
        self.stacks[0].default_prim.as_ref()
    }

    fn instance(&self, id: PrimId) -> Option<&Instance> {
        let prim = self.prim(id);
        prim.flags.has(PrimFlags::INSTANCE).then(|| &self.instances[prim.instancing_index as usize])
    }

    /// The tree under `id`, if that is a prototype.
    fn own_tree(&self, id: PrimId) -> Option<&PrimTree> {
        let prim = self.prim(id);
        prim.flags.has(PrimFlags::PROTOTYPE).then(|| &self.trees[prim.instancing_index as usize])
    }

    pub(crate) fn prototypes(&self) -> impl Iterator<Item = PrimId> {
        self.trees[1..].iter().map(|tree| tree.root)
    }

    pub(crate) fn prototype_of(&self, id: PrimId) -> Option<PrimId> {
        Some(self.trees[self.instance(id)?.prototype].root)
    }

    /// How many prims an instance stands for, with itself and the proxies of nested instances.
    pub(crate) fn unfolded_size(&self, id: PrimId) -> Option<u64> {
        Some(self.trees[self.instance(id)?.prototype].size)
    }

    /// The instance that `prototype` was composed from.
    pub(crate) fn source_instance(&self, prototype: PrimId) -> Option<&Path> {
        self.own_tree(prototype).map(|tree| &tree.source_instance)
    }

    pub(crate) fn instances_of(&self, prototype: PrimId) -> &[PrimId] {
        self.own_tree(prototype).map_or(&[], |tree| &tree.instances)
    }

    /// The prim that stores the children of `handle`: for an instance its prototype, seen through
    /// that instance, and for any other prim the prim itself.
    pub(crate) fn enter_instance(&self, handle: PrimHandle) -> PrimHandle {
        let Some(instance) = self.instance(handle.prim) else { return handle };
        let base =
            if handle.is_proxy() { handle.instance } else { self.trees[instance.tree].start };
        PrimHandle { prim: self.trees[instance.prototype].root, instance: base + instance.position }
    }

    pub(crate) fn children(&self, id: PrimId) -> Range<u32> {
        self.prim(id).children.clone()
    }

    pub(crate) fn later_siblings(&self, id: PrimId) -> Range<u32> {
        let siblings = self.children(self.prim(id).parent);
        if siblings.contains(&id.0) { id.0 + 1..siblings.end } else { 0..0 }
    }

    pub(crate) fn child(&self, handle: PrimHandle, name: &str) -> Option<PrimHandle> {
        let inside = self.enter_instance(handle);
        let is_named = |id: &PrimId| self.prim(*id).name == name;
        let children = self.children(inside.prim);
        if children.len() > MOST_SCANNED {
            let by_name = self.by_name.get_or_init(|| self.index_names());
            let prim = *by_name.get(&(inside.prim, hash_text(name)))?;
            if is_named(&prim) {
                return Some(PrimHandle { prim, ..inside });
            }
        }
        children.map(PrimId).find(is_named).map(|prim| PrimHandle { prim, ..inside })
    }

    fn index_names(&self) -> FastMap<(PrimId, u64), PrimId> {
        let large_parents = self.prims.iter().filter(|prim| prim.children.len() > MOST_SCANNED);
        let children = large_parents.flat_map(|prim| prim.children.clone()).map(PrimId);
        children.map(|id| ((self.prim(id).parent, self.prim(id).name.text_hash()), id)).collect()
    }

    pub(crate) fn parent(&self, handle: PrimHandle) -> Option<PrimHandle> {
        let prim = self.prim(handle.prim).parent;
        if handle.is_proxy() && self.own_tree(prim).is_some() {
            return self.instance_by_number(handle.instance);
        }
        (handle != PrimHandle::ROOT).then_some(PrimHandle { prim, ..handle })
    }

    /// The instance with this number. The search descends through the prototypes of the instances
    /// around it.
    fn instance_by_number(&self, number: u64) -> Option<PrimHandle> {
        let mut tree = self.trees[..self.trees.partition_point(|it| it.start < number)].last()?;
        let (mut base, mut enclosing) = (tree.start, 0);
        loop {
            let at = |index: &u32| &self.instances[*index as usize];
            let before =
                tree.nested_instances.partition_point(|it| base + at(it).position <= number);
            let instance = at(tree.nested_instances[..before].last()?);
            base += instance.position;
            if base == number {
                return Some(PrimHandle { prim: instance.prim, instance: enclosing });
            }
            (tree, enclosing) = (&self.trees[instance.prototype], base);
        }
    }

    /// The prim and its ancestors, up to the root.
    fn ancestors(&self, handle: PrimHandle) -> impl Iterator<Item = PrimHandle> {
        successors(Some(handle), |&handle| self.parent(handle))
    }

    pub(crate) fn path(&self, handle: PrimHandle) -> Path {
        let below_root = self.ancestors(handle).take_while(|&up| up != PrimHandle::ROOT);
        let names: Vec<_> = below_root.map(|up| &self.prim(up.prim).name).collect();
        names.into_iter().rev().fold(Path::root(), |path, name| path.with_child(name.clone()))
    }

    /// Translates a target or connection path of the prim `handle`. In a prototype, such paths lead
    /// into the source instance, and have to lead into the instance that `handle` is seen through.
    pub(crate) fn map_to_instance(&self, handle: PrimHandle, path: Path) -> Path {
        if !self.prim(handle.prim).flags.has(PrimFlags::IN_PROTOTYPE) {
            return path;
        }
        let moved = self.ancestors(handle).skip(1).filter_map(|up| {
            let source_instance = &self.own_tree(self.enter_instance(up).prim)?.source_instance;
            path.starts_with(source_instance).then_some((source_instance, up))
        });
        let longest = moved.max_by_key(|(source_instance, _)| source_instance.depth());
        longest
            .and_then(|(source_instance, up)| path.replace_prefix(source_instance, &self.path(up)))
            .unwrap_or(path)
    }
}
