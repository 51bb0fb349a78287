//! Finds the opinion that decides an attribute's value.

use super::clips::{self, Placement, Track};
use super::samples::Samples;
use super::sparse::PATH_EXPRESSION;
use super::stored::Stored;
use super::timeline::Timeline;
use super::{Attribute, Opinion, ResolvedValue, ValueSource, spline};
use crate::{Error, LazyValue, Result, TimeCode, ValueType};

/// A stronger or a weaker part of a prim's opinions, to which a query is limited. Fallbacks
/// still count.
///
/// ```
/// use usda_stream::stage::{ResolveTarget, Stage};
/// use usda_stream::{Source, TimeCode};
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     class "Base" {
///         int size = 1
///     }
///     def "Box" (inherits = </Base>) {
///         int size = 2
///     }
///     "#,
/// ))?;
/// let size = stage.attribute(&"/Box.size".parse()?).unwrap();
/// let local = size.opinions().next().unwrap();
/// let without_it = size.query_within(ResolveTarget::weaker_than(local));
/// assert_eq!(without_it.get(TimeCode::DEFAULT)?, Some(1));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResolveTarget {
    /// A range of what [`strength`] gives.
    start: usize,
    end: usize,
}

impl ResolveTarget {
    /// Every opinion.
    pub const ALL: Self = Self { start: 0, end: usize::MAX };

    /// The opinions that are stronger than `opinion`, which is one of the same prim's or of its
    /// properties'.
    pub fn stronger_than(opinion: Opinion<'_>) -> Self {
        Self { end: strength(opinion), ..Self::ALL }
    }

    /// The opinions that are weaker than `opinion`.
    pub fn weaker_than(opinion: Opinion<'_>) -> Self {
        Self { start: strength(opinion) + 1, ..Self::ALL }
    }

    /// `opinion` and those that are weaker.
    pub fn up_to(opinion: Opinion<'_>) -> Self {
        Self { start: strength(opinion), ..Self::ALL }
    }
}

/// The place of an opinion among its prim's, from the strongest. It is odd, to leave room for the
/// clips of a layer that has no opinion on the prim.
fn strength(opinion: Opinion<'_>) -> usize {
    2 * opinion.rank() + 1
}

/// The same for clips. They share it with the opinion of their own layer, which beats them.
fn strength_of_clips(placement: &Placement) -> usize {
    2 * placement.stronger - usize::from(placement.shares_layer)
}

/// What decides a value.
#[derive(Clone, Debug)]
pub(super) enum Winner<'a> {
    /// No opinion has a value, so the fallback counts if there is one.
    Nobody,
    Block(Opinion<'a>),
    Default(Opinion<'a>, LazyValue<'a>),
    Samples(Samples<'a>),
    Spline(Opinion<'a>, LazyValue<'a>),
    ClipSplines(Track<'a>),
    /// It cannot be told, since clips that might win cannot be read.
    Failed(Error),
}

/// An attribute and its winner, either at the default time or at all other times.
#[derive(Clone, Debug)]
pub(super) struct Resolution<'a> {
    pub(super) attribute: Attribute<'a>,
    pub(super) winner: Winner<'a>,
    /// The opinions that are weaker than the winner.
    rest: ResolveTarget,
    /// The clips that are weaker than the winner.
    weaker_clips: &'a [Placement],
    /// Whether weaker samples, splines and clips count: not at the default time, and not after an
    /// `AnimationBlock`.
    animated: bool,
    pub(super) is_past_animation_block: bool,
    /// Whether the asset paths that array edits bring together are [anchored](super::Stage::anchor).
    /// Afterwards, the layer of each can no longer be told.
    pub(super) anchors_edits: bool,
}

impl<'a> Resolution<'a> {
    pub(super) fn new(attribute: Attribute<'a>, target: ResolveTarget, animated: bool) -> Self {
        let clips = if animated { clips::placements(attribute.prim()) } else { Ok(&[][..]) };
        let mut found = Self {
            attribute,
            winner: Winner::Nobody,
            rest: target,
            weaker_clips: clips.unwrap_or_default(),
            animated,
            is_past_animation_block: false,
            anchors_edits: false,
        };
        found.winner = clips.map_or_else(|error| Winner::Failed(error.clone()), |_| found.search());
        found
    }

    /// Finds the next winner, and moves past it. In one layer, samples beat a spline, both
    /// beat the default, and all beat clips.
    fn search(&mut self) -> Winner<'a> {
        let (prim, name) = (self.attribute.prim(), self.attribute.name());
        for opinion in prim.property_opinions(name, self.rest.start / 2) {
            if strength(opinion) >= self.rest.end {
                break;
            }
            if let Some(clips) = self.search_clips(strength(opinion)) {
                return clips;
            }
            if let Some(winner) = self.winner_in(opinion) {
                self.rest.start = strength(opinion) + 1;
                return winner;
            }
        }
        self.search_clips(self.rest.end).unwrap_or(Winner::Nobody)
    }

    fn winner_in(&mut self, opinion: Opinion<'a>) -> Option<Winner<'a>> {
        let spec = opinion.spec();
        if self.animated {
            if let Some(timeline) = Timeline::new(opinion) {
                return Some(Winner::Samples(Samples::Layer(timeline)));
            }
            if let Some(spline) = spec.field("spline") {
                return Some(Winner::Spline(opinion, spline));
            }
        }
        match spec.field("default")? {
            value if value.is_animation_block() => {
                (self.animated, self.is_past_animation_block) = (false, true);
                None
            }
            value if value.is_block() => Some(Winner::Block(opinion)),
            value => Some(Winner::Default(opinion, value)),
        }
    }

    /// The first clips that have the attribute and whose strength is below `end`.
    fn search_clips(&mut self, end: usize) -> Option<Winner<'a>> {
        while let [placement, weaker @ ..] = self.weaker_clips
            && self.animated
            && strength_of_clips(placement) < end
        {
            self.weaker_clips = weaker;
            if strength_of_clips(placement) < self.rest.start {
                continue;
            }
            return Some(match Track::new(self.attribute, placement) {
                Ok(None) => continue,
                Ok(Some(track)) if track.is_spline() => Winner::ClipSplines(track),
                Ok(Some(track)) => Winner::Samples(Samples::Clips(track)),
                Err(error) => Winner::Failed(error),
            });
        }
        None
    }

    pub(super) fn opinion(&self) -> Option<Opinion<'a>> {
        match self.winner {
            Winner::Block(opinion) | Winner::Default(opinion, _) | Winner::Spline(opinion, _) => {
                Some(opinion)
            }
            Winner::Samples(Samples::Layer(timeline)) => Some(timeline.opinion),
            _ => None,
        }
    }

    /// The type that the winner declares. Clips are taken to have the attribute's.
    pub(super) fn value_type(&self) -> Option<ValueType> {
        self.opinion().map_or_else(|| self.attribute.value_type(), |it| it.spec().value_type())
    }

    /// What would decide without the winner and all that is stronger. Nothing is weaker than a
    /// block.
    pub(super) fn weaker(&self) -> Option<Self> {
        if matches!(self.winner, Winner::Nobody | Winner::Block(_) | Winner::Failed(_)) {
            return None;
        }
        let mut weaker = Self { winner: Winner::Nobody, ..*self };
        weaker.winner = weaker.search();
        Some(weaker)
    }

    pub(super) fn fallback(&self) -> Option<LazyValue<'a>> {
        self.attribute
            .definition()?
            .fallback()
            .filter(|it| !it.is_block() && !it.is_animation_block())
    }

    /// Whether there is no value at the default time. As in OpenUSD, a block hides the fallback
    /// only then, and only if it is the first opinion with anything to say.
    pub(super) fn hides_fallback(&self) -> bool {
        matches!(self.winner, Winner::Block(_)) && !self.is_past_animation_block
    }

    pub(super) fn value(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        match self.own_value(time)? {
            Some(value) if value.value_type() == PATH_EXPRESSION => self.complete(value, time),
            value => Ok(value),
        }
    }

    /// The same, with a path expression as the winner has it.
    pub(super) fn own_value(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        let (value, next) = match (&self.winner, time.value()) {
            (Winner::Samples(samples), Some(time)) => {
                samples.around(self.attribute.prim(), time)?
            }
            _ => (self.stored_value(time)?, None),
        };
        match (value, next) {
            (Some(value), _) if value.is_array_edit() => self.edited(time),
            (Some(_), Some((next, _))) if next.is_array_edit() => self.edited(time),
            (Some(value), Some((next, weight))) => value.toward(next, weight).map(Some),
            (value, _) => Ok(value),
        }
    }

    /// The value of a winner that has no samples. An edit is not applied.
    pub(super) fn stored_value(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        let prim = self.attribute.prim();
        let stored = |source, value, opinion| {
            ResolvedValue::new(prim, source, Stored::Layer(value, opinion))
        };
        Ok(match (&self.winner, time.value()) {
            (Winner::Failed(error), _) => return Err(error.clone()),
            (_, None) if self.hides_fallback() => None,
            (Winner::Nobody | Winner::Block(_), _) => {
                self.fallback().map(|value| stored(ValueSource::Fallback, value, None))
            }
            (&Winner::Default(opinion, value), _) => {
                Some(stored(ValueSource::Default, value, Some(opinion)))
            }
            (&Winner::Spline(opinion, field), Some(time)) => {
                spline::value(prim, opinion, field, time)
                    .map_err(|error| error.with_subject(self.attribute.path()))?
                    .map(|value| {
                        stored(ValueSource::Spline, field, Some(opinion)).with_computed(value)
                    })
            }
            (Winner::ClipSplines(track), Some(time)) => track.spline_value(time)?,
            _ => None,
        })
    }
}
