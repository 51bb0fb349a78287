//! Composes a whole stage, in rounds: first its own prims, then the prototypes of the instances
//! among them, then those of the instances in these, and so on. Each round's fragments are joined
//! in order, so nothing about the stage depends on the number of threads.

use std::ops::Range;
use std::sync::Arc;

use super::arc::ArcChainId;
use super::arc_chains::PrimStackEntry;
use super::cache::Cache;
use super::composer::{Composer, Finding};
use super::composition::{Composition, PrimData, PrimHandle, PrimId};
use super::fragment::{Children, Fragment, Job, SourceInstance};
use super::graph::{Graph, ROOT};
use super::instancing::InstanceKey;
use super::jobs::run_jobs;
use super::prim_flags::PrimFlags;
use super::prototypes::Prototype;
use super::settings::ComposeSettings;
use crate::asset::LoadedLayer;
use crate::asset::expression::Variables;
use crate::schema::Schemas;
use crate::types::{FastMap, FastSet};
use crate::{Error, Location, Path, Result, Span, Token};

/// A stage that takes at most this many steps is composed before any thread is asked for.
const SMALL_STAGE: u64 = 1000;

const PROTOTYPE_FLAGS: PrimFlags =
    PrimFlags::PSEUDO_ROOT.with(PrimFlags::PROTOTYPE, true).with(PrimFlags::IN_PROTOTYPE, true);

#[derive(Default)]
struct Assembler {
    composition: Composition,
    /// The ids of the composition's layer stacks.
    used_stacks: FastSet<usize>,
    /// The message, prim and position of each problem: the indexer can meet one several times.
    reported: FastSet<(String, Option<String>, Option<Span>)>,
    /// Those of the rounds so far.
    prototypes: Vec<Prototype>,
    /// Those of the next round, which are numbered after `prototypes`.
    sources: Vec<SourceInstance>,
    prototype_numbers: FastMap<InstanceKey, u32>,
}

/// From the numbers of a fragment's prims and chains to the stage's. In each case, those that it
/// was given come first, and the rest are appended to the stage.
struct Renumbering {
    given_prims: Range<u32>,
    first_prim: u32,
    given_chains: Vec<ArcChainId>,
    first_chain: u32,
}

impl Composition {
    pub(crate) fn new(
        root: &Arc<LoadedLayer>,
        settings: &ComposeSettings,
        schemas: &Schemas,
    ) -> Result<Self> {
        let compose =
            |threads, limit| assemble(&Cache::new(settings, root, threads, limit), root, schemas);
        // Threads do a little more work than one alone, and reach the limit at any prim. So if they
        // fail, one thread has the last word.
        let mut assembler =
            compose(1, settings.limit.min(SMALL_STAGE)).or_else(|_| {
                match settings.loader.threads() {
                    1 => compose(1, settings.limit),
                    threads => {
                        compose(threads, settings.limit).or_else(|_| compose(1, settings.limit))
                    }
                }
            })?;
        assembler.composition.link_instances(assembler.prototypes, settings.proxy_limit)?;
        Ok(assembler.composition)
    }
}

fn assemble(cache: &Cache<'_>, root: &Arc<LoadedLayer>, schemas: &Schemas) -> Result<Assembler> {
    let (settings, mut assembler) = (cache.settings, Assembler::default());
    let mut composer = Composer::new(cache);
    let stack = composer.build_stack(root, settings.session.as_ref(), &Variables::default())?;
    drop(composer);
    assembler.note(Finding::Stack(stack.clone()));

    let (id, flags) = (PrimHandle::ROOT.prim, PrimFlags::PSEUDO_ROOT);
    assembler.composition.prims.push(PrimData::new(Token::default(), id, flags));
    let masked_path = settings.mask.as_ref().map(|_| Path::root());
    let graph = Graph::new(stack, Path::root());
    let mut jobs = vec![Job { graph, flags, masked_path, children: Children::OfRoot(id) }];
    while !jobs.is_empty() {
        let mut renumberings = Vec::new();
        let fragments = run_jobs(cache, schemas, jobs)?;
        let Composition { prims, prim_stacks, chains, .. } = &mut assembler.composition;
        let total = |len: fn(&Fragment) -> usize| fragments.iter().map(|it| len(&it.0)).sum();
        prims.reserve(total(|it| it.prims.len()));
        prim_stacks.reserve(total(|it| it.prim_stacks.len()));
        chains.reserve(total(|it| it.chains.len()));
        for (fragment, giver) in fragments {
            let renumbering = assembler.join(fragment, giver.map(|at| &renumberings[at]));
            renumberings.push(renumbering);
        }
        cache.budget.meter().check()?;
        jobs = assembler.next_round();
    }
    Ok(assembler)
}

impl Assembler {
    /// Adds a fragment to the stage. `giver` is for the fragment that handed its job over.
    fn join(&mut self, mut fragment: Fragment, giver: Option<&Renumbering>) -> Renumbering {
        let Fragment { mut given_prims, mut given_chains, .. } = fragment;
        if let Some(giver) = giver {
            let start = giver.prim(PrimId(given_prims.start)).0;
            given_prims = start..start + given_prims.len() as u32;
            given_chains.iter_mut().for_each(|chain| *chain = giver.chain(*chain));
        }
        let first_prim = self.composition.prims.len() as u32;
        let first_chain = self.composition.chains.len() as u32;
        let new = Renumbering { given_prims, first_prim, given_chains, first_chain };

        let prototypes = fragment.prototypes.into_iter();
        let prototypes: Vec<_> = prototypes.map(|it| self.add_prototype(it, &new)).collect();
        fragment.findings.into_iter().for_each(|finding| self.note(finding));

        let Composition { prims, prim_stacks, chains, clip_sites, .. } = &mut self.composition;
        let first_entry = prim_stacks.len() as u32;
        for prim in &mut fragment.prims {
            prim.parent = new.prim(prim.parent);
            prim.children = new.children(&prim.children);
            prim.prim_stack =
                prim.prim_stack.start + first_entry..prim.prim_stack.end + first_entry;
            if prim.flags.has(PrimFlags::INSTANCE) {
                prim.instancing_index = prototypes[prim.instancing_index as usize];
            }
        }
        let mut composed = fragment.prims.into_iter();
        for (id, prim) in new.given_prims.clone().zip(&mut composed) {
            let given = &mut prims[id as usize];
            *given = PrimData { parent: given.parent, ..prim };
        }
        prims.extend(composed);
        let entries = fragment.prim_stacks.into_iter();
        prim_stacks.extend(entries.map(|it| PrimStackEntry { chain: new.chain(it.chain), ..it }));
        chains.append(fragment.chains, new.given_chains.len(), |chain| new.chain(chain));
        for (prim, mut sites) in fragment.clip_sites {
            sites.iter_mut().for_each(|site| site.chain = new.chain(site.chain));
            clip_sites.insert(new.prim(prim), sites);
        }
        new
    }

    /// The number of the prototype for a key. Its source is the last instance in the first round
    /// that has any, as in OpenUSD on one thread.
    fn add_prototype(
        &mut self,
        (key, mut source): (InstanceKey, SourceInstance),
        renumbering: &Renumbering,
    ) -> u32 {
        for node in &mut source.graph.nodes {
            node.chain = node.chain.map(|chain| renumbering.chain(chain));
        }
        let next = (self.prototypes.len() + self.sources.len()) as u32;
        let number = *self.prototype_numbers.entry(key).or_insert(next);
        match (number as usize).checked_sub(self.prototypes.len()) {
            Some(waiting) if number < next => self.sources[waiting] = source,
            Some(_) => self.sources.push(source),
            None => {}
        }
        number
    }

    /// Gives each prototype that is waiting its root prim, and a job.
    fn next_round(&mut self) -> Vec<Job> {
        let prims = &mut self.composition.prims;
        let jobs = self.sources.drain(..).map(|SourceInstance { graph, masked_path }| {
            let mut graph = graph.compacted();
            let root = PrimId(prims.len() as u32);
            prims.push(PrimData::new(Token::default(), PrimHandle::ROOT.prim, PROTOTYPE_FLAGS));
            self.prototypes.push(Prototype { root, source_instance: graph[ROOT].path.clone() });
            graph.restrict_to_instanceable();
            Job { graph, flags: PROTOTYPE_FLAGS, masked_path, children: Children::OfRoot(root) }
        });
        jobs.collect()
    }

    fn note(&mut self, finding: Finding) {
        match finding {
            Finding::Problem(problem) => self.report(problem),
            Finding::Stack(stack) if self.used_stacks.insert(stack.id) => {
                stack.problems.iter().for_each(|problem| self.report(problem.clone()));
                self.composition.stacks.push(stack);
            }
            Finding::Stack(_) => {}
        }
    }

    fn report(&mut self, problem: Error) {
        let (subject, span) = (problem.subject(), problem.location().map(Location::span));
        if self.reported.insert((problem.message().to_owned(), subject.map(Into::into), span)) {
            self.composition.problems.push(problem);
        }
    }
}

impl Renumbering {
    fn prim(&self, PrimId(id): PrimId) -> PrimId {
        PrimId(match id.checked_sub(self.given_prims.len() as u32) {
            Some(own) => self.first_prim + own,
            None => self.given_prims.start + id,
        })
    }

    fn children(&self, children: &Range<u32>) -> Range<u32> {
        let PrimId(start) = self.prim(PrimId(children.start));
        start..start + children.len() as u32
    }

    fn chain(&self, ArcChainId(id): ArcChainId) -> ArcChainId {
        match id.checked_sub(self.given_chains.len() as u32) {
            Some(own) => ArcChainId(self.first_chain + own),
            None => self.given_chains[id as usize],
        }
    }
}
