//! What all the prims of one stage share while it is composed: layer stacks, problems, a budget.

use std::sync::Arc;

use super::layer_stack::LayerStack;
use super::settings::Settings;
use crate::asset::expression::Variables;
use crate::asset::{LoadedLayer, Search, has_arguments};
use crate::types::{FastMap, FastSet};
use crate::{Error, ErrorKind, Location, Result, Span};

/// The price of a piece of work, in fractions of the steps that a limit counts. Prices follow time
/// and memory closely enough that a limit bounds both.
#[derive(Clone, Copy)]
pub(super) struct Cost(u64);

impl Cost {
    /// Looking at a node or into a layer.
    pub(super) const LOOK: Self = Self(1);
    /// Keeping an opinion, or carrying a node from a prim to its child.
    pub(super) const STEP: Self = Self(8);
    pub(super) const PRIM: Self = Self(2 * Self::STEP.0);
    pub(super) const ARC: Self = Self(8 * Self::STEP.0);
    const PROBLEM: Self = Self(32 * Self::STEP.0);
}

pub(super) struct Composer<'s> {
    pub(super) settings: &'s Settings,
    pub(super) stacks: Vec<Arc<LayerStack>>,
    pub(super) problems: Vec<Error>,
    /// By root layer and overriding variables. The stage's own stack is not among them: a reference
    /// to the root layer sees it without the session layer.
    referenced: FastMap<(*const LoadedLayer, Variables), Arc<LayerStack>>,
    root: &'s Arc<LoadedLayer>,
    muted: FastSet<String>,
    reported: FastSet<(String, Option<String>, Option<Span>)>,
    spent: u64,
}

impl<'s> Composer<'s> {
    pub(super) fn new(settings: &'s Settings, root: &'s Arc<LoadedLayer>) -> Self {
        // A file that is missing is known by its path only if that starts with `./`.
        let spellings = settings.muted.iter().flat_map(|asset| {
            [asset.clone(), std::path::Path::new(".").join(asset).display().to_string()]
        });
        let identifiers = spellings.flat_map(|asset| {
            [Some(&**root), None].map(|anchor| settings.loader.identifier(&asset, anchor).ok())
        });
        Self {
            settings,
            stacks: Vec::new(),
            problems: Vec::new(),
            referenced: FastMap::default(),
            root,
            muted: identifiers.flatten().collect(),
            reported: FastSet::default(),
            spent: 0,
        }
    }

    /// The layer stack that an arc to `root` leads to from a stack with these variables.
    pub(super) fn stack(
        &mut self,
        root: &Arc<LoadedLayer>,
        overrides: &Variables,
    ) -> Result<Arc<LayerStack>> {
        let key = (Arc::as_ptr(root), overrides.clone());
        if let Some(known) = self.referenced.get(&key) {
            return Ok(known.clone());
        }
        let stack = self.build_stack(root, None, overrides)?;
        self.referenced.insert(key, stack.clone());
        Ok(stack)
    }

    /// How to look for an asset that is written in `layer`.
    pub(super) fn search<'a>(&self, layer: &'a LoadedLayer) -> Search<'a>
    where
        's: 'a,
    {
        Search { layer, root: self.root }
    }

    /// Whether the user has muted the asset by its identifier, or by the file that it leads to.
    pub(super) fn is_muted(&self, asset: &str, search: Search<'_>) -> bool {
        let loader = &self.settings.loader;
        let is_listed = |name: Result<String>| name.is_ok_and(|it| self.muted.contains(&it));
        !self.muted.is_empty()
            && (is_listed(loader.identifier_in(asset, Some(search)))
                || (!has_arguments(asset) && is_listed(loader.resolve_in(asset, search))))
    }

    /// Keeps a problem, unless the same arc was already met on the way to the same prim.
    pub(super) fn report(&mut self, problem: Error) {
        self.owe(Cost::PROBLEM, 1);
        let (subject, span) = (problem.subject(), problem.location().map(Location::span));
        if self.reported.insert((problem.message().to_owned(), subject.map(Into::into), span)) {
            self.problems.push(problem);
        }
    }

    /// The problem that `cause` makes for an arc written at `location`.
    pub(super) fn explain(arc: &str, cause: &Error, location: Location) -> Error {
        let message = format!("cannot compose {arc}: {}", cause.message());
        let mut problem = Error::new(cause.kind(), message).at(location);
        if let Some(fault) = cause.location() {
            problem = problem.with_related(fault.clone(), "the fault is here");
        }
        match cause.help() {
            Some(help) => problem.with_help(help),
            None => problem,
        }
    }

    /// Counts work, which the next [`spend`](Self::spend) holds against the limit.
    pub(super) fn owe(&mut self, cost: Cost, count: usize) {
        self.spent = self.spent.saturating_add(cost.0.saturating_mul(count as u64));
    }

    pub(super) fn spend(&mut self, cost: Cost, count: usize) -> Result<()> {
        self.owe(cost, count);
        // Prims, opinions and nodes are numbered in 32 bits, and each costs a step or more.
        let limit = self.settings.limit.min(u32::MAX.into());
        if self.spent / Cost::STEP.0 > limit {
            return Err(too_large(&format!(
                "composing takes more than the limit of {limit} steps"
            )));
        }
        Ok(())
    }
}

pub(super) fn too_large(reason: &str) -> Error {
    Error::new(ErrorKind::Limit, reason).with_help(
        "look for files that multiply each other through their arcs; if the scene is this large, \
         raise `StageOptions::limit` or `StageOptions::proxy_limit`, or compose a part of it",
    )
}
