//! Composes every prim, depth first.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::children::{plain_children, relocated_children};
use super::composer::{Composer, Cost, too_large};
use super::composition::{Composition, Instance, Place, PrimData, PrimId, Tree};
use super::graph::{Graph, ROOT};
use super::instancing::InstanceKey;
use super::routes::{Routes, Site};
use super::settings::Settings;
use super::status::{Evidence, Flags};
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::schema::Schemas;
use crate::types::FastMap;
use crate::{Path, Result, Token};

/// A prim whose children are being composed.
struct Level {
    prim: PrimId,
    tree: usize,
    /// The children that are still to come.
    children: Range<u32>,
    /// The specs that its children's specs are in.
    sites: Vec<Site>,
    /// Made only once a descendant has arcs.
    graph: Option<Graph>,
    /// Its path, if the mask leaves out some of what lies below.
    masked: Option<Path>,
    /// For a prototype, what makes an instance one of it.
    key: Option<InstanceKey>,
}

struct Populator<'s> {
    composer: Composer<'s>,
    schemas: &'s Schemas,
    done: Composition,
    levels: Vec<Level>,
    /// The trees of the prototypes that are complete.
    prototypes: FastMap<InstanceKey, usize>,
}

impl Composition {
    pub(crate) fn new(
        root: &Arc<LoadedLayer>,
        settings: &Settings,
        schemas: &Schemas,
    ) -> Result<Self> {
        let mut composer = Composer::new(settings, root);
        let stack = composer.build_stack(root, settings.session.as_ref(), &Variables::default())?;
        let mut graph = Graph::new(stack, Path::root());
        let mut done = Self {
            routes: Routes::default(),
            problems: Vec::new(),
            stacks: Vec::new(),
            prims: vec![PrimData::new(Token::default(), Place::ROOT.prim, Flags::TOP)],
            sites: Vec::new(),
            trees: vec![Tree::new(Place::ROOT.prim, Path::root())],
            instances: Vec::new(),
            by_name: OnceLock::new(),
        };
        done.routes.record(&mut graph);
        done.sites.extend(graph.sites());
        done.prims[0].sites = 0..done.sites.len() as u32;

        let (levels, prototypes) = (Vec::new(), FastMap::default());
        let mut populator = Populator { composer, schemas, done, levels, prototypes };
        let masked = settings.mask.as_ref().map(|_| Path::root());
        populator.open(Level::new(Place::ROOT.prim, 0, Some(graph), masked))?;
        populator.run()
    }
}

impl Tree {
    fn new(root: PrimId, source: Path) -> Self {
        Self { root, source, start: 0, size: 0, contains: Vec::new(), users: Vec::new() }
    }
}

impl Level {
    fn new(prim: PrimId, tree: usize, graph: Option<Graph>, masked: Option<Path>) -> Self {
        Self { prim, tree, children: 0..0, sites: Vec::new(), graph, masked, key: None }
    }
}

impl Populator<'_> {
    fn run(mut self) -> Result<Composition> {
        while let Some(level) = self.levels.last_mut() {
            if let Some(child) = level.children.next() {
                self.compose(PrimId(child))?;
            } else if let Some(Level { key: Some(key), tree, .. }) = self.levels.pop() {
                self.prototypes.insert(key, tree);
                self.count_proxies(tree)?;
            }
        }
        let mut start = 0u64;
        for tree in &mut self.done.trees {
            tree.start = start;
            let next = start.checked_add(tree.size).and_then(|last| last.checked_add(1));
            start =
                next.ok_or_else(|| too_large("the prims inside instances cannot be counted"))?;
        }
        Ok(Composition {
            stacks: self.composer.stacks,
            problems: self.composer.problems,
            ..self.done
        })
    }

    /// Composes a child of the last level.
    fn compose(&mut self, id: PrimId) -> Result<()> {
        let Some(level) = self.levels.last() else { return Ok(()) };
        let (tree, parent) = (level.tree, self.done.prim(level.prim).flags);
        let masked = level.masked.as_ref().map(|up| up.with_child(self.done.prim(id).name.clone()));
        let first = self.done.sites.len();

        let Composition { prims, sites, routes, .. } = &mut self.done;
        let name = &prims[id.0 as usize].name;
        sites.extend(level.sites.iter().filter_map(|&site| routes.child(site, name)));
        self.composer.owe(Cost::LOOK, level.sites.len());
        let is_plain = !level.graph.as_ref().is_some_and(Graph::has_relocates)
            && !sites[first..].iter().any(|&site| routes.spec(site).has_arcs());
        let (mut graph, mut payloads_loaded) = (None, None);
        if !is_plain {
            self.make_graphs();
            if let Some(Level { graph: Some(parent), .. }) = self.levels.last() {
                let mut index = self.composer.index(parent, &self.done.prim(id).name)?;
                self.done.routes.record(&mut index.graph);
                self.done.sites.truncate(first);
                self.done.sites.extend(index.graph.sites());
                (graph, payloads_loaded) = (Some(index.graph), index.payloads_loaded);
            }
        }
        let Composition { prims, sites, routes, trees, .. } = &mut self.done;
        let prim = &mut prims[id.0 as usize];
        prim.sites = first as u32..sites.len() as u32;
        Evidence { routes, sites: &sites[first..], graph: graph.as_ref(), payloads_loaded, parent }
            .settle(prim, self.schemas);
        trees[tree].size = trees[tree].size.saturating_add(1);
        self.composer.owe(Cost::LOOK, graph.as_ref().map_or(0, Graph::take_looks));
        self.composer.spend(Cost::STEP, sites.len() - first)?;

        match graph {
            Some(graph) if prim.flags.has(Flags::INSTANCE) => {
                self.instantiate(id, tree, graph, masked)
            }
            _ if prim.flags.has(Flags::ACTIVE) => self.open(Level::new(id, tree, graph, masked)),
            _ => Ok(()),
        }
    }

    /// Gives a graph to each open prim that has none yet.
    fn make_graphs(&mut self) {
        let known = self.levels.iter().rposition(|level| level.graph.is_some()).unwrap_or(0);
        for at in known + 1..self.levels.len() {
            let name = &self.done.prim(self.levels[at].prim).name;
            self.levels[at].graph = self.levels[at - 1].graph.as_ref().map(|parent| {
                self.composer.owe(Cost::STEP, parent.nodes.len());
                let mut graph = parent.descend(name);
                graph.prune();
                graph
            });
        }
    }

    /// Lists the children of a prim, and makes it the last level if it has any.
    fn open(&mut self, mut level: Level) -> Result<()> {
        let (done, is_prototype) = (&self.done, level.key.is_some());
        if is_prototype {
            level.sites.extend(level.graph.iter().flat_map(Graph::sites));
        }
        let sites = if is_prototype { &level.sites } else { done.sites(level.prim) };
        let mut names = match &level.graph {
            Some(graph) if graph.has_relocates() => {
                relocated_children(&done.routes, graph, is_prototype)
            }
            _ => plain_children(&done.routes, sites),
        };
        if names.is_empty() && !is_prototype {
            return Ok(());
        }
        self.composer.spend(Cost::PRIM, names.len())?;
        level.sites = sites.to_vec();
        if let Some(mask) = &self.composer.settings.mask {
            level.masked = level.masked.filter(|path| !mask.covers(path));
            if let Some(path) = &level.masked {
                names.retain(|name| mask.reaches(&path.with_child(name.clone())));
            }
        }
        let prims = &mut self.done.prims;
        level.children = prims.len() as u32..(prims.len() + names.len()) as u32;
        prims.extend(names.into_iter().map(|name| PrimData::new(name, level.prim, Flags::NONE)));
        prims[level.prim.0 as usize].children = level.children.clone();
        self.levels.push(level);
        Ok(())
    }

    /// Joins an instance to its prototype, which is composed from the first instance that needs it.
    fn instantiate(
        &mut self,
        id: PrimId,
        tree: usize,
        mut graph: Graph,
        masked: Option<Path>,
    ) -> Result<()> {
        let Composition { prims, routes, trees, instances, .. } = &mut self.done;
        let key = graph.instance_key(routes, self.composer.settings);
        let known = self.prototypes.get(&key).copied();
        let (prototype, root) = (known.unwrap_or(trees.len()), PrimId(prims.len() as u32));
        if known.is_none() {
            let name = Token::from(format!("__Prototype_{prototype}"));
            let flags = Flags::TOP | Flags::PROTOTYPE | Flags::IN_PROTOTYPE;
            let data = PrimData::new(name, Place::ROOT.prim, flags);
            prims.push(PrimData { link: prototype as u32, ..data });
            trees.push(Tree::new(root, graph[ROOT].path.clone()));
        }
        prims[id.0 as usize].link = instances.len() as u32;
        trees[tree].contains.push(instances.len() as u32);
        trees[prototype].users.push(id);
        instances.push(Instance { prim: id, tree, prototype, position: trees[tree].size });
        if known.is_some() {
            return self.count_proxies(prototype);
        }
        graph.keep_shared();
        self.open(Level { key: Some(key), ..Level::new(root, prototype, Some(graph), masked) })
    }

    /// Adds what lies in a complete prototype to the tree that its latest instance is in.
    fn count_proxies(&mut self, prototype: usize) -> Result<()> {
        let (trees, limit) = (&mut self.done.trees, self.composer.settings.proxy_limit);
        let host = self.levels.last().map_or(0, |level| level.tree);
        trees[host].size = trees[host].size.saturating_add(trees[prototype].size);
        if trees[host].size > limit {
            let reason = format!("instances expand to more than the limit of {limit} prims");
            return Err(too_large(&reason).with_subject(&trees[prototype].source));
        }
        Ok(())
    }
}
