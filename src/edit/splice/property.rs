//! The difference in a property, which may be spread over several statements.

use super::fields::{self, MetadataEdit, Remainder, prefix};
use super::outline::{Field, PropertyStatement};
use super::samples;
use super::splices::{Piece, Splices};
use crate::error::Span;
use crate::{LazyValue, ListPosition, Result, Spec, SpecKind};

/// One of the statements that a member of a body is going to have.
pub(super) enum Part<'a> {
    Old(Span),
    New(Vec<Piece<'a>>),
}

/// Splices the `old` statements of a property that has changed. Returns those that it needs now, or
/// `None` if it has to be written anew.
pub(super) fn update<'a>(
    spec: Spec<'a>,
    old: &[PropertyStatement<'a>],
    splices: &mut Splices<'a>,
) -> Result<Option<Vec<Part<'a>>>> {
    if !old.iter().all(|statement| is_regular(spec, statement)) {
        return Ok(None);
    }
    let mut edit = PropertyEdit {
        spec,
        old,
        declaration: spec.declaration()?.to_string(),
        is_needed: vec![true; old.len()],
        first: None,
        added: Vec::new(),
    };
    let mut metadata = MetadataEdit::new(spec, old.iter().map(|it| &it.metadata));
    for name in spec.unedited().changed_fields() {
        match suffix_of(spec.kind(), name) {
            Some(suffix) => edit.update_field(name, suffix, splices)?,
            None => metadata.update(name, splices)?,
        }
    }
    if spec.unedited().has_other_samples() {
        edit.update_samples(splices)?;
    }
    if let Some(parentheses) = metadata.finish(splices) {
        edit.add_parentheses(parentheses, splices);
    }
    Ok(Some(edit.finish(splices)))
}

/// Whether a statement agrees with the others, and has none of the suffixes of old relationships.
fn is_regular(spec: Spec<'_>, PropertyStatement { property, .. }: &PropertyStatement<'_>) -> bool {
    (property.type_text == "rel") == (spec.kind() == SpecKind::Relationship)
        && property.suffix().is_none()
        && property.variability() == spec.unedited().declared().variability
}

/// What follows the name in a statement about `field`, unless that is metadata.
fn suffix_of(kind: SpecKind, field: &str) -> Option<&'static str> {
    match (kind, field) {
        (SpecKind::Attribute, "default") | (SpecKind::Relationship, "targetPaths") => Some(""),
        (SpecKind::Attribute, "connectionPaths") => Some(".connect"),
        (SpecKind::Attribute, "spline") => Some(".spline"),
        _ => None,
    }
}

struct PropertyEdit<'a, 'b> {
    spec: Spec<'a>,
    old: &'b [PropertyStatement<'a>],
    declaration: String,
    /// False for an old statement whose value has gone.
    is_needed: Vec<bool>,
    /// A new statement that can have metadata, and so goes before the old ones.
    first: Option<Vec<Piece<'a>>>,
    added: Vec<Vec<Piece<'a>>>,
}

impl<'a> PropertyEdit<'a, '_> {
    fn update_field(&mut self, name: &str, suffix: &str, splices: &mut Splices<'a>) -> Result<()> {
        let old = self.old.iter().enumerate().filter_map(|(index, statement)| {
            let value = statement.property.value()?;
            Some((index, Field { name: value.form.property_field().unwrap_or("default"), value }))
        });
        let Remainder { unused, missing, .. } = fields::update(self.spec, name, old, splices)?;
        for index in unused {
            let PropertyStatement { span, name, metadata, is_plain, .. } = &self.old[index];
            self.is_needed[index] = metadata.block.is_some();
            if *is_plain {
                splices.cut(name.end..metadata.head.end, span.start);
            }
        }
        missing.into_iter().for_each(|value| self.add(suffix, value, splices));
        Ok(())
    }

    fn add(&mut self, suffix: &str, value: LazyValue<'a>, splices: &mut Splices<'a>) {
        let is_plain = suffix.is_empty() && value.position() == ListPosition::Explicit;
        let assignment = [Piece::text(" = "), Piece::Value(self.spec, value)];
        // Any plain statement with a value would have been used.
        if let Some(bare) = self.old.iter().rfind(|it| is_plain && it.is_plain) {
            return splices.insert(bare.name.end, bare.span.start, assignment.into());
        }
        let head = format!("{}{}{suffix}", prefix(value.position()), self.declaration);
        let statement = [Piece::text(head)].into_iter().chain(assignment).collect();
        if is_plain { self.first = Some(statement) } else { self.added.push(statement) }
    }

    fn update_samples(&mut self, splices: &mut Splices<'a>) -> Result<()> {
        // A later block replaces an earlier one.
        let (mut last, old) = (None, self.old);
        let may_stay = self.spec.time_samples().is_some() && self.spec.unedited().has_same_type();
        for (index, samples) in
            (0..).zip(old).filter_map(|(at, it)| Some((at, it.samples.as_ref()?)))
        {
            self.is_needed[index] = may_stay;
            last = Some((index, samples));
        }
        match (last, self.spec.time_samples()) {
            (Some((index, old)), Some(new)) => {
                self.is_needed[index] = true;
                samples::update(self.spec, old, new, splices)?;
            }
            (None, Some(new)) => {
                let mut statement =
                    vec![Piece::text(format!("{}.timeSamples = ", self.declaration))];
                statement.extend(samples::block(self.spec, new));
                self.added.push(statement);
            }
            (_, None) => {}
        }
        Ok(())
    }

    fn add_parentheses(&mut self, parentheses: Vec<Piece<'a>>, splices: &mut Splices<'a>) {
        match self.old.iter().rposition(|it| it.is_plain) {
            Some(index) => {
                self.is_needed[index] = true;
                splices.insert(self.old[index].span.end, self.old[index].span.start, parentheses);
            }
            None => {
                let bare = || vec![Piece::text(self.declaration.clone())];
                self.first.get_or_insert_with(bare).extend(parentheses);
            }
        }
    }

    fn finish(mut self, splices: &mut Splices<'a>) -> Vec<Part<'a>> {
        let mut replaces_first = None;
        if !self.is_needed[0] && !self.can_do_without_first(splices) {
            self.is_needed[0] = true;
            let new = self
                .first
                .take()
                .or_else(|| (!self.added.is_empty()).then(|| self.added.remove(0)));
            replaces_first = Some(new.unwrap_or(vec![Piece::text(self.declaration.clone())]));
        }
        let mut parts = Vec::from_iter(self.first.take().map(Part::New));
        let needed = self.old.iter().zip(&self.is_needed).filter(|(_, it)| **it).map(|it| it.0);
        let loses_custom = self.spec.is_custom()
            && replaces_first.is_none()
            && !needed.clone().any(|it| it.property.is_custom());
        for statement in needed {
            match replaces_first.take() {
                Some(new) => splices.replace(statement.span.clone(), statement.span.start, new),
                None => self.redeclare(statement, loses_custom, splices),
            }
            parts.push(Part::Old(statement.span.clone()));
        }
        parts.extend(self.added.into_iter().map(Part::New));
        parts
    }

    /// The first statement gives the property its place among the others. Only the one right after it
    /// can take that over.
    fn can_do_without_first(&self, splices: &Splices<'a>) -> bool {
        let [first, second, ..] = self.old else { return false };
        let mut cursor = splices.lines.cursor(splices.lines.after_separator(first.span.end));
        let adjoins = cursor.lines().is_ok() && cursor.at == second.span.start;
        adjoins && self.is_needed[1]
    }

    fn redeclare(
        &self,
        old: &PropertyStatement<'a>,
        loses_custom: bool,
        splices: &mut Splices<'a>,
    ) {
        let (spec, start) = (self.spec, old.span.start);
        if loses_custom || spec.declared() != spec.unedited().declared() {
            let head = prefix(old.property.position()) + &self.declaration;
            splices.replace(start..old.name.end, start, vec![Piece::text(head)]);
        } else if spec.name() != spec.unedited().name() {
            splices.replace(old.name.clone(), start, vec![Piece::text(spec.name().as_str())]);
        }
    }
}
