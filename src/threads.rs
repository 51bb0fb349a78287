//! Shares work among the threads of the caller's pool.

/// How many threads may share work: those of the pool if `is_parallel`, and else one. Asking may
/// start `rayon`'s global pool.
pub(crate) fn count(is_parallel: bool) -> usize {
    match is_parallel {
        #[cfg(feature = "parallel")]
        true => rayon::current_num_threads(),
        _ => 1,
    }
}

/// Calls `work` for each of `items`, on up to `threads` threads, of which the caller's is one.
///
/// Items are handed out in order, so the threads move through a file together. The caller starts
/// at once, so work is not held up while the others wake.
pub(crate) fn for_each<I>(threads: usize, items: I, work: impl Fn(I::Item) + Sync)
where
    I: Iterator + Send,
{
    // The caller takes one item at once, so that needs no helper.
    let threads = threads.min(items.size_hint().1.unwrap_or(usize::MAX));
    for_each_beside(|| (), threads, items, work);
}

/// The same, but the caller does its `own` work before it takes any item.
pub(crate) fn for_each_beside<I, R>(
    own: impl FnOnce() -> R,
    threads: usize,
    items: I,
    work: impl Fn(I::Item) + Sync,
) -> R
where
    I: Iterator + Send,
{
    match threads.saturating_sub(1).min(items.size_hint().1.unwrap_or(usize::MAX)) {
        #[cfg(feature = "parallel")]
        helpers @ 1.. => {
            let queue = std::sync::Mutex::new(items);
            let drain = || std::iter::from_fn(|| queue.lock().ok()?.next()).for_each(&work);
            rayon::in_place_scope(|scope| {
                for _ in 0..helpers {
                    scope.spawn(|_| drain());
                }
                (own(), drain()).0
            })
        }
        _ => (own(), items.for_each(work)).0,
    }
}

/// What work calls to add an item.
#[cfg(feature = "stage")]
pub(crate) type Spawner<'a, T> = &'a dyn Fn(T);

/// Calls `work` for each of `items`, and for each item that `work` adds. With two `threads` or more
/// that is done in the pool, in any order.
#[cfg(feature = "stage")]
pub(crate) fn for_each_spawning<T: Send>(
    threads: usize,
    items: impl Iterator<Item = T>,
    work: impl Fn(T, Spawner<'_, T>) + Sync,
) {
    #[cfg(feature = "parallel")]
    fn spawn<'s, T: Send + 's>(
        scope: &rayon::Scope<'s>,
        item: T,
        work: &'s (impl Fn(T, Spawner<'_, T>) + Sync),
    ) {
        scope.spawn(move |scope| work(item, &|added| spawn(scope, added, work)));
    }

    match threads {
        #[cfg(feature = "parallel")]
        2.. => rayon::in_place_scope(|scope| items.for_each(|item| spawn(scope, item, &work))),
        _ => {
            let queue = std::cell::RefCell::new(std::collections::VecDeque::from_iter(items));
            let next = || queue.borrow_mut().pop_front();
            while let Some(item) = next() {
                work(item, &|added| queue.borrow_mut().push_back(added));
            }
        }
    }
}

/// Runs two jobs: side by side if there are `threads` for that, and else in order.
#[cfg(feature = "usdc")]
pub(crate) fn join<A: Send, B: Send>(
    threads: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match threads {
        #[cfg(feature = "parallel")]
        2.. => rayon::join(first, second),
        _ => (first(), second()),
    }
}
