//! Stage population: composes the prims of one [`Job`], depth first.
//!
//! A prim gets a prim index only if it has arcs of its own, or relocates or value clips may apply
//! to it. The prim stack of any other is found by looking its name up in the specs of its parent.
//! What lies under an instance is left for the job of its prototype.

use std::ops::Range;

use super::arc_chains::PrimStackEntry;
use super::budget::Cost;
use super::cache::Cache;
use super::child_names::{child_names, child_names_with_relocates};
use super::child_specs::ChildSpecs;
use super::composer::Composer;
use super::composition::{PrimData, PrimId};
use super::fragment::{Children, Fragment, Job, SourceInstance};
use super::graph::Graph;
use super::instancing::InstanceKey;
use super::layer_stack::MOST_SEARCHED;
use super::prim_flags::PrimFlags;
use super::prim_status::PrimOpinions;
use crate::schema::Schemas;
use crate::types::FastMap;
use crate::{Path, Result, Token};

/// A prim whose children are being composed.
struct OpenPrim {
    name: Token,
    flags: PrimFlags,
    /// The children that are still to come.
    children: Range<u32>,
    /// How many siblings follow those, and are left to other jobs.
    later: usize,
    child_specs: ChildSpecs,
    /// If the prim needed none itself, this is made when a descendant does.
    graph: Option<Graph>,
    /// Whether even a child with no arcs needs an index.
    indexes_children: bool,
    /// Its path, if the population mask leaves out some of its descendants.
    masked_path: Option<Path>,
}

pub(super) struct Populator<'s> {
    composer: Composer<'s>,
    schemas: &'s Schemas,
    fragment: Fragment,
    /// The ancestors of the prim being composed, from the parent that the job was given.
    open_prims: Vec<OpenPrim>,
    /// For each key, its place in [`Fragment::prototypes`] and the last instance that has it.
    prototypes: FastMap<InstanceKey, (u32, SourceInstance)>,
}

impl<'s> Populator<'s> {
    pub(super) fn new(cache: &'s Cache<'s>, schemas: &'s Schemas, job: Job) -> Self {
        let Job { mut graph, flags, masked_path, children } = job;
        let given_chains = graph.nodes.iter_mut().filter_map(|node| node.chain.take()).collect();
        let mut fragment = Fragment { given_chains, ..Fragment::default() };
        fragment.chains.record(&mut graph);
        fragment.prim_stacks.extend(graph.prim_stack());
        let (open_prims, prototypes) = (Vec::new(), FastMap::default());
        let composer = Composer::new(cache);
        let mut populator = Self { composer, schemas, fragment, open_prims, prototypes };

        let Fragment { given_prims, prims, prim_stacks, chains, .. } = &mut populator.fragment;
        match children {
            Children::OfRoot(root) => {
                *given_prims = root.0..root.0 + 1;
                let prim_stack = 0..prim_stacks.len() as u32;
                prims.push(PrimData { prim_stack, ..PrimData::new(Token::default(), root, flags) });
                populator.open(PrimId(0), Some(graph), masked_path);
                // The specs of a prototype serve only to find its children.
                if flags.has(PrimFlags::PROTOTYPE) {
                    populator.fragment.prims[0].prim_stack = 0..0;
                }
            }
            Children::Shared { ids, names, later } => {
                let (parent, meter) = (std::mem::take(prim_stacks), &populator.composer.meter);
                *given_prims = ids;
                populator.open_prims.push(OpenPrim {
                    name: Token::default(),
                    flags,
                    children: 0..names.len() as u32,
                    later,
                    child_specs: ChildSpecs::new(parent, names.len(), chains, meter),
                    indexes_children: graph.needs_index_below(),
                    graph: Some(graph),
                    masked_path,
                });
                prims.extend(names.into_iter().map(|it| PrimData::new(it, PrimId(0), flags)));
            }
        }
        populator
    }

    /// Takes the next prim to compose.
    pub(super) fn next_prim(&mut self) -> Option<PrimId> {
        loop {
            if let Some(child) = self.open_prims.last_mut()?.children.next() {
                return Some(PrimId(child));
            }
            self.open_prims.pop();
        }
    }

    /// How many steps of the limit this job has taken.
    pub(super) fn steps(&self) -> u64 {
        self.composer.meter.steps()
    }

    /// Gives up the later half of the children that wait under the outermost prim that has any.
    /// They come after all that this job keeps, and likely are the largest piece that it can spare.
    pub(super) fn share(&mut self) -> Option<Job> {
        self.composer.meter.charge(Cost::VISIT, self.open_prims.len());
        let at = self.open_prims.iter().position(|open| !open.children.is_empty())?;
        self.make_graphs(at);
        let open = &mut self.open_prims[at];
        let graph = open.graph.clone()?;
        let ids = open.children.start.midpoint(open.children.end)..open.children.end;
        let names = ids.clone().map(|id| self.fragment.prims[id as usize].name.clone()).collect();
        let later = open.later;
        (open.children.end, open.later) = (ids.start, later + ids.len());
        let children = Children::Shared { ids, names, later };
        Some(Job { graph, flags: open.flags, masked_path: open.masked_path.clone(), children })
    }

    pub(super) fn finish(self) -> Fragment {
        let mut prototypes: Vec<_> = self.prototypes.into_iter().collect();
        prototypes.sort_unstable_by_key(|(_, (index, _))| *index);
        let prototypes = prototypes.into_iter().map(|(key, (_, source))| (key, source)).collect();
        Fragment { prototypes, findings: self.composer.findings, ..self.fragment }
    }

    /// Composes `id`, which is a child of the last open prim.
    pub(super) fn compose(&mut self, id: PrimId) -> Result<()> {
        let Some(open) = self.open_prims.last() else { return Ok(()) };
        let Fragment { prims, prim_stacks, chains, .. } = &mut self.fragment;
        let (parent, name, first) = (open.flags, &prims[id.0 as usize].name, prim_stacks.len());
        let masked_path = open.masked_path.as_ref().map(|up| up.with_child(name.clone()));

        open.child_specs.append_to(prim_stacks, name, open.children.len() + open.later, chains);
        let needs_index = |it: &PrimStackEntry| chains.stack_of(it.chain).needs_index(&[it.spec]);
        let (mut graph, mut payloads_loaded) = (None, None);
        if open.indexes_children || prim_stacks[first..].iter().any(needs_index) {
            self.make_graphs(self.open_prims.len() - 1);
            let Fragment { prims, prim_stacks, chains, clip_sites, .. } = &mut self.fragment;
            if let Some(OpenPrim { graph: Some(parent), .. }) = self.open_prims.last() {
                let mut index = self.composer.index(parent, &prims[id.0 as usize].name)?;
                chains.record(&mut index.graph);
                prim_stacks.truncate(first);
                prim_stacks.extend(index.graph.prim_stack());
                if index.graph.has_clips() {
                    clip_sites.push((id, index.graph.clip_sites()));
                }
                (graph, payloads_loaded) = (Some(index.graph), index.payloads_loaded);
            }
        }
        let Fragment { prims, prim_stacks, chains, .. } = &mut self.fragment;
        let (prim, prim_stack) = (&mut prims[id.0 as usize], &prim_stacks[first..]);
        prim.prim_stack = first as u32..prim_stacks.len() as u32;
        PrimOpinions { chains, prim_stack, graph: graph.as_ref(), payloads_loaded, parent }
            .compose_status(prim, self.schemas);
        self.composer.meter.charge(Cost::VISIT, graph.as_ref().map_or(0, Graph::take_visits));
        self.composer.meter.charge(Cost::STEP, prim_stack.len());

        match graph {
            Some(graph) if prim.flags.has(PrimFlags::INSTANCE) => {
                self.add_instance(id, SourceInstance { graph, masked_path });
            }
            _ if prim.flags.has(PrimFlags::ACTIVE) => self.open(id, graph, masked_path),
            _ => {}
        }
        self.composer.meter.check()
    }

    /// Gives a graph to each open prim that has none yet, down to the one at `last`.
    fn make_graphs(&mut self, last: usize) {
        let open_prims = &mut self.open_prims[..=last];
        let known = open_prims.iter().rposition(|open| open.graph.is_some()).unwrap_or(0);
        for at in known + 1..open_prims.len() {
            open_prims[at].graph = open_prims[at - 1].graph.as_ref().map(|parent| {
                let mut graph = parent.for_child(&open_prims[at].name);
                graph.cull();
                self.composer.meter.charge(Cost::STEP, parent.nodes.len());
                self.composer.meter.charge(Cost::VISIT, graph.take_visits());
                graph.compacted()
            });
        }
    }

    /// Lists the children of a prim, and pushes it on `open_prims` if it has any.
    fn open(&mut self, id: PrimId, graph: Option<Graph>, mut masked_path: Option<Path>) {
        let Fragment { prims, prim_stacks, chains, .. } = &mut self.fragment;
        let (meter, prim) = (&self.composer.meter, &prims[id.0 as usize]);
        let prim_stack = &prim_stacks[prim.prim_stack.start as usize..prim.prim_stack.end as usize];
        let indexes_children = graph.as_ref().is_some_and(Graph::needs_index_below);
        let mut names = match &graph {
            Some(graph) if indexes_children => child_names_with_relocates(chains, graph, meter),
            _ => child_names(chains, prim_stack, meter),
        };
        meter.charge(Cost::PRIM, names.len());
        if let Some(mask) = &self.composer.cache.settings.mask {
            masked_path = masked_path.filter(|path| !mask.is_in_included_subtree(path));
            if let Some(path) = &masked_path {
                names.retain(|name| mask.includes(&path.with_child(name.clone())));
            }
        }
        if names.is_empty() {
            return;
        }
        // This pays for looking each child up, whichever job does it.
        meter.charge(Cost::VISIT, names.len() * prim_stack.len().min(MOST_SEARCHED));
        let children = prims.len() as u32..(prims.len() + names.len()) as u32;
        self.open_prims.push(OpenPrim {
            name: prim.name.clone(),
            flags: prim.flags,
            children: children.clone(),
            later: 0,
            child_specs: ChildSpecs::new(prim_stack.to_vec(), names.len(), chains, meter),
            graph: graph.map(Graph::compacted),
            indexes_children,
            masked_path,
        });
        prims[id.0 as usize].children = children;
        prims.extend(names.into_iter().map(|name| PrimData::new(name, id, PrimFlags::NONE)));
    }

    /// Notes which prototype an instance has.
    fn add_instance(&mut self, id: PrimId, source: SourceInstance) {
        let key = source.graph.instance_key(&self.fragment.chains, self.composer.cache.settings);
        self.composer.meter.charge(Cost::VISIT, source.graph.take_visits() + key.len());
        let new = self.prototypes.len() as u32;
        let index = self.prototypes.get(&key).map_or(new, |(index, _)| *index);
        self.prototypes.insert(key, (index, source));
        self.fragment.prims[id.0 as usize].instancing_index = index;
    }
}

impl Graph {
    /// Whether the children of this prim depend on more than its specs.
    fn needs_index_below(&self) -> bool {
        self.has_clips() || self.has_relocates_below()
    }
}
