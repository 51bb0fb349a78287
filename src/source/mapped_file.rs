//! A file in memory by way of a map, and which files are worth one.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memmap2::Mmap;

use super::stamp::Stamp;

/// Reading a smaller file is faster than mapping it, and spends none of the process's maps.
pub(super) const SMALLEST_MAPPED: u64 = 64 << 10;

/// Linux gives a process 65,530 maps. The allocator needs some too, and aborts if none is left.
const MOST_MAPS: usize = 50_000;

/// How many mapped files stay open. A process may be allowed as few as 256 descriptors.
const MOST_KEPT_OPEN: usize = 32;

/// The limits above are those of the process, so this count has to be one for the process too.
static LIVE_MAPS: AtomicUsize = AtomicUsize::new(0);

pub(super) struct MappedFile {
    pub(super) map: Mmap,
    path: PathBuf,
    /// With it, a change shows even after the file has been moved or deleted.
    file: Option<File>,
    stamp: Stamp,
    _count: LiveMap,
}

impl MappedFile {
    /// Maps `file`, which is at `path`, unless it is better read or cannot be mapped.
    ///
    /// # Safety
    ///
    /// As [`Bytes::map`](super::Bytes::map).
    #[allow(unsafe_code)]
    pub(super) unsafe fn new(path: &Path, file: &File, stamp: &Stamp) -> Option<Self> {
        let stamp = (stamp.size() >= SMALLEST_MAPPED).then(|| stamp.clone())?;
        let (count, others) = LiveMap::add();
        if others >= MOST_MAPS {
            return None;
        }
        // SAFETY: the caller promises that the file does not change.
        let map = unsafe { Mmap::map(file) }.ok()?;
        stamp.outlast_clock_tick();
        Some(Self {
            map,
            path: std::path::absolute(path).unwrap_or_else(|_| path.to_owned()),
            file: (others < MOST_KEPT_OPEN).then(|| file.try_clone().ok()).flatten(),
            stamp,
            _count: count,
        })
    }

    /// Whether both are maps of one file, and not of two that have had the same name.
    #[cfg(feature = "edit")]
    pub(super) fn is_of_file(&self, other: &Self) -> bool {
        self.stamp.is_of(other.stamp.metadata())
    }

    pub(super) fn has_changed(&self) -> bool {
        match fs::metadata(&self.path).ok().filter(|now| self.stamp.is_of(now)) {
            Some(now) => self.stamp.is_modified(&now) || self.stamp.is_backdated(&now),
            None => {
                let now = self.file.as_ref().and_then(|file| file.metadata().ok());
                now.is_some_and(|now| self.stamp.is_modified(&now))
            }
        }
    }
}

/// Counts as one of [`LIVE_MAPS`] until it is dropped.
struct LiveMap;

impl LiveMap {
    /// Also returns how many there were before.
    fn add() -> (Self, usize) {
        (Self, LIVE_MAPS.fetch_add(1, Relaxed))
    }
}

impl Drop for LiveMap {
    fn drop(&mut self) {
        LIVE_MAPS.fetch_sub(1, Relaxed);
    }
}
