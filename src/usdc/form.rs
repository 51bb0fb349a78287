//! What a field of a crate file would be in text.
//!
//! Text takes the type of a value from its declaration. A crate file stores a type with each value
//! as well, and where the two differ, OpenUSD gives the stored one.

use super::rep::{Kind, ValueRep};
use crate::types::{Form, Meaning, PathUse, STRING, SpecKind, ValueType, keyword_of, meaning};

/// The form of the default or of a time sample, which `of_type` makes, of an attribute.
#[inline]
pub(crate) fn attribute_form(
    of_type: fn(Option<ValueType>) -> Form,
    declared: Option<ValueType>,
    value: ValueRep,
) -> Form {
    of_type(match value.kind() {
        Kind::Plain(stored) | Kind::Vector(stored) | Kind::ArrayEdit(stored) => {
            Some(declared.map_or(stored, |declared| with_role(declared, stored)))
        }
        Kind::Block | Kind::AnimationBlock => declared,
        _ => None,
    })
}

/// The form of the spline of an attribute.
pub(crate) fn spline_form(declared: Option<ValueType>) -> Form {
    let ty = declared.filter(|ty| ty.takes_spline());
    Form::Spline(ty.unwrap_or(const { ValueType::known("double") }))
}

/// The form that any other field of an `owner` is meant to have.
pub(crate) fn metadata_form(name: &str, owner: SpecKind) -> Form {
    use SpecKind::{Attribute, Layer, Prim, Relationship, Variant, VariantSet};

    match (name, owner) {
        (_, VariantSet) => Form::Unknown,
        ("comment", _) => STRING,
        ("primOrder", Layer | Prim | Variant) | ("propertyOrder", Prim | Variant) => Form::Order,
        ("targetPaths", Relationship) => Form::Paths(PathUse::Target),
        ("connectionPaths", Attribute) => Form::Paths(PathUse::Connection),
        _ => match meaning(keyword_of(name), owner) {
            Meaning::Registered(field, form) if field == name => form,
            _ => Form::Unknown,
        },
    }
}

/// The form that such a field has when it holds `value`.
#[inline]
pub(crate) fn stored_form(meant: Form, value: ValueRep) -> Form {
    match (meant, value.value_type()) {
        (Form::Typed(declared), Some(stored)) => Form::Typed(with_role(declared, stored)),
        _ => meant,
    }
}

/// `declared` if it is `stored` with or without a role, as `point3f` is `float3`. Else `stored`.
#[inline]
fn with_role(declared: ValueType, stored: ValueType) -> ValueType {
    let layout = |ty: ValueType| (ty.scalar(), ty.shape(), ty.is_array());
    if layout(declared) == layout(stored) { declared } else { stored }
}
