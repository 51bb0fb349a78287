//! Many questions about one attribute.

use std::borrow::Borrow;
use std::ops::RangeBounds;

use super::resolve::{Resolution, Winner};
use super::samples::Samples;
use super::sparse::ascending;
use super::{Attribute, Opinion, ResolveTarget, ResolvedValue};
use crate::{Element, Result, TimeCode};

/// An attribute whose winning opinion has been found. Any thread can ask it.
///
/// Times are those of the stage, with layer offsets applied. A question about times reads no
/// values, and a value reads at most the two samples around its time.
///
/// Value clips are the exception: a question about their times reads
/// the files that are active then. A method that returns a [`Result`] fails if one is damaged.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def Points "Dust" {
///         point3f[] points.timeSamples = {0: [(0, 0, 0)], 10: [(0, 10, 0)]}
///     }
///     "#,
/// ))?;
/// let query = stage.attribute(&"/Dust.points".parse()?).unwrap().query();
/// assert_eq!(query.bracketing_times(4.0)?, Some((0.0, 10.0)));
///
/// let mut points: Vec<[f32; 3]> = Vec::new();
/// if let Some(value) = query.value(4.0)? {
///     value.decode_into(&mut points)?;
/// }
/// assert_eq!(points, [[0.0, 4.0, 0.0]]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AttributeQuery<'a> {
    at_default: Resolution<'a>,
    in_time: Resolution<'a>,
}

impl<'a> AttributeQuery<'a> {
    pub(super) fn new(attribute: Attribute<'a>, target: ResolveTarget) -> Self {
        let [at_default, in_time] =
            [false, true].map(|animated| Resolution::new(attribute, target, animated));
        Self { at_default, in_time }
    }

    fn resolution(&self, time: TimeCode) -> &Resolution<'a> {
        if time.value().is_some() { &self.in_time } else { &self.at_default }
    }

    /// The attribute that it is about.
    pub fn attribute(&self) -> Attribute<'a> {
        self.in_time.attribute
    }

    /// The value at `time`, not yet decoded. `None` if there is none, or if it is blocked.
    ///
    /// # Errors
    ///
    /// As [`Attribute::value`].
    pub fn value(&self, time: impl Into<TimeCode>) -> Result<Option<ResolvedValue<'a>>> {
        let time = time.into();
        self.resolution(time).value(time)
    }

    /// The number, tuple or matrix at `time`.
    ///
    /// # Errors
    ///
    /// As [`value`](Self::value) and [`ResolvedValue::decode`].
    pub fn get<T: Element>(&self, time: impl Into<TimeCode>) -> Result<Option<T>> {
        self.value(time)?.map(|value| value.decode()).transpose()
    }

    /// The opinion that gives or blocks the value at `time`. `None` if no opinion does, or if
    /// value clips do.
    pub fn winner(&self, time: impl Into<TimeCode>) -> Option<Opinion<'a>> {
        self.resolution(time.into()).opinion()
    }

    /// The times of all samples. They ascend, unless a negative `timeCodesPerSecond` turns time
    /// around. A spline has none.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn sample_times(&self) -> Result<Vec<f64>> {
        self.sample_times_in(..)
    }

    /// The times of the samples in `range`, in the same order.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn sample_times_in(&self, range: impl RangeBounds<f64>) -> Result<Vec<f64>> {
        let range = (range.start_bound().cloned(), range.end_bound().cloned());
        self.in_time.visible_times(&self.in_time.samples()?, range)
    }

    /// The times in `range` at which any of `queries` has a sample, ascending.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn union_of_sample_times(
        queries: impl IntoIterator<Item = impl Borrow<Self>>,
        range: impl RangeBounds<f64>,
    ) -> Result<Vec<f64>> {
        let range = (range.start_bound().cloned(), range.end_bound().cloned());
        let mut times = Vec::new();
        for query in queries {
            times.append(&mut query.borrow().sample_times_in(range)?);
        }
        Ok(ascending(times))
    }

    /// The number of samples.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn sample_count(&self) -> Result<usize> {
        match self.in_time.samples()?[..] {
            [Samples::Layer(only)] => Ok(only.len()),
            _ => Ok(self.sample_times()?.len()),
        }
    }

    /// The times of the samples before and after `time`. On a sample, before the first and after
    /// the last, they are the same one. `None` if there are no samples.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn bracketing_times(&self, time: f64) -> Result<Option<(f64, f64)>> {
        self.in_time.bracketing_times(time)
    }

    /// Whether a layer or a schema gives it a value.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn has_value(&self) -> Result<bool> {
        Ok(self.has_fallback() || self.has_authored_value()?)
    }

    /// Whether a layer gives it a default, samples, a spline or clips, and no stronger one blocks
    /// that.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn has_authored_value(&self) -> Result<bool> {
        match &self.in_time.winner {
            Winner::Failed(error) => Err(error.clone()),
            winner => Ok(!matches!(winner, Winner::Nobody | Winner::Block(_))),
        }
    }

    /// Whether a schema gives it a value.
    pub fn has_fallback(&self) -> bool {
        self.in_time.fallback().is_some()
    }

    /// Whether the winning opinion is a default of `None`. That hides every weaker opinion, so at
    /// a time on the time line the fallback counts. At the default time there is no value at all.
    pub fn is_blocked(&self) -> bool {
        matches!(self.in_time.winner, Winner::Block(_))
    }

    /// Whether its value can differ between two times: it has a spline or more than one sample. As
    /// in OpenUSD, it is also true for one sample in a layer with an array edit, and for a clip set
    /// with several entries in `active` or `times`, whose clips it does not read.
    ///
    /// # Errors
    ///
    /// If clips that are needed cannot be read.
    pub fn might_vary(&self) -> Result<bool> {
        match &self.in_time.winner {
            Winner::Spline(..) | Winner::ClipSplines(_) => Ok(true),
            Winner::Samples(Samples::Clips(track)) => track.might_vary(),
            _ => Ok(match self.sample_count()? {
                1 => self.in_time.held(0.0)?.is_some_and(|value| value.is_array_edit()),
                count => count > 1,
            }),
        }
    }
}
