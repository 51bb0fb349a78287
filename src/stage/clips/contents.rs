//! Which attributes one clip animates, and at which times: what is worth keeping once it closes.

use std::sync::Arc;

use crate::types::FastMap;
use crate::{Layer, Path, Spec, SpecKind, ValueType, Variability};

/// How an attribute is animated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Animation {
    Samples,
    Spline,
}

/// What a manifest says of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Declaration {
    pub(super) animation: Animation,
    pub(super) variability: Variability,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    variability: Variability,
    value_type: Option<ValueType>,
    has_spline: bool,
    has_edits: bool,
    /// An index into [`Contents::times`].
    times: usize,
}

#[derive(Debug, Default)]
pub(super) struct Contents {
    /// The frames of a cache mostly have the same attributes, and then they share this.
    attributes: Arc<FastMap<Path, Entry>>,
    /// Each distinct list of sample times.
    times: Box<[Box<[f64]>]>,
}

impl Contents {
    pub(super) fn new(layer: &Layer, like: Option<&Self>) -> Self {
        let (mut attributes, mut lists) = (FastMap::default(), Vec::new());
        let mut places: FastMap<&[u64], usize> = FastMap::default();
        for spec in layer.specs().filter(|spec| spec.kind() == SpecKind::Attribute) {
            let (times, has_spline) = (sample_times(Some(spec)), spec.field("spline").is_some());
            if has_spline || !times.is_empty() {
                let times = *places.entry(bytemuck::cast_slice(times)).or_insert_with(|| {
                    lists.push(times.into());
                    lists.len() - 1
                });
                let has_edits = has_edits(spec);
                let entry = Entry {
                    variability: spec.variability(),
                    value_type: spec.value_type(),
                    has_spline,
                    has_edits,
                    times,
                };
                attributes.insert(spec.path(), entry);
            }
        }
        let shared = like.map(|like| &like.attributes).filter(|like| ***like == attributes);
        let attributes = shared.map_or_else(|| Arc::new(attributes), Arc::clone);
        Self { attributes, times: lists.into() }
    }

    pub(super) fn sample_times(&self, attribute: &Path) -> &[f64] {
        self.attributes.get(attribute).map_or(&[], |entry| &self.times[entry.times])
    }

    pub(super) fn value_type(&self, attribute: &Path) -> Option<ValueType> {
        self.attributes.get(attribute)?.value_type
    }

    pub(super) fn has_edits(&self, attribute: &Path) -> bool {
        self.attributes.get(attribute).is_some_and(|entry| entry.has_edits)
    }

    pub(super) fn has_spline(&self, attribute: &Path) -> bool {
        self.attributes.get(attribute).is_some_and(|entry| entry.has_spline)
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = (&Path, Declaration)> {
        self.attributes.iter().map(|(path, entry)| {
            let is_spline = self.times[entry.times].is_empty();
            let animation = if is_spline { Animation::Spline } else { Animation::Samples };
            (path, Declaration { animation, variability: entry.variability })
        })
    }
}

/// The times of the samples of an attribute that a clip may lack.
pub(super) fn sample_times(attribute: Option<Spec<'_>>) -> &[f64] {
    attribute.and_then(Spec::time_samples).map_or(&[], |samples| samples.times())
}

fn has_edits(attribute: Spec<'_>) -> bool {
    let samples = attribute
        .time_samples()
        .filter(|_| attribute.value_type().is_some_and(ValueType::is_array));
    samples.is_some_and(|samples| samples.iter().any(|(_, value)| value.is_array_edit()))
}
