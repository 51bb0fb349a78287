//! What holds for an attribute in all the clips of its set, which one layer has to know.

use std::ptr;

use super::track::Track;
use crate::stage::sampler::ALL_TIMES;
use crate::stage::sparse::ascending;
use crate::stage::timeline::bracket;
use crate::{LayerOffset, Result, ValueType};

impl<'a> Track<'a> {
    /// Each type that its clips or the manifest's default have. It reads every clip.
    pub(in crate::stage) fn value_types(&self) -> Result<Vec<ValueType>> {
        let mut types = Vec::from_iter(self.default().and_then(|it| it.value_type()));
        for clip in &self.set().clips {
            let ty = self.set().files.contents(self.stage(), clip.file)?.value_type(&self.path);
            types.extend(ty.filter(|ty| !types.contains(ty)));
        }
        Ok(types)
    }

    /// A number that only the tracks of its set have.
    pub(in crate::stage) fn set_id(&self) -> usize {
        ptr::from_ref(self.set()).addr()
    }

    /// When each clip becomes active, in the time of the set.
    pub(in crate::stage) fn starts(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        self.set().clips.iter().map(|clip| clip.start)
    }

    /// Whether its samples are whole values, and it goes from each to the next as in a layer.
    pub(in crate::stage) fn is_regular(&self) -> Result<bool> {
        for clip in &self.set().clips {
            if self.set().files.contents(self.stage(), clip.file)?.has_edits(&self.path) {
                return Ok(false);
            }
        }
        if self.default().is_some_and(|it| it.is_array_edit()) {
            return Ok(false);
        }
        let edges = self.times_in_gaps()?;
        let Some(&last) = edges.last() else { return Ok(true) };
        let times = self.times_under(LayerOffset::IDENTITY, ALL_TIMES)?;
        let between = edges.windows(2).map(|pair| f64::midpoint(pair[0], pair[1]));
        for time in between.chain([last + 1.0]) {
            if !times.is_empty() && self.bracket_in_set(time)?.0 != times[bracket(&times, time)[0]]
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The times of the set at which a gap starts or ends, or another sample may come to hold in it.
    /// A gap is a run of clips that do not count, after one that does.
    pub(in crate::stage) fn times_in_gaps(&self) -> Result<Vec<f64>> {
        let (set, mut times, mut before) = (self.set(), Vec::new(), None);
        for (index, clip) in set.clips.iter().enumerate() {
            if self.counts(index)? {
                before = Some(clip.file);
            } else if let Some(file) = before {
                let gap = set.range(index);
                let samples = set.files.contents(self.stage(), file)?.sample_times(&self.path);
                times.extend(
                    set.times.stage_times(gap.clone(), samples).filter(|it| gap.contains(it)),
                );
                times.extend([gap.start, gap.end].into_iter().filter(|it| it.is_finite()));
                self.check_count(times.len())?;
            }
        }
        Ok(ascending(times))
    }
}
