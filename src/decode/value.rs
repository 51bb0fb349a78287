//! Sends each form of value to its reader.

use super::paths::{self, Anchor};
use super::typed::{self, Arrays};
use super::{arcs, dictionary, edit, plain, spline, text, unknown};
use crate::error::{ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::{
    Form, ListOp, ListPosition, Scalar, Specifier, Token, Value, ValueType, Words, is_reserved,
    is_variant_name,
};

/// What a value means apart from its own text.
#[derive(Clone, Copy)]
pub(crate) struct ValueContext<'a> {
    pub(crate) form: Form,
    pub(crate) position: ListPosition,
    pub(crate) arrays: Arrays,
    /// Without one, relative paths stay as written.
    pub(crate) anchor: Option<Anchor<'a>>,
}

impl ValueContext<'_> {
    /// The type of the value at `cursor`, if that is an array of numbers in brackets.
    #[cfg(feature = "parallel")]
    #[inline]
    pub(crate) fn numeric_array_at(&self, cursor: &Cursor<'_>) -> Option<ValueType> {
        self.form
            .value_type()
            .filter(|ty| cursor.sees(b'[') && ty.is_array() && ty.scalar().is_numeric())
    }
}

/// Reads any value.
pub(crate) fn read(cursor: &mut Cursor<'_>, context: ValueContext<'_>) -> Result<Value> {
    let ValueContext { form, position, arrays, anchor } = context;
    if let Some(value) = untyped(cursor, form, arrays)? {
        return Ok(value);
    }
    Ok(match form {
        Form::Attribute(ty) if ty.scalar() == Scalar::PathExpression => {
            typed::read(cursor, ty, anchor.map(|anchor| anchor()).as_ref())?
        }
        Form::Attribute(ty) | Form::Sample(ty) | Form::Typed(ty) => typed::read(cursor, ty, None)?,
        Form::Dictionary => dictionary::read(cursor, arrays)?.into(),
        Form::Selections => dictionary::selections(cursor)?.into(),
        Form::Substitutions => dictionary::substitutions(cursor)?.into(),
        Form::Word(words) => word(cursor, words)?,
        Form::Order => names(cursor, false)?.into(),
        Form::VariantSets => ListOp::new().with(position, names(cursor, true)?).into(),
        Form::List(ty) if ty.scalar() == Scalar::Int64 => {
            let id = |cursor: &mut Cursor<'_>| plain::component::<i64>(cursor, Scalar::Int64);
            ListOp::new().with(position, items(cursor, ty, id)?).into()
        }
        Form::List(ty) => {
            let name =
                |cursor: &mut Cursor<'_>| Ok(Token::new(&text::element(cursor, ty.scalar())?));
            ListOp::new().with(position, items(cursor, ty, name)?).into()
        }
        Form::Paths(usage) => {
            ListOp::new().with(position, paths::read(cursor, usage, position, anchor)?).into()
        }
        Form::References | Form::Payloads => {
            ListOp::new().with(position, arcs::references(cursor, form, position)?).into()
        }
        Form::SubLayers => Value::SubLayers(arcs::sublayers(cursor)?),
        Form::Relocates => Value::Relocates(arcs::relocates(cursor)?),
        Form::Spline(ty) => spline::read(cursor, ty)?.into(),
        Form::Unknown if position != ListPosition::Explicit => {
            Value::UnknownListOp(Box::new(ListOp::new().with(position, unknown::items(cursor)?)))
        }
        Form::Unknown if cursor.eat_word("None") => Value::Unknown("None".into()),
        Form::Unknown | Form::UnknownAttribute => Value::Unknown(unknown::value(cursor)?.into()),
    })
}

/// Reads any value and keeps nothing. The common forms allocate nothing either.
pub(crate) fn verify(cursor: &mut Cursor<'_>, context: ValueContext<'_>) -> Result<()> {
    let ValueContext { form, position, arrays, anchor } = context;
    cursor.lossy = true;
    match (form, cursor.peek(), anchor) {
        (Form::Dictionary | Form::Typed(_) | Form::Unknown, Some(b'{'), _) => {
            dictionary::verify(cursor, arrays)
        }
        (Form::Paths(usage), _, Some(anchor)) => paths::verify(cursor, usage, position, anchor),
        (Form::List(ty), Some(b'['), _) => typed::verify(cursor, ty),
        (Form::Attribute(ty) | Form::Sample(ty) | Form::Typed(ty), ..) => {
            if arrays.skipped(cursor, ty)? || untyped(cursor, form, arrays)?.is_some() {
                return Ok(());
            }
            typed::verify(cursor, ty)
        }
        (Form::UnknownAttribute, Some(b'['), _) => unknown::value(cursor).map(drop),
        _ => read(cursor, context).map(drop),
    }
}

/// Reads what a field takes whatever its declared type: a block, an array edit, a path.
fn untyped(cursor: &mut Cursor<'_>, form: Form, arrays: Arrays) -> Result<Option<Value>> {
    use Form::{Attribute, Dictionary, Sample, Typed, Unknown, UnknownAttribute};
    let start = cursor.at;
    Ok(Some(match (cursor.peek(), form) {
        (
            Some(b'<'),
            Attribute(_) | Sample(_) | UnknownAttribute | Typed(_) | Dictionary | Unknown,
        ) => paths::value(cursor)?,
        (Some(b'{'), Typed(_) | Unknown) => dictionary::read(cursor, arrays)?.into(),
        (Some(b'N'), Attribute(_) | Sample(_) | UnknownAttribute) if cursor.eat_word("None") => {
            Value::Block
        }
        (Some(b'A'), Attribute(_) | UnknownAttribute) if cursor.eat_word("AnimationBlock") => {
            Value::AnimationBlock
        }
        (Some(b'e'), Attribute(_) | Sample(_) | UnknownAttribute) if cursor.eat_word("edit") => {
            edit::verify(cursor, form.value_type())?;
            Value::ArrayEdit(cursor.text_from(start).into())
        }
        // The test files of the specification have these. They decode to no typed value.
        (Some(b'0'..=b'9' | b'-' | b'.'), Sample(ty))
            if ty.width() > 1 && !ty.is_array() && plain::number(cursor).is_some() =>
        {
            cursor.tolerate(start, "a lone number as the time sample of a tuple");
            Value::Unknown(cursor.text_from(start).into())
        }
        _ => return Ok(None),
    }))
}

/// Reads `None` or an array of `ty`.
fn items<'src, T>(
    cursor: &mut Cursor<'src>,
    ty: ValueType,
    item: impl FnMut(&mut Cursor<'src>) -> Result<T>,
) -> Result<Vec<T>> {
    if cursor.eat_word("None") { Ok(Vec::new()) } else { typed::collect(cursor, ty, item) }
}

/// Reads one name in quotes, or a list of one or more.
fn names(cursor: &mut Cursor<'_>, are_variant_sets: bool) -> Result<Vec<Token>> {
    let start = cursor.at;
    let name = |cursor: &mut Cursor<'_>| {
        let start = cursor.at;
        let name = text::element(cursor, Scalar::Token)?;
        if are_variant_sets && !(name.is_empty() || is_variant_name(&name)) {
            return Err(cursor.bad_variant_name(start, &name));
        }
        Ok(Token::new(&name))
    };
    let mut names = Vec::new();
    match cursor.peek() {
        Some(b'[') if are_variant_sets => {
            names = paths::items(cursor, |cursor| name(cursor).map(Some))?;
        }
        Some(b'[') => cursor.list(b']', |cursor| name(cursor).map(|name| names.push(name)))?,
        _ => names.push(name(cursor)?),
    }
    if names.is_empty() {
        return Err(cursor.invalid(start, "this list needs one name at least"));
    }
    Ok(names)
}

fn word(cursor: &mut Cursor<'_>, words: Words) -> Result<Value> {
    let before = *cursor;
    let word = cursor.word();
    let word = cursor.scoped(word);
    let choices: &[&str] = match words {
        Words::Function if is_reserved(word) => return Err(before.expected("a name")),
        Words::Function => &[word],
        Words::Permission => &["public", "private"],
        Words::Unit => &["mm", "cm", "dm", "m", "km", "in", "ft", "yd", "mi", "deg", "rad"],
        Words::Specifier => &["def", "over", "class"],
    };
    if !choices.contains(&word) {
        let what = format!("one of `{}`", choices.join("`, `"));
        return Err(before.expected_as(ErrorKind::Value, &what));
    }
    if words == Words::Specifier {
        cursor.tolerate(before.at, "a `specifier` on a variant");
    }
    Ok(Specifier::from_keyword(word).map_or_else(|| Token::new(word).into(), Value::Specifier))
}
