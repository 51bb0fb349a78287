//! Values of a declared type.

use super::list::List;
use super::plain::WIDEST;
use super::{array, path_expression, text, with_component};
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::{AssetPath, Layout, Numbers, Path, Scalar, Token, Value, ValueType};

/// What to do with the numeric arrays inside a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrays {
    Convert,
    Skip,
}

impl Arrays {
    /// Steps over the value here if it is an array that is not wanted.
    pub(super) fn skipped(self, cursor: &mut Cursor<'_>, ty: ValueType) -> Result<bool> {
        let skips = self == Self::Skip && ty.is_array() && ty.scalar().is_numeric();
        let skips = skips && cursor.sees(b'[');
        if skips {
            cursor.skip_value("an array")?;
        }
        Ok(skips)
    }
}

/// Reads a value of `ty`. Path expressions are made absolute if there is an `anchor`.
pub(super) fn read(cursor: &mut Cursor<'_>, ty: ValueType, anchor: Option<&Path>) -> Result<Value> {
    let scalar = ty.scalar();
    if scalar.is_numeric() {
        return with_component!(scalar, C => {
            let mut components = Vec::new();
            if ty.is_array() {
                array::append(cursor, ty, &mut components)?;
            } else {
                let one = &mut [C::ZERO; WIDEST][..ty.width()];
                array::element(cursor, ty, one)?;
                components = one.to_vec();
            }
            Ok(Numbers::from_components(ty, components).into())
        });
    }
    if ty.is_array() {
        return text_array(scalar, anchor, &mut |element| {
            List::each(cursor, ty, element).map(drop)
        });
    }
    Ok(match scalar {
        Scalar::Token => Value::Token(Token::new(&text::element(cursor, scalar)?)),
        Scalar::Asset => Value::Asset(AssetPath::new(text::element(cursor, scalar)?)),
        Scalar::PathExpression => Value::PathExpression(expression(cursor, anchor)?),
        _ => Value::String(text::element(cursor, scalar)?.into()),
    })
}

/// Reads one element at the cursor.
type ReadElement<'a> = &'a mut dyn FnMut(&mut Cursor<'_>) -> Result<()>;

/// Makes an array of a `scalar` that is not numeric. `walk` brings a cursor to each element.
pub(crate) fn text_array(
    scalar: Scalar,
    anchor: Option<&Path>,
    walk: &mut dyn FnMut(ReadElement<'_>) -> Result<()>,
) -> Result<Value> {
    fn gather<T>(
        walk: &mut dyn FnMut(ReadElement<'_>) -> Result<()>,
        element: impl Fn(&mut Cursor<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        walk(&mut |cursor| element(cursor).map(|one| all.push(one))).map(|()| all)
    }
    Ok(match scalar {
        Scalar::Token => {
            Value::Tokens(gather(walk, |at| Ok(Token::new(&text::element(at, scalar)?)))?)
        }
        Scalar::Asset => {
            Value::Assets(gather(walk, |at| text::element(at, scalar).map(AssetPath::new))?)
        }
        Scalar::PathExpression => {
            Value::PathExpressions(gather(walk, |at| expression(at, anchor))?)
        }
        _ => Value::Strings(gather(walk, |at| text::element(at, scalar).map(String::from))?),
    })
}

/// The elements of an array of `ty`.
pub(super) fn collect<'src, T>(
    cursor: &mut Cursor<'src>,
    ty: ValueType,
    mut element: impl FnMut(&mut Cursor<'src>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut all = Vec::new();
    List::each(cursor, ty, |cursor| element(cursor).map(|one| all.push(one)))?;
    Ok(all)
}

fn expression(cursor: &mut Cursor<'_>, anchor: Option<&Path>) -> Result<String> {
    let start = cursor.at;
    let text = text::element(cursor, Scalar::PathExpression)?;
    let normal = path_expression::normalize(&text, anchor);
    normal.map_err(|error| error.at(cursor.source.location(cursor.span_from(start))))
}

/// Reads a value of `ty` and keeps nothing.
pub(super) fn verify(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    match (ty.is_array(), ty.scalar().is_numeric()) {
        (true, true) => array::verify(cursor, ty),
        (true, false) => List::each(cursor, ty, |cursor| verify_element(cursor, ty)).map(drop),
        (false, _) => verify_element(cursor, ty),
    }
}

/// Reads one element of `ty` and keeps nothing.
pub(super) fn verify_element(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    match ty.scalar() {
        Scalar::PathExpression => expression(cursor, None).map(drop),
        Scalar::String | Scalar::Token if cursor.sees_string() => cursor.string("text").map(drop),
        scalar if !scalar.is_numeric() => text::element(cursor, scalar).map(drop),
        scalar => with_component!(scalar, C => {
            let mut components = [C::ZERO; WIDEST];
            array::element(cursor, ty, &mut components[..ty.width()])?;
            // A check converts every number, though nothing reads the result.
            std::hint::black_box(&components);
            Ok(())
        }),
    }
}
