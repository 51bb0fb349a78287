//! What outlives the prim indexes: for each node, the chain of arcs from the root node to it.
//!
//! That is enough to find a spec's layer, and to bring its paths and times to the stage.

use std::iter::successors;
use std::sync::{Arc, OnceLock};

use super::arc::{ArcChainId, CompositionArc};
use super::arc_kind::ArcKind;
use super::graph::{Graph, NodeId, ROOT};
use super::layer_stack::{LayerStack, StackSpec};
use super::map_cache::{MapCache, MapOperation};
use super::map_function::MapFunction;
use crate::asset::expression::Variables;
use crate::{LayerOffset, Path, Spec, Token};

/// The arcs from a root node to another node. A node keeps its chain in the indexes of all the
/// prim's descendants, so there is one chain for each arc, and not one for each prim.
#[derive(Debug)]
struct ArcChain {
    /// The last arc.
    arc: Arc<CompositionArc>,
    /// The chain up to that arc.
    parent: Option<ArcChainId>,
    /// From the times of the last arc's layer stack to the stage's.
    offset: LayerOffset,
    /// If the last arc is a propagated specializes, the chain of its placeholder. That has each of
    /// the arcs whose maps this one has composed.
    placeholder: Option<ArcChainId>,
    /// Whether one of the arcs leads to another file, and brings in a prim that is then relocated.
    is_relocated: bool,
    /// The arcs' maps, composed. It is made on first use, since few chains ever have a path to map.
    to_stage: OnceLock<MapFunction>,
}

/// One spec in a prim stack: the chain gives the layer stack, and `spec` the layer and the spec.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrimStackEntry {
    pub(super) chain: ArcChainId,
    pub(super) spec: StackSpec,
}

impl PrimStackEntry {
    /// Identifies the node that the spec belongs to, among the nodes of its prim.
    pub(crate) fn node(self) -> u32 {
        self.chain.0
    }
}

/// The chains of all the nodes of a stage.
#[derive(Debug, Default)]
pub(crate) struct ArcChains {
    chains: Vec<ArcChain>,
    maps: MapCache,
}

impl ArcChains {
    /// Gives a chain to each node of a finished graph that has none from the parent prim's graph.
    pub(super) fn record(&mut self, graph: &mut Graph) {
        let first = self.chains.len();
        for id in graph.ids() {
            if graph[id].chain.is_none() {
                let arc = graph[id].arc.clone();
                let parent = graph[id].parent.and_then(|parent| graph[parent].chain);
                let offset = parent.map_or(arc.offset, |up| self.offset(up) * arc.offset);
                graph[id].chain = Some(ArcChainId(self.chains.len() as u32));
                // Only a reference or payload to another file has a map without the root identity.
                // Such a map has one pair, unless relocates add more.
                let is_external = || {
                    matches!(arc.kind, ArcKind::Reference | ArcKind::Payload)
                        && arc.map.source_to_target(&Path::root()).is_none()
                };
                let is_relocated = (arc.map.len() > 1 && is_external())
                    || parent.is_some_and(|up| self.get(up).is_relocated);
                self.chains.push(ArcChain {
                    arc,
                    parent,
                    offset,
                    placeholder: None,
                    is_relocated,
                    to_stage: OnceLock::new(),
                });
            }
        }
        for copy in graph.children(ROOT) {
            if let Some(ArcChainId(chain)) = graph[copy].chain.filter(|it| it.0 as usize >= first) {
                self.chains[chain as usize].placeholder =
                    graph.placeholder_of(copy).and_then(|it| graph[it].chain);
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.chains.len()
    }

    pub(super) fn reserve(&mut self, additional: usize) {
        self.chains.reserve(additional);
    }

    /// Adds the chains of `other` but for the first `known`. `renumber` gives the id that one of
    /// its chains has here.
    pub(super) fn append(
        &mut self,
        other: Self,
        known: usize,
        renumber: impl Fn(ArcChainId) -> ArcChainId,
    ) {
        let new = other.chains.into_iter().skip(known);
        self.chains.extend(new.map(|it| ArcChain {
            parent: it.parent.map(&renumber),
            placeholder: it.placeholder.map(&renumber),
            ..it
        }));
    }

    fn get(&self, chain: ArcChainId) -> &ArcChain {
        &self.chains[chain.0 as usize]
    }

    pub(super) fn offset(&self, chain: ArcChainId) -> LayerOffset {
        self.get(chain).offset
    }

    fn stack(&self, entry: PrimStackEntry) -> &LayerStack {
        self.stack_of(entry.chain)
    }

    pub(super) fn stack_of(&self, chain: ArcChainId) -> &LayerStack {
        &self.get(chain).arc.stack
    }

    /// The entry for the child `name` of the entry's spec, if it has that child. The composed prim
    /// has `later` children after that one.
    pub(super) fn child(
        &self,
        entry: PrimStackEntry,
        name: &Token,
        later: usize,
    ) -> Option<PrimStackEntry> {
        let id = self.spec(entry).child_in_order(name, later)?.id();
        Some(PrimStackEntry { spec: StackSpec { id, ..entry.spec }, ..entry })
    }

    pub(super) fn spec(&self, entry: PrimStackEntry) -> Spec<'_> {
        self.stack(entry).spec(entry.spec)
    }

    pub(crate) fn variables(&self, entry: PrimStackEntry) -> &Variables {
        &self.stack(entry).variables
    }

    pub(super) fn last_arc(&self, chain: ArcChainId) -> &CompositionArc {
        &self.get(chain).arc
    }

    pub(crate) fn arc(&self, entry: PrimStackEntry) -> ArcKind {
        self.get(entry.chain).arc.kind
    }

    /// From the times of the entry's layer to the stage's.
    pub(crate) fn time_offset(&self, entry: PrimStackEntry) -> LayerOffset {
        self.offset(entry.chain) * self.stack(entry).layer(entry.spec).offset
    }

    /// Translates a path authored in the entry's layer to the stage. It is `None` if the path lies
    /// outside what the arcs bring in.
    pub(crate) fn map_path(&self, entry: PrimStackEntry, path: &Path) -> Option<Path> {
        self.map_along(entry.chain, path)
    }

    pub(super) fn map_along(&self, chain: ArcChainId, path: &Path) -> Option<Path> {
        let plain = path.without_variant_selections();
        let mapped = self.maps_to_stage(chain).try_fold(plain, |it, map| map.source_to_target(&it));
        // A path can hold other paths, as `/A.rel[/B]` does. The grammar limits their nesting, and
        // so the depth of this recursion.
        mapped?.map_targets(|target| self.map_along(chain, target))
    }

    /// The maps that take a path from the chain's node to the stage, in the order in which they apply.
    ///
    /// That is the composition of its arcs' maps. With relocates they apply one by one instead, since
    /// the composition would map paths that one of them blocks, where a relocated prim has that name.
    pub(super) fn maps_to_stage(&self, chain: ArcChainId) -> impl Iterator<Item = &MapFunction> {
        let links = || self.links_through_relocates(chain);
        let is_relocated = links().any(|it| it.is_relocated);
        let one_by_one = is_relocated.then(links).into_iter().flatten().map(|it| &it.arc.map);
        one_by_one.chain((!is_relocated).then(|| self.composed_map(chain)))
    }

    /// The last arc of each chain, after the layer stack that it starts from.
    #[cfg(feature = "edit")]
    pub(super) fn arcs(&self) -> impl Iterator<Item = (&LayerStack, &CompositionArc)> {
        self.chains.iter().filter_map(|it| Some((self.stack_of(it.parent?), &*it.arc)))
    }

    /// True only if the entry and one of `others` translate every path alike.
    #[cfg(feature = "edit")]
    pub(crate) fn maps_like(
        &self,
        own: PrimStackEntry,
        others: &Self,
        other: PrimStackEntry,
    ) -> bool {
        let maps = self.links_through_relocates(own.chain).map(|it| &it.arc.map);
        maps.eq(others.links_through_relocates(other.chain).map(|it| &it.arc.map))
    }

    /// The chain and each shorter one, back to the root node.
    fn links(&self, chain: ArcChainId) -> impl Iterator<Item = &ArcChain> {
        successors(Some(self.get(chain)), |it| Some(self.get(it.parent?)))
    }

    /// The same, but a propagated specializes gives way to its placeholder if that has relocates.
    fn links_through_relocates(&self, chain: ArcChainId) -> impl Iterator<Item = &ArcChain> {
        let link = |chain| {
            let placeholder = self.get(chain).placeholder.map(|it| self.get(it));
            placeholder.filter(|it| it.is_relocated).unwrap_or(self.get(chain))
        };
        successors(Some(link(chain)), move |it| it.parent.map(link))
    }

    /// Composes the chain's maps, starting from the longest shorter chain whose result is known.
    fn composed_map(&self, chain: ArcChainId) -> &MapFunction {
        let mut known = const { &MapFunction::IDENTITY };
        let mut missing = Vec::new();
        for chain in self.links(chain) {
            if let Some(map) = chain.to_stage.get() {
                known = map;
                break;
            }
            missing.push(chain);
        }
        let inward = missing.into_iter().rev();
        inward.fold(known, |outer, ArcChain { arc, to_stage, .. }| {
            let operation = || MapOperation::Compose(outer.clone(), arc.map.clone());
            let pairs = outer.len() + arc.map.len();
            to_stage.get_or_init(|| self.maps.get(pairs, operation, || outer.compose(&arc.map)))
        })
    }
}

impl Graph {
    /// The specs of the nodes that can contribute, strongest first. [`ArcChains::record`] must have
    /// seen the graph.
    pub(super) fn prim_stack(&self) -> impl Iterator<Item = PrimStackEntry> {
        self.subtree(ROOT).flat_map(|id| self.entries_of(id))
    }

    pub(super) fn entries_of(&self, id: NodeId) -> impl DoubleEndedIterator<Item = PrimStackEntry> {
        let chain = self[id].chain.filter(|_| self[id].can_contribute_specs());
        self.specs(id).iter().filter_map(move |&spec| Some(PrimStackEntry { chain: chain?, spec }))
    }
}
