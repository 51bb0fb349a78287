//! The difference between the text of a value and a new value, down to one entry or item.

use super::alignment::keep_rising;
use super::block::{Block, BlockEdit, Items, NewItem};
use super::splices::{Piece, Splices};
use crate::decode::{self, ValueContext};
use crate::error::Span;
use crate::scan::Cursor;
use crate::types::{FastMap, Form};
use crate::write::{spell_entry_head, spell_statement};
use crate::{Dictionary, LazyValue, ListPosition, Literal, Result, Source, Spec, Value};

/// A longer value of an attribute is replaced without a look at it, so no large array is decoded.
const LONGEST_COMPARED: usize = 1 << 16;

/// Has `old`, the value of a statement about `spec`, say `new`. What it says already keeps its
/// spelling, its comments and its place.
pub(super) fn update<'a>(
    spec: Spec<'a>,
    old: Literal<'a>,
    new: LazyValue<'a>,
    splices: &mut Splices<'a>,
) -> Result<()> {
    // The text is going to be read as the new type, and at the new path.
    let old = Literal { form: new.form(), ..old };
    let is_long = old.form.is_of_attribute()
        && (old.range().len() > LONGEST_COMPARED
            || new.count().is_ok_and(|it| it > LONGEST_COMPARED));
    let anchor = || spec.path().prim_path();
    let context = ValueContext { anchor: Some(&anchor), ..old.context() };
    let was = (!is_long).then(|| old.read(|cursor| decode::read(cursor, context)).ok()).flatten();
    let is_done = match was {
        Some(was) => update_parts(spec, old, &was, &new.to_value()?, splices)?,
        None => false,
    };
    if !is_done {
        splices.replace(old.range(), old.start, vec![Piece::Value(spec, new)]);
    }
    Ok(())
}

/// Changes only what differs, and says whether it could.
fn update_parts<'a>(
    spec: Spec<'a>,
    old: Literal<'a>,
    was: &Value,
    now: &Value,
    splices: &mut Splices<'a>,
) -> Result<bool> {
    use Form::{Order, Paths, Payloads, References, Relocates, SubLayers, VariantSets};

    if let (Value::Dictionary(was), Value::Dictionary(now)) = (was, now)
        && old.form != Form::Substitutions
    {
        return update_dictionary(spec, old, was, now, splices).map(|()| true);
    }
    // As numbers, 0 and -0 would be equal and two NaNs would not.
    let spell = |value| spell_statement(value, old.form, old.position).ok();
    let (Some(was), Some(now)) = (spell(was), spell(now)) else { return Ok(false) };
    let is_list = match old.form {
        Order | VariantSets | Paths(_) | References | Payloads | SubLayers | Relocates => true,
        Form::List(_) => old.text().starts_with('['),
        form => {
            form.value_type().is_some_and(|ty| !ty.scalar().is_numeric())
                && [old.text(), &now].iter().all(|text| text.starts_with('['))
        }
    };
    // An empty array cannot have a line break.
    if was != now && is_list && old.text() != "None" && !matches!(&*now, "None" | "[]") {
        return update_list(old, &was.into(), &now.into(), splices);
    }
    Ok(was == now)
}

/// `was` and `now` are spelled alike, so that equal items have equal text there.
fn update_list<'a>(
    old: Literal<'a>,
    was: &Source,
    now: &Source,
    splices: &mut Splices<'a>,
) -> Result<bool> {
    let (block, was, now) = (list_at(old.source, old.range())?, items_of(was)?, items_of(now)?);
    if block.items.len() != was.len() {
        return Ok(false);
    }
    let origins = origins(&was, &now);
    if block.inside == old.range() {
        let spelled = |(item, origin): (&&str, &Option<usize>)| match origin {
            Some(_) => old.text().to_owned(),
            None => item.to_string(),
        };
        let items = Vec::from_iter(now.iter().zip(&origins).map(spelled));
        let text =
            if items.len() == 1 { items.concat() } else { format!("[{}]", items.join(", ")) };
        splices.replace(old.range(), old.start, vec![Piece::text(text)]);
        return Ok(true);
    }

    let mut is_used = vec![false; was.len()];
    origins.iter().flatten().for_each(|&origin| is_used[origin] = true);
    let mut kept_origins = origins.clone();
    keep_rising(&mut kept_origins);
    let (mut edit, mut next) = (BlockEdit::clearing(&block), 0);
    for ((item, origin), kept_origin) in now.into_iter().zip(origins).zip(kept_origins) {
        let new = || vec![Piece::text(item.to_owned())];
        match (kept_origin, origin.map(|origin| block.items[origin].clone())) {
            (Some(kept_origin), _) => next = kept_origin,
            // It takes the place of an item that is gone, and so keeps the comment there.
            (None, None) if is_used.get(next) == Some(&false) => {
                splices.replace(block.items[next].clone(), block.items[next].start, new());
            }
            (None, moved) => {
                let moved = moved.map(|it| NewItem::moved(splices.lines, it.end, Piece::Copy(it)));
                edit.insert(next, moved.unwrap_or_else(|| NewItem::new(new())));
                continue;
            }
        }
        edit.keep(next);
        next += 1;
    }
    edit.finish(splices);
    Ok(true)
}

/// The index in `was` of each item of `now`. Items may repeat.
fn origins(was: &[&str], now: &[&str]) -> Vec<Option<usize>> {
    let pairs = was.iter().rev().zip(now.iter().rev());
    let same_end = pairs.take_while(|(left, right)| left == right).count();
    let mut unused = FastMap::<&str, Vec<usize>>::default();
    for (index, item) in was[..was.len() - same_end].iter().enumerate().rev() {
        unused.entry(item).or_default().push(index);
    }
    let start = now[..now.len() - same_end].iter().map(|item| unused.get_mut(item)?.pop());
    start.chain((was.len() - same_end..was.len()).map(Some)).collect()
}

fn items_of(list: &Source) -> Result<Vec<&str>> {
    let block = list_at(list, 0..list.text().len())?;
    Ok(block.items.into_iter().map(|item| &list.text()[item]).collect())
}

/// The items of a list. One that stands alone has no brackets.
fn list_at(source: &Source, span: Span) -> Result<Block> {
    let mut cursor = Cursor::new(source, span.start);
    let close = match cursor.peek() {
        Some(b'[') => b']',
        Some(b'{') => b'}',
        _ => return Ok(Block { kind: Items::Elements, inside: span.clone(), items: vec![span] }),
    };
    let mut items = Vec::new();
    cursor.list(close, |cursor| {
        let start = cursor.at;
        cursor.skip_value("an item")?;
        // The other side of a relocate, or the prim and the offset of an arc.
        if cursor.goes_on_with(b':')? {
            cursor.expect_padded(b':')?;
        }
        for part in *b"<(" {
            if cursor.goes_on_with(part)? {
                cursor.skip_value("an item")?;
            }
        }
        items.push(cursor.span_from(start));
        Ok(())
    })?;
    Ok(Block { kind: Items::Elements, inside: span.start + 1..span.end - 1, items })
}

fn update_dictionary<'a>(
    spec: Spec<'a>,
    old: Literal<'a>,
    was: &Dictionary,
    now: &Dictionary,
    splices: &mut Splices<'a>,
) -> Result<()> {
    let mut pending = vec![(old.start, was, now)];
    while let Some((start, was, now)) = pending.pop() {
        let (block, keys) = dictionary_at(splices.lines.cursor(start))?;
        // Of two entries with one key, the last counts.
        let last: FastMap<&str, usize> = keys.iter().map(|it| &*it.0).zip(0..).collect();
        let is_sorted = keys.is_sorted_by(|left, right| left.0 <= right.0);
        let mut edit = BlockEdit::new(&block);
        (0..keys.len()).filter(|&it| now.get(&keys[it].0).is_none()).for_each(|it| edit.remove(it));
        for (key, value) in now.iter() {
            let (head, form) = entry_head(key, value);
            let entry = || Piece::Entry(spec, Box::new(value.clone()), form);
            let Some((&index, before)) = last.get(key).zip(was.get(key)) else {
                let at =
                    if is_sorted { keys.partition_point(|it| *it.0 < *key) } else { keys.len() };
                edit.insert(at, NewItem::new(vec![Piece::text(head), entry()]));
                continue;
            };
            let (item, value_start) = (&block.items[index], keys[index].1);
            let spell = |value| spell_statement(value, form, ListPosition::Explicit);
            match (before, value) {
                (Value::Dictionary(was), Value::Dictionary(now)) => {
                    pending.push((value_start, was, now))
                }
                _ if before.value_type() != value.value_type()
                    || value.value_type().is_none() && before != value =>
                {
                    splices.replace(item.clone(), item.start, vec![Piece::text(head), entry()]);
                }
                _ if spell(before)? == spell(value)? => {}
                _ => splices.replace(value_start..item.end, value_start, vec![entry()]),
            }
        }
        edit.finish(splices);
    }
    Ok(())
}

/// What stands before the value of an entry, and the form of that value.
fn entry_head(key: &str, value: &Value) -> (String, Form) {
    let mut head = String::new();
    let ty = spell_entry_head(key, value, &mut head);
    (head, ty.map_or(Form::Dictionary, Form::Attribute))
}

/// The entries of a dictionary, with the key of each and the start of its value.
fn dictionary_at(mut cursor: Cursor<'_>) -> Result<(Block, Vec<(String, usize)>)> {
    cursor.expect(b'{')?;
    let (open, mut items, mut keys) = (cursor.at, Vec::new(), Vec::new());
    while cursor.lines().map(|()| !cursor.sees(b'}'))? {
        let start = cursor.at;
        keys.push((decode::entry_head(&mut cursor)?.0.into_owned(), cursor.at));
        cursor.skip_value("a value")?;
        items.push(cursor.span_from(start));
        cursor.end_entry(b'}')?;
    }
    Ok((Block { kind: Items::Entries, inside: open..cursor.at, items }, keys))
}
