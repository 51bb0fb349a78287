//! Events of text, read as OpenUSD's reader of text does.

use std::io::{Seek, Write};

use super::super::events::{MetadataEffect, named_sets};
use super::{ArrayInPieces, CrateWriter, Stored, values};
#[cfg(doc)]
use crate::Writer;
use crate::decode::{ArrayPart, Literal, with_component};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::event::{Event, Metadata, Property};
use crate::scan::Cursor;
use crate::types::{FastMap, Form, ListPosition, Value};
use crate::usdc::OpenArray;
use crate::write::{Block, Declaration};

/// Scenes repeat the same few lists and dictionaries, so the text of each is decoded once. These say
/// how long one may be to be remembered, and how many are.
const LONGEST_REMEMBERED: usize = 512;
const MOST_REMEMBERED: usize = 16 << 10;

/// What some text has been stored as, where it was of this form and at this position.
pub(super) type Memo = FastMap<Box<str>, (Form, ListPosition, Stored)>;

impl<W: Write + Seek> CrateWriter<W> {
    /// Writes one event of a parser or a stream: [`Writer::event`]. Its value is decoded, and so
    /// checked. An array of a stream goes out part by part.
    pub fn event(&mut self, event: Event<'_>) -> Result<()> {
        self.write_event(&event)?;
        if self.lost_comment.is_none() {
            self.lost_comment = comment_in(&event);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn write_event(&mut self, event: &Event<'_>) -> Result<()> {
        self.copy(event).map_err(|error| event.place(error))
    }

    fn copy(&mut self, event: &Event<'_>) -> Result<()> {
        let specs = &mut self.specs;
        match *event {
            Event::Header(_) | Event::Comment(_) => Ok(()),
            Event::PrimStart(prim) => {
                let name = prim.name();
                self.scopes.admit(&Block::Prim, &name, false)?;
                specs.start_prim(prim.specifier(), prim.type_name().as_deref(), &name)?;
                self.scopes.enter(Block::Prim, &name);
                Ok(())
            }
            // A file may open a variant set or a variant again.
            Event::VariantSetStart(set) => {
                let (name, block) = (set.name(), Block::VariantSet { waiting: None });
                self.scopes.admit(&block, &name, true)?;
                specs.start_variant_set(&name)?;
                self.scopes.enter(block, &name);
                Ok(())
            }
            Event::VariantStart(variant) => {
                self.scopes.admit(&Block::Variant, &variant.name(), true)?;
                specs.start_variant(&variant.name())?;
                self.scopes.enter(Block::Variant, &variant.name());
                Ok(())
            }
            Event::Metadata(field) => {
                self.scopes.check_not_left_out(event.property(), || &self.property)?;
                self.scopes.check_metadata_owner(field.owner())?;
                self.copy_field(&field)
            }
            Event::Reorder(order) => {
                self.scopes.order_key(order.name())?;
                self.copy_field(&order).map(|()| self.scopes.end_metadata())
            }
            Event::Attribute(it)
            | Event::Connections(it)
            | Event::Spline(it)
            | Event::Relationship(it) => self.copy_property(it),
            Event::TimeSamplesStart(attribute) => self.open_samples(&attribute.into(), true),
            Event::TimeSample(sample) => self.copy_sample(sample.time(), sample.value()),
            Event::ArrayPart(part) => self.copy_part(part),
            Event::PrimEnd(_)
            | Event::VariantSetEnd(_)
            | Event::VariantEnd(_)
            | Event::TimeSamplesEnd(_) => {
                self.scopes.check_ended_by(event)?;
                self.close()
            }
        }
    }

    fn copy_field(&mut self, field: &Metadata<'_>) -> Result<()> {
        let text = field.value();
        match MetadataEffect::of(field) {
            MetadataEffect::Nothing => return text.verify(),
            MetadataEffect::SpecifierOrType => {
                if !matches!(text.to_value()?, Value::Token(_) | Value::Specifier(_)) {
                    return Ok(());
                }
            }
            MetadataEffect::Field if text.form == Form::SubLayers => {
                return self.specs.set_sublayers(&text.to_value()?);
            }
            MetadataEffect::Field => {}
        }
        let (name, stored) = (self.specs.encoder.token(field.name())?, self.store_text(&text)?);
        self.set_field(field.owner().is_property(), name, stored);
        let (specs, sets) = (&mut self.specs, named_sets(text)?);
        if !sets.is_empty() {
            specs.unlist_variant_sets();
        }
        sets.iter().try_for_each(|set| specs.start_variant_set(set).and_then(|()| specs.end()))
    }

    fn copy_property(&mut self, property: Property<'_>) -> Result<()> {
        let declaration = Declaration::from(property);
        self.scopes.check_place_of_property()?;
        let stored = match property.value() {
            // `rel a.default` only declares it.
            Some(text) if property.suffix().is_some() => text.verify().map(|()| None)?,
            Some(text) if text.is_in_parts() => {
                return self.add_property(&declaration, true).map(|_| self.open_parts(&text, None));
            }
            Some(text) => Some((self.specs.property_field(text.form)?, self.store_text(&text)?)),
            None => None,
        };
        let is_of_its_kind = self.add_property(&declaration, true)?;
        if let Some((name, stored)) = stored.filter(|_| is_of_its_kind) {
            self.set_field(true, name, stored);
        }
        Ok(())
    }

    fn copy_sample(&mut self, time: f64, text: Literal<'_>) -> Result<()> {
        if text.form != self.scopes.sample_form()? {
            return self.time_sample(time, text);
        }
        if text.is_in_parts() {
            self.open_parts(&text, Some(time));
            return Ok(());
        }
        self.store_text(&text).map(|(value, _)| self.specs.add_sample(time, value))
    }

    fn store_text(&mut self, literal: &Literal<'_>) -> Result<Stored> {
        if let Some(stored) = values::store_plain(&mut self.specs.encoder, literal) {
            return Ok((stored?, None));
        }
        let (text, Literal { form, position, .. }) = (literal.text(), *literal);
        let is_short = text.len() <= LONGEST_REMEMBERED;
        if let Some(known) = is_short.then(|| self.memo.get(text)).flatten()
            && (known.0, known.1) == (form, position)
        {
            return Ok(known.2.clone());
        }
        let (value, depends_on_place) = values::read(literal, self.scopes.path())?;
        let stored = self.store(value, form, position)?;
        if is_short && !depends_on_place {
            if self.memo.len() == MOST_REMEMBERED {
                self.memo.clear();
            }
            self.memo.insert(text.into(), (form, position, stored.clone()));
        }
        Ok(stored)
    }

    /// Starts the array of a stream whose `[` is `start`.
    fn open_parts(&mut self, start: &Literal<'_>, time: Option<f64>) {
        let (elements, next_part) = (start.form.value_type().map(OpenArray::new), start.span().end);
        self.array = elements.map(|elements| ArrayInPieces { elements, time, next_part });
        self.scopes.enter(Block::Parts, "");
    }

    fn copy_part(&mut self, part: ArrayPart<'_>) -> Result<()> {
        // With no array open, the filter has left out its statement.
        let (Block::Parts, Some(array)) = (self.scopes.block(), &mut self.array) else {
            return Ok(());
        };
        if part.span().start != array.next_part {
            return Err(self.scopes.misuse("a part of the array was left out before this one"));
        }
        let (encoder, scalar) = (&mut self.specs.encoder, part.value_type().scalar());
        if scalar.is_numeric() {
            with_component!(scalar, C => {
                let mut components = Vec::<C>::new();
                part.decode_into(&mut components)?;
                encoder.push_numbers(&mut array.elements, &components)?;
            });
        } else {
            part.decode_strs(|text| encoder.push_text(&mut array.elements, &text))?;
        }
        array.next_part = part.span().end;
        if part.is_last() { self.close() } else { Ok(()) }
    }
}

/// The warning for the first comment that `event` is or has in it.
pub(super) fn comment_in(event: &Event<'_>) -> Option<Error> {
    let (source, span) = (event.source(), event.range());
    let comment = match event {
        Event::Header(_) => None,
        Event::Comment(_) => Some(span),
        _ => Cursor::new(source, span.start).find_comment(span.end),
    };
    let message = "comments are left out: a crate file has no place for them";
    comment.map(|span| Error::new(ErrorKind::Unsupported, message).at(source.location(span)))
}
