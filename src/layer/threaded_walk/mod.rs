//! Writes a layer as text, with threads that write its runs of prims and of time samples ahead.
//!
//! The steps of a [`Plan`] are taken a *window* at a time. While the caller's thread puts one
//! window out in order, the others write the runs of the next into buffers. A run that fails there,
//! or outgrows its buffer, is written again in its turn. So only the caller's thread makes errors,
//! and the text is that of the plain walk.

#[cfg(all(test, feature = "parallel"))]
mod tests;

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use super::plan::{Items, Plan, Run, RunWeights, Step};
use super::weights::Weights;
use super::{Layer, Spec, walk};
use crate::error::Result;
use crate::threads;
use crate::types::Form;
use crate::write::{SharedValues, Site, SpecSink, Writer};

const RUN_WEIGHTS: RunWeights =
    RunWeights { least: 256, usual: 16 << 10, heaviest_item: 128 << 10 };

/// How many runs of the usual weight a window has for each thread, and at most.
const RUNS_A_THREAD: usize = 16;
const MOST_RUNS: usize = 128;

/// The bytes that a run may take for each unit of its weight: four times what is usual.
const MOST_BYTES: usize = 48;

/// Steps, each with its text if that has been written ahead.
type Window<'a> = Vec<(Step<'a>, Option<Vec<u8>>)>;

/// Does what [`Layer::walk`] does, for a `writer` that takes fragments.
pub(super) fn write<W: Write>(layer: &Layer, writer: &mut Writer<W>) -> Result<()> {
    match threads::count(true) {
        1 => layer.walk(writer),
        threads => write_with(layer, writer, threads, RUN_WEIGHTS),
    }
}

fn write_with<W: Write>(
    layer: &Layer,
    writer: &mut Writer<W>,
    threads: usize,
    limits: RunWeights,
) -> Result<()> {
    let (root, weights, version) = (layer.root(), Weights::new(layer, threads), writer.version());
    if weights.of(root.id) <= limits.usual {
        return layer.walk(writer);
    }
    walk::start(root, writer)?;
    let mut plan = Plan::new(root, &weights, limits);
    let window_weight = limits.usual * MOST_RUNS.min(RUNS_A_THREAD * threads);
    // A thread borrows one of these for a run, so there are no more of them than threads.
    let idle = Mutex::new(Vec::<SharedValues>::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut ready, mut buffers) = (Window::new(), Vec::new());
    loop {
        let mut next = next_window(&mut plan, window_weight, buffers);
        let runs = next.iter_mut().filter(|(_, text)| text.is_some());
        let write_ahead = |(step, text): &mut (Step<'_>, Option<Vec<u8>>)| {
            let mut shared = idle().pop().unwrap_or_default();
            *text = step.write_apart(version, text.take().unwrap_or_default(), &mut shared);
            idle().push(shared);
        };
        let put_out =
            || ready.iter().try_for_each(|(step, text)| step.put(text.as_deref(), writer));
        threads::for_each_beside(put_out, threads, runs, write_ahead)?;
        if next.is_empty() {
            return Ok(());
        }
        buffers = std::mem::replace(&mut ready, next).into_iter().filter_map(|it| it.1).collect();
    }
}

/// The next steps, up to about this `weight`. Each run that is to be written apart gets a buffer.
fn next_window<'a>(
    plan: &mut Plan<'a>,
    mut weight: usize,
    mut buffers: Vec<Vec<u8>>,
) -> Window<'a> {
    let mut window = Vec::new();
    while weight > 0
        && let Some(step) = plan.next()
    {
        weight = weight.saturating_sub(step.weight());
        let is_shared = matches!(step, Step::Run(Run { shared_weight: Some(_), .. }));
        window.push((step, is_shared.then(|| buffers.pop().unwrap_or_default())));
    }
    window
}

impl Step<'_> {
    /// The text of a run, unless it has to be written in its turn.
    fn write_apart(
        &self,
        version: u8,
        buffer: Vec<u8>,
        shared: &mut SharedValues,
    ) -> Option<Vec<u8>> {
        let Self::Run(Run { owner, items, depth, .. }) = self else { return None };
        let (holder, samples) = match items {
            Items::Specs(_) => (*owner, None),
            Items::Samples(..) => (owner.parent()?, Some(Form::of_sample(owner.value_type()))),
        };
        let site = Site { path: holder.path(), samples, depth: *depth, version };
        site.write((buffer, self.weight() * MOST_BYTES), shared, |writer| self.write(writer))
    }

    /// Writes the step, or inserts its `text`.
    fn put<W: Write>(&self, text: Option<&[u8]>, writer: &mut Writer<W>) -> Result<()> {
        match (self, text) {
            (Self::Run(Run { owner, items: Items::Specs(ids), .. }), Some(text)) => {
                let prims = ids.iter().map(|&id| owner.layer.by_id(id));
                writer.insert_prims(prims.map(Spec::name).map(|name| name.as_str()), text)
            }
            (_, Some(text)) => writer.insert_samples(text),
            (_, None) => self.write(writer),
        }
    }

    fn write(&self, sink: &mut dyn SpecSink) -> Result<()> {
        match self {
            Self::Start(spec) => walk::start(*spec, sink),
            Self::End(spec) => walk::end(*spec, sink),
            Self::StartSamples(spec) => walk::start_samples(*spec, sink),
            Self::EndSamples(spec) => walk::end_samples(*spec, sink),
            Self::Whole(spec) => walk::whole(*spec, sink),
            Self::Run(Run { owner, items: Items::Specs(ids), .. }) => {
                ids.iter().try_for_each(|&id| walk::whole(owner.layer.by_id(id), sink))
            }
            Self::Run(Run { items: Items::Samples(samples, range), .. }) => {
                walk::samples(*samples, range.clone(), sink)
            }
        }
    }
}
