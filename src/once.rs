//! Values that are worked out on first use, by code that may be the user's.

use std::sync::OnceLock;

/// The value in `cell`, which `make` works out if there is none yet.
///
/// [`OnceLock::get_or_init`] holds a lock while `make` runs. If `make` reaches a resolver, a file
/// format or a progress callback, or takes up another job of a thread pool, that code may ask for
/// the same cell and wait for ever. Here it works the value out again, and the first result stays.
#[inline]
pub(crate) fn get_or_keep_first<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
