//! Runs the library with the interpreter lock released, on threads, and until Ctrl-C.
//!
//! **Threads.** A large job gets a pool of its own, which ends with it. So no thread of ours exists
//! between calls, and a forked child has nothing to miss.
//!
//! **Ctrl-C.** Only the calling thread can run Python's signal handlers. If it does the work itself,
//! it runs them at the library's [checkpoints](usda_stream::ReadOptions::checkpoint). If a pool does
//! the work, it runs them while it waits, and tells the pool through a flag. Either way the work ends
//! by unwinding from a checkpoint, and is over before the exception is raised.

use std::any::Any;
use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyException, PyKeyboardInterrupt};
use pyo3::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::errors::{Failure, Result};

/// How long a signal may wait. Each look takes the interpreter lock, which another thread may hold.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Less text than this is read sooner than threads are started.
const SMALLEST_SHARED: usize = 512 << 10;

/// Memory bandwidth runs out before this many threads do.
const MOST_DEFAULT_THREADS: usize = 16;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// How many threads a job may use.
#[derive(Clone, Copy)]
pub(crate) struct Threads(usize);

impl Threads {
    /// Only the caller's.
    pub(crate) const ONE: Self = Self(1);

    /// As many as were asked for, up to two a core, or else one a core.
    pub(crate) fn new(asked: Option<NonZeroUsize>) -> Self {
        Self(asked.map_or(MOST_DEFAULT_THREADS.min(*CORES), |asked| asked.get().min(2 * *CORES)))
    }

    /// Those that are worth starting for about so many `bytes`.
    pub(crate) fn for_size(self, bytes: usize) -> Self {
        if bytes < SMALLEST_SHARED { Self::ONE } else { self }
    }
}

/// What a checkpoint does on this thread.
#[derive(Clone)]
enum Watch {
    Nothing,
    /// Runs the signal handlers, unless they were run at this time or little before.
    Signals(Option<Instant>),
    /// Unwinds if the thread that waits for the pool has set this.
    Flag(Arc<AtomicBool>),
}

thread_local! {
    static WATCH: RefCell<Watch> = const { RefCell::new(Watch::Nothing) };
}

/// The payload of the unwinding, with the exception of the signal handler if this thread ran that.
struct Interrupted(Option<PyErr>);

/// Makes the global pool, which the library uses outside any other, one that has no threads.
pub(crate) fn disable_global_pool() {
    // It fails only if that has been done, by an earlier import.
    _ = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
}

/// Unwinds if the job that this thread works for has been interrupted.
pub(crate) fn checkpoint() {
    let exception = match WATCH.with_borrow(Watch::clone) {
        // A writer that is dropped on the way up may still flush, and a second unwinding would abort.
        _ if thread::panicking() => return,
        Watch::Flag(is_interrupted) if is_interrupted.load(Relaxed) => None,
        Watch::Signals(last) if last.is_none_or(|last| last.elapsed() >= SIGNAL_INTERVAL) => {
            // The first checkpoint only starts the clock, so short work never takes the lock.
            let raised = last.and_then(|_| Python::attach(|py| py.check_signals()).err());
            WATCH.set(Watch::Signals(Some(Instant::now())));
            let Some(raised) = raised else { return };
            Some(raised)
        }
        _ => return,
    };
    resume_unwind(Box::new(Interrupted(exception)));
}

/// Takes the exception of a callback. One that is no failure, as that of Ctrl-C is not, ends the job
/// at once, since the library might only note a failure and go on. Any other is returned.
pub(crate) fn unless_interruption(py: Python<'_>, exception: PyErr) -> PyErr {
    let can_unwind = !WATCH.with_borrow(|it| matches!(it, Watch::Nothing)) && !thread::panicking();
    if can_unwind && !exception.is_instance_of::<PyException>(py) {
        resume_unwind(Box::new(Interrupted(Some(exception))));
    }
    exception
}

/// Runs `job` on up to so many `threads`. Inside another job, it shares that one's.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    threads: Threads,
    job: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let job = || job().inspect_err(Failure::find_line);
    let outcome = py.detach(|| match WATCH.with_borrow(Watch::clone) {
        in_pool @ Watch::Flag(_) => watching(in_pool, job),
        _ if threads.0 > 1 => in_new_pool(threads.0, job),
        _ => watching(Watch::Signals(None), job),
    });
    Ok(outcome?)
}

/// Runs a `job` that must not stop halfway. A signal is handled once it is over.
pub(crate) fn run_whole<T: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    Ok(py.detach(|| watching(Watch::Nothing, job))?)
}

fn watching<T>(watch: Watch, job: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = WATCH.replace(watch);
    let outcome = catch_unwind(AssertUnwindSafe(job));
    WATCH.set(outer);
    outcome.unwrap_or_else(|payload| Err(exception_of(payload).into()))
}

/// The exception for an interruption. Any other unwinding goes on.
fn exception_of(payload: Box<dyn Any + Send>) -> PyErr {
    match payload.downcast::<Interrupted>() {
        Ok(interrupted) => interrupted.0.unwrap_or_else(|| PyKeyboardInterrupt::new_err(())),
        Err(panic) => resume_unwind(panic),
    }
}

fn in_new_pool<T: Send>(threads: usize, job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let (is_interrupted, mut job) = (Arc::new(AtomicBool::new(false)), Some(job));
    let work = |thread: ThreadBuilder| {
        WATCH.set(Watch::Flag(Arc::clone(&is_interrupted)));
        thread.run();
    };
    let supervise = |pool: &ThreadPool| job.take().map(|job| supervise(pool, &is_interrupted, job));
    match (ThreadPoolBuilder::new().num_threads(threads).build_scoped(work, supervise), job) {
        (Ok(Some(outcome)), _) => outcome,
        // If the system has no threads to give, this one does the work.
        (_, job) => watching(Watch::Signals(None), job.expect("no pool has taken it")),
    }
}

/// Gives `job` to `pool`, and runs the signal handlers until it has ended.
fn supervise<T: Send>(
    pool: &ThreadPool,
    is_interrupted: &AtomicBool,
    job: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(watching(WATCH.with_borrow(Watch::clone), job))));
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                ended => return ended.ok(),
            }
            if let Err(raised) = Python::attach(|py| py.check_signals()) {
                is_interrupted.store(true, Relaxed);
                return Some(Err(raised.into()));
            }
        }
    });
    outcome.expect("a job that sends nothing has panicked, and so has its scope")
}
