//! The queue of a pipeline that has threads.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::Submit;
use crate::error::Result;

/// How many items may be in flight for each thread, and in all. That bounds the memory.
const ITEMS_A_THREAD: usize = 6;
const MOST_ITEMS: usize = 48;

struct Queue<T> {
    /// The items that a thread has taken up, oldest first: `None` until it is done with one.
    started: VecDeque<Option<std::thread::Result<T>>>,
    /// The items after those.
    waiting: VecDeque<T>,
    /// How many came before both.
    consumed: usize,
    /// How many jobs of the pool are looking for items, or are about to.
    helpers: usize,
}

struct Pipeline<'a, T> {
    queue: Mutex<Queue<T>>,
    is_done: Condvar,
    work: &'a (dyn Fn(&mut T) + Sync),
}

pub(super) fn run<T: Send>(
    threads: usize,
    produce: impl FnOnce(&mut Submit<'_, T>) -> Result<()>,
    work: &(dyn Fn(&mut T) + Sync),
    consume: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    let (started, waiting) = Default::default();
    let queue = Mutex::new(Queue { started, waiting, consumed: 0, helpers: 0 });
    let pipeline = &Pipeline { queue, is_done: Condvar::new(), work };
    let most = MOST_ITEMS.min(ITEMS_A_THREAD * threads);
    rayon::in_place_scope(|scope| {
        let mut has_failed = false;
        let produced = produce(&mut |item| {
            let mut queue = pipeline.lock();
            queue.waiting.push_back(item);
            if queue.helpers < threads - 1 {
                queue.helpers += 1;
                scope.spawn(|_| pipeline.help());
            }
            drop(queue);
            pipeline.consume_until(most, consume).inspect_err(|_| has_failed = true)
        });
        let outcome = if has_failed { Ok(()) } else { pipeline.consume_until(0, consume) };
        pipeline.lock().waiting.clear();
        outcome.and(produced)
    })
}

impl<T> Pipeline<'_, T> {
    fn lock(&self) -> MutexGuard<'_, Queue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A helper never waits: it goes back to the pool, and is asked for again.
    fn help(&self) {
        let mut queue = self.lock();
        while let Some(item) = queue.waiting.pop_front() {
            queue = self.work_on(item, queue);
        }
        queue.helpers -= 1;
    }

    /// Works on the `item` that has just left the front of those that wait, with no lock held.
    fn work_on<'q>(
        &'q self,
        mut item: T,
        mut queue: MutexGuard<'q, Queue<T>>,
    ) -> MutexGuard<'q, Queue<T>> {
        let number = queue.consumed + queue.started.len();
        queue.started.push_back(None);
        drop(queue);
        // A panic has to reach the caller, who would otherwise wait for this item for ever.
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.work)(&mut item)));
        let mut queue = self.lock();
        let place = number - queue.consumed;
        queue.started[place] = Some(outcome.map(|()| item));
        self.is_done.notify_one();
        queue
    }

    /// Consumes the oldest items until no more than `most` are in flight.
    fn consume_until(&self, most: usize, consume: &mut dyn FnMut(T) -> Result<()>) -> Result<()> {
        let mut queue = self.lock();
        while queue.started.len() + queue.waiting.len() > most {
            if let Some(Some(outcome)) = queue.started.pop_front_if(|it| it.is_some()) {
                queue.consumed += 1;
                drop(queue);
                consume(outcome.unwrap_or_else(|panic| resume_unwind(panic)))?;
                queue = self.lock();
            } else if let Some(item) = queue.waiting.pop_front() {
                queue = self.work_on(item, queue);
            } else {
                // The oldest item is with a thread that is running, so this ends.
                queue = self.is_done.wait(queue).unwrap_or_else(PoisonError::into_inner);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::{Error, ErrorKind};

    /// Doubles the numbers below 1000 in a pool, and returns those consumed, and the error.
    fn doubled(fails_to_produce: usize, fails_to_consume: usize) -> (Vec<usize>, Option<String>) {
        let fail_at =
            |at, bad, what| if at == bad { Err(Error::new(ErrorKind::Io, what)) } else { Ok(()) };
        let (mut consumed, submitted) = (Vec::new(), std::cell::Cell::new(0));
        let produce = |submit: &mut Submit<'_, usize>| {
            (0..1000).try_for_each(|at| {
                submitted.set(at);
                fail_at(at, fails_to_produce, "produce").and_then(|()| submit(at))
            })
        };
        let outcome = run(4, produce, &|item| *item *= 2, &mut |item| {
            assert!(submitted.get() <= consumed.len() + 4 * ITEMS_A_THREAD);
            fail_at(consumed.len(), fails_to_consume, "consume").map(|()| consumed.push(item))
        });
        (consumed, outcome.err().map(|error| error.message().to_owned()))
    }

    #[test]
    fn items_come_back_in_order_up_to_the_first_error() {
        let cases = [
            (1000, 1000, None),
            (500, 1000, Some("produce")),
            (1000, 500, Some("consume")),
            (500, 499, Some("consume")),
        ];
        for (produce, consume, error) in cases {
            let expected = Vec::from_iter((0..produce.min(consume)).map(|at| 2 * at));
            assert_eq!(doubled(produce, consume), (expected, error.map(String::from)));
        }
    }

    #[test]
    #[should_panic = "in the work"]
    fn a_panic_reaches_the_caller() {
        let produce = |submit: &mut Submit<'_, usize>| (0..1000).try_for_each(submit);
        let _ = run(4, produce, &|item| assert!(*item != 3, "in the work"), &mut |_| Ok(()));
    }
}
