//! POSIX extended regular expressions, which OpenUSD uses, in the dialect of `regex_lite`.

use regex_lite::Regex;

use super::Outcome;
use crate::error::quote;

pub(super) fn compile(pattern: &str) -> Outcome<Regex> {
    let invalid = |reason: &dyn std::fmt::Display| {
        format!("{} is no valid pattern: {reason}", quote(pattern))
    };
    if pattern.is_empty() {
        return Err(invalid(&"it is empty"));
    }
    let mut translated = String::from("(?m)");
    let mut rest = pattern.chars();
    while let Some(c) = rest.next() {
        match c {
            '\\' => match rest.next() {
                Some(kept @ ('w' | 'W' | 's' | 'S' | 'b' | 'B' | '<' | '>' | '1'..='9')) => {
                    translated.extend(['\\', kept]);
                }
                Some(literal) => push_literal(&mut translated, literal),
                None => return Err(invalid(&"it ends with a backslash")),
            },
            '(' if rest.as_str().starts_with('?') => return Err(invalid(&"nothing precedes `?`")),
            '[' => {
                let after = push_class(&mut translated, rest.as_str(), &['^']);
                rest = after.ok_or_else(|| invalid(&"a `[` is never closed"))?.chars();
            }
            _ => translated.push(c),
        }
    }
    Regex::new(&translated).map_err(|reason| invalid(&reason))
}

/// Copies a bracket expression, in which a backslash is no escape, and gives the text after it.
pub(in crate::asset) fn push_class<'a>(
    translated: &mut String,
    class: &'a str,
    negations: &[char],
) -> Option<&'a str> {
    let negated = class.strip_prefix(negations);
    translated.push_str(if negated.is_some() { "[^" } else { "[" });
    let mut rest = negated.unwrap_or(class);
    let mut first = true;
    loop {
        let c = rest.chars().next()?;
        let mut length = c.len_utf8();
        match c {
            ']' if !first => {
                translated.push(']');
                return Some(&rest[1..]);
            }
            '[' if rest.starts_with("[:") => {
                length = rest.find(":]")? + 2;
                translated.push_str(&rest[..length]);
            }
            '-' => translated.push('-'),
            _ => push_literal(translated, c),
        }
        (rest, first) = (&rest[length..], false);
    }
}

pub(in crate::asset) fn push_literal(translated: &mut String, c: char) {
    translated.push_str(&regex_lite::escape(c.encode_utf8(&mut [0; 4])));
}
