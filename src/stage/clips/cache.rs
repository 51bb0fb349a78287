//! The clips that a stage has open, and what it has found wrong with any.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::asset::LoadedLayer;
use crate::stage::Stage;
use crate::types::{FastMap, FastSet};
use crate::{Error, Result};

const MOST_WARNINGS: usize = 1000;

/// The address of the layer that names a clip, and the asset path there.
type Key = (usize, Arc<str>);

#[derive(Default)]
pub(in crate::stage) struct ClipCache {
    open: Mutex<Open>,
    warnings: Mutex<Warnings>,
}

#[derive(Default)]
struct Open {
    /// Each with the `clock` of its last use.
    clips: FastMap<Key, (Result<Arc<LoadedLayer>>, u64)>,
    clock: u64,
}

#[derive(Default)]
struct Warnings {
    all: Vec<Error>,
    /// The subject and the message of each.
    seen: FastSet<(Option<String>, String)>,
}

/// No user code runs under the locks of clips, so a panic elsewhere leaves their data whole.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Stage {
    /// What has been found wrong with value clips so far: sets that are not valid, and files that
    /// are missing. As in OpenUSD, these count as having no values. Clips are looked at only when
    /// values are asked for, so call this after that. It keeps the first 1,000.
    pub fn clip_warnings(&self) -> Vec<Error> {
        lock(&self.memo.clips.warnings).all.clone()
    }

    pub(super) fn warn_of_clips(&self, warning: Error) {
        let key = (warning.subject().map(str::to_owned), warning.message().to_owned());
        let mut warnings = lock(&self.memo.clips.warnings);
        if warnings.all.len() < MOST_WARNINGS && warnings.seen.insert(key) {
            warnings.all.push(warning.clone());
        }
    }

    /// The clip that `anchor`, a layer of this stage, names. It takes the place of the one that
    /// has not been used for longest.
    pub(super) fn open_clip(
        &self,
        anchor: &Arc<LoadedLayer>,
        asset: &Arc<str>,
    ) -> Result<Arc<LoadedLayer>> {
        let (open, key) = (&self.memo.clips.open, (Arc::as_ptr(anchor).addr(), Arc::clone(asset)));
        if let Some(clip) = lock(open).touch(&key) {
            return clip;
        }
        let clip = self.loader().load_transient(asset, self.search(anchor)).map(Arc::new);
        let clip = clip.map(|clip| self.options().settings.overlay.over(clip));
        // The bytes of a layer may be the user's, so it is dropped after the lock is let go.
        let closed = lock(open).insert(key, clip.clone(), self.options().most_open_clips());
        drop(closed);
        clip
    }
}

impl Open {
    fn touch(&mut self, key: &Key) -> Option<Result<Arc<LoadedLayer>>> {
        let (clip, used) = self.clips.get_mut(key)?;
        self.clock += 1;
        *used = self.clock;
        Some(clip.clone())
    }

    /// Returns the clip that had to go.
    fn insert(
        &mut self,
        key: Key,
        clip: Result<Arc<LoadedLayer>>,
        most: usize,
    ) -> Option<Result<Arc<LoadedLayer>>> {
        self.clock += 1;
        let replaced = self.clips.insert(key, (clip, self.clock));
        if self.clips.len() <= most {
            return replaced.map(|(clip, _)| clip);
        }
        let oldest = self.clips.iter().min_by_key(|(_, (_, used))| *used)?.0.clone();
        self.clips.remove(&oldest).map(|(clip, _)| clip)
    }
}
