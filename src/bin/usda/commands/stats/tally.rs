//! Counts what a layer holds, in one pass over its events or its specs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;

use usda_stream::{
    Decode, Event, Layer, LazyValue, Literal, Parser, Path, Result, Source, SpecKind, StreamReader,
    ValueType,
};

use super::bounds::PointBounds;
use crate::io::hierarchy;

const LARGEST_KEPT: usize = 5;

#[derive(Debug, Default)]
pub(super) struct Tally<'src> {
    /// Prims with no type are under the empty name.
    pub(super) prims_by_type: BTreeMap<Cow<'src, str>, usize>,
    pub(super) deepest: usize,
    pub(super) variant_sets: usize,
    pub(super) variants: usize,
    pub(super) attributes: usize,
    pub(super) relationships: usize,
    pub(super) time_samples: usize,
    pub(super) arrays_by_type: BTreeMap<&'static str, Sizes>,
    /// The largest first.
    pub(super) largest: Vec<Array>,
    pub(super) bounds: PointBounds,
    /// The prims that are open.
    depth: usize,
    /// One property can have several statements, so each is counted when its owner ends. These are
    /// the names in all open owners, with whether they are relationships, and where each owner's start.
    statements: Vec<(Cow<'src, str>, bool)>,
    starts: Vec<usize>,
}

/// What a value is to its attribute.
#[derive(Clone, Copy)]
struct Role {
    is_named_points: bool,
    time: Option<f64>,
}

impl Role {
    fn new(name: &str, time: Option<f64>) -> Self {
        Self { is_named_points: name == "points", time }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    pub(super) arrays: usize,
    pub(super) elements: usize,
}

#[derive(Debug)]
pub(super) struct Array {
    pub(super) path: Path,
    pub(super) type_name: &'static str,
    pub(super) time: Option<f64>,
    pub(super) elements: usize,
}

impl<'src> Tally<'src> {
    pub(super) fn of_text(source: &'src Source) -> Result<Self> {
        let (mut tally, mut parser) = (Self::default(), Parser::new(source));
        while let Some(event) = parser.next().transpose()? {
            if let Some(role) = tally.add_event(event, |name| name)
                && let Some(value) = event.value()
            {
                let measured = tally.measure(role, &value);
                tally.add_array(role, measured, || parser.path())?;
            }
        }
        Ok(tally)
    }

    pub(super) fn of_stream(reader: &mut StreamReader<impl Read + Send>) -> Result<Self> {
        let mut tally = Self::default();
        while let Some(event) = reader.next_event()? {
            if let Some(role) = tally.add_event(event, |name| name.into_owned().into())
                && let Some(value) = reader.value()
            {
                let measured = tally.measure(role, &value);
                tally.add_array(role, measured, || reader.path())?;
            }
        }
        Ok(tally)
    }

    /// Counts `event`, and says what its value is if that is a list. `keep` makes a name outlast the
    /// event.
    #[inline]
    fn add_event<'event>(
        &mut self,
        event: Event<'event>,
        keep: impl Fn(Cow<'event, str>) -> Cow<'src, str>,
    ) -> Option<Role> {
        // Blocks and edits have the attribute's type too, but hold no elements.
        let is_list = |value: &Literal<'_>| value.text().starts_with('[');
        match event {
            Event::PrimStart(prim) => {
                let type_name = keep(prim.type_name().unwrap_or_default());
                *self.prims_by_type.entry(type_name).or_default() += 1;
                self.depth += 1;
                self.deepest = self.deepest.max(self.depth);
                self.starts.push(self.statements.len());
            }
            Event::VariantSetStart(_) => self.variant_sets += 1,
            Event::VariantStart(_) => {
                self.variants += 1;
                self.starts.push(self.statements.len());
            }
            Event::PrimEnd(_) | Event::VariantEnd(_) => {
                self.depth -= usize::from(matches!(event, Event::PrimEnd(_)));
                self.add_properties();
            }
            Event::Attribute(it) => {
                self.statements.push((keep(it.name().into()), false));
                return it.value().filter(is_list).map(|_| Role::new(it.name(), None));
            }
            Event::Connections(it) | Event::Spline(it) | Event::TimeSamplesStart(it) => {
                self.statements.push((keep(it.name().into()), false));
            }
            Event::Relationship(it) => self.statements.push((keep(it.name().into()), true)),
            Event::TimeSample(it) => {
                self.time_samples += 1;
                return is_list(&it.value()).then(|| Role::new(it.name(), Some(it.time())));
            }
            _ => {}
        }
        None
    }

    pub(super) fn of_layer(layer: &'src Layer) -> Result<Self> {
        let mut tally = Self::default();
        for (spec, depth) in hierarchy::specs(layer) {
            match spec.kind() {
                SpecKind::Prim => {
                    let type_name = spec.type_name().map_or("", |name| name.as_str());
                    *tally.prims_by_type.entry(type_name.into()).or_default() += 1;
                    tally.deepest = tally.deepest.max(depth.prims);
                }
                SpecKind::VariantSet => tally.variant_sets += 1,
                SpecKind::Variant => tally.variants += 1,
                SpecKind::Attribute => tally.attributes += 1,
                SpecKind::Relationship => tally.relationships += 1,
                _ => {}
            }
            let default = spec.field("default").map(|value| (None, value));
            let samples = spec.time_samples().into_iter().flat_map(|samples| samples.iter());
            for (time, value) in default.into_iter().chain(samples.map(|(at, it)| (Some(at), it))) {
                tally.time_samples += usize::from(time.is_some());
                if has_elements(value) {
                    let role = Role::new(spec.name(), time);
                    let measured = tally.measure(role, &value);
                    tally.add_array(role, measured, || spec.path())?;
                }
            }
        }
        Ok(tally)
    }

    pub(super) fn prims(&self) -> usize {
        self.prims_by_type.values().sum()
    }

    pub(super) fn all_arrays(&self) -> Sizes {
        let sum = |part: fn(&Sizes) -> usize| self.arrays_by_type.values().map(part).sum();
        Sizes { arrays: sum(|it| it.arrays), elements: sum(|it| it.elements) }
    }

    /// Counts the properties of the owner that has ended.
    fn add_properties(&mut self) {
        let start = self.starts.pop().unwrap_or_default();
        self.statements[start..].sort_unstable();
        for same in self.statements[start..].chunk_by(PartialEq::eq) {
            let (_, is_relationship) = same[0];
            *if is_relationship { &mut self.relationships } else { &mut self.attributes } += 1;
        }
        self.statements.truncate(start);
    }

    /// The type and the length of `value`, if it is an array. Points go into the bounds.
    fn measure(&mut self, role: Role, value: &impl Decode) -> Option<(ValueType, Result<usize>)> {
        let ty = value.value_type().filter(|ty| ty.is_array())?;
        let is_points = role.is_named_points && ty.scalar().is_real() && ty.width() == 3;
        Some((ty, if is_points { self.bounds.add(value, ty) } else { value.count() }))
    }

    fn add_array(
        &mut self,
        Role { time, .. }: Role,
        measured: Option<(ValueType, Result<usize>)>,
        path: impl Fn() -> Path,
    ) -> Result<()> {
        let Some((ty, elements)) = measured else { return Ok(()) };
        let elements = elements.map_err(|error| error.with_subject(path()))?;

        let sizes = self.arrays_by_type.entry(ty.name()).or_default();
        sizes.arrays += 1;
        sizes.elements += elements;
        let rank = self.largest.partition_point(|other| other.elements >= elements);
        if rank < LARGEST_KEPT {
            let array = Array { path: path(), type_name: ty.name(), time, elements };
            self.largest.insert(rank, array);
            self.largest.truncate(LARGEST_KEPT);
        }
        Ok(())
    }
}

fn has_elements(value: LazyValue<'_>) -> bool {
    !(value.is_block() || value.is_animation_block() || value.is_array_edit())
}
