//! Cuts the walk of a layer into steps, of which those that are *runs* can be written apart.
//!
//! A run is some prims that are siblings, each with all that is in it, or some time samples of one
//! attribute. What is too heavy for a run is opened, and its contents are cut in turn.

use std::ops::Range;

use super::index::{Listing, SpecId};
use super::weights::Weights;
use super::{Spec, TimeSamples};
use crate::types::SpecKind;

/// How heavy the runs of a plan are.
#[derive(Clone, Copy)]
pub(super) struct RunWeights {
    /// A lighter run is not worth handing over.
    pub(super) least: usize,
    /// A run ends once it has this weight.
    pub(super) usual: usize,
    /// A heavier prim or sample is in no run. Threads share its long arrays instead.
    pub(super) heaviest_item: usize,
}

pub(super) enum Step<'a> {
    /// All of a spec but the specs in it, and its end.
    Start(Spec<'a>),
    End(Spec<'a>),
    /// All of an attribute that comes before its first time sample, and all that follows the last.
    StartSamples(Spec<'a>),
    EndSamples(Spec<'a>),
    /// A spec with all that is in it.
    Whole(Spec<'a>),
    Run(Run<'a>),
}

pub(super) struct Run<'a> {
    /// The spec that has the items.
    pub(super) owner: Spec<'a>,
    pub(super) items: Items<'a>,
    /// How many blocks are open around it.
    pub(super) depth: usize,
    /// Its weight, if it is to be written apart.
    pub(super) shared_weight: Option<usize>,
}

pub(super) enum Items<'a> {
    Specs(&'a [SpecId]),
    Samples(TimeSamples<'a>, Range<usize>),
}

impl Step<'_> {
    /// Its weight, if it is a run that is to be written apart.
    pub(super) fn shared_weight(&self) -> Option<usize> {
        if let Self::Run(run) = self { run.shared_weight } else { None }
    }
}

/// The steps that write what is in a spec, in order.
pub(super) struct Plan<'a> {
    weights: &'a Weights,
    limits: RunWeights,
    /// Each spec that has been started, and its items that are in no step yet.
    open: Vec<(Spec<'a>, Items<'a>)>,
}

impl<'a> Plan<'a> {
    /// The steps that follow the start of `root`.
    pub(super) fn new(root: Spec<'a>, weights: &'a Weights, limits: RunWeights) -> Self {
        let children = Items::Specs(root.layer.index.children(root.id));
        Self { weights, limits, open: vec![(root, children)] }
    }

    fn open(&mut self, spec: Spec<'a>) -> Step<'a> {
        let (items, step) = match spec.time_samples() {
            Some(samples) => (Items::Samples(samples, 0..samples.len()), Step::StartSamples(spec)),
            None => (Items::Specs(spec.layer.index.children(spec.id)), Step::Start(spec)),
        };
        self.open.push((spec, items));
        step
    }
}

impl RunWeights {
    /// How many of the items with these `weights` make the next run, and its weight.
    fn take(self, weights: impl Iterator<Item = usize>) -> (usize, usize) {
        let (mut count, mut total) = (0, 0);
        for weight in weights.take_while(|&weight| weight <= self.heaviest_item) {
            (count, total) = (count + 1, total + weight);
            if total >= self.usual {
                break;
            }
        }
        (count, total)
    }
}

impl<'a> Iterator for Plan<'a> {
    type Item = Step<'a>;

    fn next(&mut self) -> Option<Step<'a>> {
        let (depth, weights, limits) = (self.open.len().checked_sub(1)?, self.weights, self.limits);
        let (owner, left) = self.open.last_mut()?;
        let (owner, index) = (*owner, &owner.layer.index);
        let (items, weight) = match left {
            Items::Samples(_, range) if Range::is_empty(range) => {
                self.open.pop();
                return Some(Step::EndSamples(owner));
            }
            Items::Samples(samples, range) => {
                let values = range.clone().filter_map(|at| samples.get(at));
                let (count, weight) = limits.take(values.map(|value| value.weight()));
                let start = range.start;
                range.start += count.max(1);
                (Items::Samples(*samples, start..range.start), weight)
            }
            Items::Specs(ids) => {
                let is_listed = |&id: &SpecId| index[id].listing != Listing::Unlisted;
                let Some(first) = ids.iter().position(is_listed) else {
                    self.open.pop();
                    return Some(Step::End(owner));
                };
                let listed = ids[first..].iter().copied().take_while(is_listed);
                let prims = listed.take_while(|&id| index[id].kind == SpecKind::Prim);
                let (count, weight) = limits.take(prims.map(|id| weights.of(id)));
                let run;
                (run, *ids) = ids[first..].split_at(count.max(1));
                if count == 0 {
                    let spec = owner.layer.by_id(run[0]);
                    let is_light = weights.of(spec.id) <= limits.usual;
                    return Some(if is_light { Step::Whole(spec) } else { self.open(spec) });
                }
                (Items::Specs(run), weight)
            }
        };
        // A run that is written apart starts by building its path, which takes a step for each level.
        let shared_weight = Some(weight).filter(|&weight| weight >= limits.least.max(depth));
        Some(Step::Run(Run { owner, items, depth, shared_weight }))
    }
}
