//! Counts what a layer holds, in one pass over its events or its specs.

use std::borrow::Cow;
use std::collections::BTreeMap;

use usda_stream::{
    Decode, Event, Layer, LazyValue, Literal, Parser, Path, Result, Source, SpecKind,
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
        let mut tally = Self::default();
        // One property can have several statements, so each is counted when its owner ends. These
        // are the names in all open owners, with whether they are relationships, and where each
        // owner's start.
        let (mut properties, mut starts) = (Vec::new(), Vec::new());
        let mut depth = 0;
        let mut parser = Parser::new(source);
        while let Some(event) = parser.next().transpose()? {
            match event {
                Event::PrimStart(prim) => {
                    *tally
                        .prims_by_type
                        .entry(prim.type_name().unwrap_or_default())
                        .or_default() += 1;
                    depth += 1;
                    tally.deepest = tally.deepest.max(depth);
                    starts.push(properties.len());
                }
                Event::VariantSetStart(_) => tally.variant_sets += 1,
                Event::VariantStart(_) => {
                    tally.variants += 1;
                    starts.push(properties.len());
                }
                Event::PrimEnd(_) | Event::VariantEnd(_) => {
                    depth -= usize::from(matches!(event, Event::PrimEnd(_)));
                    let start = starts.pop().unwrap_or_default();
                    tally.add_properties(&mut properties[start..]);
                    properties.truncate(start);
                }
                Event::Attribute(attribute) => {
                    properties.push((attribute.name(), false));
                    if let Some(value) = attribute.value() {
                        tally.add_literal(attribute.name(), value, None, &parser)?;
                    }
                }
                Event::Connections(it) | Event::Spline(it) | Event::TimeSamplesStart(it) => {
                    properties.push((it.name(), false));
                }
                Event::Relationship(relationship) => properties.push((relationship.name(), true)),
                Event::TimeSample(sample) => {
                    tally.time_samples += 1;
                    tally.add_literal(
                        sample.name(),
                        sample.value(),
                        Some(sample.time()),
                        &parser,
                    )?;
                }
                _ => {}
            }
        }
        Ok(tally)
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
                    tally.add_value(spec.name(), &value, time, || spec.path())?;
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

    fn add_properties(&mut self, statements: &mut [(&str, bool)]) {
        statements.sort_unstable();
        for same in statements.chunk_by(PartialEq::eq) {
            let (_, is_relationship) = same[0];
            *if is_relationship { &mut self.relationships } else { &mut self.attributes } += 1;
        }
    }

    fn add_literal(
        &mut self,
        name: &str,
        value: Literal<'_>,
        time: Option<f64>,
        parser: &Parser<'_>,
    ) -> Result<()> {
        // Blocks and edits have the attribute's type too, but hold no elements.
        let is_list = value.text().starts_with('[');
        if is_list { self.add_value(name, &value, time, || parser.path()) } else { Ok(()) }
    }

    fn add_value(
        &mut self,
        name: &str,
        value: &impl Decode,
        time: Option<f64>,
        path: impl Fn() -> Path,
    ) -> Result<()> {
        let Some(ty) = value.value_type().filter(|ty| ty.is_array()) else { return Ok(()) };
        let is_points = name == "points" && ty.scalar().is_real() && ty.width() == 3;
        let elements = if is_points { self.bounds.add(value, ty) } else { value.count() };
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
