//! Turns the events of a text file into specs, as OpenUSD's reader of text does.

use super::index::{FIRST_ROWS, SpecId, Stored};
use super::index_builder::IndexBuilder;
use super::{Backing, Layer};
use crate::check::{Declarations, Declared};
use crate::decode::Literal;
use crate::error::Result;
use crate::parse::event::{Event, Metadata, Property};
use crate::source::Source;
use crate::types::{FastMap, Form, ListPosition, SpecKind, Token, Value};

pub(super) struct EventIndexer {
    pub(super) declarations: Declarations,
    pub(super) builder: IndexBuilder,
    /// Where each spec is declared in the text, by its id.
    pub(super) starts: Vec<usize>,
    /// The property of the last statement.
    property: SpecId,
    /// The time samples read so far of the block that is open.
    samples: Vec<(f64, Stored)>,
    /// Where the last block starts of each variant that has several.
    reopened: FastMap<SpecId, usize>,
    /// Where the listed children of a spec start, by family, if earlier ones were replaced.
    listed_from: FastMap<(SpecId, SpecKind), usize>,
}

impl EventIndexer {
    pub(super) fn new() -> Self {
        let mut starts = Vec::with_capacity(FIRST_ROWS);
        starts.push(0);
        Self {
            declarations: Declarations::new(),
            builder: IndexBuilder::new(),
            starts,
            property: SpecId::ROOT,
            samples: Vec::new(),
            reopened: FastMap::default(),
            listed_from: FastMap::default(),
        }
    }

    /// Forgets the open prims, so that the next event can start one from anywhere in the text.
    #[cfg(feature = "parallel")]
    pub(super) fn restart(&mut self) {
        self.declarations.restart(self.builder.len());
        self.builder.abandon_open_prims();
        self.samples.clear();
        self.reopened.clear();
        self.listed_from.clear();
    }

    /// Whether some spec is left out of the lists of its parent, or may yet be.
    #[cfg(feature = "parallel")]
    #[inline]
    pub(super) fn has_unlisted(&self) -> bool {
        self.builder.has_unlisted() || !self.reopened.is_empty() || !self.listed_from.is_empty()
    }

    #[inline]
    pub(super) fn add(&mut self, event: &Event<'_>) -> Result<()> {
        let (declared, start) = (self.declarations.accept(event)?, event.range().start);
        match (event, declared) {
            (Event::PrimStart(prim), Some(declared)) => {
                let spec = self.declare(declared, SpecKind::Prim, &prim.name(), start);
                self.builder.set_specifier(spec, prim.specifier());
                self.builder.set_type(spec, &prim.type_name().unwrap_or_default(), None);
                self.builder.start_prim();
            }
            (Event::PrimEnd(_), _) => self.builder.end_prim(),
            (Event::VariantSetStart(set), Some(declared)) => {
                self.declare(declared, SpecKind::VariantSet, &set.name(), start);
            }
            (Event::VariantStart(variant), Some(declared)) => {
                let spec = self.declare(declared, SpecKind::Variant, &variant.name(), start);
                // OpenUSD makes no spec of a variant with no name.
                if variant.name().is_empty() {
                    self.builder.unlist(spec);
                }
            }
            (Event::Metadata(field) | Event::Reorder(field), _) => {
                let scope = SpecId(self.declarations.scope() as u32);
                let spec = if event.property().is_some() { self.property } else { scope };
                self.metadata(spec, field, start)?;
            }
            (Event::Relationship(property), Some(declared)) => {
                // `rel a.default` and `rel a.timeSamples` only declare it.
                let targets = property.value().filter(|_| property.suffix().is_none());
                self.property(declared, property, targets);
            }
            (
                Event::Attribute(property)
                | Event::TimeSamplesStart(property)
                | Event::Connections(property)
                | Event::Spline(property),
                Some(declared),
            ) => self.property(declared, property, property.value()),
            (Event::TimeSample(sample), _) => {
                self.samples.push((sample.time(), Stored::text(sample.value().range())));
            }
            (Event::TimeSamplesEnd(_), _) => {
                self.builder.set_samples(self.property, &mut self.samples);
            }
            _ => {}
        }
        self.builder.check_room().map_err(|error| error.at(event.location()))
    }

    /// Adds the spec that a statement at `start` declares, unless an earlier one has.
    #[inline]
    fn declare(&mut self, declared: Declared, kind: SpecKind, name: &str, start: usize) -> SpecId {
        let (spec, parent) = (SpecId(declared.spec as u32), SpecId(declared.parent as u32));
        let is_new = declared.spec == self.builder.len();
        if is_new {
            self.builder.add_spec(parent, kind, name);
            self.starts.push(start);
        }
        // A second block of a variant, or of a variant set, starts its lists of children afresh.
        match (kind, is_new) {
            (SpecKind::Variant, false) => {
                self.starts[declared.spec] = start;
                self.reopened.insert(spec, start);
            }
            (SpecKind::VariantSet, false) => {
                self.starts[declared.spec] = start;
                self.listed_from.insert((spec, SpecKind::Variant), start);
            }
            (SpecKind::Prim | SpecKind::Attribute | SpecKind::Relationship, true) => {
                if let Some(&block) = self.reopened.get(&parent) {
                    self.listed_from.insert((parent, self.builder.data(spec).family()), block);
                }
            }
            _ => {}
        }
        spec
    }

    /// Declares a property, and sets the field that `value` is for.
    #[inline]
    fn property(
        &mut self,
        declared: Declared,
        property: &Property<'_>,
        value: Option<Literal<'_>>,
    ) {
        let is_relationship = property.type_text == "rel";
        let kind = if is_relationship { SpecKind::Relationship } else { SpecKind::Attribute };
        let spec = self.declare(declared, kind, property.name(), property.source_span.start);
        match property.usual_type() {
            Some(ty) => self.builder.set_value_type(spec, ty),
            None if is_relationship => {}
            None => self.builder.set_type(spec, &property.type_name(), property.value_type()),
        }
        self.builder.qualify(spec, property.is_custom(), property.variability());
        self.property = spec;
        // `rel` with the name of an attribute leaves it an attribute, with no targets.
        if let Some(value) = value.filter(|_| self.builder.data(spec).kind == kind) {
            let stored = Stored::text(value.range());
            self.builder.set_property_field(spec, value.form, value.position, stored);
        }
    }

    fn metadata(&mut self, spec: SpecId, field: &Metadata<'_>, start: usize) -> Result<()> {
        let value = field.value();
        match MetadataEffect::of(field) {
            MetadataEffect::Nothing => return Ok(()),
            MetadataEffect::SpecifierOrType => {
                value.to_value().iter().for_each(|it| self.builder.set_specifier_or_type(spec, it));
                return Ok(());
            }
            MetadataEffect::Field => self.add_named_sets(value, start)?,
        }
        let stored = Stored::text(value.range());
        self.builder.set_field(spec, field.name(), value.form, value.position, stored);
        Ok(())
    }

    /// Declares the [`named_sets`] of some metadata.
    #[inline]
    fn add_named_sets(&mut self, names: Literal<'_>, start: usize) -> Result<()> {
        for name in &named_sets(names)? {
            let declared = self.declarations.variant_set(name);
            let owner = SpecId(declared.parent as u32);
            let has_earlier = self.builder.last_open_spec().is_some_and(|last| {
                self.builder.data(last).parent == owner && self.starts[last.0 as usize] < start
            });
            if has_earlier || self.reopened.contains_key(&owner) {
                self.listed_from.insert((owner, SpecKind::VariantSet), start);
            }
            self.declare(declared, SpecKind::VariantSet, name, start);
        }
        Ok(())
    }

    pub(super) fn finish(self, source: &Source) -> Layer {
        let Self { mut builder, starts, listed_from, .. } = self;
        if !listed_from.is_empty() {
            for (spec, &start) in (0..).map(SpecId).zip(&starts).skip(1) {
                let data = builder.data(spec);
                if listed_from.get(&(data.parent, data.family())).is_some_and(|&from| start < from)
                {
                    builder.unlist(spec);
                }
            }
        }
        let backing = Backing::Text { source: source.clone(), starts, partial: None };
        Layer { index: builder.finish(), backing }
    }
}

/// What an entry of metadata does to its spec.
pub(super) enum MetadataEffect {
    Field,
    /// It says what can also stand before the name of a prim.
    SpecifierOrType,
    /// OpenUSD ignores a list with an item twice, and an empty list of sublayers.
    Nothing,
}

impl MetadataEffect {
    #[inline]
    pub(super) fn of(field: &Metadata<'_>) -> Self {
        let value = field.value();
        let has_no_sublayer = || {
            !value.text().trim_start_matches(['[', ' ', '\t', '\r', '\n']).starts_with('@')
                && value.to_value().is_ok_and(|all| all == Value::SubLayers(Vec::new()))
        };
        match (value.form, field.name()) {
            (Form::Unknown, _) => Self::Field,
            (_, "typeName" | "specifier") => Self::SpecifierOrType,
            (Form::List(_), _) if value.repeats_an_item() => Self::Nothing,
            (Form::SubLayers, _) if has_no_sublayer() => Self::Nothing,
            _ => Self::Field,
        }
    }
}

/// The variant sets that the value of some metadata makes. In OpenUSD, `variantSets = [...]` and
/// `add variantSets` also make a spec for each set, with or without variants. These replace any sets
/// that are listed so far.
#[inline]
pub(super) fn named_sets(value: Literal<'_>) -> Result<Vec<Token>> {
    Ok(match (value.form, value.position) {
        (Form::VariantSets, position @ (ListPosition::Explicit | ListPosition::Add)) => {
            match value.to_value()? {
                Value::TokenListOp(names) => names.items(position).to_vec(),
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    })
}
