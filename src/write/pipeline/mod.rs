//! Lets threads work on items that one thread makes, and takes back, in order.
//!
//! The caller's thread does all the reading and writing, so neither has to be [`Send`]. It keeps a
//! few items in flight, and works on one itself when it has nothing else to do. The threads never
//! have to meet, and the few buffers in use stay in the cache.

#[cfg(feature = "parallel")]
mod threaded;

use crate::error::Result;

/// Adds the next item. It fails if an earlier one could not be consumed.
pub(crate) type Submit<'a, T> = dyn FnMut(T) -> Result<()> + 'a;

/// Has `work` done on each item that `produce` submits, on up to `threads` threads, and then gives
/// it to `consume`. What was submitted before an error of `produce` is consumed all the same.
pub(crate) fn run<T: Send>(
    threads: usize,
    produce: impl FnOnce(&mut Submit<'_, T>) -> Result<()>,
    work: &(dyn Fn(&mut T) + Sync),
    consume: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    match threads {
        #[cfg(feature = "parallel")]
        2.. => threaded::run(threads, produce, work, consume),
        _ => produce(&mut |mut item| {
            work(&mut item);
            consume(item)
        }),
    }
}
