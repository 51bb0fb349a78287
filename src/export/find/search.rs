//! Follows events to the statements of one attribute.

use std::borrow::Cow;
use std::io::Read;

use super::findings::Findings;
use crate::error::{Error, ErrorKind, Result};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::stream::StreamReader;
use crate::types::Path;

/// One level of nesting on the way to an attribute.
#[derive(PartialEq)]
enum NestingStep<'a> {
    Prim(Cow<'a, str>),
    VariantSet(Cow<'a, str>),
    Variant(Cow<'a, str>),
}

/// What to do after an event.
enum Next {
    Event,
    SkipPrim,
    Stop(Outcome),
}

/// What an event means for the value.
#[derive(PartialEq)]
pub(super) enum Outcome {
    /// Its value is the one wanted, unless a later statement replaces it.
    TakeValue,
    /// A block of samples starts, so a sample that was taken no longer counts.
    DropValue,
}

pub(super) struct Search {
    attribute: Path,
    time: Option<f64>,
    /// Each step, and the owner that it belongs to.
    way: Vec<(NestingStep<'static>, Path)>,
    /// Of the `open` levels, the outer `on_way` ones are the first steps of the way.
    open: usize,
    on_way: usize,
    furthest: usize,
    found: Findings,
}

impl Search {
    pub(super) fn new(attribute: &Path, time: Option<f64>) -> Result<Self> {
        let owners = owners(attribute)?.into_iter();
        let way =
            owners.flat_map(|owner| steps_to(owner).into_iter().map(|it| (it, owner.clone())));
        let way = way.collect();
        Ok(Self {
            attribute: attribute.clone(),
            time,
            way,
            open: 0,
            on_way: 0,
            furthest: 0,
            found: Findings::default(),
        })
    }

    /// Reads on to the next event that gives the value or takes it away. `None` at the end.
    pub(super) fn next_in_text<'src>(
        &mut self,
        parser: &mut Parser<'src>,
    ) -> Result<Option<(Outcome, Event<'src>)>> {
        while let Some(event) = parser.next().transpose()? {
            match self.visit(event) {
                Next::Event => {}
                Next::SkipPrim => parser.skip_prim()?,
                Next::Stop(outcome) => return Ok(Some((outcome, event))),
            }
        }
        Ok(None)
    }

    /// The same in a stream, whose last event it then is.
    pub(super) fn next_in_stream(
        &mut self,
        reader: &mut StreamReader<impl Read>,
    ) -> Result<Option<Outcome>> {
        while let Some(event) = reader.next_event()? {
            match self.visit(event) {
                Next::Event => {}
                Next::SkipPrim => reader.skip_prim(),
                Next::Stop(outcome) => return Ok(Some(outcome)),
            }
        }
        Ok(None)
    }

    fn visit(&mut self, event: Event<'_>) -> Next {
        let step = match event {
            Event::PrimStart(prim) => NestingStep::Prim(prim.name()),
            Event::VariantSetStart(set) => NestingStep::VariantSet(set.name()),
            Event::VariantStart(variant) => NestingStep::Variant(variant.name()),
            Event::PrimEnd(_) | Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                self.open = self.open.saturating_sub(1);
                self.on_way = self.on_way.min(self.open);
                return Next::Event;
            }
            _ if [self.open, self.on_way] == [self.way.len(); 2] => return self.in_owner(event),
            _ => return Next::Event,
        };
        if self.on_way == self.open
            && self.way.get(self.open).is_some_and(|(next, _)| *next == step)
        {
            self.on_way += 1;
            self.furthest = self.furthest.max(self.on_way);
        } else if matches!(step, NestingStep::Prim(_)) {
            return Next::SkipPrim;
        }
        self.open += 1;
        Next::Event
    }

    /// Takes in an event from the body of the attribute's prim.
    fn in_owner(&mut self, event: Event<'_>) -> Next {
        let Some(name) = event.property() else { return Next::Event };
        if name != self.attribute.name() {
            if matches!(event, Event::Attribute(_) | Event::TimeSamplesStart(_)) {
                self.found.note_neighbour(name);
            }
            return Next::Event;
        }
        self.found.declaration.get_or_insert_with(|| event.location());
        match (event, self.time) {
            (Event::Attribute(it), None) if it.value().is_some() => {
                return Next::Stop(Outcome::TakeValue);
            }
            (Event::Relationship(_), _) => self.found.is_relationship = true,
            // A second block of samples replaces the first.
            (Event::TimeSamplesStart(_), time) => {
                self.found.nearest = [None; 2];
                return time.map_or(Next::Event, |_| Next::Stop(Outcome::DropValue));
            }
            (Event::TimeSample(it), Some(time)) if it.time() == time => {
                return Next::Stop(Outcome::TakeValue);
            }
            (Event::TimeSample(it), time) => self.found.note_time(it.time(), time),
            _ => {}
        }
        Next::Event
    }

    /// Why `file` has no such value, after its last event.
    pub(super) fn why_none(self, file: &str) -> Error {
        let missing = self.way.get(self.furthest).map(|(_, owner)| owner);
        self.found.why_none(file, missing, &self.attribute, self.time)
    }
}

/// The prims and variants that `attribute` is in, from the outermost.
pub(super) fn owners(attribute: &Path) -> Result<Vec<&Path>> {
    if !(attribute.is_absolute() && attribute.is_property()) {
        let message = format!("<{attribute}> is not the absolute path of an attribute");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    let mut owners = Vec::from_iter(attribute.ancestors());
    owners.retain(|owner| !owner.is_property() && !owner.is_root());
    owners.reverse();
    Ok(owners)
}

fn steps_to(owner: &Path) -> Vec<NestingStep<'static>> {
    let own = |name: &str| Cow::Owned(name.to_owned());
    match owner.variant_selection() {
        Some((set, variant)) => {
            vec![NestingStep::VariantSet(own(set)), NestingStep::Variant(own(variant))]
        }
        None => vec![NestingStep::Prim(own(owner.name()))],
    }
}
