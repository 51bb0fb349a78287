//! The difference in the fields of one spec, statement by statement.

use super::block::{BlockEdit, NewItem};
use super::outline::{Field, Parentheses};
use super::splices::{Piece, Splices, bracketed};
use super::values;
use crate::layer::accumulates;
use crate::types::keyword_of;
use crate::{LazyValue, ListPosition, Result, Spec, SpecKind};

/// What is left to do for a field, once the old statements that can be used have their new values.
#[derive(Default)]
pub(super) struct Remainder<'a> {
    /// The indices of the other old statements about it.
    pub(super) unused: Vec<usize>,
    /// The index of the last old statement about it.
    pub(super) last: Option<usize>,
    /// The values that need a new statement.
    pub(super) missing: Vec<LazyValue<'a>>,
}

/// Updates those of the `old` statements, each with an index, that are about the field `name`.
pub(super) fn update<'a>(
    spec: Spec<'a>,
    name: &str,
    old: impl Iterator<Item = (usize, Field<'a>)>,
    splices: &mut Splices<'a>,
) -> Result<Remainder<'a>> {
    let mut old = Vec::from_iter(old.filter(|(_, field)| field.name == name));
    let mut remainder = Remainder { last: old.last().map(|it| it.0), ..Remainder::default() };
    for new in spec.field(name).into_iter().flat_map(|field| field.statements()) {
        match old.iter().rposition(|(_, field)| field.value.position == new.position()) {
            Some(found) => {
                values::update(spec, old.remove(found).1.value, new, splices)?;
                // Statements that the last overrides can stay.
                if found == old.len() && !accumulates(new.form()) && spec.unedited().has_same_type()
                {
                    old.clear();
                }
            }
            None => remainder.missing.push(new),
        }
    }
    remainder.unused.extend(old.iter().map(|(index, _)| index));
    Ok(remainder)
}

/// `prepend `, or nothing for an explicit list.
pub(super) fn prefix(position: ListPosition) -> String {
    position.keyword().map_or(String::new(), |keyword| format!("{keyword} "))
}

/// The changes in the metadata of one spec. A property may have several pairs of parentheses.
pub(super) struct MetadataEdit<'a, 'b> {
    spec: Spec<'a>,
    /// Each pair that the text has.
    pairs: Vec<(&'b Parentheses<'a>, BlockEdit<'a, 'b>)>,
    /// Each entry, with its pair and its index in that.
    entries: Vec<(Field<'a>, usize, usize)>,
    /// New entries, while there is no pair to take them.
    homeless: Vec<Vec<Piece<'a>>>,
}

impl<'a, 'b> MetadataEdit<'a, 'b> {
    pub(super) fn new(spec: Spec<'a>, all: impl Iterator<Item = &'b Parentheses<'a>>) -> Self {
        let pairs = all.filter_map(|it| Some((it, BlockEdit::new(it.block.as_ref()?))));
        let (pairs, mut entries) = (Vec::from_iter(pairs), Vec::new());
        for (pair, (parentheses, _)) in pairs.iter().enumerate() {
            entries.extend(parentheses.fields.iter().zip(0..).map(|(it, at)| (*it, pair, at)));
        }
        Self { spec, pairs, entries, homeless: Vec::new() }
    }

    /// Has the entries about `name` say what the spec does. If it has no such field, they go.
    pub(super) fn update(&mut self, name: &str, splices: &mut Splices<'a>) -> Result<()> {
        let old = self.entries.iter().map(|(field, ..)| *field).enumerate();
        let Remainder { unused, last, missing } = update(self.spec, name, old, splices)?;
        for (_, pair, at) in unused.into_iter().map(|index| self.entries[index]) {
            self.pairs[pair].1.remove(at);
        }
        for value in missing {
            let head = match name {
                "comment" => String::new(),
                _ if !value.is_registered() => format!("{}{name} = ", prefix(value.position())),
                _ => format!("{}{} = ", prefix(value.position()), keyword_of(name)),
            };
            let entry = vec![Piece::text(head), Piece::Value(self.spec, value)];
            match last.map(|index| self.entries[index]) {
                Some((_, pair, at)) => self.pairs[pair].1.insert(at + 1, NewItem::new(entry)),
                None => self.append(entry),
            }
        }
        Ok(())
    }

    pub(super) fn append(&mut self, entry: Vec<Piece<'a>>) {
        match self.pairs.last_mut() {
            Some((pair, edit)) => edit.insert(pair.fields.len(), NewItem::new(entry)),
            None => self.homeless.push(entry),
        }
    }

    /// Makes the splices. Returns the new pair of parentheses, if one is needed, for the caller to
    /// put after a head.
    pub(super) fn finish(self, splices: &mut Splices<'a>) -> Option<Vec<Piece<'a>>> {
        for (Parentheses { head, block, .. }, edit) in self.pairs {
            let Some(block) = block else { continue };
            let ends = block.items.iter().map(|item| splices.lines.after_separator(item.end));
            let starts = block.items.iter().map(|item| item.start).chain([block.inside.end]);
            let mut gaps = [block.inside.start].into_iter().chain(ends).zip(starts);
            let has_no_comment = splices.lines.is_blank(head.end, block.inside.start - 1)
                && gaps.all(|(start, end)| splices.lines.is_blank(start, end));
            // What follows the `)` of a layer must not join the line of the header.
            let after = block.inside.end + 1;
            let can_go = self.spec.kind() != SpecKind::Layer
                || splices
                    .lines
                    .line_end(after)
                    .is_some_and(|it| splices.lines.is_blank(after, it));
            match edit.empties() && has_no_comment && can_go {
                true => splices.cut(head.end..after, head.start),
                false => edit.finish(splices),
            }
        }
        let open = if self.spec.kind() == SpecKind::Layer { "(" } else { " (" };
        (!self.homeless.is_empty()).then(|| bracketed([open, ")"], self.homeless))
    }
}
