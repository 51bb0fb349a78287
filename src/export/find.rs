//! Finds the value of one attribute, in text or in a layer, and explains when there is none.

use std::borrow::Cow;

use crate::decode::Literal;
use crate::error::{Error, ErrorKind, Location, Result};
use crate::layer::{Layer, LazyValue};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::types::{Path, SpecKind};

/// How many other attributes a message offers.
const MOST_OFFERED: usize = 8;

/// One level of nesting on the way to an attribute.
#[derive(PartialEq)]
enum NestingStep<'a> {
    Prim(Cow<'a, str>),
    VariantSet(Cow<'a, str>),
    Variant(Cow<'a, str>),
}

/// What the file says about the attribute.
#[derive(Default)]
struct Findings<'src> {
    neighbours: Vec<&'src str>,
    declaration: Option<Location>,
    is_relationship: bool,
    default: Option<Literal<'src>>,
    sample: Option<Literal<'src>>,
    /// The authored times next below and next above the one wanted; with none, the first and last.
    nearest: [Option<f64>; 2],
}

/// The default value of `attribute` in one file, or the sample that is authored at exactly `time`.
///
/// It reads the file once, skips other prims unparsed and builds no index, so it needs less time
/// and memory than a [`Layer`](crate::Layer) for one value. Of two statements for the same value,
/// the last counts. The path may lead through variants, as `/Table{finish=oak}.size` does.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::export::find_value;
///
/// let source = Source::from("#usda 1.0\ndef 'A' { int i = 1; int i.timeSamples = {5: 2}; }\n");
/// let path = "/A.i".parse()?;
/// assert_eq!(find_value(&source, &path, None)?.decode::<i32>()?, 1);
/// assert_eq!(find_value(&source, &path, Some(5.0))?.decode::<i32>()?, 2);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Unresolved`] if there is no such value, with what there is instead;
/// [`ErrorKind::Usage`] unless `attribute` is the absolute path of a property; and the first error
/// of the parser.
pub fn find_value<'src>(
    source: &'src Source,
    attribute: &Path,
    time: Option<f64>,
) -> Result<Literal<'src>> {
    let way: Vec<(NestingStep<'_>, &Path)> = owners(attribute)?
        .into_iter()
        .flat_map(|it| steps_to(it).into_iter().map(move |step| (step, it)))
        .collect();

    let mut found = Findings::default();
    // Of the `open` levels, the outer `on_way` ones are the first steps of the way.
    let (mut open, mut on_way, mut furthest) = (0, 0, 0);
    let mut parser = Parser::new(source);
    while let Some(event) = parser.next().transpose()? {
        let step = match event {
            Event::PrimStart(prim) => NestingStep::Prim(prim.name()),
            Event::VariantSetStart(set) => NestingStep::VariantSet(set.name()),
            Event::VariantStart(variant) => NestingStep::Variant(variant.name()),
            Event::PrimEnd(_) | Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                open -= 1;
                on_way = on_way.min(open);
                continue;
            }
            _ => {
                if (open, on_way) == (way.len(), way.len()) {
                    found.note(source, event, attribute.name(), time);
                }
                continue;
            }
        };
        if on_way == open && way.get(open).is_some_and(|(next, _)| *next == step) {
            on_way += 1;
            furthest = furthest.max(on_way);
        } else if matches!(step, NestingStep::Prim(_)) {
            parser.skip_prim()?;
            continue;
        }
        open += 1;
    }

    let wanted = if time.is_some() { found.sample } else { found.default };
    let missing = way.get(furthest).map(|(_, owner)| *owner);
    wanted.ok_or_else(|| found.why_none(source.name(), missing, attribute, time))
}

/// As [`find_value`], in a layer that is open already, such as that of a crate file.
///
/// # Errors
///
/// [`ErrorKind::Unresolved`] and [`ErrorKind::Usage`], as [`find_value`].
pub fn find_layer_value<'a>(
    layer: &'a Layer,
    attribute: &Path,
    time: Option<f64>,
) -> Result<LazyValue<'a>> {
    let owners = owners(attribute)?;
    let spec = layer.spec(attribute);
    let wanted = spec.and_then(|spec| match time {
        Some(time) => spec.time_samples()?.at(time),
        None => spec.field("default").filter(LazyValue::is_registered),
    });
    wanted.ok_or_else(|| {
        let mut found = Findings::default();
        let siblings = owners.last().and_then(|it| layer.spec(it)).map(|it| it.properties());
        let attributes =
            siblings.into_iter().flatten().filter(|it| it.kind() == SpecKind::Attribute);
        found.neighbours.extend(attributes.map(|it| it.name().as_str()).take(MOST_OFFERED + 1));
        if let Some(spec) = spec {
            found.declaration = Some(spec.location());
            found.is_relationship = spec.kind() == SpecKind::Relationship;
            let times = spec.time_samples().map_or(&[][..], |samples| samples.times());
            times.iter().for_each(|&at| found.note_time(at, time));
        }
        let missing = owners.into_iter().find(|owner| layer.spec(owner).is_none());
        found.why_none(layer.name(), missing, attribute, time)
    })
}

/// The prims and variants that `attribute` is in, from the outermost.
fn owners(attribute: &Path) -> Result<Vec<&Path>> {
    if !(attribute.is_absolute() && attribute.is_property()) {
        let message = format!("<{attribute}> is not the absolute path of an attribute");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    let mut owners = Vec::from_iter(attribute.ancestors());
    owners.retain(|owner| !owner.is_property() && !owner.is_root());
    owners.reverse();
    Ok(owners)
}

fn steps_to(owner: &Path) -> Vec<NestingStep<'_>> {
    match owner.variant_selection() {
        Some((set, variant)) => {
            vec![NestingStep::VariantSet(set.into()), NestingStep::Variant(variant.into())]
        }
        None => vec![NestingStep::Prim(owner.name().into())],
    }
}

impl<'src> Findings<'src> {
    /// Takes in an event from the body of the attribute's prim.
    fn note(&mut self, source: &Source, event: Event<'src>, wanted: &str, time: Option<f64>) {
        let Some(name) = event.property() else { return };
        if name != wanted {
            let is_offered = matches!(event, Event::Attribute(_) | Event::TimeSamplesStart(_));
            if is_offered
                && self.neighbours.len() <= MOST_OFFERED
                && !self.neighbours.contains(&name)
            {
                self.neighbours.push(name);
            }
            return;
        }
        self.declaration.get_or_insert_with(|| source.location(event.span()));
        match event {
            Event::Attribute(attribute) => self.default = attribute.value().or(self.default),
            Event::Relationship(_) => self.is_relationship = true,
            // A second block of samples replaces the first.
            Event::TimeSamplesStart(_) => (self.sample, self.nearest) = (None, [None; 2]),
            Event::TimeSample(sample) if Some(sample.time()) == time => {
                self.sample = Some(sample.value());
            }
            Event::TimeSample(sample) => self.note_time(sample.time(), time),
            _ => {}
        }
    }

    /// Takes in a sample `at` another time than the `wanted` one.
    fn note_time(&mut self, at: f64, wanted: Option<f64>) {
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
    fn why_none(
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
        const HOW: &str = "`Attribute::value` interpolates";
        match (time, self.nearest) {
            _ if self.is_relationship => error("this is a relationship, not an attribute")
                .with_help("`Relationship::targets` gives its targets"),
            (None, [Some(first), Some(last)]) => error("the attribute has no default value")
                .with_help(format!(
                    "name one of its samples with the argument `time`, from {first} to {last}"
                )),
            (None, _) => error("the attribute has no default value"),
            (Some(time), [Some(low), Some(high)]) => {
                no_sample(time).with_help(format!("the nearest are at {low} and {high}; {HOW}"))
            }
            (Some(time), [Some(only), None] | [None, Some(only)]) => {
                no_sample(time).with_help(format!("the nearest is at {only}"))
            }
            (Some(_), [None, None]) => error("the attribute has no time samples")
                .with_help("leave out the argument `time` for its default value"),
        }
    }
}
