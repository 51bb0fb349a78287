//! Paths from text and back to text.

use std::fmt;
use std::str::FromStr;

use super::grammar::{self, Step};
use super::{Path, PathElement};
use crate::types::token::Token;
use crate::{Error, ErrorKind};

impl Path {
    /// Parses `text`, with `token` to make each name.
    pub(crate) fn parse_with(
        text: &str,
        mut token: impl FnMut(&str) -> Token,
    ) -> Result<Self, Error> {
        let mut path = Self::root();
        // The paths that wait for the target being read.
        let mut outer = Vec::new();
        let mut started = false;
        let outcome = grammar::read(text, |step| {
            if matches!(step, Step::Root | Step::Here) && std::mem::replace(&mut started, true) {
                outer.push(path.take());
            }
            let mut close = || {
                let target = path.take();
                path = outer.pop().unwrap_or(Self::root());
                target
            };
            let element = match step {
                Step::Root => return,
                Step::Here => PathElement::Here,
                Step::Up => PathElement::Up,
                Step::Prim(name) => PathElement::Prim(token(name)),
                Step::Variant(set, variant) => PathElement::Variant(token(set), token(variant)),
                Step::Property(name) => PathElement::Property(token(name)),
                Step::Target => PathElement::Target(close()),
                Step::Mapper => PathElement::Mapper(close()),
                Step::Argument(name) => PathElement::Argument(token(name)),
                Step::Expression => PathElement::Expression,
            };
            path = path.take().push(element);
        });
        outcome.map(|()| path).map_err(|offset| not_a_path(text, offset))
    }
}

fn not_a_path(text: &str, offset: usize) -> Error {
    const SHOWN: usize = 120;
    let mut shown = String::new();
    for c in text.chars().take(SHOWN) {
        shown += &c.escape_debug().to_string();
    }
    let cut = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    let reason = match text[offset..].chars().next() {
        Some(found) => {
            let place = text[..offset].chars().count() + 1;
            format!("unexpected {found:?} at character {place}")
        }
        None if text.is_empty() => "it is empty".to_owned(),
        None => "it ends too soon".to_owned(),
    };
    Error::new(ErrorKind::Invalid, format!("<{shown}{cut}> is not a path: {reason}"))
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, Token::new)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.width().is_none() && f.precision().is_none() {
            return self.spell(f);
        }
        let mut text = String::new();
        self.spell(&mut text)?;
        f.pad(&text)
    }
}

impl Path {
    fn spell(&self, f: &mut impl fmt::Write) -> fmt::Result {
        use PathElement::{Here, Prim, Up};

        if self.is_absolute() {
            f.write_str("/")?;
        } else if self.depth() == 0 {
            f.write_str(".")?;
        }
        let mut previous = &Here;
        for element in self.elements_below(0) {
            if matches!((previous, element), (Up, _) | (Prim(_), Prim(_))) {
                f.write_str("/")?;
            }
            write!(f, "{element}")?;
            previous = element;
        }
        Ok(())
    }
}

impl fmt::Display for PathElement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use PathElement::{
            Argument, Expression, Here, Mapper, Prim, Property, Target, Up, Variant,
        };

        match self {
            Here => Ok(()),
            Up => f.write_str(".."),
            Prim(name) => f.write_str(name),
            Variant(set, variant) => write!(f, "{{{set}={variant}}}"),
            Property(name) | Argument(name) => write!(f, ".{name}"),
            Target(target) => write!(f, "[{target}]"),
            Mapper(target) => write!(f, ".mapper[{target}]"),
            Expression => f.write_str(".expression"),
        }
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{self}>")
    }
}
