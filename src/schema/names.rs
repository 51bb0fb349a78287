//! The conventions in the names of schemas and properties.

use std::cmp::Ordering;

use crate::Token;

/// Stands for the instance name in the names that a multiple-apply schema declares.
pub(super) const PLACEHOLDER: &str = "__INSTANCE_NAME__";

/// Splits `CollectionAPI:lights` into the schema and the instance name.
pub(super) fn split_instance(name: &str) -> (&str, Option<&str>) {
    match name.split_once(':') {
        Some((schema, instance)) => (schema, Some(instance).filter(|it| !it.is_empty())),
        None => (name, None),
    }
}

/// Splits `DomeLight_1` into the family and the version.
pub(super) fn split_version(name: &str) -> (&str, u32) {
    let versioned = name.rsplit_once('_').and_then(|(family, digits)| {
        digits.starts_with(|c: char| c.is_ascii_digit()).then_some((family, digits.parse().ok()?))
    });
    versioned.unwrap_or((name, 0))
}

/// The text before and after the placeholder, which counts only as a whole part of the name.
pub(super) fn split_template(name: &str) -> Option<(&str, &str)> {
    let mut around = name
        .match_indices(PLACEHOLDER)
        .map(|(at, _)| (&name[..at], &name[at + PLACEHOLDER.len()..]));
    around.find(|(before, after)| {
        (before.is_empty() || before.ends_with(':')) && (after.is_empty() || after.starts_with(':'))
    })
}

/// The name that `template` has in an instance.
pub(super) fn instantiate(template: &Token, instance: Option<&str>) -> Token {
    match instance.zip(split_template(template)) {
        Some((instance, (before, after))) => [before, instance, after].concat().into(),
        None => template.clone(),
    }
}

/// The order in which OpenUSD lists names: runs of digits count as numbers, and letter case and
/// leading zeros only break ties.
pub(crate) fn dictionary_order(left: &str, right: &str) -> Ordering {
    let (mut left, mut right) = (left.as_bytes(), right.as_bytes());
    let mut tie = Ordering::Equal;
    while let (Some(a), Some(b)) = (left.first(), right.first()) {
        let (order, lengths) = if a.is_ascii_digit() && b.is_ascii_digit() {
            let ((a, a_length), (b, b_length)) = (number(left), number(right));
            tie = tie.then(a_length.cmp(&b_length));
            ((a.len(), a).cmp(&(b.len(), b)), (a_length, b_length))
        } else {
            tie = tie.then(a.cmp(b));
            (a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase()), (1, 1))
        };
        if order.is_ne() {
            return order;
        }
        (left, right) = (&left[lengths.0..], &right[lengths.1..]);
    }
    left.len().cmp(&right.len()).then(tie)
}

/// The digits at the start of `text` without their leading zeros, and their number with them.
fn number(text: &[u8]) -> (&[u8], usize) {
    let length = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let zeros = text.iter().take_while(|&&byte| byte == b'0').count();
    (&text[zeros..length], length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_in_a_dictionary() {
        let sorted = "_ _1 __ _a A a a0 a00 A01 a1 a01 a001 a1_ a01a a1b a9 a10 \
            a99999999999999999999999 a: a:b a_ Aa aA aB ab b02b B2c b2c Z z É é";
        let sorted: Vec<_> = sorted.split(' ').collect();
        for (i, left) in sorted.iter().enumerate() {
            for (j, right) in sorted.iter().enumerate() {
                assert_eq!(dictionary_order(left, right), i.cmp(&j), "{left} and {right}");
            }
        }
    }

    #[test]
    fn the_placeholder_is_a_whole_part_of_a_name() {
        let named = |template: &str| instantiate(&template.into(), Some("a:b"));
        assert_eq!(named("m:__INSTANCE_NAME__:x"), "m:a:b:x");
        assert_eq!(named("__INSTANCE_NAME__"), "a:b");
        assert_eq!(named("m__INSTANCE_NAME__"), "m__INSTANCE_NAME__");
    }

    #[test]
    fn a_version_is_a_number_after_the_last_underscore() {
        assert_eq!(split_version("Dome_Light_12"), ("Dome_Light", 12));
        assert_eq!(split_version("Dome_Light"), ("Dome_Light", 0));
        assert_eq!(split_version("Dome_"), ("Dome_", 0));
    }
}
