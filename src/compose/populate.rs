//! Stage population: composes every prim, depth first.
//!
//! A prim gets a prim index only if it has arcs of its own, or relocates may apply to it. The prim
//! stack of any other is found by looking its name up in the specs of its parent.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::arc_chains::{ArcChains, PrimStackEntry};
use super::child_names::{child_names, child_names_with_relocates};
use super::composer::{Composer, Cost, too_large};
use super::composition::{Composition, Instance, PrimData, PrimHandle, PrimId, PrimTree};
use super::graph::{Graph, ROOT};
use super::instancing::InstanceKey;
use super::prim_flags::PrimFlags;
use super::prim_status::PrimOpinions;
use super::settings::ComposeSettings;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::schema::Schemas;
use crate::types::FastMap;
use crate::{Path, Result, Token};

/// A prim whose children are being composed.
struct OpenPrim {
    prim: PrimId,
    tree: usize,
    /// The children that are still to come.
    children: Range<u32>,
    /// The specs to look for children in. For a prototype, those of the instanceable nodes.
    prim_stack: Vec<PrimStackEntry>,
    /// If the prim needed none itself, this is made when a descendant does.
    graph: Option<Graph>,
    /// Its path, if the population mask leaves out some of its descendants.
    masked_path: Option<Path>,
    /// For a prototype, the key that its instances share.
    key: Option<InstanceKey>,
}

struct Populator<'s> {
    composer: Composer<'s>,
    schemas: &'s Schemas,
    composition: Composition,
    /// The ancestors of the prim being composed, the pseudo-root first.
    open_prims: Vec<OpenPrim>,
    /// The index of the tree of each prototype that is complete.
    prototypes: FastMap<InstanceKey, usize>,
}

impl Composition {
    pub(crate) fn new(
        root: &Arc<LoadedLayer>,
        settings: &ComposeSettings,
        schemas: &Schemas,
    ) -> Result<Self> {
        let mut composer = Composer::new(settings, root);
        let stack = composer.build_stack(root, settings.session.as_ref(), &Variables::default())?;
        let mut graph = Graph::new(stack, Path::root());
        let root_id = PrimHandle::ROOT.prim;
        let mut composition = Self {
            chains: ArcChains::default(),
            problems: Vec::new(),
            stacks: Vec::new(),
            prims: vec![PrimData::new(Token::default(), root_id, PrimFlags::PSEUDO_ROOT)],
            prim_stacks: Vec::new(),
            trees: vec![PrimTree::new(root_id, Path::root())],
            instances: Vec::new(),
            clip_sites: FastMap::default(),
            by_name: OnceLock::new(),
        };
        composition.chains.record(&mut graph);
        composition.prim_stacks.extend(graph.prim_stack());
        composition.prims[0].prim_stack = 0..composition.prim_stacks.len() as u32;

        let (open_prims, prototypes) = (Vec::new(), FastMap::default());
        let mut populator = Populator { composer, schemas, composition, open_prims, prototypes };
        let masked_path = settings.mask.as_ref().map(|_| Path::root());
        populator.open(OpenPrim::new(root_id, 0, Some(graph), masked_path))?;
        populator.run()
    }
}

impl PrimTree {
    fn new(root: PrimId, source_instance: Path) -> Self {
        Self {
            root,
            source_instance,
            start: 0,
            size: 0,
            nested_instances: Vec::new(),
            instances: Vec::new(),
        }
    }
}

impl OpenPrim {
    fn new(prim: PrimId, tree: usize, graph: Option<Graph>, masked_path: Option<Path>) -> Self {
        Self { prim, tree, children: 0..0, prim_stack: Vec::new(), graph, masked_path, key: None }
    }
}

impl Populator<'_> {
    fn run(mut self) -> Result<Composition> {
        while let Some(open) = self.open_prims.last_mut() {
            if let Some(child) = open.children.next() {
                self.compose(PrimId(child))?;
            } else if let Some(OpenPrim { key: Some(key), tree, .. }) = self.open_prims.pop() {
                self.prototypes.insert(key, tree);
                self.count_proxies(tree)?;
            }
        }
        // Only now are the sizes of all trees known, and with them the numbers of their roots.
        let mut start = 0u64;
        for tree in &mut self.composition.trees {
            tree.start = start;
            let next = start.checked_add(tree.size).and_then(|last| last.checked_add(1));
            start =
                next.ok_or_else(|| too_large("the prims inside instances cannot be counted"))?;
        }
        Ok(Composition {
            stacks: self.composer.stacks,
            problems: self.composer.problems,
            ..self.composition
        })
    }

    /// Composes `id`, which is a child of the last open prim.
    fn compose(&mut self, id: PrimId) -> Result<()> {
        let Some(open) = self.open_prims.last() else { return Ok(()) };
        let (tree, parent) = (open.tree, self.composition.prim(open.prim).flags);
        let masked_path = open
            .masked_path
            .as_ref()
            .map(|up| up.with_child(self.composition.prim(id).name.clone()));
        let first = self.composition.prim_stacks.len();

        let Composition { prims, prim_stacks, chains, .. } = &mut self.composition;
        let (name, later) = (&prims[id.0 as usize].name, open.children.len());
        prim_stacks.extend(open.prim_stack.iter().filter_map(|&it| chains.child(it, name, later)));
        self.composer.charge(Cost::VISIT, open.prim_stack.len());
        let needs_index =
            open.graph.as_ref().is_some_and(|it| it.has_relocates() || it.has_clips())
                || (prim_stacks[first..].iter().map(|&entry| chains.spec(entry)))
                    .any(|spec| spec.has_arcs() || spec.field("clips").is_some());
        let (mut graph, mut payloads_loaded) = (None, None);
        if needs_index {
            self.make_graphs();
            if let Some(OpenPrim { graph: Some(parent), .. }) = self.open_prims.last() {
                let mut index = self.composer.index(parent, &self.composition.prim(id).name)?;
                self.composition.chains.record(&mut index.graph);
                self.composition.prim_stacks.truncate(first);
                self.composition.prim_stacks.extend(index.graph.prim_stack());
                if index.graph.has_clips() {
                    self.composition.clip_sites.insert(id, index.graph.clip_sites());
                }
                (graph, payloads_loaded) = (Some(index.graph), index.payloads_loaded);
            }
        }
        let Composition { prims, prim_stacks, chains, trees, .. } = &mut self.composition;
        let prim = &mut prims[id.0 as usize];
        prim.prim_stack = first as u32..prim_stacks.len() as u32;
        let prim_stack = &prim_stacks[first..];
        PrimOpinions { chains, prim_stack, graph: graph.as_ref(), payloads_loaded, parent }
            .compose_status(prim, self.schemas);
        trees[tree].size = trees[tree].size.saturating_add(1);
        self.composer.charge(Cost::VISIT, graph.as_ref().map_or(0, Graph::take_visits));
        self.composer.charge_and_check(Cost::STEP, prim_stack.len())?;

        match graph {
            Some(graph) if prim.flags.has(PrimFlags::INSTANCE) => {
                self.instantiate(id, tree, graph, masked_path)
            }
            _ if prim.flags.has(PrimFlags::ACTIVE) => {
                self.open(OpenPrim::new(id, tree, graph, masked_path))
            }
            _ => Ok(()),
        }
    }

    /// Gives a graph to each open prim that has none yet.
    fn make_graphs(&mut self) {
        let known = self.open_prims.iter().rposition(|open| open.graph.is_some()).unwrap_or(0);
        for at in known + 1..self.open_prims.len() {
            let name = &self.composition.prim(self.open_prims[at].prim).name;
            self.open_prims[at].graph = self.open_prims[at - 1].graph.as_ref().map(|parent| {
                self.composer.charge(Cost::STEP, parent.nodes.len());
                let mut graph = parent.for_child(name);
                graph.cull();
                graph
            });
        }
    }

    /// Lists the children of a prim, and pushes it on `open_prims` if they are to be composed.
    fn open(&mut self, mut open: OpenPrim) -> Result<()> {
        let (composition, is_prototype) = (&self.composition, open.key.is_some());
        if is_prototype {
            open.prim_stack.extend(open.graph.iter().flat_map(Graph::prim_stack));
        }
        let prim_stack =
            if is_prototype { &open.prim_stack } else { composition.prim_stack(open.prim) };
        let mut names = match &open.graph {
            Some(graph) if graph.has_relocates() => {
                child_names_with_relocates(&composition.chains, graph, is_prototype)
            }
            _ => child_names(&composition.chains, prim_stack),
        };
        if names.is_empty() && !is_prototype {
            return Ok(());
        }
        self.composer.charge_and_check(Cost::PRIM, names.len())?;
        open.prim_stack = prim_stack.to_vec();
        if let Some(mask) = &self.composer.settings.mask {
            open.masked_path = open.masked_path.filter(|path| !mask.is_in_included_subtree(path));
            if let Some(path) = &open.masked_path {
                names.retain(|name| mask.includes(&path.with_child(name.clone())));
            }
        }
        let prims = &mut self.composition.prims;
        open.children = prims.len() as u32..(prims.len() + names.len()) as u32;
        prims.extend(names.into_iter().map(|name| PrimData::new(name, open.prim, PrimFlags::NONE)));
        prims[open.prim.0 as usize].children = open.children.clone();
        self.open_prims.push(open);
        Ok(())
    }

    /// Links an instance to its prototype. The first instance with a given key creates that
    /// prototype, and is its source instance.
    fn instantiate(
        &mut self,
        id: PrimId,
        tree: usize,
        mut graph: Graph,
        masked_path: Option<Path>,
    ) -> Result<()> {
        let Composition { prims, chains, trees, instances, .. } = &mut self.composition;
        let key = graph.instance_key(chains, self.composer.settings);
        let known = self.prototypes.get(&key).copied();
        let (prototype, root) = (known.unwrap_or(trees.len()), PrimId(prims.len() as u32));
        if known.is_none() {
            let name = Token::from(format!("__Prototype_{prototype}"));
            let flags = PrimFlags::PSEUDO_ROOT | PrimFlags::PROTOTYPE | PrimFlags::IN_PROTOTYPE;
            let data = PrimData::new(name, PrimHandle::ROOT.prim, flags);
            prims.push(PrimData { instancing_index: prototype as u32, ..data });
            trees.push(PrimTree::new(root, graph[ROOT].path.clone()));
        }
        prims[id.0 as usize].instancing_index = instances.len() as u32;
        trees[tree].nested_instances.push(instances.len() as u32);
        trees[prototype].instances.push(id);
        instances.push(Instance { prim: id, tree, prototype, position: trees[tree].size });
        if known.is_some() {
            return self.count_proxies(prototype);
        }
        graph.restrict_to_instanceable();
        self.open(OpenPrim {
            key: Some(key),
            ..OpenPrim::new(root, prototype, Some(graph), masked_path)
        })
    }

    /// Counts the proxies of a new instance of `prototype` in the size of the tree that the
    /// instance lies in. The prototype must be complete.
    fn count_proxies(&mut self, prototype: usize) -> Result<()> {
        let (trees, limit) = (&mut self.composition.trees, self.composer.settings.proxy_limit);
        let enclosing = self.open_prims.last().map_or(0, |open| open.tree);
        trees[enclosing].size = trees[enclosing].size.saturating_add(trees[prototype].size);
        if trees[enclosing].size > limit {
            let reason = format!("instances expand to more than the limit of {limit} prims");
            return Err(too_large(&reason).with_subject(&trees[prototype].source_instance));
        }
        Ok(())
    }
}
