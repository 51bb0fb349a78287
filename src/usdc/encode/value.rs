//! Any value, as the type that OpenUSD gives its field.

use std::io::{Seek, Write};

use super::super::rep::{Kind, ValueRep};
use super::super::version::Version;
use super::{Encoder, OpenArray, TokenId, cannot_hold, put_count, put_nested};
use crate::decode::path_expression;
use crate::error::{Result, quote};
use crate::types::{
    Form, Scalar, Specifier, Value, ValueType, Variability, Words, with_components,
};

const TOKEN: ValueType = ValueType::known("token");
const STRING: ValueType = ValueType::known("string");

impl<W: Write + Seek> Encoder<W> {
    /// Stores the value of a field of `form`. Sublayers make [two fields](Self::sublayers).
    pub(crate) fn value(&mut self, value: &Value, form: Form) -> Result<ValueRep> {
        match (value, form) {
            (Value::Numbers(numbers), _) => {
                with_components!(&numbers.storage, all => self.numbers(numbers.ty, all))
            }
            (Value::Block, _) => Ok(ValueRep::inline(Kind::Block, 0)),
            (Value::AnimationBlock, _) => Ok(ValueRep::inline(Kind::AnimationBlock, 0)),
            (Value::Token(word), Form::Word(Words::Permission)) => {
                Ok(ValueRep::inline(Kind::Permission, (word == "private").into()))
            }
            (Value::Token(_), Form::Word(Words::Unit)) => Err(cannot_hold("a `displayUnit`")),
            (Value::Specifier(specifier), _) => Ok(ValueRep::of_specifier(*specifier)),
            (Value::Tokens(names), Form::Order) => {
                let names =
                    names.iter().map(|name| self.token(name)).collect::<Result<Vec<_>>>()?;
                self.names(names.into_iter())
            }
            (Value::Dictionary(selections), Form::Selections) => self.selections(selections),
            (Value::Dictionary(dictionary), _) => {
                let stored = self.dictionary(dictionary)?;
                if form == Form::Unknown { self.unregistered(stored) } else { Ok(stored) }
            }
            (Value::TokenListOp(names), _) => self.name_list_op(names, form),
            (Value::IntListOp(integers), _) => self.integer_list_op(integers, form),
            (Value::PathListOp(paths), _) => self.path_list_op(paths),
            (Value::ReferenceListOp(arcs), _) => self.arc_list_op(arcs, form),
            (Value::UnknownListOp(texts), _) => {
                self.unknown_list_op(texts).and_then(|stored| self.unregistered(stored))
            }
            (Value::Relocates(relocates), _) => self.store_with(Kind::Relocates, |this, data| {
                put_count(data, relocates.len());
                relocates.iter().try_for_each(|(from, to)| {
                    this.require(Version::RELOCATES);
                    this.put_path(data, Some(from))?;
                    this.put_path(data, to.as_ref())
                })
            }),
            (Value::Spline(spline), Form::Spline(ty)) => self.spline(spline, ty.scalar()),
            (Value::ArrayEdit(text), _) => match form.value_type() {
                Some(ty) => self.array_edit(text, ty),
                None => Err(cannot_hold("an array edit of an unknown type")),
            },
            (Value::Unknown(text), _) => self.unknown(text),
            (Value::Path(path), Form::Unknown | Form::UnknownAttribute) => {
                self.unknown(&path.as_ref().map_or("<>".into(), |path| format!("<{path}>")))
            }
            (Value::Path(_), _) => Err(cannot_hold("a scene path in the place of a value")),
            _ => match value.value_type().zip(value.texts()) {
                Some((ty, texts)) => self.texts(ty, texts),
                None => Err(cannot_hold("a spline or sublayers in this place")),
            },
        }
    }

    /// Stores one string, token, asset path or path expression.
    pub(crate) fn text(&mut self, ty: ValueType, text: &str) -> Result<ValueRep> {
        let (kind, index) = (Kind::Plain(ty), self.text_index(ty, text)?);
        self.require_type(ty);
        match ty.scalar() {
            Scalar::PathExpression => self.store(kind, &index.to_le_bytes()),
            _ => Ok(ValueRep::inline(kind, index)),
        }
    }

    /// Stores a list of names, such as the children of a prim.
    pub(crate) fn names(
        &mut self,
        names: impl ExactSizeIterator<Item = TokenId>,
    ) -> Result<ValueRep> {
        self.store_with(Kind::Vector(TOKEN.array()), |_, data| {
            put_count(data, names.len());
            names.for_each(|name| data.extend(name.0.to_le_bytes()));
            Ok(())
        })
    }

    /// Stores samples whose times rise. Attributes with the same times share the list of them.
    pub(crate) fn time_samples(&mut self, samples: &[(f64, ValueRep)]) -> Result<ValueRep> {
        let doubles = const { Kind::Vector(ValueType::known("double").array()) };
        let times = self.store_with(doubles, |_, data| {
            put_count(data, samples.len());
            samples.iter().for_each(|(time, _)| data.extend(time.to_le_bytes()));
            Ok(())
        })?;
        self.store_with(Kind::TimeSamples, |_, data| {
            put_nested(data, times);
            // The distance to the values, which follow at once.
            data.extend(8u64.to_le_bytes());
            put_count(data, samples.len());
            samples.iter().for_each(|(_, value)| data.extend(value.to_bytes()));
            Ok(())
        })
    }

    /// The row that stands for one text in a value of `ty`. A lone asset path is a token, and one in
    /// an array is a string.
    #[inline]
    pub(super) fn text_index(&mut self, ty: ValueType, text: &str) -> Result<u32> {
        match (ty.scalar(), ty.is_array()) {
            (Scalar::Token, _) | (Scalar::Asset, false) => self.token(text).map(|token| token.0),
            (Scalar::PathExpression, _) if path_expression::normalize(text, None).is_err() => {
                Err(cannot_hold(format_args!(
                    "{}, which no reader takes for an expression",
                    quote(text)
                )))
            }
            _ => self.tokens.string(text),
        }
    }

    pub(super) fn put_string(&mut self, data: &mut Vec<u8>, text: &str) -> Result<()> {
        self.tokens.string(text).map(|index| data.extend(index.to_le_bytes()))
    }

    /// Adds the text of what has no registered type, inside another value.
    pub(super) fn put_unknown(&mut self, data: &mut Vec<u8>, text: &str) -> Result<()> {
        self.text(STRING, text).map(|text| put_nested(data, text))
    }

    fn texts<'a>(
        &mut self,
        ty: ValueType,
        mut texts: impl Iterator<Item = &'a str>,
    ) -> Result<ValueRep> {
        if !ty.is_array() {
            return self.text(ty, texts.next().unwrap_or_default());
        }
        let mut array = OpenArray::new(ty);
        texts.try_for_each(|text| self.push_text(&mut array, text))?;
        self.end_array(array)
    }

    fn unknown(&mut self, text: &str) -> Result<ValueRep> {
        self.store_with(Kind::Unregistered, |this, data| this.put_unknown(data, text))
    }

    fn unregistered(&mut self, inner: ValueRep) -> Result<ValueRep> {
        self.store_with(Kind::Unregistered, |_, data| {
            put_nested(data, inner);
            Ok(())
        })
    }
}

impl ValueRep {
    pub(crate) fn of_specifier(specifier: Specifier) -> Self {
        let number = match specifier {
            Specifier::Def => 0,
            Specifier::Over => 1,
            Specifier::Class => 2,
        };
        Self::inline(Kind::Specifier, number)
    }

    pub(crate) fn of_variability(variability: Variability) -> Self {
        Self::inline(Kind::Variability, (variability != Variability::Varying).into())
    }

    pub(crate) fn of_flag(is_set: bool) -> Self {
        Self::inline(const { Kind::Plain(ValueType::known("bool")) }, is_set.into())
    }

    pub(crate) fn of_token(token: TokenId) -> Self {
        Self::inline(Kind::Plain(TOKEN), token.0)
    }
}
