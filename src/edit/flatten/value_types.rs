//! One type for an attribute whose opinions declare several.
//!
//! On a stage, each value has the type of its own opinion. A spec has one for all its values.

use crate::stage::{Animation, Attribute, ResolvedValue};
use crate::types::Storage;
use crate::{Error, ErrorKind, Numbers, Result, Scalar, Value, ValueType};

/// The name of the type to declare. It is the attribute's own, unless that would change a value.
pub(super) fn declared<'a>(
    attribute: Attribute<'a>,
    default: Option<&ResolvedValue<'a>>,
    animation: &Animation<'a>,
) -> Result<&'a str> {
    let animated = match animation {
        Animation::None => None,
        Animation::Samples(samples) => samples.value_type()?,
        Animation::Spline(_, ty) => Some(*ty),
    };
    let stored = [animated, default.and_then(ResolvedValue::value_type)];
    let stored = || stored.into_iter().flatten();
    let own = attribute.value_type();
    // A schema gives the attribute its type whatever the layer says, so then none has to change.
    let may_widen = attribute.definition().is_none();
    let fits = |from, to| are_alike(Some(from), Some(to)) || (may_widen && widens(from, to));
    if stored().all(|from| own.is_some_and(|own| fits(from, own))) {
        return match attribute.type_name() {
            "" | "rel" => Err(Error::new(ErrorKind::Type, "the attribute has no type")),
            name => Ok(name),
        };
    }
    let holds_all =
        |to: &ValueType| stored().all(|from| from.is_stored_like(*to) || widens(from, *to));
    Ok(stored().find(holds_all).or(stored().next()).map_or("", ValueType::name))
}

/// Whether the two differ at most in their role. Types that are not known are alike.
pub(super) fn are_alike(left: Option<ValueType>, right: Option<ValueType>) -> bool {
    left == right || left.zip(right).is_some_and(|(left, right)| left.is_stored_like(right))
}

/// Whether each value of `from` is one of `to`, and is interpolated in the same way.
fn widens(from: ValueType, to: ValueType) -> bool {
    use Scalar::{
        Double, Duration, Float, Half, Int, Int64, String, TimeCode, Token, UChar, UInt, UInt64,
    };

    (from.shape(), from.is_array()) == (to.shape(), to.is_array())
        && matches!(
            (from.scalar(), to.scalar()),
            (Half, Float)
                | (Half | Float | Double | TimeCode | Duration, Double | TimeCode | Duration)
                | (UChar, Int | UInt)
                | (UChar | Int | UInt, Int64)
                | (UChar | UInt, UInt64)
                | (Token, String)
                | (String, Token)
        )
}

/// `value` as a `to`, which has to hold it exactly.
pub(super) fn convert(value: Value, to: Option<ValueType>) -> Result<Value> {
    let (Some(from), Some(to)) = (value.value_type(), to) else { return Ok(value) };
    if from.is_stored_like(to) {
        return Ok(value);
    }
    if !widens(from, to) {
        let message = format!("one layer cannot give an attribute both a `{from}` and a `{to}`");
        let help = "declare the attribute with the same type in every layer and clip";
        return Err(Error::new(ErrorKind::Type, message).with_help(help));
    }
    fn each<A, B: From<A>>(all: Vec<A>) -> Vec<B> {
        all.into_iter().map(B::from).collect()
    }
    Ok(match value {
        Value::Numbers(Numbers { storage, .. }) => {
            let storage = match (storage, to.scalar()) {
                (storage @ Storage::Float(_), Scalar::Float) => storage,
                (Storage::Float(all), _) => Storage::Double(each(all)),
                (Storage::UChar(all), Scalar::Int) => Storage::Int(each(all)),
                (Storage::UChar(all), Scalar::UInt) => Storage::UInt(each(all)),
                (Storage::UChar(all), Scalar::Int64) => Storage::Int64(each(all)),
                (Storage::UChar(all), _) => Storage::UInt64(each(all)),
                (Storage::Int(all), _) => Storage::Int64(each(all)),
                (Storage::UInt(all), Scalar::Int64) => Storage::Int64(each(all)),
                (Storage::UInt(all), _) => Storage::UInt64(each(all)),
                (storage, _) => storage,
            };
            Value::Numbers(Numbers { ty: to, storage })
        }
        Value::String(text) => Value::Token(text.into()),
        Value::Strings(all) => Value::Tokens(each(all)),
        Value::Token(text) => Value::String(text.to_string()),
        Value::Tokens(all) => Value::Strings(all.iter().map(ToString::to_string).collect()),
        other => other,
    })
}
