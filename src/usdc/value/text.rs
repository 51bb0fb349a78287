//! Strings, tokens, asset paths and path expressions, which are all indices into the tables.

use std::borrow::Cow;

use super::super::cursor::{Cursor, damaged};
use super::super::file::CrateFile;
use super::super::rep::{Kind, ValueRep};
use super::Decoder;
use crate::decode::path_expression;
use crate::error::Result;
use crate::types::{AssetPath, Scalar, Token, Value, ValueType};

/// What one text takes in memory apart from its bytes, at most.
const TEXT_OVERHEAD: usize = 80;

impl CrateFile {
    /// The token of each element of `value`, which holds text of the type `ty`.
    pub(crate) fn text_tokens(
        &self,
        value: ValueRep,
        ty: ValueType,
    ) -> Result<impl ExactSizeIterator<Item = Result<u32>>> {
        let (single, indices): (_, &[[u8; 4]]) = match ty.is_array() {
            true => {
                let (count, mut cursor) = self.array(value)?;
                (None, cursor.items(count, 4)?.as_chunks().0)
            }
            false => (Some(self.word(value)?), &[]),
        };
        let is_token = match ty.scalar() {
            Scalar::Token => true,
            Scalar::String => false,
            _ => single.is_some() && value.inlined().is_some(),
        };
        let count = indices.len() + usize::from(single.is_some());
        Ok((0..count).map(move |at| {
            let index = single.unwrap_or_else(|| u32::from_le_bytes(indices[at]));
            if is_token { Ok(index) } else { self.token_of_string(index) }
        }))
    }

    /// The tokens of a list of names, such as the children of a prim, little-endian.
    #[inline]
    pub(crate) fn names(&self, list: ValueRep) -> Result<&[[u8; 4]]> {
        let (count, mut cursor) = match list.kind() {
            Kind::Vector(ty) if ty.scalar() == Scalar::Token => self.array(list)?,
            _ => return Err(damaged("a list of children holds no names")),
        };
        Ok(cursor.items(count, 4)?.as_chunks().0)
    }

    /// The text of `token` as a value of the type `scalar`.
    pub(crate) fn text(&self, token: u32, scalar: Scalar) -> Result<Cow<'_, str>> {
        in_normal_form(self.tokens().text(token)?.into(), scalar)
    }
}

fn in_normal_form(text: Cow<'_, str>, scalar: Scalar) -> Result<Cow<'_, str>> {
    match scalar {
        Scalar::PathExpression => path_expression::normalize(&text, None).map(Cow::from),
        _ => Ok(text),
    }
}

impl<'a> Decoder<'a> {
    /// One text or an array of them.
    pub(super) fn texts(&mut self, value: ValueRep, ty: ValueType) -> Result<Value> {
        let (scalar, file) = (ty.scalar(), self.file);
        let mut texts =
            file.text_tokens(value, ty)?.map(|token| in_normal_form(self.token(token?)?, scalar));
        if !ty.is_array() {
            let text = texts.next().transpose()?.unwrap_or_default();
            return Ok(match scalar {
                Scalar::Token => Token::new(&text).into(),
                Scalar::Asset => AssetPath::new(text).into(),
                Scalar::PathExpression => Value::PathExpression(text.into()),
                _ => Value::String(text.into()),
            });
        }
        match scalar {
            Scalar::Token => collect(texts, |text| Token::new(&text)).map(Value::Tokens),
            Scalar::Asset => collect(texts, AssetPath::new).map(Value::Assets),
            Scalar::PathExpression => collect(texts, String::from).map(Value::PathExpressions),
            _ => collect(texts, String::from).map(Value::Strings),
        }
    }

    /// The text of a token, paid for as a copy. Many elements may name the same long one.
    pub(super) fn token(&mut self, index: u32) -> Result<Cow<'a, str>> {
        let bytes = self.file.tokens().bytes(index)?;
        self.budget.spend(bytes.len() + TEXT_OVERHEAD, 1)?;
        if self.is_lossy {
            Ok(String::from_utf8_lossy(bytes))
        } else {
            self.file.tokens().text(index).map(Cow::from)
        }
    }

    /// Reads the index of a string.
    pub(super) fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<Cow<'a, str>> {
        self.token(self.file.token_of_string(cursor.u32()?)?)
    }
}

fn collect<'a, T>(
    texts: impl Iterator<Item = Result<Cow<'a, str>>>,
    own: impl Fn(Cow<'a, str>) -> T,
) -> Result<Vec<T>> {
    texts.map(|text| text.map(&own)).collect()
}
