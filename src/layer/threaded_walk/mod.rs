//! Writes a layer as text, with threads that write its runs of prims and of time samples ahead.
//!
//! The steps of a [`Plan`] go through a pipeline, whose threads write the runs into buffers. The
//! caller's thread puts those out in order, and takes the steps between them. A run that fails on
//! a thread, or outgrows its buffer, is written again in its turn. So only the caller's thread
//! makes errors, and the text is that of the plain walk.

#[cfg(all(test, feature = "parallel"))]
mod tests;

use std::cell::RefCell;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use super::plan::{Items, Plan, Run, RunWeights, Step};
use super::weights::Weights;
use super::{Layer, walk};
use crate::error::Result;
use crate::threads;
use crate::types::Form;
use crate::write::pipeline::{self, Submit};
use crate::write::{SharedValues, Site, SpecSink, Writer};

const RUN_WEIGHTS: RunWeights = RunWeights { least: 256, usual: 8 << 10, heaviest_item: 128 << 10 };

/// The bytes that a run may take for each unit of its weight: four times what is usual.
const MOST_BYTES: usize = 48;

/// The most steps in one item of the pipeline.
const MOST_STEPS: usize = 256;

/// Some steps, of which only the last may be a run that is written apart.
struct Item<'a> {
    steps: Vec<Step<'a>>,
    /// The buffer for that run, and then its text, unless it has failed.
    text: Option<Vec<u8>>,
}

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
    let (mut plan, spare) =
        (Plan::new(root, &weights, limits).peekable(), RefCell::new(Vec::new()));
    let produce = |submit: &mut Submit<'_, _>| {
        while plan.peek().is_some() {
            let mut item = Item { steps: Vec::new(), text: None };
            for step in plan.by_ref().take(MOST_STEPS) {
                item.text =
                    step.shared_weight().map(|_| spare.borrow_mut().pop().unwrap_or_default());
                item.steps.push(step);
                if item.text.is_some() {
                    break;
                }
            }
            submit(item)?;
        }
        Ok(())
    };
    // A thread borrows one of these for a run, so there are no more of them than threads.
    let idle = Mutex::new(Vec::<SharedValues>::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let write_ahead = |Item { steps, text }: &mut Item<'_>| {
        if let (Some(run), Some(buffer)) = (steps.last(), text.take()) {
            let mut shared = idle().pop().unwrap_or_default();
            *text = run.write_apart(version, buffer, &mut shared);
            idle().push(shared);
        }
    };
    pipeline::run(threads, produce, &write_ahead, &mut |Item { mut steps, text }| {
        let written = text.and_then(|text| Some((steps.pop()?, text)));
        steps.iter().try_for_each(|step| step.write(writer))?;
        let Some((run, text)) = written else { return Ok(()) };
        run.insert(&text, writer)?;
        spare.borrow_mut().push(text);
        Ok(())
    })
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
        site.write((buffer, self.shared_weight()? * MOST_BYTES), shared, |writer| {
            self.write(writer)
        })
    }

    /// Puts out the `text` of a run that was written apart.
    fn insert<W: Write>(&self, text: &[u8], writer: &mut Writer<W>) -> Result<()> {
        match self {
            Self::Run(Run { owner, items: Items::Specs(ids), .. }) => {
                let names = ids.iter().map(|&id| owner.layer.by_id(id).name().as_str());
                writer.insert_prims(names, text)
            }
            _ => writer.insert_samples(text),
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
