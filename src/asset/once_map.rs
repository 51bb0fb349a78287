//! A cache that works each value out once, however many threads ask.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;
use std::{fmt, mem};

use crate::once::get_or_keep_first;
use crate::types::FastMap;

/// Threads that want the same key wait for the first; those that want other keys do not.
///
/// Values are made by resolvers and file formats, which may come back to the same map: they can
/// use the loader themselves, or take up another job of a thread pool. So no lock is held while a
/// value is made, and a thread that is making one never waits for another of this map. That thread
/// could be waiting for itself, or for one that waits for it; it makes the value again instead.
pub(super) struct OnceMap<K, V> {
    state: Mutex<State<K, V>>,
    claim_ended: Condvar,
}

struct State<K, V> {
    cells: FastMap<K, Arc<OnceLock<V>>>,
    /// Which threads are making the values of which cells.
    claims: Vec<(ThreadId, Arc<OnceLock<V>>)>,
    /// How many threads are asleep. With none, ending a claim needs no system call.
    waiting: usize,
}

/// Ends a thread's latest claim when it is dropped, so also if making the value panics.
struct Claim<'a, K, V>(&'a OnceMap<K, V>, ThreadId);

impl<K: Eq + Hash, V: Clone> OnceMap<K, V> {
    pub(super) fn get_or_insert_with<Q>(&self, key: &Q, make: impl FnOnce() -> V) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        self.get_within(key, None, make)
    }

    /// The same, but with some `patience` a thread waits only that long before it makes the value
    /// too. The first that is done stays.
    pub(super) fn get_within<Q>(
        &self,
        key: &Q,
        patience: Option<Duration>,
        make: impl FnOnce() -> V,
    ) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let mut state = self.state();
        let cell = state.cell(key);
        let _claim = match cell.get() {
            Some(_) => {
                drop(state);
                None
            }
            None => self.claim(state, &cell, patience),
        };
        get_or_keep_first(&cell, make).clone()
    }

    /// For a value that is quick to make. It never waits, and keeps the first that is done.
    pub(super) fn get_or_race<Q>(&self, key: &Q, make: impl FnOnce() -> V) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let cell = self.state().cell(key);
        get_or_keep_first(&cell, make).clone()
    }

    /// The value, if it is ready.
    pub(super) fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.state().cells.get(key)?.get().cloned()
    }

    /// The entries whose values are ready.
    pub(super) fn entries(&self) -> Vec<(K, V)>
    where
        K: Clone,
    {
        let state = self.state();
        let cells = state.cells.iter();
        cells.filter_map(|(key, cell)| Some((key.clone(), cell.get()?.clone()))).collect()
    }

    pub(super) fn remove<Q: Eq + Hash + ?Sized>(&self, key: &Q)
    where
        K: Borrow<Q>,
    {
        // A value may own a resolver or a callback, so it is dropped after the lock is let go.
        let removed = self.state().cells.remove(key);
        drop(removed);
    }

    pub(super) fn clear(&self) {
        let removed = mem::take(&mut self.state().cells);
        drop(removed);
    }

    /// Waits for whoever is making the value of `cell`, if that is safe, and takes its place if
    /// there is still no value.
    fn claim<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<K, V>>,
        cell: &Arc<OnceLock<V>>,
        patience: Option<Duration>,
    ) -> Option<Claim<'a, K, V>> {
        let thread = thread::current().id();
        let may_wait = state.claims.iter().all(|(owner, _)| *owner != thread);
        while may_wait
            && cell.get().is_none()
            && let makers @ 1.. = state.makers(cell)
        {
            let is_same =
                |state: &mut State<K, V>| cell.get().is_none() && state.makers(cell) == makers;
            state.waiting += 1;
            state = match patience {
                Some(patience) => {
                    let woken = self.claim_ended.wait_timeout_while(state, patience, is_same);
                    woken.unwrap_or_else(PoisonError::into_inner).0
                }
                None => self.claim_ended.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
            state.waiting -= 1;
            // If another has lost patience meanwhile, this thread gives that one its time too.
            if patience.is_some() && is_same(&mut state) {
                break;
            }
        }
        cell.get().is_none().then(|| {
            state.claims.push((thread, Arc::clone(cell)));
            Claim(self, thread)
        })
    }
}

impl<K: Eq + Hash, V> State<K, V> {
    fn cell<Q>(&mut self, key: &Q) -> Arc<OnceLock<V>>
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let known = self.cells.get(key).cloned();
        known.unwrap_or_else(|| Arc::clone(self.cells.entry(key.to_owned()).or_default()))
    }

    /// How many threads are making the value of `cell`.
    fn makers(&self, cell: &Arc<OnceLock<V>>) -> usize {
        self.claims.iter().filter(|(_, claimed)| Arc::ptr_eq(claimed, cell)).count()
    }
}

impl<K, V> OnceMap<K, V> {
    fn state(&self) -> MutexGuard<'_, State<K, V>> {
        // No user code runs under this lock, so a panic elsewhere leaves the map whole.
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K, V> Drop for Claim<'_, K, V> {
    fn drop(&mut self) {
        let Self(map, thread) = *self;
        let mut state = map.state();
        if let Some(at) = state.claims.iter().rposition(|(owner, _)| *owner == thread) {
            state.claims.remove(at);
        }
        if state.waiting > 0 {
            map.claim_ended.notify_all();
        }
    }
}

impl<K, V> Default for OnceMap<K, V> {
    fn default() -> Self {
        let state = State { cells: FastMap::default(), claims: Vec::new(), waiting: 0 };
        Self { state: Mutex::new(state), claim_ended: Condvar::new() }
    }
}

impl<K, V> fmt::Debug for OnceMap<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnceMap").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patient_thread_takes_the_value_that_another_is_making() {
        let (map, patience) = (OnceMap::<u8, u8>::default(), Some(Duration::from_secs(60)));
        thread::scope(|scope| {
            let mut second = None;
            let first = map.get_within(&0, patience, || {
                let other = scope.spawn(|| map.get_within(&0, patience, || 2));
                while map.state().waiting == 0 && !other.is_finished() {
                    thread::yield_now();
                }
                second = Some(other);
                1
            });
            assert_eq!((first, second.unwrap().join().unwrap()), (1, 1));
        });
    }
}
