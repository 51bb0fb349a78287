//! The values of the expression language.

use std::sync::Arc;

use crate::{Numbers, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Datum {
    None,
    Bool(bool),
    Int(i64),
    String(Arc<str>),
    /// The type of its items, which a literal `[]` leaves open, and the items.
    List(Option<&'static str>, Arc<[Datum]>),
}

pub(super) const BOOL: &str = "a boolean";
pub(super) const INT: &str = "an integer";
pub(super) const STRING: &str = "a string";

impl Datum {
    /// The value of a variable, if the language has its type.
    pub(super) fn of(value: &Value) -> Option<Self> {
        let string = |text: &String| Self::String(text.as_str().into());
        match value {
            Value::String(text) => Some(string(text)),
            Value::Strings(texts) => {
                Some(Self::List(Some(STRING), texts.iter().map(string).collect()))
            }
            Value::Numbers(numbers) => Self::of_numbers(numbers),
            _ => None,
        }
    }

    fn of_numbers(numbers: &Numbers) -> Option<Self> {
        let (kind, items): (_, Arc<[Self]>) = if let Some(items) = numbers.as_slice() {
            (BOOL, items.iter().copied().map(Self::Bool).collect())
        } else if let Some(items) = numbers.as_slice::<i32>() {
            (INT, items.iter().map(|&item| Self::Int(item.into())).collect())
        } else {
            (INT, numbers.as_slice()?.iter().copied().map(Self::Int).collect())
        };
        match numbers.value_type() {
            ty if ty.width() > 1 => None,
            ty if ty.is_array() => Some(Self::List(Some(kind), items)),
            _ => items.first().cloned(),
        }
    }

    /// The type, as messages name it.
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::None => "None",
            Self::Bool(_) => BOOL,
            Self::Int(_) => INT,
            Self::String(_) => STRING,
            Self::List(Some(BOOL), _) => "a list of booleans",
            Self::List(Some(INT), _) => "a list of integers",
            Self::List(Some(_), _) => "a list of strings",
            Self::List(None, _) => "an empty list",
        }
    }

    pub(super) fn is_scalar(&self) -> bool {
        !matches!(self, Self::None | Self::List(..))
    }
}
