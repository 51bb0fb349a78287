//! The operands of an expression: patterns, `../Set//Chair*.size`, and references, `%/Set:lights`.

use super::infix::Phrase;
use super::predicate;
use super::reader::Reader;
use crate::types::is_identifier;
use crate::{Path, Result};

/// Reads a pattern that starts with a slash.
pub(super) fn absolute(reader: &mut Reader<'_>) -> Result<String> {
    let mut text = separator(reader).unwrap_or_default().to_owned();
    if starts_element(reader) {
        elements(reader, &mut text)?;
    }
    Ok(text)
}

/// Reads a pattern that starts with `.`, `..` or a name. One that cannot be anchored, because it
/// climbs above the root or starts from a variant, stays as it is.
pub(super) fn relative(reader: &mut Reader<'_>, anchor: Option<&Path>) -> Result<String> {
    let start = *reader;
    let levels = climb(reader);
    let dotted = levels > 0 || reader.eat(".");
    let dots = reader.since(start);
    let mut tail = String::new();
    if dotted && reader.eat("//") {
        tail.push_str("//");
        if starts_element(reader) {
            elements(reader, &mut tail)?;
        }
    } else if !dotted || (levels > 0 && reader.eat("/")) {
        tail.push('/');
        elements(reader, &mut tail)?;
    }
    let anchored = anchor.and_then(|anchor| place_under(&ancestor(anchor, levels)?, &tail));
    Ok(anchored.unwrap_or_else(|| if dotted { dots.to_owned() + &tail } else { tail.split_off(1) }))
}

/// Reads what follows a `%`.
pub(super) fn reference(reader: &mut Reader<'_>, anchor: Option<&Path>) -> Result<String> {
    if reader.eat_word("_") {
        return Ok("%_".to_owned());
    }
    let start = *reader;
    let levels = climb(reader);
    let names = *reader;
    while reader.eat("/") {
        reader.identifier().ok_or_else(|| reader.unexpected("the name of a prim"))?;
    }
    let path = match anchor.filter(|_| levels > 0) {
        // OpenUSD drops a path that climbs above the root.
        Some(anchor) => ancestor(anchor, levels)
            .map_or_else(String::new, |base| concatenate(&base, reader.since(names))),
        None => reader.since(start).to_owned(),
    };
    reader.expect(":")?;
    Ok(match reader.identifier().ok_or_else(|| reader.unexpected("a name"))? {
        "_" => format!("%{path}_"),
        name => format!("%{path}:{name}"),
    })
}

/// Steps over `../..` and counts its levels.
fn climb(reader: &mut Reader<'_>) -> usize {
    let mut levels = 0;
    while reader.eat(if levels == 0 { ".." } else { "/.." }) {
        levels += 1;
    }
    levels
}

fn ancestor(anchor: &Path, levels: usize) -> Option<Path> {
    (0..levels).try_fold(anchor.clone(), |path, _| path.parent())
}

/// The pattern `tail` under `base`. Only a plain name can follow a variant selection.
fn place_under(base: &Path, tail: &str) -> Option<String> {
    let first = tail.split(['/', '.']).nth(1).unwrap_or_default();
    (base.variant_selection().is_none() || is_identifier(first)).then(|| concatenate(base, tail))
}

/// `base`, followed by `tail`, which is empty or starts with a slash.
fn concatenate(base: &Path, tail: &str) -> String {
    match tail.strip_prefix('/') {
        Some(_) if base.is_root() => tail.to_owned(),
        Some(names) if base.variant_selection().is_some() => format!("{base}{names}"),
        _ => format!("{base}{tail}"),
    }
}

fn separator(reader: &mut Reader<'_>) -> Option<&'static str> {
    ["//", "/"].into_iter().find(|separator| reader.eat(separator))
}

fn starts_element(reader: &Reader<'_>) -> bool {
    let first = reader.rest().bytes().next();
    first.is_some_and(|byte| byte.is_ascii_alphanumeric() || b"_*?[{".contains(&byte))
}

/// Copies one or more prim elements, and the property or the `//` that may end them.
fn elements(reader: &mut Reader<'_>, text: &mut String) -> Result<()> {
    loop {
        element(reader, b"*?", text)?;
        let Some(separator) = separator(reader) else {
            break;
        };
        text.push_str(separator);
        if separator == "//" && !starts_element(reader) {
            return Ok(());
        }
    }
    if reader.eat(".") {
        text.push('.');
        element(reader, b"*?:", text)?;
    }
    Ok(())
}

/// Copies a name with wildcards, a predicate, or both.
fn element(reader: &mut Reader<'_>, extra: &[u8], text: &mut String) -> Result<()> {
    let start = *reader;
    reader.word_with(extra);
    while reader.eat("[") {
        if reader.word_with(b"*?!-").is_empty() {
            return Err(reader.unexpected("a set of characters"));
        }
        reader.expect("]")?;
        reader.word_with(extra);
    }
    let name = reader.since(start);
    text.push_str(name);
    if reader.eat("{") {
        let start = *reader;
        let spelled = predicate::predicate::<Phrase>(reader)?.into_text();
        text.extend([
            "{",
            if reader.copies_predicates { reader.since(start) } else { &spelled },
            "}",
        ]);
        reader.expect("}")?;
    } else if name.is_empty() {
        return Err(reader.unexpected("a pattern"));
    }
    Ok(())
}
