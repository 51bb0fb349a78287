//! Runs jobs on threads, and gives their fragments in the order of the hierarchy.
//!
//! Nobody knows how large a subtree is until it has been composed, so work is not divided
//! beforehand. Whenever a thread may soon have nothing to do, a running job hands over the end of
//! what it has left. How the hierarchy gets cut up is a matter of timing, but the order of the
//! pieces is not: a job, and then what it handed over, the last first.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::cache::Cache;
use super::fragment::{Fragment, Job};
use super::populate::Populator;
use crate::schema::Schemas;
use crate::threads::{self, Spawner};
use crate::{Error, Result};

/// A job takes this many steps of the limit for each time that it hands work over. So handing
/// over stays a small part of the work.
const STEPS_PER_SHARE: u64 = 400;

/// A fragment, and the places in [`Runner::results`] of the jobs that it handed over.
type Finished = (Fragment, Vec<usize>);

struct Runner<'s> {
    cache: &'s Cache<'s>,
    schemas: &'s Schemas,
    /// A place for each job so far.
    results: Mutex<Vec<Option<Result<Finished>>>>,
    has_failed: AtomicBool,
}

/// The fragments of `jobs`, depth first. With each comes the place in that list of the fragment
/// that handed it over, if one did.
pub(super) fn run_jobs(
    cache: &Cache<'_>,
    schemas: &Schemas,
    jobs: Vec<Job>,
) -> Result<Vec<(Fragment, Option<usize>)>> {
    let count = jobs.len();
    let results = Mutex::new(std::iter::repeat_with(|| None).take(count).collect());
    let runner = Runner { cache, schemas, results, has_failed: AtomicBool::new(false) };
    cache.jobs.store(count, Ordering::Relaxed);
    threads::for_each_spawning(
        cache.threads,
        jobs.into_iter().enumerate(),
        |(place, job), spawner| {
            let result = runner.run(job, spawner);
            runner.has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
            runner.results()[place] = Some(result);
            cache.jobs.fetch_sub(1, Ordering::Relaxed);
        },
    );

    let mut results = runner.results();
    let mut pending: Vec<_> = (0..count).rev().map(|place| (place, None)).collect();
    let mut fragments = Vec::with_capacity(results.len());
    while let Some((place, giver)) = pending.pop() {
        if let Some((fragment, shared)) = results[place].take().transpose()? {
            pending.extend(shared.into_iter().map(|place| (place, Some(fragments.len()))));
            fragments.push((fragment, giver));
        }
    }
    Ok(fragments)
}

impl Runner<'_> {
    fn results(&self) -> std::sync::MutexGuard<'_, Vec<Option<Result<Finished, Error>>>> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops early if another job has failed, since only that job's error is of use then.
    fn run(&self, job: Job, spawner: Spawner<'_, (usize, Job)>) -> Result<Finished> {
        let Cache { threads, jobs, .. } = self.cache;
        let mut populator = Populator::new(self.cache, self.schemas, job);
        let (mut shared, mut next_share) = (Vec::new(), STEPS_PER_SHARE);
        while !self.has_failed.load(Ordering::Relaxed)
            && let Some(prim) = populator.next_prim()
        {
            // One job more than there are threads, so that none has to sleep between two.
            if *threads > 1
                && populator.steps() >= next_share
                && jobs.load(Ordering::Relaxed) <= *threads
            {
                if let Some(job) = populator.share() {
                    let mut results = self.results();
                    let place = results.len();
                    results.push(None);
                    drop(results);
                    shared.push(place);
                    jobs.fetch_add(1, Ordering::Relaxed);
                    spawner((place, job));
                }
                next_share = populator.steps() + STEPS_PER_SHARE;
            }
            self.cache.settings.loader.pass_checkpoint();
            populator.compose(prim)?;
        }
        Ok((populator.finish(), shared))
    }
}
