//! Variable expressions: `` `"./${SHOT}/anim.usda"` `` in an asset path or a variant selection.

mod evaluate;
mod functions;
mod parse;
pub(super) mod pattern;
#[cfg(test)]
mod tests;
mod value;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use self::value::Datum;
use crate::error::quote;
use crate::{Error, ErrorKind, Layer, Result, Value};

/// How deep calls, lists and variables that hold expressions may nest. It bounds the recursion.
const MOST_NESTED: usize = 64;

/// A result whose error is the reason, for people.
type Outcome<T> = std::result::Result<T, String>;

pub(crate) fn is_expression(text: &str) -> bool {
    text.len() > 2 && text.starts_with('`') && text.ends_with('`')
}

/// The expression variables of a layer stack. One of a type that expressions lack has no value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variables(Option<Arc<BTreeMap<String, Option<Datum>>>>);

impl Variables {
    pub(crate) fn of(layer: &Layer) -> Self {
        let field = layer.root().field("expressionVariables").map(|field| field.to_value());
        let Some(Ok(Value::Dictionary(entries))) = field else {
            return Self::default();
        };
        Self::new(entries.iter().map(|(name, value)| (name.to_owned(), Datum::of(value))).collect())
    }

    fn new(entries: BTreeMap<String, Option<Datum>>) -> Self {
        Self((!entries.is_empty()).then(|| Arc::new(entries)))
    }

    /// These variables, and those of `weaker` that they do not set.
    pub(crate) fn over(&self, weaker: &Self) -> Self {
        match (&self.0, &weaker.0) {
            (Some(strong), Some(weak)) => {
                let entries = weak.iter().chain(strong.iter());
                Self::new(entries.map(|(name, value)| (name.clone(), value.clone())).collect())
            }
            _ if self.is_empty() => weaker.clone(),
            _ => self.clone(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The string that an expression gives, which is empty for `None`. Other text is its own value.
    pub(crate) fn expand<'a>(&self, text: &'a str) -> Result<Cow<'a, str>> {
        if !is_expression(text) {
            return Ok(text.into());
        }
        let reason = match evaluate::evaluate(text, self) {
            Ok(Datum::String(text)) => return Ok(text.to_string().into()),
            Ok(Datum::None) => return Ok("".into()),
            Ok(other) => format!("it gives {}, not a string", other.kind()),
            Err(reason) => reason,
        };
        let shown = quote(text.trim_matches('`'));
        Err(Error::new(ErrorKind::Value, format!("cannot evaluate {shown}: {reason}")))
    }

    fn entry(&self, name: &str) -> Option<&Option<Datum>> {
        self.0.as_ref()?.get(name)
    }
}
