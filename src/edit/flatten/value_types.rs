//! One type for an attribute whose opinions declare several.
//!
//! On a stage, each value has the type of its own opinion. A spec has one for all its values.

use crate::stage::{ALL_TIMES, Animation, Attribute, ResolvedValue};
use crate::types::{Storage, round_to_half};
use crate::{Error, ErrorKind, Numbers, Result, Scalar, TimeCode, Token, Value, ValueType};

/// The name of the type to declare. It is the attribute's own, unless that would change a value.
pub(super) fn declared<'a>(
    attribute: Attribute<'a>,
    default: Option<&ResolvedValue<'a>>,
    animation: &Animation<'a>,
) -> Result<&'a str> {
    let mut stored = match animation {
        Animation::None => Vec::new(),
        Animation::Samples(samples) => samples.value_types()?,
        Animation::Spline(_, ty) => vec![*ty],
    };
    let own = attribute.value_type();
    let default_type = default.map(ResolvedValue::value_type);
    let is_usual = |ty| are_alike(ty, own);
    if stored.iter().copied().map(Some).chain(default_type).all(is_usual) {
        return named(attribute.type_name());
    }
    stored.extend(default_type.flatten());
    if stored.is_empty() {
        // The default is of a type that is not known, and can be written only as that.
        let winner = attribute.query().winner(TimeCode::DEFAULT);
        return named(winner.and_then(|it| it.spec().type_name()).map_or("", Token::as_str));
    }
    // A schema gives the attribute its type whatever the layer says, so then no value has to change.
    let own = own.filter(|_| attribute.definition().is_none());
    for ty in own.into_iter().chain(stored.iter().copied()) {
        if stored.iter().all(|it| it.is_stored_like(ty)) || holds_all(ty, default, animation)? {
            return Ok(ty.name());
        }
    }
    Ok(stored[0].name())
}

fn named(type_name: &str) -> Result<&str> {
    match type_name {
        "" | "rel" => Err(Error::new(ErrorKind::Type, "the attribute has no type")),
        name => Ok(name),
    }
}

fn holds_all(
    ty: ValueType,
    default: Option<&ResolvedValue<'_>>,
    animation: &Animation<'_>,
) -> Result<bool> {
    let holds = |value: Option<&ResolvedValue<'_>>| match value {
        Some(value) if !are_alike(value.value_type(), Some(ty)) => {
            value.to_value().map(|value| convert(value, Some(ty)).is_ok())
        }
        _ => Ok(true),
    };
    match animation {
        Animation::None => {}
        Animation::Samples(samples) => {
            for (_, key) in samples.times(ALL_TIMES)? {
                if !holds(samples.sample(key)?.as_ref())? {
                    return Ok(false);
                }
            }
        }
        Animation::Spline(_, own) => {
            let is_wider =
                ty.takes_spline() && !matches!(ty.scalar(), Scalar::Half | Scalar::Float);
            if !(is_wider || own.is_stored_like(ty)) {
                return Ok(false);
            }
        }
    }
    holds(default)
}

/// Whether the two differ at most in their role. Types that are not known are alike.
pub(super) fn are_alike(left: Option<ValueType>, right: Option<ValueType>) -> bool {
    left == right || left.zip(right).is_some_and(|(left, right)| left.is_stored_like(right))
}

/// `value` as a `to`, which has to hold it exactly.
pub(super) fn convert(value: Value, to: Option<ValueType>) -> Result<Value> {
    let (Some(from), Some(to)) = (value.value_type(), to) else { return Ok(value) };
    let converted = match (value, to.scalar()) {
        (value, _) if from.is_stored_like(to) => Some(value),
        _ if (from.shape(), from.is_array()) != (to.shape(), to.is_array()) => None,
        (Value::Numbers(numbers), scalar) => {
            exactly(numbers.storage, scalar).map(|storage| Numbers { ty: to, storage }.into())
        }
        (Value::String(text), Scalar::Token) => Some(Token::from(text).into()),
        (Value::Strings(all), Scalar::Token) => {
            Some(Value::Tokens(all.into_iter().map(Token::from).collect()))
        }
        (Value::Token(text), Scalar::String) => Some(text.as_str().into()),
        (Value::Tokens(all), Scalar::String) => {
            Some(Value::Strings(all.iter().map(ToString::to_string).collect()))
        }
        _ => None,
    };
    converted.ok_or_else(|| {
        let message = format!("one layer cannot give an attribute both a `{from}` and a `{to}`");
        let help = "declare the attribute with the same type in every layer and clip";
        Error::new(ErrorKind::Type, message).with_help(help)
    })
}

/// Whole numbers and real ones do not stand for each other, since only the latter are interpolated.
fn exactly(storage: Storage, to: Scalar) -> Option<Storage> {
    fn whole<T: Into<i128>>(all: Vec<T>, to: Scalar) -> Option<Storage> {
        fn each<T: TryFrom<i128>>(all: impl Iterator<Item = i128>) -> Option<Vec<T>> {
            all.map(|it| it.try_into().ok()).collect()
        }
        let all = all.into_iter().map(Into::into);
        match to {
            Scalar::UChar => each(all).map(Storage::UChar),
            Scalar::Int => each(all).map(Storage::Int),
            Scalar::UInt => each(all).map(Storage::UInt),
            Scalar::Int64 => each(all).map(Storage::Int64),
            Scalar::UInt64 => each(all).map(Storage::UInt64),
            _ => None,
        }
    }
    fn real<T: Into<f64>>(all: Vec<T>, to: Scalar) -> Option<Storage> {
        let all = all.into_iter().map(Into::into);
        let narrow = |number: f64| {
            let narrow =
                if to == Scalar::Half { round_to_half(number as f32) } else { number as f32 };
            (f64::from(narrow) == number || number.is_nan()).then_some(narrow)
        };
        match to {
            Scalar::Half | Scalar::Float => {
                all.map(narrow).collect::<Option<_>>().map(Storage::Float)
            }
            _ => to.is_real().then(|| Storage::Double(all.collect())),
        }
    }
    match storage {
        Storage::Bool(_) => None,
        Storage::UChar(all) => whole(all, to),
        Storage::Int(all) => whole(all, to),
        Storage::UInt(all) => whole(all, to),
        Storage::Int64(all) => whole(all, to),
        Storage::UInt64(all) => whole(all, to),
        Storage::Float(all) => real(all, to),
        Storage::Double(all) => real(all, to),
    }
}
