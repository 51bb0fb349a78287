//! The time samples of one attribute in one layer.

use super::index::{SampleValues, Stored};
use super::{LazyValue, Spec};

/// The time samples of an attribute, in the order of their times. Only those asked for are read.
#[derive(Clone, Copy, Debug)]
pub struct TimeSamples<'a> {
    pub(super) spec: Spec<'a>,
    pub(super) times: &'a [f64],
    pub(super) values: SampleValues,
}

impl<'a> TimeSamples<'a> {
    /// The times, from the earliest, each once.
    pub fn times(&self) -> &'a [f64] {
        self.times
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// The value at the time that has this `index` in [`times`](Self::times).
    pub fn get(&self, index: usize) -> Option<LazyValue<'a>> {
        (index < self.len()).then(|| self.value(index))
    }

    /// The value written for exactly `time`.
    pub fn at(&self, time: f64) -> Option<LazyValue<'a>> {
        let index = self.times.partition_point(|&earlier| earlier < time);
        self.get(index).filter(|_| self.times[index] == time)
    }

    /// Each time with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, LazyValue<'a>)> + use<'a> {
        let samples = *self;
        self.times.iter().enumerate().map(move |(index, &time)| (time, samples.value(index)))
    }

    #[inline]
    fn value(&self, index: usize) -> LazyValue<'a> {
        LazyValue::of_sample(self.spec, self.stored(index))
    }

    #[inline]
    pub(super) fn stored(&self, index: usize) -> Stored {
        let layer = self.spec.layer;
        match self.values {
            SampleValues::Index(first) => layer.index.samples[first + index],
            #[cfg(feature = "usdc")]
            SampleValues::Crate(first) => {
                super::from_crate::read_sample(layer.crate_backing(), first, index)
            }
        }
    }
}
