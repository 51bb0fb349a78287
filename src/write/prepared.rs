//! A value of the caller's, checked and ready to be written.

use std::io::Write;

use super::elements::Arrangement;
use super::layout;
use super::numeric::Numeric;
use super::output::Output;
use super::spell::{self, Speller};
use super::version::Needs;
use super::writable::Data;
use crate::decode::path_expression::readable_at;
use crate::decode::{self, Literal, ValueContext};
use crate::error::{Error, ErrorKind, Result};
use crate::source::Source;
use crate::types::{Form, ListPosition, Path, Scalar, Value, ValueType, Words};

pub(super) enum Prepared<'a> {
    /// Numbers, which are turned to text only as they go out.
    Numbers(Numeric<'a>, Arrangement),
    Copied(Literal<'a>),
    Spelled(Source, Form),
    #[cfg(feature = "layer")]
    Shared(&'a super::shared_values::SharedValue),
}

/// Where a value is going.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'a> {
    pub(crate) form: Form,
    /// What is open. Relative paths start from its prim.
    pub(crate) anchor: &'a Path,
    /// The minor version in the header.
    pub(crate) version: u8,
}

/// The value of each statement that `data` makes: a list operation makes one for each list.
pub(super) type Statements<'a> = Vec<(ListPosition, Prepared<'a>)>;

impl Slot<'_> {
    pub(super) fn prepare<'a>(self, data: &'a Data<'_>) -> Result<Statements<'a>> {
        let statements = self.prepare_streamed(data)?;
        if let Data::Numeric(numeric) = data {
            numeric.verify()?;
        }
        Ok(statements)
    }

    /// The same, but numbers that are yet to be decoded may still fail as they are written.
    pub(super) fn prepare_streamed<'a>(self, data: &'a Data<'_>) -> Result<Statements<'a>> {
        let single = match data {
            Data::Numeric(numeric) => self.numbers(numeric.reborrow())?,
            Data::Value(value) => match &**value {
                Value::Numbers(numbers) => self.numbers(Numeric::lent(numbers))?,
                value => return self.spelled(value),
            },
            Data::Literal(literal) => {
                let ty = literal.value_type();
                let is_array = ty.is_some() && literal.text().starts_with('[');
                if !(is_array && ty == self.form.value_type()) {
                    return self.spelled(&literal.to_value()?);
                }
                literal.verify()?;
                Prepared::Copied(*literal)
            }
        };
        Ok(vec![(ListPosition::Explicit, single)])
    }

    #[inline]
    pub(super) fn numbers(self, numeric: Numeric<'_>) -> Result<Prepared<'_>> {
        let arrangement = numeric.arrange(self.numeric_type()?)?;
        Ok(Prepared::Numbers(numeric, arrangement))
    }

    /// The type that numbers must have here, or `None` if any will do.
    pub(super) fn numeric_type(self) -> Result<Option<ValueType>> {
        match self.form {
            Form::Unknown | Form::UnknownAttribute => Ok(None),
            form => form.value_type().map(Some).ok_or_else(|| spell::unexpected("numbers", form)),
        }
    }

    fn spelled(self, value: &Value) -> Result<Statements<'static>> {
        let mut statements = Vec::new();
        for position in spell::positions(value) {
            let source = self.spell(value, position, &mut Needs::default())?;
            statements.push((position, Prepared::Spelled(source, self.form)));
        }
        Ok(statements)
    }

    /// The text of `value`, or of its list at `position`, which is known to read back. Raises
    /// `needs` to the version that it needs.
    pub(super) fn spell(
        self,
        value: &Value,
        position: ListPosition,
        needs: &mut Needs,
    ) -> Result<Source> {
        let mut speller = Speller::default();
        let readable = self.readable_expressions(value);
        speller.value(readable.as_ref().unwrap_or(value), self.form, position)?;
        speller.needs.met_by(self.version)?;
        let source = Source::from(speller.text);
        self.read_back(Literal::whole(&source, self.form, position))?;
        needs.include(speller.needs);
        Ok(source)
    }

    /// A default value of path expressions, in a form that reads back here.
    pub(crate) fn readable_expressions(self, value: &Value) -> Option<Value> {
        let readable = |text: &String| readable_at(text, self.anchor);
        let Form::Attribute(ty) = self.form else { return None };
        match value {
            _ if ty.scalar() != Scalar::PathExpression => None,
            Value::PathExpression(text) => Some(Value::PathExpression(readable(text))),
            Value::PathExpressions(all) => {
                Some(Value::PathExpressions(all.iter().map(readable).collect()))
            }
            _ => None,
        }
    }

    /// Applies the reader's rules, so that the writer needs no copy of them.
    fn read_back(self, literal: Literal<'_>) -> Result<()> {
        let anchor = || self.anchor.prim_path();
        let context = ValueContext { anchor: Some(&anchor), ..literal.context() };
        let strict_violation = literal
            .read(|cursor| decode::verify(cursor, context).map(|()| cursor.strict_violation));
        match strict_violation {
            // A place in text that the caller never saw would only mislead.
            Err(error) => Err(match error.kind() {
                kind @ (ErrorKind::Invalid | ErrorKind::Limit) => Error::new(kind, error.message()),
                _ => Error::new(ErrorKind::Value, error.message()),
            }),
            Ok(Some((_, what))) if self.form != Form::Word(Words::Specifier) => {
                Err(Error::new(ErrorKind::Value, format!("OpenUSD refuses {what}")))
            }
            Ok(_) if matches!(self.form, Form::List(_)) && literal.repeats_an_item() => {
                Err(Error::new(ErrorKind::Invalid, "readers ignore a list with an item twice"))
            }
            Ok(_) => Ok(()),
        }
    }
}

impl Prepared<'_> {
    /// The value, if it is one number.
    pub(super) fn number(&self) -> Option<f64> {
        fast_float2::parse(Output::capture(0, |out| self.write(out)).ok()?).ok()
    }

    pub(super) fn write<W: Write>(&self, out: &mut Output<W>) -> Result<()> {
        match self {
            Self::Numbers(numeric, arrangement) => numeric.write(*arrangement, out),
            #[cfg(feature = "layer")]
            Self::Shared(value) => value.write(out),
            Self::Copied(literal) => layout::copy(out, *literal),
            Self::Spelled(source, form) => {
                layout::copy(out, Literal::whole(source, *form, ListPosition::Explicit))
            }
        }
    }
}
