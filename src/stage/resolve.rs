//! Finds the opinion that decides an attribute's value.

use super::clips::{self, ClipSet};
use super::resolved::ResolvedValue;
use super::timeline::Timeline;
use super::{Attribute, Interpolation, Opinion, ValueSource, interpolate, path_expression, spline};
use crate::{Error, ErrorKind, LazyValue, Location, Result, TimeCode, Value, ValueType};

const PATH_EXPRESSION: Option<ValueType> = Some(ValueType::known("pathExpression"));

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
    start: usize,
    end: usize,
}

impl ResolveTarget {
    /// Every opinion.
    pub const ALL: Self = Self { start: 0, end: usize::MAX };

    /// The opinions that are stronger than `opinion`, which is one of the same prim's or of its
    /// properties'.
    pub fn stronger_than(opinion: Opinion<'_>) -> Self {
        Self { end: opinion.rank(), ..Self::ALL }
    }

    /// The opinions that are weaker than `opinion`.
    pub fn weaker_than(opinion: Opinion<'_>) -> Self {
        Self { start: opinion.rank() + 1, ..Self::ALL }
    }

    /// `opinion` and those that are weaker.
    pub fn up_to(opinion: Opinion<'_>) -> Self {
        Self { start: opinion.rank(), ..Self::ALL }
    }
}

/// What decides a value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Winner<'a> {
    /// No opinion has a value, so the fallback counts if there is one.
    Nobody,
    Block(Opinion<'a>),
    Default(Opinion<'a>, LazyValue<'a>),
    Samples(Opinion<'a>, Timeline<'a>),
    Spline(Opinion<'a>, LazyValue<'a>),
    Clips(Result<&'a ClipSet, &'a Error>),
}

/// An attribute and its winner, either at the default time or at all other times.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resolution<'a> {
    pub(super) attribute: Attribute<'a>,
    pub(super) winner: Winner<'a>,
    target: ResolveTarget,
    /// Whether weaker samples, splines and clips count: not at the default time, and not after an
    /// `AnimationBlock`.
    animated: bool,
    is_past_animation_block: bool,
}

impl<'a> Resolution<'a> {
    pub(super) fn new(attribute: Attribute<'a>, target: ResolveTarget, animated: bool) -> Self {
        let mut found = Self {
            attribute,
            winner: Winner::Nobody,
            target,
            animated,
            is_past_animation_block: false,
        };
        // Clips come after the opinions that are sure to be stronger, and before any others.
        let clips = animated.then(|| clips::strongest(attribute)).flatten();
        let end = clips.map_or(target.end, |(stronger, _)| stronger.min(target.end));
        let winner = found.search(target.start, end).or_else(|| match clips {
            Some((stronger, set)) if found.animated && stronger <= target.end => {
                Some(Winner::Clips(set))
            }
            _ => found.search(end.max(target.start), target.end),
        });
        Self { winner: winner.unwrap_or(Winner::Nobody), ..found }
    }

    /// In one layer, samples beat a spline and both beat the default.
    fn search(&mut self, start: usize, end: usize) -> Option<Winner<'a>> {
        let in_range = self.attribute.prim().opinions().take(end).skip(start);
        for opinion in in_range.filter_map(|opinion| opinion.property(self.attribute.name())) {
            let spec = opinion.spec();
            if self.animated {
                if let Some(timeline) = Timeline::new(opinion) {
                    return Some(Winner::Samples(opinion, timeline));
                }
                if let Some(spline) = spec.field("spline") {
                    return Some(Winner::Spline(opinion, spline));
                }
            }
            match spec.field("default") {
                Some(value) if value.is_animation_block() => {
                    (self.animated, self.is_past_animation_block) = (false, true);
                }
                Some(value) if value.is_block() => return Some(Winner::Block(opinion)),
                Some(value) => return Some(Winner::Default(opinion, value)),
                None => {}
            }
        }
        None
    }

    pub(super) fn opinion(&self) -> Option<Opinion<'a>> {
        match self.winner {
            Winner::Nobody | Winner::Clips(_) => None,
            Winner::Block(opinion)
            | Winner::Default(opinion, _)
            | Winner::Samples(opinion, _)
            | Winner::Spline(opinion, _) => Some(opinion),
        }
    }

    /// What would decide without the winner and the opinions that are stronger than it.
    fn weaker(&self) -> Option<Self> {
        let target = ResolveTarget { start: self.opinion()?.rank() + 1, ..self.target };
        let mut weaker = Self::new(self.attribute, target, self.animated);
        weaker.is_past_animation_block |= self.is_past_animation_block;
        Some(weaker)
    }

    pub(super) fn fallback(&self) -> Option<LazyValue<'a>> {
        self.attribute
            .definition()?
            .fallback()
            .filter(|it| !it.is_block() && !it.is_animation_block())
    }

    pub(super) fn value(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        match self.own_value(time)? {
            Some(value) if value.value_type() == PATH_EXPRESSION => self.complete(value, time),
            value => Ok(value),
        }
    }

    /// The value of the winner alone.
    fn own_value(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        let (value, source, blend) = match (self.winner, time.value()) {
            // As in OpenUSD, a block hides the fallback only at the default time, and only if
            // it is the first opinion with anything to say.
            (Winner::Block(_), None) if !self.is_past_animation_block => return Ok(None),
            (Winner::Samples(..) | Winner::Spline(..), None) => return Ok(None),
            (Winner::Nobody | Winner::Block(_), _) => {
                (self.fallback(), ValueSource::Fallback, None)
            }
            (Winner::Default(_, value), _) => (Some(value), ValueSource::Default, None),
            (Winner::Samples(_, timeline), Some(time)) => {
                let (lower, blend) = timeline.around(time);
                let is_linear = self.attribute.prim().stage().interpolation()
                    == Interpolation::Linear
                    && lower.and_then(|it| it.value_type()).is_some_and(interpolate::applies_to);
                // In a crate file, each sample has a type of its own.
                let is_alike = |(upper, _): &(LazyValue<'_>, f64)| {
                    lower.is_some_and(|lower| lower.value_type() == upper.value_type())
                };
                (lower, ValueSource::TimeSamples, blend.filter(|it| is_linear && is_alike(it)))
            }
            (Winner::Spline(opinion, field), Some(time)) => {
                let prim = self.attribute.prim();
                let value = spline::value(prim, opinion, field, time)
                    .map_err(|error| error.with_subject(self.attribute.path()))?;
                let resolved =
                    ResolvedValue::new(prim, Some(opinion), ValueSource::Spline, field, None);
                return Ok(value.map(|value| resolved.with_computed(value)));
            }
            (Winner::Clips(set), _) => return Err(self.clips_error(set)),
        };
        self.refuse_edits(value.into_iter().chain(blend.map(|(upper, _)| upper)))?;
        let opinion = self.opinion().filter(|_| source != ValueSource::Fallback);
        Ok(value
            .map(|value| ResolvedValue::new(self.attribute.prim(), opinion, source, value, blend)))
    }

    /// Puts the weaker opinions of a path expression where it has `%_`.
    fn complete(
        &self,
        value: ResolvedValue<'a>,
        time: TimeCode,
    ) -> Result<Option<ResolvedValue<'a>>> {
        let text_of = |value: &ResolvedValue<'_>| {
            value.to_value().map(|it| it.as_str().unwrap_or_default().to_owned())
        };
        let located = |error: Error| error.at(value.location()).with_subject(self.attribute.path());
        let mut text = text_of(&value)?;
        let mut next = self.weaker();
        let is_default = time.value().is_none();
        while let Some(weaker) =
            next.filter(|_| is_default || path_expression::is_incomplete(&text))
        {
            match weaker.own_value(time)? {
                Some(weaker) if weaker.value_type() == PATH_EXPRESSION => {
                    text = path_expression::over(&text, &text_of(&weaker)?).map_err(located)?;
                }
                // At the default time, OpenUSD gives up even a whole expression for a weaker
                // block, or for a weaker value of another type.
                other
                    if is_default
                        && weaker.opinion().is_some()
                        && !weaker.is_past_animation_block =>
                {
                    return Ok(other);
                }
                // It also looks past a blocked sample if the next one has a value.
                None if weaker.has_next_sample(time) => {}
                _ => break,
            }
            next = weaker.weaker().filter(|_| !matches!(weaker.winner, Winner::Block(_)));
        }
        let text = path_expression::over(&text, "").map_err(located)?;
        Ok(Some(value.with_computed(Value::PathExpression(text))))
    }

    fn has_next_sample(&self, time: TimeCode) -> bool {
        match (self.winner, time.value()) {
            (Winner::Samples(_, timeline), Some(time)) => timeline.around(time).1.is_some(),
            _ => false,
        }
    }

    /// The samples that count: those of the winner, and for a path expression, which may build on
    /// weaker ones, theirs too.
    pub(super) fn timelines(&self) -> Result<Vec<Timeline<'a>>> {
        let mut timelines = Vec::new();
        let mut next = Some(*self);
        while let Some(current) = next {
            match current.winner {
                Winner::Clips(set) => return Err(self.clips_error(set)),
                Winner::Samples(_, timeline) => timelines.push(timeline),
                Winner::Default(..) => {}
                _ => break,
            }
            let Some(ty) = current.opinion().and_then(|opinion| opinion.spec().value_type()) else {
                break;
            };
            next =
                (ty.is_array() || Some(ty) == PATH_EXPRESSION).then(|| current.weaker()).flatten();
            if ty.is_array() {
                // An edit would bring in weaker samples. With none there, no sample need be read.
                if next.is_some_and(|weaker| weaker.may_have_samples()) {
                    current.refuse_own_edits()?;
                }
                break;
            }
        }
        Ok(timelines)
    }

    fn may_have_samples(&self) -> bool {
        match self.winner {
            Winner::Samples(..) | Winner::Clips(_) => true,
            Winner::Default(_, value) => value.is_array_edit(),
            _ => false,
        }
    }

    fn refuse_own_edits(&self) -> Result<()> {
        match self.winner {
            Winner::Default(_, value) => self.refuse_edits([value].into_iter()),
            Winner::Samples(_, timeline) => self.refuse_edits(timeline.values()),
            _ => Ok(()),
        }
    }

    fn refuse_edits(&self, mut values: impl Iterator<Item = LazyValue<'a>>) -> Result<()> {
        match values.find(|value| value.is_array_edit()) {
            Some(edit) => Err(self.unsupported("an array edit", edit.location())),
            None => Ok(()),
        }
    }

    pub(super) fn clips_error(&self, set: Result<&ClipSet, &Error>) -> Error {
        set.map_or_else(Error::clone, |set| self.unsupported("value clips", set.location.clone()))
    }

    fn unsupported(&self, what: &str, location: Location) -> Error {
        let message = format!("a value that depends on {what} is not supported");
        Error::new(ErrorKind::Unsupported, message).at(location).with_subject(self.attribute.path())
    }
}
