//! What a file says about an attribute that has no such value, and the error that explains it.

use crate::error::{Error, ErrorKind, Location};
use crate::types::Path;

/// How many other attributes a message offers.
const MOST_OFFERED: usize = 8;

#[derive(Default)]
pub(super) struct Findings {
    neighbours: Vec<String>,
    pub(super) declaration: Option<Location>,
    pub(super) is_relationship: bool,
    /// The authored times next below and next above the one wanted; with none, the first and last.
    pub(super) nearest: [Option<f64>; 2],
}

impl Findings {
    /// Takes in the name of an attribute of the same prim.
    pub(super) fn note_neighbour(&mut self, name: &str) {
        if self.neighbours.len() <= MOST_OFFERED && self.neighbours.iter().all(|it| it != name) {
            self.neighbours.push(name.to_owned());
        }
    }

    /// Takes in a sample `at` another time than the `wanted` one.
    pub(super) fn note_time(&mut self, at: f64, wanted: Option<f64>) {
        let [low, high] = &mut self.nearest;
        let keep = |slot: &mut Option<f64>, better: fn(f64, f64) -> f64| {
            *slot = Some(slot.map_or(at, |held| better(held, at)));
        };
        match wanted {
            Some(time) if at < time => keep(low, f64::max),
            Some(_) => keep(high, f64::min),
            None => {
                keep(low, f64::min);
                keep(high, f64::max);
            }
        }
    }

    /// Why `file` has no such value. `missing` is the first owner of `attribute` that it lacks.
    pub(super) fn why_none(
        self,
        file: &str,
        missing: Option<&Path>,
        attribute: &Path,
        time: Option<f64>,
    ) -> Error {
        let absent =
            |path: &Path| Error::new(ErrorKind::Unresolved, format!("{file} has no {path}"));
        match (missing, &self.declaration) {
            (Some(missing), _) => absent(missing).with_help(
                "`Layer::specs` lists this layer's prims; a `Stage` also follows references and variants",
            ),
            (None, None) => self.offer_neighbours(absent(attribute)),
            (None, Some(at)) => self.explain(time).at(at.clone()).with_subject(attribute),
        }
    }

    fn offer_neighbours(&self, error: Error) -> Error {
        let offered = self.neighbours[..self.neighbours.len().min(MOST_OFFERED)].join(", ");
        match self.neighbours.len() {
            0 => error.with_help("this layer gives that prim no attributes"),
            1..=MOST_OFFERED => error.with_help(format!("that prim has {offered}")),
            _ => error.with_help(format!("that prim has {offered} and more")),
        }
    }

    /// Why a property that exists has no value to give.
    fn explain(&self, time: Option<f64>) -> Error {
        let error = |message: &str| Error::new(ErrorKind::Unresolved, message);
        let no_sample = |time| error(&format!("the attribute has no sample at time {time}"));
        const NO_SAMPLES: &str = "the attribute has no time samples";
        const HOW: &str = "`Attribute::value` interpolates";
        match (time, self.nearest) {
            _ if self.is_relationship => error("this is a relationship, not an attribute")
                .with_help("`Relationship::targets` gives its targets"),
            (None, [Some(first), Some(last)]) => error("the attribute has no default value")
                .with_help(format!(
                    "name one of its samples with the argument `time`, from {first} to {last}"
                )),
            (None, _) => error("the attribute has no default value"),
            // That is how `find_time_samples` searches, and it has no argument `time`.
            (Some(time), [None, None]) if time.is_nan() => error(NO_SAMPLES),
            (Some(time), [Some(low), Some(high)]) => {
                no_sample(time).with_help(format!("the nearest are at {low} and {high}; {HOW}"))
            }
            (Some(time), [Some(only), None] | [None, Some(only)]) => {
                no_sample(time).with_help(format!("the nearest is at {only}"))
            }
            (Some(_), [None, None]) => {
                error(NO_SAMPLES).with_help("leave out the argument `time` for its default value")
            }
        }
    }
}
