//! Tells from a file's metadata whether it has been written to.

use std::fs::Metadata;
use std::time::{Duration, SystemTime};

/// The size and the times of a file at one moment.
#[derive(Clone, Debug)]
pub(super) struct Stamp(Metadata);

impl Stamp {
    pub(super) fn new(metadata: Metadata) -> Self {
        Self(metadata)
    }

    #[cfg(feature = "edit")]
    pub(super) fn metadata(&self) -> &Metadata {
        &self.0
    }

    pub(super) fn size(&self) -> u64 {
        self.0.len()
    }

    /// Waits until any further write is sure to show. Many systems take file times from a clock
    /// that ticks only every few milliseconds, and two writes within one tick get the same time.
    pub(super) fn outlast_clock_tick(&self) {
        const TICK: Duration = Duration::from_millis(16);
        let age = self.0.modified().ok().and_then(|at| SystemTime::now().duration_since(at).ok());
        if let Some(rest) = age.and_then(|age| TICK.checked_sub(age)) {
            std::thread::sleep(rest);
        }
    }

    /// Whether the same file, as it is `now`, has another size or time of modification.
    pub(super) fn is_modified(&self, now: &Metadata) -> bool {
        (self.0.len(), self.0.modified().ok()) != (now.len(), now.modified().ok())
    }

    /// Whether a file that has kept its name may have been written to and then given its old time
    /// back, as `rsync --inplace` and `cp -p` can do. No program can set the time of the last
    /// status change, but a new link, mode or owner moves it too, and those are harmless.
    #[cfg(unix)]
    pub(super) fn is_backdated(&self, now: &Metadata) -> bool {
        use std::os::unix::fs::MetadataExt;
        let status = |file: &Metadata| (file.nlink(), file.mode(), file.uid(), file.gid());
        let changed_at = |file: &Metadata| (file.ctime(), file.ctime_nsec());
        changed_at(&self.0) != changed_at(now) && status(&self.0) == status(now)
    }

    #[cfg(not(unix))]
    pub(super) fn is_backdated(&self, _: &Metadata) -> bool {
        false
    }

    /// Whether `other` is this very file, and not one that has taken its name.
    #[cfg(unix)]
    pub(super) fn is_of(&self, other: &Metadata) -> bool {
        use std::os::unix::fs::MetadataExt;
        (self.0.dev(), self.0.ino()) == (other.dev(), other.ino())
    }

    #[cfg(not(unix))]
    pub(super) fn is_of(&self, other: &Metadata) -> bool {
        self.0.created().ok() == other.created().ok()
    }
}
