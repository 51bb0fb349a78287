//! Array edits: small programs that change a weaker array and do not replace it.

mod pieces;

use std::slice;

use self::pieces::{Piece, Pieces};
use super::{AssetPath, Component, Numbers, Scalar, Token, Value, ValueType, with_components};
use crate::error::{Error, ErrorKind, Result};

/// How many bytes edits may add to an array. A few words of text can ask for any amount.
const MOST_GROWTH: u64 = 256 << 20;

/// The instructions of an `edit [...]`, which a [`Value::ArrayEdit`] has as text.
///
/// ```
/// use usda_stream::{ArrayEdit, Numbers, Value, ValueType};
///
/// let ty = ValueType::from_name("int[]").unwrap();
/// let edit = ArrayEdit::parse("edit [erase [0]; append 9]", ty)?;
/// assert_eq!(edit.instructions().len(), 2);
/// let edited = edit.apply(&Value::from(Numbers::new(ty, &[1, 2, 3])?))?;
/// assert_eq!(edited.as_slice(), Some(&[2, 3, 9][..]));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ArrayEdit {
    pub(crate) ty: ValueType,
    pub(crate) instructions: Vec<EditInstruction>,
}

/// One step of an [`ArrayEdit`].
///
/// An index counts in the array as the earlier steps have left it, and from the end if it is
/// negative. A step with an index that is out of range does nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EditInstruction {
    /// `write ELEMENT to [INDEX]`.
    Write(EditElement, i64),
    /// `insert ELEMENT at [INDEX]`, where the index may also be the length. `prepend` inserts at 0.
    Insert(EditElement, i64),
    /// `append ELEMENT`.
    Append(EditElement),
    /// `erase [INDEX]`.
    Erase(i64),
    /// `minsize SIZE`, and what to `fill` with in the place of zeros or empty text.
    MinSize(u64, Option<Value>),
    /// `resize SIZE`, and what to `fill` with.
    Resize(u64, Option<Value>),
    /// `maxsize SIZE`.
    MaxSize(u64),
}

/// What an [`EditInstruction`] puts into the array.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum EditElement {
    /// One element that is written in the edit.
    Literal(Value),
    /// A copy of the array's own element at this index.
    Index(i64),
}

impl ArrayEdit {
    /// Its steps, in order.
    pub fn instructions(&self) -> &[EditInstruction] {
        &self.instructions
    }

    /// The edited copy of `array`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] if that is not an array of the same elements, whatever their role, and
    /// [`ErrorKind::Limit`] if it would grow by more than 256 MiB.
    pub fn apply(&self, array: &Value) -> Result<Value> {
        if !array.value_type().is_some_and(|ty| self.applies_to(ty)) {
            let message = format!("an edit of `{}` applies only to such an array", self.ty);
            return Err(Error::new(ErrorKind::Type, message));
        }
        Self::apply_all(self.ty, slice::from_ref(self), Some(array))
    }

    pub(crate) fn applies_to(&self, ty: ValueType) -> bool {
        ty.is_stored_like(self.ty)
    }

    /// The elements that are written in it.
    pub(crate) fn literals_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        use {EditElement::Literal, EditInstruction::*};
        self.instructions.iter_mut().filter_map(|instruction| match instruction {
            Write(Literal(value), _) | Insert(Literal(value), _) | Append(Literal(value)) => {
                Some(value)
            }
            MinSize(_, fill) | Resize(_, fill) => fill.as_mut(),
            _ => None,
        })
    }

    /// Applies `edits`, in order, to `array` or else to an empty one. All are of type `ty`.
    pub(crate) fn apply_all(ty: ValueType, edits: &[Self], array: Option<&Value>) -> Result<Value> {
        let length = match array {
            Some(Value::Numbers(numbers)) => numbers.len(),
            other => other.and_then(Value::texts).map_or(0, Iterator::count),
        };
        let steps = edits.iter().map(|edit| edit.instructions.len()).sum();
        let mut pieces = Pieces::new(length, steps);
        edits.iter().flat_map(|edit| &edit.instructions).for_each(|step| pieces.run(step));
        let output = Output { pieces, array };
        if ty.scalar().is_numeric() {
            let mut storage = zeros(ty);
            with_components!(&mut storage, all => *all = output.numbers(all)?);
            return Ok(Numbers { ty, storage }.into());
        }
        Ok(match ty.scalar() {
            Scalar::Token => Value::Tokens(output.gather(&[Token::new("")], tokens, |_| 0)?),
            Scalar::Asset => {
                let bytes = |it: &AssetPath| {
                    it.as_str().len() + it.evaluated().len() + it.resolved().map_or(0, str::len)
                };
                Value::Assets(output.gather(&[AssetPath::new("")], assets, bytes)?)
            }
            Scalar::PathExpression => {
                Value::PathExpressions(output.gather(&[String::new()], strings, String::len)?)
            }
            _ => Value::Strings(output.gather(&[String::new()], strings, String::len)?),
        })
    }
}

/// One element of a numeric type.
fn zeros(ty: ValueType) -> super::Storage {
    use super::Storage::*;
    match ty.scalar() {
        Scalar::Bool => Bool(vec![false]),
        Scalar::UChar => UChar(vec![0]),
        Scalar::Int => Int(vec![0; ty.width()]),
        Scalar::UInt => UInt(vec![0]),
        Scalar::Int64 => Int64(vec![0]),
        Scalar::UInt64 => UInt64(vec![0]),
        Scalar::Half | Scalar::Float => Float(vec![0.0; ty.width()]),
        _ => Double(vec![0.0; ty.width()]),
    }
}

fn tokens(value: &Value) -> Option<&[Token]> {
    match value {
        Value::Token(one) => Some(slice::from_ref(one)),
        Value::Tokens(all) => Some(all),
        _ => None,
    }
}

fn assets(value: &Value) -> Option<&[AssetPath]> {
    match value {
        Value::Asset(one) => Some(slice::from_ref(one)),
        Value::Assets(all) => Some(all),
        _ => None,
    }
}

fn strings(value: &Value) -> Option<&[String]> {
    match value {
        Value::String(one) | Value::PathExpression(one) => Some(slice::from_ref(one)),
        Value::Strings(all) | Value::PathExpressions(all) => Some(all),
        _ => None,
    }
}

/// The result of edits, before any element has been copied.
struct Output<'a> {
    pieces: Pieces<'a>,
    array: Option<&'a Value>,
}

impl Output<'_> {
    fn numbers<C: Component>(&self, zero: &[C]) -> Result<Vec<C>> {
        fn components<C: Component>(value: &Value) -> Option<&[C]> {
            let Value::Numbers(numbers) = value else { return None };
            C::stored(&numbers.storage)
        }
        self.gather(zero, components, |_| 0)
    }

    /// Copies the elements. Each is as many `T` as `zero` is, `items` finds those in a value, and
    /// `heap_bytes` tells what a copy of one allocates.
    fn gather<T: Clone>(
        &self,
        zero: &[T],
        items: fn(&Value) -> Option<&[T]>,
        heap_bytes: impl Fn(&T) -> usize,
    ) -> Result<Vec<T>> {
        let (array, width) = (self.array.and_then(items).unwrap_or_default(), zero.len());
        let repeats = || {
            self.pieces.iter().map(|piece| match piece {
                Piece::Kept(start, count) => (&array[start * width..][..count as usize * width], 1),
                Piece::Repeated(value, count) => (value.and_then(items).unwrap_or(zero), count),
            })
        };
        let bytes =
            |all: &[T]| (size_of_val(all) + all.iter().map(&heap_bytes).sum::<usize>()) as u64;
        let total = repeats().fold(0u64, |total, (all, count)| {
            total.saturating_add(bytes(all).saturating_mul(count))
        });
        if total.saturating_sub(bytes(array)) > MOST_GROWTH {
            let (length, most) = (self.pieces.len(), MOST_GROWTH >> 20);
            let message =
                format!("an array edit that makes {length} elements adds more than {most} MiB");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut out = Vec::with_capacity(self.pieces.len() as usize * width);
        for (all, count) in repeats() {
            (0..count).for_each(|_| out.extend_from_slice(all));
        }
        Ok(out)
    }
}
