//! A cache that works each value out once, however many threads ask.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Threads that want the same key wait for the first; those that want other keys do not.
pub(super) struct OnceMap<K, V>(Mutex<HashMap<K, Arc<Slot<V>>>>);

struct Slot<V> {
    value: OnceLock<V>,
    /// Held while the value is worked out, so that a thread can choose not to wait for that.
    turn: Mutex<()>,
}

impl<K: Eq + Hash, V: Clone> OnceMap<K, V> {
    pub(super) fn get_or_insert_with<Q>(&self, key: &Q, make: impl FnOnce() -> V) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let slot = self.slot(key);
        let _turn = slot.value.get().is_none().then(|| slot.turn.lock());
        slot.get_or_keep_first(make)
    }

    /// Never waits for another thread: works the value out again, and keeps the first that is done.
    pub(super) fn get_or_race(&self, key: &K, make: impl FnOnce() -> V) -> V
    where
        K: Clone,
    {
        self.slot(key).get_or_keep_first(make)
    }

    /// The value, if it is ready.
    pub(super) fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.slots().get(key)?.value.get().cloned()
    }

    /// The entries whose values are ready.
    pub(super) fn entries(&self) -> Vec<(K, V)>
    where
        K: Clone,
    {
        let slots = self.slots();
        slots
            .iter()
            .filter_map(|(key, slot)| Some((key.clone(), slot.value.get()?.clone())))
            .collect()
    }

    pub(super) fn remove<Q: Eq + Hash + ?Sized>(&self, key: &Q)
    where
        K: Borrow<Q>,
    {
        self.slots().remove(key);
    }

    pub(super) fn clear(&self) {
        self.slots().clear();
    }

    fn slot<Q>(&self, key: &Q) -> Arc<Slot<V>>
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let mut slots = self.slots();
        slots.get(key).cloned().unwrap_or_else(|| {
            let slot = Arc::new(Slot { value: OnceLock::new(), turn: Mutex::new(()) });
            slots.insert(key.to_owned(), Arc::clone(&slot));
            slot
        })
    }

    fn slots(&self) -> MutexGuard<'_, HashMap<K, Arc<Slot<V>>>> {
        // No user code runs under this lock, so a panic elsewhere leaves the map whole.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<V: Clone> Slot<V> {
    fn get_or_keep_first(&self, make: impl FnOnce() -> V) -> V {
        self.value.get().cloned().unwrap_or_else(|| {
            let made = make();
            self.value.get_or_init(|| made).clone()
        })
    }
}

impl<K, V> Default for OnceMap<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K, V> fmt::Debug for OnceMap<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OnceMap").finish_non_exhaustive()
    }
}
