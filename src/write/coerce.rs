//! A value of the caller's as a layer holds it: what a reader would find had it been written.

use std::borrow::Cow;

use super::numeric::Numeric;
use super::prepared::Slot;
use super::version::Needs;
use super::writable::Data;
use super::{quoting, spell};
use crate::decode::{self, Literal, ValueContext};
use crate::error::Result;
use crate::types::{AssetPath, ListPosition, Scalar, Token, Value, ValueType};

impl Slot<'_> {
    /// The value of each statement that `data` makes: a list operation makes one for each list.
    /// Raises `needs` to the version that text would need for them.
    pub(crate) fn coerce(
        self,
        data: Data<'_>,
        needs: &mut Needs,
    ) -> Result<Vec<(ListPosition, Value)>> {
        let value = match data {
            Data::Numeric(numeric) => return self.coerce_numbers(numeric, needs),
            Data::Literal(literal) => Cow::Owned(literal.to_value()?),
            Data::Value(value) => value,
        };
        if let Some(ty) = self.form.value_type()
            && let Some(text) = retype(&value, ty)
        {
            return Ok(vec![(ListPosition::Explicit, text?)]);
        }
        match value {
            Cow::Owned(Value::Numbers(it)) => self.coerce_numbers(Numeric::owned(it), needs),
            Cow::Borrowed(Value::Numbers(it)) => self.coerce_numbers(Numeric::lent(it), needs),
            value => self.coerce_by_reader(&value, needs),
        }
    }

    fn coerce_numbers(
        self,
        numeric: Numeric<'_>,
        needs: &mut Needs,
    ) -> Result<Vec<(ListPosition, Value)>> {
        if let Some(ty) = self.numeric_type()? {
            return Ok(vec![(ListPosition::Explicit, numeric.into_numbers(ty)?.into())]);
        }
        // What has no registered type is kept as its text, as when it is read from a file.
        let text = numeric.to_text(numeric.arrange(None)?)?;
        self.coerce_by_reader(&Value::Unknown(text), needs)
    }

    /// Arcs, paths, dictionaries and splines have rules and normal forms, which only the reader
    /// knows. They are small, so they take the way round through it.
    fn coerce_by_reader(
        self,
        value: &Value,
        needs: &mut Needs,
    ) -> Result<Vec<(ListPosition, Value)>> {
        let anchor = || self.anchor.prim_path();
        let statements = spell::positions(value).into_iter().map(|position| {
            let source = self.spell(value, position, needs)?;
            let literal = Literal::whole(&source, self.form, position);
            let context = ValueContext { anchor: Some(&anchor), ..literal.context() };
            Ok((position, literal.read(|cursor| decode::read(cursor, context))?))
        });
        statements.collect()
    }
}

/// Any kind of text as a string, a token or an asset path, if that is what `ty` asks for.
fn retype(value: &Value, ty: ValueType) -> Option<Result<Value>> {
    let is_array = value.value_type()?.is_array();
    let mut texts = value.texts().filter(|_| is_array == ty.is_array())?;
    let token = |text| quoting::check_token(text).map(|()| Token::new(text));
    let asset = |text| quoting::check_asset(text).map(|()| AssetPath::new(text));
    Some(match (ty.scalar(), is_array) {
        (Scalar::String, false) => Ok(texts.next()?.into()),
        (Scalar::String, true) => Ok(Value::Strings(texts.map(String::from).collect())),
        (Scalar::Token, false) => token(texts.next()?).map(Value::Token),
        (Scalar::Token, true) => texts.map(token).collect::<Result<_>>().map(Value::Tokens),
        (Scalar::Asset, false) => asset(texts.next()?).map(Value::Asset),
        (Scalar::Asset, true) => texts.map(asset).collect::<Result<_>>().map(Value::Assets),
        _ => return None,
    })
}
