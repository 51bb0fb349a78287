//! Dictionaries, which nest without recursion.

use std::borrow::Cow;

use super::typed::{self, Arrays};
use super::{paths, text};
use crate::error::{ErrorKind, Result, quote};
use crate::scan::Cursor;
use crate::types::{Dictionary, Scalar, Value, ValueType, is_variant_name};

/// One step through a dictionary.
enum Step<'src> {
    /// A nested dictionary starts.
    Enter(Cow<'src, str>),
    /// A nested dictionary ends.
    Leave,
    /// The cursor is at a value, which the visitor reads.
    Entry(Cow<'src, str>, ValueType),
}

fn walk<'src>(
    cursor: &mut Cursor<'src>,
    mut visit: impl FnMut(&mut Cursor<'src>, Step<'src>) -> Result<()>,
) -> Result<()> {
    let open = cursor.at;
    if !cursor.eat(b'{') {
        return Err(cursor.expected_as(ErrorKind::Value, "a dictionary in braces"));
    }
    let mut depth = 1;
    let mut steps = |cursor: &mut Cursor<'src>| loop {
        cursor.lines()?;
        if cursor.eat(b'}') {
            depth -= 1;
            if depth == 0 {
                return Ok(());
            }
            visit(cursor, Step::Leave)?;
        } else {
            let step = match entry_head(cursor)? {
                (key, Some(ty)) => Step::Entry(key, ty),
                (key, None) => Step::Enter(key),
            };
            let enters = matches!(step, Step::Enter(_));
            visit(cursor, step)?;
            if enters {
                if depth >= cursor.source.limits().dictionary_depth {
                    return Err(cursor.dictionaries_too_deep());
                }
                cursor.expect(b'{')?;
                depth += 1;
                continue;
            }
        }
        cursor.end_entry(b'}')?;
    };
    steps(cursor).map_err(|error| cursor.inside(open, error))
}

/// Reads `TYPE KEY =`. Returns the key, and the type unless that is `dictionary`.
pub(crate) fn entry_head<'src>(
    cursor: &mut Cursor<'src>,
) -> Result<(Cow<'src, str>, Option<ValueType>)> {
    let start = cursor.at;
    let name = cursor.word();
    if name.is_empty() || cursor.peek().is_none() {
        return Err(cursor.expected_at(start, "the type of an entry, such as `string`, or `}`"));
    }
    let is_array = cursor.array_brackets()?;
    let ty = ValueType::from_parts(name, is_array);
    if ty.is_none() && (name != "dictionary" || is_array) {
        let message = format!("{} is not a type", quote(cursor.text_from(start)));
        let help = "a dictionary entry starts with its type: `string name = \"value\"`";
        return Err(cursor.invalid(start, message).with_help(help));
    }
    cursor.word_gap("a key")?;
    let key = match cursor.word() {
        "" if cursor.sees_string() => text::string(cursor)?,
        "" => return Err(cursor.expected("a key")),
        word => word.into(),
    };
    cursor.expect_padded(b'=')?;
    Ok((key, ty))
}

/// Reads a dictionary. Arrays that are skipped are left out.
pub(super) fn read(cursor: &mut Cursor<'_>, arrays: Arrays) -> Result<Dictionary> {
    let (mut current, mut outer) = (Dictionary::new(), Vec::new());
    walk(cursor, |cursor, step| {
        match step {
            Step::Enter(key) => outer.push((std::mem::take(&mut current), key)),
            Step::Leave => {
                if let Some((parent, key)) = outer.pop() {
                    let nested = std::mem::replace(&mut current, parent);
                    current.insert(key, nested);
                }
            }
            Step::Entry(key, ty) => drop(match cursor.peek() {
                Some(b'<') => current.insert(key, paths::value(cursor)?),
                _ if arrays.skipped(cursor, ty)? => current.remove(&key),
                _ => current.insert(key, typed::read(cursor, ty, None)?),
            }),
        }
        Ok(())
    })?;
    Ok(current)
}

/// Reads a dictionary and keeps nothing.
pub(super) fn verify(cursor: &mut Cursor<'_>, arrays: Arrays) -> Result<()> {
    walk(cursor, |cursor, step| match step {
        Step::Entry(..) if cursor.sees(b'<') => paths::value(cursor).map(drop),
        Step::Entry(_, ty) if !arrays.skipped(cursor, ty)? => typed::verify(cursor, ty),
        _ => Ok(()),
    })
}

/// Reads the value of `variants`: the name of a variant for each set.
pub(super) fn selections(cursor: &mut Cursor<'_>) -> Result<Dictionary> {
    let mut selections = Dictionary::new();
    walk(cursor, |cursor, step| match step {
        Step::Entry(set, ty) if ty.scalar() == Scalar::String && !ty.is_array() => {
            let start = cursor.at;
            let name = text::element(cursor, Scalar::String)?;
            let is_expression = name.len() >= 2 && name.starts_with('`') && name.ends_with('`');
            if !(name.is_empty() || is_variant_name(&name) || is_expression) {
                return Err(cursor.bad_variant_name(start, &name));
            }
            selections.insert(set, String::from(name));
            Ok(())
        }
        _ => Err(cursor.expected_as(ErrorKind::Value, "a selection of type `string`")),
    })?;
    Ok(selections)
}

/// Reads `{"from": "to", ...}`.
pub(super) fn substitutions(cursor: &mut Cursor<'_>) -> Result<Dictionary> {
    if !cursor.sees(b'{') {
        return Err(cursor.expected("`{\"from\": \"to\"}`"));
    }
    let mut pairs = Dictionary::new();
    cursor.list(b'}', |cursor| {
        let from = text::string(cursor)?;
        cursor.expect_padded(b':')?;
        pairs.insert(from, Value::String(text::string(cursor)?.into()));
        Ok(())
    })?;
    Ok(pairs)
}
