//! The time samples of an attribute: a list of times, which many may share, and a value for each.

use super::budget::Budget;
use super::cursor::damaged;
use super::file::{CrateFile, nested};
use super::rep::{Kind, ValueRep};
use crate::error::Result;
use crate::types::{ComponentSlice, Scalar};

/// Where the two lists are.
pub(crate) struct SampleLists {
    pub(crate) times: ValueRep,
    /// The offset of the first value's representation.
    pub(crate) values: usize,
    pub(crate) count: usize,
}

impl CrateFile {
    pub(crate) fn sample_lists(&self, samples: ValueRep) -> Result<SampleLists> {
        if samples.kind() != Kind::TimeSamples {
            return Err(damaged("the field `timeSamples` holds something else"));
        }
        let mut cursor = self.data(samples)?;
        let times = nested(&mut cursor)?;
        cursor.follow_offset()?;
        let count = cursor.count(size_of::<ValueRep>())?;
        self.visited(&cursor);
        Ok(SampleLists { times, values: cursor.position(), count })
    }

    /// Decodes [`SampleLists::times`].
    pub(crate) fn sample_times(&self, times: ValueRep, budget: &mut Budget) -> Result<Vec<f64>> {
        let ty = times.value_type().filter(|ty| ty.scalar() == Scalar::Double && ty.width() == 1);
        let ty = ty.ok_or_else(|| damaged("the times of samples are not doubles"))?;
        let mut reader = self.numbers(times, ty)?;
        budget.spend(reader.left(), size_of::<f64>())?;
        let mut times = vec![0.0; reader.left()];
        reader.fill(ComponentSlice::Double(&mut times))?;
        Ok(times)
    }

    /// The `count` representations at [`SampleLists::values`].
    #[inline]
    pub(crate) fn sample_values(&self, values: usize, count: usize) -> &[[u8; 8]] {
        let all = self.cursor(values as u64).and_then(|mut it| it.items(count as u64, 8));
        all.unwrap_or_default().as_chunks().0
    }
}
