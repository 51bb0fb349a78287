//! The difference in a body: which members it has, in which order, and its `reorder` statements.

use super::alignment::keep_rising;
use super::block::{BlockEdit, NewItem, Spacing};
use super::fields::{self, Remainder};
use super::head::is_order;
use super::members::Members;
use super::outline::{Container, Statement};
use super::property::Part;
use super::splices::{Piece, Splices};
use crate::{LazyValue, ListPosition, Result, Spec, SpecKind, Value};

/// New members that go to one place come in this order.
const FAMILIES: [SpecKind; 4] =
    [SpecKind::Attribute, SpecKind::Prim, SpecKind::VariantSet, SpecKind::Variant];

pub(super) fn update<'a>(
    container: &Container<'a>,
    members: &mut Members<'a>,
    splices: &mut Splices<'a>,
) -> Result<()> {
    let mut body = Body { container, edit: BlockEdit::new(&container.body) };
    for (index, statement) in container.statements.iter().enumerate() {
        if let Statement::Member(_) = statement {
            body.edit.remove(index);
        }
    }
    body.update_orders(splices)?;
    FAMILIES.into_iter().for_each(|family| body.arrange(family, members, splices));
    match container.spec.kind() == SpecKind::VariantSet && body.edit.empties() {
        // Not even a space may stand in an empty set.
        true => splices.cut(container.body.inside.clone(), container.body.inside.start - 1),
        false => body.edit.finish(splices),
    }
    Ok(())
}

struct Body<'a, 'b> {
    container: &'b Container<'a>,
    /// It removes each statement about a member, until that is found to stay.
    edit: BlockEdit<'a, 'b>,
}

impl<'a> Body<'a, '_> {
    fn update_orders(&mut self, splices: &mut Splices<'a>) -> Result<()> {
        let Container { spec, statements, .. } = self.container;
        for name in spec.unedited().changed_fields().into_iter().filter(|it| is_order(*spec, it)) {
            let old = statements.iter().enumerate().filter_map(|(index, statement)| {
                if let Statement::Order(field) = statement { Some((index, **field)) } else { None }
            });
            let Remainder { unused, missing, .. } = fields::update(*spec, name, old, splices)?;
            unused.into_iter().for_each(|index| self.edit.remove(index));
            let head = match (spec.kind(), name) {
                (SpecKind::Layer, _) => "reorder rootPrims = ",
                (_, "primOrder") => "reorder nameChildren = ",
                _ => "reorder properties = ",
            };
            for value in missing {
                self.edit
                    .insert(0, NewItem::new(vec![Piece::text(head), Piece::Value(*spec, value)]));
            }
        }
        Ok(())
    }

    /// Puts the members of one family in their order, which is that of their first statements.
    fn arrange(&mut self, family: SpecKind, members: &mut Members<'a>, splices: &Splices<'a>) {
        let spec = self.container.spec;
        let own = spec.members().filter(|it| it.family_kind() == family);
        let own =
            Vec::from_iter(own.filter(|&it| members.has_text(it) || needs_statement(spec, it)));
        let own = Vec::from_iter(own.into_iter().map(|it| (it, members.parts(it))));
        let first_index =
            |(_, parts): &(_, Vec<Part<'_>>)| parts.iter().find_map(|it| self.old_index(it));
        let mut old_indices = Vec::from_iter(own.iter().map(first_index));
        keep_rising(&mut old_indices);

        let (spacing, end) = (self.spacing(family, splices), self.end_of(family));
        let last_kept = old_indices.iter().rposition(Option::is_some);
        let mut next = old_indices.iter().find_map(|old_index| *old_index).unwrap_or(end);
        for (index, ((member, parts), old_index)) in own.into_iter().zip(old_indices).enumerate() {
            // A property's further statements stay where they are, even after those of others. So
            // `at` is where its next new one goes, and `next` is where the next member does.
            let mut at = old_index.unwrap_or(next);
            next = at;
            for part in parts {
                match self.old_index(&part).filter(|_| old_index.is_some()) {
                    Some(item) => {
                        self.edit.keep(item);
                        at = item + 1;
                        next += usize::from(item == next);
                    }
                    None => {
                        let item = members.item(member, part);
                        self.edit
                            .insert(at, NewItem { spacing: spacing.max(item.spacing), ..item });
                    }
                }
            }
            if last_kept == Some(index) {
                next = end;
            }
        }
    }

    /// The index of the old statement that `part` is, if that is in this body.
    fn old_index(&self, part: &Part<'_>) -> Option<usize> {
        let Part::Old(span) = part else { return None };
        self.container.body.items.binary_search_by_key(&span.start, |item| item.start).ok()
    }

    fn family_at(&self, index: usize) -> Option<SpecKind> {
        match &self.container.statements[index] {
            Statement::Member(member) => Some(member.family_kind()),
            Statement::Skipped => Some(SpecKind::Prim),
            Statement::Order(_) => None,
        }
    }

    fn last_of(&self, family: SpecKind) -> Option<usize> {
        (0..self.container.statements.len()).rfind(|&index| self.family_at(index) == Some(family))
    }

    /// Where a member goes that comes after all others of its family.
    fn end_of(&self, family: SpecKind) -> usize {
        let count = self.container.statements.len();
        match (self.last_of(family), family) {
            (Some(last), _) => last + 1,
            (None, SpecKind::Attribute) => {
                (0..count).take_while(|&it| self.family_at(it).is_none()).count()
            }
            (None, _) => count,
        }
    }

    /// Prims, variant sets and variants are set apart if the last of their kind is.
    fn spacing(&self, family: SpecKind, splices: &Splices<'a>) -> Spacing {
        let items = &self.container.body.items;
        let is_apart = match self.last_of(family).filter(|&last| last > 0) {
            _ if family == SpecKind::Attribute => return Spacing::Any,
            Some(last) => splices.lines.has_blank_line(items[last - 1].end, items[last].start),
            None => family != SpecKind::Variant,
        };
        if is_apart { Spacing::Apart } else { Spacing::OwnLine }
    }
}

/// False for a variant set with nothing in it that `variantSets` makes by naming it.
fn needs_statement(owner: Spec<'_>, member: Spec<'_>) -> bool {
    let names_it = |statement: LazyValue<'_>| match (statement.position(), statement.to_value()) {
        (at @ (ListPosition::Explicit | ListPosition::Add), Ok(Value::TokenListOp(names))) => {
            names.items(at).contains(member.name())
        }
        _ => false,
    };
    let is_made = member.kind() == SpecKind::VariantSet
        && member.text_start().is_some()
        && member.members().len() == 0
        && owner.field("variantSetNames").is_some_and(|names| names.statements().any(names_it));
    member.is_listed() && !is_made
}
