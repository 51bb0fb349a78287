//! Composes one prim and its ancestors, in a time that does not depend on their siblings.
//!
//! An editor asks what is at a path before each change, and cannot wait for the whole stage.

use std::sync::Arc;

use super::arc_chains::{ArcChains, PrimStackEntry};
use super::arc_kind::ArcKind;
use super::cache::Cache;
use super::child_names::has_child;
use super::composer::Composer;
use super::composition::{PrimData, PrimHandle};
use super::graph::{Graph, NodeId, ROOT};
use super::map_function::MapFunction;
use super::prim_flags::PrimFlags;
use super::prim_status::PrimOpinions;
use super::settings::ComposeSettings;
use super::view::View;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::layer::SpecId;
use crate::schema::Schemas;
use crate::types::PathElement;
use crate::{Error, LayerOffset, Path, Result, Spec, Specifier, Token};

/// The last prim that there is on the way to a path.
pub(crate) struct Reached {
    /// How many names lead to it.
    pub(crate) depth: usize,
    /// How many of those, from the first on, are the names of defined prims.
    pub(crate) defined_depth: usize,
    pub(crate) flags: PrimFlags,
    pub(crate) specifier: Specifier,
    pub(crate) type_name: Option<Token>,
    /// Its prim stack.
    pub(crate) specs: Vec<(Arc<LoadedLayer>, SpecId)>,
}

impl Reached {
    fn pseudo_root() -> Self {
        let (flags, specifier) = (PrimFlags::PSEUDO_ROOT, Specifier::Def);
        Self { depth: 0, defined_depth: 0, flags, specifier, type_name: None, specs: Vec::new() }
    }

    fn has_children(&self) -> bool {
        self.flags.has(PrimFlags::ACTIVE) && !self.flags.has(PrimFlags::INSTANCE)
    }

    fn descend(&mut self, child: &PrimData) {
        let is_defined = self.defined_depth == self.depth && child.flags.has(PrimFlags::DEFINED);
        self.defined_depth += usize::from(is_defined);
        self.depth += 1;
        (self.flags, self.specifier) = (child.flags, child.specifier);
        self.type_name.clone_from(&child.type_name);
    }
}

fn names(prim: &Path) -> impl Iterator<Item = &Token> {
    prim.elements_below(0).into_iter().map_while(|element| match element {
        PathElement::Prim(name) => Some(name),
        _ => None,
    })
}

impl View {
    /// What a [`Probe`] that stops at instances would reach.
    pub(crate) fn reach(&self, prim: &Path) -> Reached {
        let (mut reached, mut handle) = (Reached::pseudo_root(), PrimHandle::ROOT);
        for name in names(prim) {
            let child = reached.has_children().then(|| self.child(handle, name)).flatten();
            let Some(child) = child else { break };
            reached.descend(self.prim(child.prim));
            handle = child;
        }
        let specs = self.prim_stack(handle.prim).iter();
        reached.specs = specs.map(|&entry| (self.layer(entry).clone(), entry.spec.id)).collect();
        reached
    }
}

/// What a [`Probe`] does when it meets an instance on its way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Instances {
    Stop,
    Enter,
}

/// The prim index of the last prim on the way to a path.
pub(crate) struct Probe {
    pub(crate) reached: Reached,
    graph: Graph,
    chains: ArcChains,
}

impl Probe {
    pub(crate) fn new(
        root: &Arc<LoadedLayer>,
        settings: &ComposeSettings,
        schemas: &Schemas,
        path: &Path,
        instances: Instances,
    ) -> Result<Self> {
        let mut cache = Cache::new(settings, root, 1, settings.limit);
        cache.groups_children = false;
        let mut composer = Composer::new(&cache);
        let stack = composer.build_stack(root, settings.session.as_ref(), &Variables::default())?;
        let (mut graph, mut chains) = (Graph::new(stack, Path::root()), ArcChains::default());
        chains.record(&mut graph);
        let mut prim_stack = Vec::from_iter(graph.prim_stack());
        let mut reached = Reached::pseudo_root();
        for name in names(path) {
            let child = path.prefix(reached.depth + 1);
            let is_masked = settings.mask.as_ref().is_some_and(|mask| !mask.includes(child));
            let enters = instances == Instances::Enter && reached.flags.has(PrimFlags::INSTANCE);
            if enters {
                graph = graph.compacted();
                graph.restrict_to_instanceable();
            }
            if !(enters || reached.has_children()) || is_masked || !has_child(&chains, &graph, name)
            {
                break;
            }
            let index = composer.index(&graph.compacted(), name)?;
            graph = index.graph;
            chains.record(&mut graph);
            prim_stack = graph.prim_stack().collect();
            let mut prim = PrimData::new(name.clone(), PrimHandle::ROOT.prim, PrimFlags::NONE);
            let opinions = PrimOpinions {
                chains: &chains,
                prim_stack: &prim_stack,
                graph: Some(&graph),
                payloads_loaded: index.payloads_loaded,
                // What is in an instance has the status that it has in the prototype.
                parent: if enters { PrimFlags::PSEUDO_ROOT } else { reached.flags },
            };
            opinions.compose_status(&mut prim, schemas);
            reached.descend(&prim);
        }
        let spec = |PrimStackEntry { chain, spec }| {
            (chains.stack_of(chain).layer(spec).layer.clone(), spec.id)
        };
        reached.specs = prim_stack.into_iter().map(spec).collect();
        Ok(Self { reached, graph, chains })
    }

    /// The root node, whose layer stack is that of the stage.
    pub(crate) fn root(&self) -> ProbeNode<'_> {
        ProbeNode { probe: self, id: ROOT }
    }

    /// What is wrong with the sublayers and the relocates of the root layer stack.
    pub(crate) fn stack_problems(&self) -> &[Error] {
        &self.graph[ROOT].stack().problems
    }

    /// The source and the target of each valid relocate of the root layer stack.
    pub(crate) fn relocates(&self) -> impl Iterator<Item = (&Path, Option<&Path>)> {
        self.graph[ROOT].stack().relocates.iter().map(|it| (&it.source, it.target.as_ref()))
    }

    /// The nodes that can have opinions, strongest first.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = ProbeNode<'_>> {
        let live = self.graph.subtree(ROOT).filter(|&id| {
            // A node that was culled for lack of specs would come back with the first.
            self.graph[id].can_contribute_specs()
                || (self.graph[id].is_culled && !self.graph[id].has_specs())
        });
        live.map(|id| ProbeNode { probe: self, id })
    }
}

/// A site of a prim, and the arcs that lead to it.
#[derive(Clone, Copy)]
pub(crate) struct ProbeNode<'a> {
    probe: &'a Probe,
    id: NodeId,
}

impl<'a> ProbeNode<'a> {
    pub(crate) fn kind(self) -> ArcKind {
        self.probe.graph[self.id].kind()
    }

    /// The path that its arc names.
    pub(crate) fn arc_path(self) -> &'a Path {
        self.probe.graph.path_at_introduction(self.id)
    }

    /// The prim's path in its layer stack.
    pub(crate) fn path(self) -> &'a Path {
        &self.probe.graph[self.id].path
    }

    /// Whether its layer stack is that of the stage.
    pub(crate) fn is_local(self) -> bool {
        let graph = &self.probe.graph;
        graph[self.id].stack().id == graph[ROOT].stack().id
    }

    /// Whether its arc is written on an ancestor of its parent's site.
    pub(crate) fn is_ancestral(self) -> bool {
        self.probe.graph.depth_below_introduction(self.id) > 0
    }

    /// The node whose site has its arc. For a copy of a class, that is where the arc is written.
    pub(crate) fn cause(self) -> Option<Self> {
        let node = &self.probe.graph[self.id];
        node.origin.or(node.parent).map(|id| Self { id, ..self })
    }

    /// Whether it is a copy of another node.
    pub(crate) fn is_implied(self) -> bool {
        self.probe.graph[self.id].origin.is_some()
    }

    /// Strongest first.
    pub(crate) fn specs(self) -> impl Iterator<Item = Spec<'a>> {
        self.probe.graph.entries_of(self.id).map(|entry| self.probe.chains.spec(entry))
    }

    /// Whether its arc stays in one layer stack.
    pub(crate) fn is_internal(self) -> bool {
        let graph = &self.probe.graph;
        graph[self.id].parent.is_some_and(|up| graph[up].stack().id == graph[self.id].stack().id)
    }

    /// The layer in which its arc is written.
    pub(crate) fn authoring_layer(self) -> Option<&'a Arc<LoadedLayer>> {
        Some(&self.probe.graph[self.id].arc.authoring_spec.as_ref()?.layer)
    }

    /// Its layers, strongest first, each with the offset from its times to the stage's.
    pub(crate) fn layers(self) -> impl Iterator<Item = (&'a Arc<LoadedLayer>, LayerOffset)> {
        let node = &self.probe.graph[self.id];
        let offset = node.chain.map(|chain| self.probe.chains.offset(chain)).unwrap_or_default();
        node.stack().layers.iter().map(move |it| (&it.layer, offset * it.offset))
    }

    pub(crate) fn map(self) -> PathMap {
        let chain = self.probe.graph[self.id].chain.into_iter();
        PathMap(chain.flat_map(|it| self.probe.chains.maps_to_stage(it)).cloned().collect())
    }
}

/// The maps by which the stage reads the paths of a node, so that they are written to read back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PathMap(Vec<MapFunction>);

impl PathMap {
    /// A path of the stage in the node's layer stack, unless the arcs do not lead there.
    pub(crate) fn to_node(&self, path: &Path) -> Option<Path> {
        self.0.iter().rev().try_fold(path.clone(), |path, map| map.target_to_source(&path))
    }
}
