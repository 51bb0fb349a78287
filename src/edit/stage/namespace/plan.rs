//! Works out all that a move takes, before any layer changes.

use std::iter::successors;

use super::moves::Moves;
use super::{obstacles, unsupported};
use crate::compose::{Probe, ProbeNode};
use crate::edit::StageEditor;
use crate::edit::stage::usage;
use crate::stage::Stage;
use crate::types::FastMap;
use crate::{Error, ErrorKind, Path, Result};

/// One prim may have a copy for every so many steps of the stage's limit on work.
const STEPS_PER_COPY: u64 = 64;

pub(super) struct Plan {
    /// The one that was asked for, and those of its copies.
    pub(super) moves: Moves,
    /// The prim that needs a new relocate, if it does.
    pub(super) relocated: Option<Path>,
}

impl StageEditor {
    pub(super) fn plan(&mut self, from: &Path, to: &Path) -> Result<Plan> {
        let probe = self.probe_anywhere(&from.prim_path())?;
        let relocates = FastMap::from_iter(probe.relocates());
        if relocates.get(to).is_some_and(|&target| target != Some(from)) {
            return Err(usage(
                "a relocate has moved a prim away from there, and keeps that path free",
            ));
        }
        let is_relocated = relocates.values().any(|&target| target == Some(from));
        // A relocate leaves the variants as they are, and so holds for whichever is selected.
        let is_own = |site: &Path| match from.is_property() || is_relocated {
            true => site.without_variant_selections() == *from,
            false => site == from,
        };
        let is_foreign = has_opinions_elsewhere(&probe, from, is_own, None);
        if from.is_property() {
            if self.is_built_in(from)? {
                return Err(unsupported("the schemas of its prim have a property of that name"));
            }
            if is_foreign {
                let help = "move it where it is defined: only prims can be relocated";
                return Err(unsupported("it has opinions across an arc").with_help(help));
            }
        }
        let relocated = (is_foreign && !is_relocated).then(|| from.clone());

        let stage = self.unmasked_stage()?;
        let moves = self.with_copies(&stage, from, to, |it| relocates.contains_key(it))?;
        let mut plan = Plan { moves, relocated };
        self.drop_shared_copies(&stage, &mut plan, from)?;
        obstacles::check(&stage, &plan).map(|()| plan)
    }

    /// The whole stage as it is now. What a mask leaves out has to follow a move too.
    fn unmasked_stage(&mut self) -> Result<Stage> {
        self.notice_changes();
        let mut options = self.options.clone();
        let root = self.layers.lend(&mut options.settings);
        if options.settings.mask.take().is_some() || self.lookup.is_stale {
            return options.open_layer(root);
        }
        Ok(Stage::of_view(
            self.composed.with_revisions(options.settings.overlay.layers()),
            root,
            options,
        ))
    }

    fn is_built_in(&mut self, property: &Path) -> Result<bool> {
        Ok(self.definition(&property.prim_path())?.property(property.name()).is_some())
    }

    /// The move, and the same for each copy that an arc to an ancestor makes, and for their copies.
    fn with_copies(
        &self,
        stage: &Stage,
        from: &Path,
        to: &Path,
        is_relocate_source: impl Fn(&Path) -> bool,
    ) -> Result<Moves> {
        let arcs = stage.composition.local_arcs();
        let (mut moves, mut pending) = (Moves::default(), vec![(from.clone(), Some(to.clone()))]);
        let most = self.options.settings.limit.div_ceil(STEPS_PER_COPY);
        while let Some((from, to)) = pending.pop() {
            if !moves.add(&from, to.as_ref()) {
                continue;
            }
            for arc in from.ancestors().skip(1).filter_map(|named| arcs.get(named)).flatten() {
                // Arcs that form a cycle would make copies without end, but the stage has none.
                let copy =
                    arc.copy_of(&from).filter(|it| exists(stage, it) || is_relocate_source(it));
                pending.extend(copy.map(|copy| (copy, to.as_ref().and_then(|to| arc.copy_of(to)))));
            }
            if (moves.len() + pending.len()) as u64 > most {
                let message = format!("arcs make more than the limit of {most} copies of it");
                return Err(
                    Error::new(ErrorKind::Limit, message).with_help("raise `StageOptions::limit`")
                );
            }
        }
        Ok(moves)
    }

    /// Leaves in its place each copy that also comes from elsewhere, and so stays on the stage.
    /// Refuses the others if their new path is taken.
    fn drop_shared_copies(&mut self, stage: &Stage, plan: &mut Plan, asked: &Path) -> Result<()> {
        let Plan { moves, relocated } = plan;
        let mut staying = Vec::new();
        for (from, to) in moves.iter() {
            if from != asked && exists(stage, from) {
                let probe = self.probe_anywhere(&from.prim_path())?;
                let is_moved = |site: &Path| moves.contains(&site.without_variant_selections());
                if has_opinions_elsewhere(&probe, from, is_moved, relocated.as_ref())
                    || stage.property(from).is_some_and(|it| it.definition().is_some())
                {
                    staying.push(from.clone());
                    continue;
                }
            }
            let is_authored = |to: &&Path| {
                stage.prim(to).is_some() || stage.property(to).is_some_and(|it| it.is_authored())
            };
            if let Some(to) = to.filter(is_authored) {
                return Err(usage(format!(
                    "<{from}> would have to move to <{to}>, which is taken"
                )));
            }
        }
        staying.iter().for_each(|from| moves.remove(from));
        Ok(())
    }
}

fn exists(stage: &Stage, path: &Path) -> bool {
    stage.prim(path).is_some() || stage.property(path).is_some()
}

/// Whether what is at `path` would still have opinions after the specs of the root layer stack at
/// the paths that are `is_moved` had gone, and the prim that is `relocated`. `probe` is of the prim at
/// `path`, or of the property's.
fn has_opinions_elsewhere(
    probe: &Probe,
    path: &Path,
    is_moved: impl Fn(&Path) -> bool,
    relocated: Option<&Path>,
) -> bool {
    if let Some(name) = path.name_token().filter(|_| path.is_property()) {
        return probe.nodes().any(|node| {
            node.specs().any(|spec| spec.property(name).is_some())
                && !(node.is_local() && is_moved(&node.path().with_property(name.clone())))
        });
    }
    let moves = |node: ProbeNode<'_>| node.is_local() && is_moved(node.path());
    // A spec takes along the arcs that are written in it, and all that those bring in. A
    // relocate also takes what the arcs of the ancestors bring.
    let is_carried = |node: ProbeNode<'_>| {
        (node.is_local() && Some(node.path()) == relocated)
            || (!node.is_implied() && !node.is_ancestral() && node.cause().is_some_and(moves))
    };
    let mut with_specs = probe.nodes().filter(|node| node.specs().next().is_some());
    with_specs.any(|node| !moves(node) && !successors(Some(node), |it| it.cause()).any(is_carried))
}
