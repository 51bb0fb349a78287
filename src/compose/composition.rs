//! The composed hierarchy.
//!
//! What lies under an instance is kept once, in its prototype. To tell the instances apart, think
//! of every prototype copied into its instances and of all prims numbered depth first: an instance
//! is then known by its number, and a prim inside it by that and its place in the prototype.

use std::iter::successors;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::layer_stack::LayerStack;
use super::routes::{Routes, Site};
use super::status::Flags;
use crate::asset::LoadedLayer;
use crate::types::{FastMap, FastSet, hash_text};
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
    pub(crate) flags: Flags,
    pub(super) parent: PrimId,
    pub(super) children: Range<u32>,
    pub(super) sites: Range<u32>,
    /// An instance's index among the instances, or a prototype's among the trees.
    pub(super) link: u32,
}

impl PrimData {
    pub(super) fn new(name: Token, parent: PrimId, flags: Flags) -> Self {
        let (type_name, specifier) = (None, Specifier::Def);
        Self { name, type_name, specifier, flags, parent, children: 0..0, sites: 0..0, link: 0 }
    }
}

/// The hierarchy under the root, or under a prototype.
#[derive(Debug)]
pub(super) struct Tree {
    pub(super) root: PrimId,
    /// The instance whose index the prototype was composed from.
    pub(super) source: Path,
    /// The number of its root. Prototypes are numbered after the stage's own prims.
    pub(super) start: u64,
    /// How many prims lie under the root, counting those inside instances.
    pub(super) size: u64,
    /// The instances in it, in order.
    pub(super) contains: Vec<u32>,
    /// The instances of it.
    pub(super) users: Vec<PrimId>,
}

#[derive(Debug)]
pub(super) struct Instance {
    pub(super) prim: PrimId,
    pub(super) tree: usize,
    pub(super) prototype: usize,
    /// Its number, counted from the root of its tree.
    pub(super) position: u64,
}

/// A prim, seen directly or through an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) prim: PrimId,
    /// The number of the nearest instance around it, or zero, which is the root's.
    pub(crate) instance: u64,
}

impl Place {
    pub(crate) const ROOT: Self = Self::direct(PrimId(0));

    pub(crate) const fn direct(prim: PrimId) -> Self {
        Self { prim, instance: 0 }
    }

    pub(crate) fn is_proxy(self) -> bool {
        self.instance != 0
    }
}

#[derive(Debug)]
pub(crate) struct Composition {
    pub(crate) routes: Routes,
    pub(crate) problems: Vec<Error>,
    pub(super) stacks: Vec<Arc<LayerStack>>,
    /// Siblings are adjacent.
    pub(super) prims: Vec<PrimData>,
    pub(super) sites: Vec<Site>,
    pub(super) trees: Vec<Tree>,
    pub(super) instances: Vec<Instance>,
    /// The children of crowded prims, by parent and hash of the name.
    pub(super) by_name: OnceLock<FastMap<(PrimId, u64), PrimId>>,
}

impl Composition {
    pub(crate) fn prim(&self, id: PrimId) -> &PrimData {
        &self.prims[id.0 as usize]
    }

    pub(crate) fn prim_count(&self) -> usize {
        self.prims.len()
    }

    pub(crate) fn sites(&self, id: PrimId) -> &[Site] {
        let Range { start, end } = self.prim(id).sites;
        &self.sites[start as usize..end as usize]
    }

    pub(crate) fn time_codes_per_second(&self) -> f64 {
        self.stacks[0].rate
    }

    pub(crate) fn default_prim(&self) -> Option<&Path> {
        self.stacks[0].default_prim.as_ref()
    }

    pub(crate) fn layer_stack(&self) -> impl Iterator<Item = &LoadedLayer> {
        self.stacks[0].layers.iter().map(|it| &*it.layer)
    }

    pub(crate) fn layers(&self) -> impl Iterator<Item = &LoadedLayer> {
        let mut seen = FastSet::default();
        let all = self.stacks.iter().flat_map(|stack| &stack.layers).map(|it| &it.layer);
        all.filter(move |layer| seen.insert(Arc::as_ptr(layer).addr())).map(|layer| &**layer)
    }

    fn instance(&self, id: PrimId) -> Option<&Instance> {
        let prim = self.prim(id);
        prim.flags.has(Flags::INSTANCE).then(|| &self.instances[prim.link as usize])
    }

    fn own_tree(&self, id: PrimId) -> Option<&Tree> {
        let prim = self.prim(id);
        prim.flags.has(Flags::PROTOTYPE).then(|| &self.trees[prim.link as usize])
    }

    pub(crate) fn prototypes(&self) -> impl Iterator<Item = PrimId> {
        self.trees[1..].iter().map(|tree| tree.root)
    }

    pub(crate) fn prototype_of(&self, id: PrimId) -> Option<PrimId> {
        Some(self.trees[self.instance(id)?.prototype].root)
    }

    pub(crate) fn instances_of(&self, prototype: PrimId) -> &[PrimId] {
        self.own_tree(prototype).map_or(&[], |tree| &tree.users)
    }

    /// The prim that holds the children of `place`, which for an instance is its prototype.
    pub(crate) fn inside(&self, place: Place) -> Place {
        let Some(instance) = self.instance(place.prim) else { return place };
        let base = if place.is_proxy() { place.instance } else { self.trees[instance.tree].start };
        Place { prim: self.trees[instance.prototype].root, instance: base + instance.position }
    }

    pub(crate) fn children(&self, id: PrimId) -> Range<u32> {
        self.prim(id).children.clone()
    }

    pub(crate) fn later_siblings(&self, id: PrimId) -> Range<u32> {
        let siblings = self.children(self.prim(id).parent);
        if siblings.contains(&id.0) { id.0 + 1..siblings.end } else { 0..0 }
    }

    pub(crate) fn child(&self, place: Place, name: &str) -> Option<Place> {
        let inside = self.inside(place);
        let is_named = |id: &PrimId| self.prim(*id).name == name;
        let children = self.children(inside.prim);
        if children.len() > MOST_SCANNED {
            let by_name = self.by_name.get_or_init(|| self.index_names());
            let prim = *by_name.get(&(inside.prim, hash_text(name)))?;
            if is_named(&prim) {
                return Some(Place { prim, ..inside });
            }
        }
        children.map(PrimId).find(is_named).map(|prim| Place { prim, ..inside })
    }

    fn index_names(&self) -> FastMap<(PrimId, u64), PrimId> {
        let crowded = self.prims.iter().filter(|prim| prim.children.len() > MOST_SCANNED);
        let children = crowded.flat_map(|prim| prim.children.clone()).map(PrimId);
        children.map(|id| ((self.prim(id).parent, self.prim(id).name.text_hash()), id)).collect()
    }

    pub(crate) fn parent(&self, place: Place) -> Option<Place> {
        let prim = self.prim(place.prim).parent;
        if place.is_proxy() && self.own_tree(prim).is_some() {
            return self.numbered(place.instance);
        }
        (place != Place::ROOT).then_some(Place { prim, ..place })
    }

    /// The instance with this number.
    fn numbered(&self, number: u64) -> Option<Place> {
        let mut tree = self.trees[..self.trees.partition_point(|it| it.start < number)].last()?;
        let (mut base, mut around) = (tree.start, 0);
        loop {
            let at = |index: &u32| &self.instances[*index as usize];
            let before = tree.contains.partition_point(|it| base + at(it).position <= number);
            let instance = at(tree.contains[..before].last()?);
            base += instance.position;
            if base == number {
                return Some(Place { prim: instance.prim, instance: around });
            }
            (tree, around) = (&self.trees[instance.prototype], base);
        }
    }

    /// The prim and its ancestors, up to the root.
    fn ancestors(&self, place: Place) -> impl Iterator<Item = Place> {
        successors(Some(place), |&place| self.parent(place))
    }

    pub(crate) fn path(&self, place: Place) -> Path {
        let below_root = self.ancestors(place).take_while(|&up| up != Place::ROOT);
        let names: Vec<_> = below_root.map(|up| &self.prim(up.prim).name).collect();
        names.into_iter().rev().fold(Path::root(), |path, name| path.with_child(name.clone()))
    }

    /// Moves a path from the instance that a prototype was composed from to the one around `place`.
    pub(crate) fn path_seen_from(&self, place: Place, path: Path) -> Path {
        if !self.prim(place.prim).flags.has(Flags::IN_PROTOTYPE) {
            return path;
        }
        let moved = self.ancestors(place).skip(1).filter_map(|up| {
            let source = &self.own_tree(self.inside(up).prim)?.source;
            path.starts_with(source).then_some((source, up))
        });
        let longest = moved.max_by_key(|(source, _)| source.depth());
        longest.and_then(|(source, up)| path.replace_prefix(source, &self.path(up))).unwrap_or(path)
    }
}
