//! Cancels a piece of work at one checkpoint after another.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{ops, process, thread};

use usda_stream::ReadOptions;

/// Work with more checkpoints is cancelled at so many, from its first to its last.
const MOST_TRIED: usize = 12;

struct Cancelled;

/// How many calls there have been, and which of them unwind.
#[derive(Default)]
struct Calls {
    count: usize,
    unwinding: ops::Range<usize>,
}

/// Cancels `work` on what `prepare` has made anew: at one call of the checkpoint, and at all from that
/// one on. Each time, `inspect` sees what is left, and `work` must then give what it does undisturbed.
/// That is done on one thread and in a pool. Returns how many checkpoints one thread passes.
pub(crate) fn cancel_and_inspect<S, T: PartialEq>(
    prepare: impl Fn(ReadOptions) -> S + Sync,
    work: impl Fn(&mut S) -> T + Sync,
    inspect: impl Fn(&S) + Sync,
) -> usize {
    let _alive = end_process_if_stuck();
    let run = |options: ReadOptions, is_alone: bool| {
        let calls = Arc::new(Mutex::new(Calls::default()));
        let options = options.checkpoint(checkpoint(Arc::clone(&calls)));
        let restart = |unwinding| {
            std::mem::replace(&mut *calls.lock().unwrap(), Calls { count: 0, unwinding }).count
        };
        let mut state = prepare(options.clone());
        restart(0..0);
        let (expected, count) = (work(&mut state), restart(0..0));
        assert!(count > 0, "the work passes no checkpoint");

        let tried = count.min(MOST_TRIED);
        for first in (0..tried).map(|it| it * (count - 1) / (tried - 1).max(1)) {
            // One thread makes no call after it has begun to unwind, so the two would be the same.
            for end in [usize::MAX, first + 1].into_iter().take(if is_alone { 1 } else { 2 }) {
                let mut state = prepare(options.clone());
                restart(first..end);
                let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut state)));
                let made = restart(0..0);
                match outcome {
                    Ok(_) => assert!(made <= first, "the unwinding of call {first} was lost"),
                    Err(payload) if !payload.is::<Cancelled>() => resume_unwind(payload),
                    Err(_) => {
                        assert!(!is_alone || made == first + 1, "it went on after call {first}");
                        inspect(&state);
                        assert!(work(&mut state) == expected, "it differs after call {first}");
                    }
                }
            }
        }
        count
    };
    #[cfg(feature = "parallel")]
    {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        pool.install(|| run(ReadOptions::new().parallel(true), false));
    }
    run(ReadOptions::new(), true)
}

/// The same with nothing to inspect.
pub(crate) fn cancel<S, T: PartialEq>(
    prepare: impl Fn(ReadOptions) -> S + Sync,
    work: impl Fn(&mut S) -> T + Sync,
) -> usize {
    cancel_and_inspect(prepare, work, |_| {})
}

fn checkpoint(calls: Arc<Mutex<Calls>>) -> impl Fn() + Send + Sync {
    move || {
        let mut calls = calls.lock().unwrap();
        let unwinds = calls.unwinding.contains(&calls.count);
        calls.count += 1;
        drop(calls);
        if unwinds {
            resume_unwind(Box::new(Cancelled));
        }
    }
}

/// Turns a deadlock into a failure, until the result is dropped.
fn end_process_if_stuck() -> mpsc::Sender<()> {
    let (alive, ended) = mpsc::channel();
    let test = thread::current();
    thread::spawn(move || {
        if ended.recv_timeout(Duration::from_secs(600)) == Err(RecvTimeoutError::Timeout) {
            // The harness would keep what `eprintln` prints.
            let message = format!("{} is stuck\n", test.name().unwrap_or("a test"));
            _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
            process::exit(1);
        }
    });
    alive
}

/// A layer that has the middle of `body` at 4 MiB, where each pass over it has a checkpoint. A
/// comment fills the space before, since that is the quickest to read.
pub(crate) fn across_a_checkpoint(body: &str) -> String {
    format!("#usda 1.0\n#{}\n{body}\n", "0".repeat((4 << 20) - 12 - body.len() / 2))
}
