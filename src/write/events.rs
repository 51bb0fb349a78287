//! Events back to text.

use std::io::Write;

use super::lines::{Head, Spacing};
use super::prepared::Prepared;
use super::properties::Statement;
use super::scope::Block;
use super::writable::Data;
use super::{Declaration, Writer};
use crate::decode::Literal;
use crate::error::Result;
use crate::parse::event::{Comment, CommentPosition, Event, Metadata, Property};
use crate::types::Form;

impl<W: Write> Writer<W> {
    /// Writes an event of a [`Parser`](crate::Parser).
    ///
    /// The value in it is copied, and neither converted nor checked: [`check`](crate::check) the
    /// source first if it may be bad. Any whole prim, variant or property may be left out, and so
    /// may any single metadata entry, time sample or comment. The [parts](Event::ArrayPart) of an
    /// array in a stream go with their statement: after it they all have to follow, and without it
    /// they are ignored.
    ///
    /// ```
    /// use usda_stream::{Parser, Source, Writer};
    ///
    /// let source = Source::from("#usda 1.0\ndef \"A\" { int keep = 1; int drop = 2 (doc = ''); }\n");
    /// let mut writer = Writer::new(Vec::new());
    /// for event in Parser::new(&source).comments(true) {
    ///     let event = event?;
    ///     if event.property() != Some("drop") {
    ///         writer.event(event)?;
    ///     }
    /// }
    /// assert_eq!(writer.finish()?, b"#usda 1.0\n\ndef \"A\"\n{\n    int keep = 1\n}\n");
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if the event cannot stand here, and
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if it repeats a prim or changes the type
    /// of a property.
    pub fn event(&mut self, event: Event<'_>) -> Result<()> {
        self.copy(event, spacing(&event)).map_err(|error| event.place(error))
    }

    fn copy(&mut self, event: Event<'_>, spacing: Spacing) -> Result<()> {
        match event {
            Event::Header(header) => self.header(header.version()),
            Event::Comment(comment) => self.copy_comment(comment, spacing),
            Event::PrimStart(prim) => {
                self.scopes.admit(&Block::Prim, &prim.name(), false)?;
                self.prim(prim.specifier(), prim.type_name().as_deref(), &prim.name(), spacing)
            }
            // A file may open a variant set or a variant again.
            Event::VariantSetStart(set) => {
                self.scopes.admit(&Block::VariantSet { waiting: None }, &set.name(), true)?;
                self.variant_set(&set.name(), spacing)
            }
            Event::VariantStart(variant) => {
                self.scopes.admit(&Block::Variant, &variant.name(), true)?;
                self.variant(&variant.name(), spacing)
            }
            Event::Metadata(field) => {
                self.check_property(event.property())?;
                self.copy_metadata(field, spacing)
            }
            Event::Reorder(order) => {
                let (_, keyword) = self.scopes.order_key(order.name())?;
                self.order(keyword, &Prepared::Copied(order.value()), spacing)
            }
            Event::Attribute(property) => self.copy_property(property, "", spacing),
            Event::Connections(property) => self.copy_property(property, ".connect", spacing),
            Event::Spline(property) => self.copy_property(property, ".spline", spacing),
            Event::Relationship(property) => {
                self.copy_property(property, property.suffix().unwrap_or_default(), spacing)
            }
            Event::TimeSamplesStart(property) => {
                self.samples(&property.into(), Statement::copied(spacing))
            }
            Event::TimeSample(sample) => {
                let (form, value) = (self.scopes.sample_form()?, sample.value());
                if value.form == form && value.is_in_parts() {
                    self.sample_time(sample.time(), spacing)?;
                    self.start_parts(value, true)
                } else if value.form == form {
                    self.sample(sample.time(), &Prepared::Copied(value), spacing)
                } else {
                    self.time_sample(sample.time(), value)
                }
            }
            Event::ArrayPart(part) => self.copy_part(part),
            Event::PrimEnd(_)
            | Event::VariantSetEnd(_)
            | Event::VariantEnd(_)
            | Event::TimeSamplesEnd(_) => {
                self.scopes.check_ended_by(&event)?;
                self.close()
            }
        }
    }

    fn copy_comment(&mut self, comment: Comment<'_>, spacing: Spacing) -> Result<()> {
        let spacing = if comment.is_trailing() { Spacing::Trailing } else { spacing };
        let property = Event::Comment(comment).property();
        match (comment.position(), self.lines.head) {
            (CommentPosition::BeforeMetadata, Some(Head::Bare(owner))) if !owner.is_property() => {}
            (CommentPosition::InMetadata, Some(head))
                if head.owner().is_property() == property.is_some()
                    && self.check_property(property).is_ok() =>
            {
                self.lines.open_head()?;
            }
            _ => return self.body_comment(comment.text(), spacing),
        }
        self.lines.comment(comment.text(), spacing)
    }

    fn check_property(&self, name: Option<&str>) -> Result<()> {
        self.scopes.check_not_left_out(name, || self.property_name())
    }

    fn copy_metadata(&mut self, field: Metadata<'_>, spacing: Spacing) -> Result<()> {
        if self.scopes.require_metadata_owner()? != field.owner() {
            return Err(self
                .scopes
                .misuse("this metadata does not follow the kind of thing that had it"));
        }
        self.entry(field.position(), field.keyword(), &Prepared::Copied(field.value()), spacing)
    }

    fn copy_property(
        &mut self,
        property: Property<'_>,
        suffix: &str,
        spacing: Spacing,
    ) -> Result<()> {
        let declaration = Declaration::from(property);
        let statement = Statement { suffix, ..Statement::copied(spacing) };
        // OpenUSD refuses `<>` as a target, and an edit with no targets. Neither says anything.
        if let Some(paths) = property.value()
            && matches!(paths.form, Form::Paths(_))
            && (paths.text().contains("<>") || !paths.text().contains('<'))
            && let data = Data::Literal(paths)
            && let Ok(statements) = self.slot(paths.form).prepare(&data)
        {
            return self.assign_prepared(&declaration, statement, &statements);
        }
        if let Some(array) = property.value().filter(Literal::is_in_parts) {
            self.property(&declaration, Statement { suffix: " = ", ..statement })?;
            return self.start_parts(array, false);
        }
        let value = property.value().map(Prepared::Copied);
        let (position, value) = (property.position(), value.as_ref());
        self.property(&declaration, Statement { position, value, ..statement })
    }
}

/// Whether the author left a blank line before `event`.
fn spacing(event: &Event<'_>) -> Spacing {
    let before = &event.source().text().as_bytes()[..event.range().start];
    let blanks = before.iter().rev().take_while(|byte| byte.is_ascii_whitespace());
    match blanks.filter(|&&byte| byte == b'\n').nth(1) {
        Some(_) => Spacing::BlankLine,
        None => Spacing::Line,
    }
}
