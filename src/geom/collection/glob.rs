//! Names with `*`, `?` and `[a-z]`.

use std::ops::RangeInclusive;

use crate::error::{Error, ErrorKind, Result, quote};

/// A pattern for a whole name.
pub(super) struct Glob(Vec<Part>);

enum Part {
    /// Any number of characters.
    Star,
    Literal(char),
    /// One character that is in the ranges, or with `is_negated` one that is not.
    Class {
        ranges: Vec<RangeInclusive<char>>,
        is_negated: bool,
    },
}

impl Glob {
    pub(super) fn new(text: &str) -> Result<Self> {
        let (mut parts, mut rest) = (Vec::new(), text.chars());
        while let Some(next) = rest.next() {
            parts.push(match next {
                '*' => Part::Star,
                '?' => Part::Class { ranges: Vec::new(), is_negated: true },
                '[' => class(&Vec::from_iter(rest.by_ref().take_while(|&it| it != ']')))
                    .ok_or_else(|| {
                        let message = format!("{} has an empty set of characters", quote(text));
                        Error::new(ErrorKind::Invalid, message)
                    })?,
                literal => Part::Literal(literal),
            });
        }
        Ok(Self(parts))
    }

    pub(super) fn is_literal(&self) -> bool {
        self.0.iter().all(|part| matches!(part, Part::Literal(_)))
    }

    /// After a mismatch only the latest `*` takes one more character: whatever an earlier one could
    /// take, it can too. So the time is at most the product of the two lengths.
    pub(super) fn matches(&self, name: &str) -> bool {
        let (mut parts, mut rest) = (&self.0[..], name.chars());
        let mut after_star = None;
        loop {
            match (parts, rest.clone().next()) {
                ([Part::Star, later @ ..], _) => {
                    (parts, after_star) = (later, Some((later, rest.clone())))
                }
                (_, None) => return parts.is_empty(),
                ([part, later @ ..], Some(next)) if part.accepts(next) => {
                    parts = later;
                    rest.next();
                }
                _ => {
                    let Some((later, from)) = &mut after_star else { return false };
                    from.next();
                    (parts, rest) = (later, from.clone());
                }
            }
        }
    }
}

impl Part {
    fn accepts(&self, character: char) -> bool {
        match self {
            Self::Star => true,
            Self::Literal(literal) => *literal == character,
            Self::Class { ranges, is_negated } => {
                ranges.iter().any(|range| range.contains(&character)) != *is_negated
            }
        }
    }
}

/// What stands between `[` and `]`, unless that names no character.
fn class(inside: &[char]) -> Option<Part> {
    let negated = inside.strip_prefix(&['!']);
    let (mut ranges, mut rest) = (Vec::new(), negated.unwrap_or(inside));
    while let [first, '-', last, later @ ..] | [first @ last, later @ ..] = rest {
        ranges.push(*first..=*last);
        rest = later;
    }
    (!ranges.is_empty()).then_some(Part::Class { ranges, is_negated: negated.is_some() })
}
