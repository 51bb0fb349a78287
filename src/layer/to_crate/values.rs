//! Stores values, wherever they come from. No long array of numbers is ever held whole.

use std::io::{Seek, Write};

use super::super::LazyValue;
use super::super::from_crate::CrateValue;
use super::super::value::Held;
use crate::decode::{self, Arrays, Literal, ValueContext, with_component};
use crate::error::{Error, ErrorKind, Result};
use crate::types::{Form, Layout, Path, PathUse, Scalar, Value, ValueType, Words, with_components};
use crate::usdc::{Encoder, Kind, ListItem, OpenArray, ValueRep};
use crate::write::{Data, LATEST_MINOR, Numeric, Slot};

/// How many components of a long array are decoded at a time: enough to share among threads, and
/// whole elements of any type.
const BATCH: usize = 144 * 4096;

/// An array whose text is no longer than this is decoded whole.
const LONGEST_DECODED_WHOLE: usize = 2 << 20;

/// Stores a decoded value of a field of `form`, which stands in `scope`.
pub(super) fn store_value(
    encoder: &mut Encoder<impl Write + Seek>,
    value: &Value,
    form: Form,
    scope: &Path,
) -> Result<ValueRep> {
    let readable = Slot { form, anchor: scope, version: LATEST_MINOR }.readable_expressions(value);
    encoder.value(readable.as_ref().unwrap_or(value), form)
}

/// The same for a value in any state. Its paths are absolute.
pub(super) fn store(
    encoder: &mut Encoder<impl Write + Seek>,
    data: &Data<'_>,
    form: Form,
    scope: &Path,
) -> Result<ValueRep> {
    match data {
        Data::Value(value) => store_value(encoder, value, form, scope),
        Data::Literal(literal) => match store_plain(encoder, literal) {
            Some(stored) => stored,
            None => store_value(encoder, &literal.to_value()?, form, scope),
        },
        Data::Numeric(numeric) => match numeric.value_type().or(form.value_type()) {
            Some(ty) => store_numeric(encoder, numeric, ty),
            None => Err(Error::new(ErrorKind::Type, "these numbers have no type")),
        },
    }
}

/// Stores numbers or text of a declared type straight from `literal`. `None` for any other value.
#[inline]
pub(super) fn store_plain(
    encoder: &mut Encoder<impl Write + Seek>,
    literal: &Literal<'_>,
) -> Option<Result<ValueRep>> {
    let ty = literal.form.value_type()?;
    let first = literal.cursor().peek()?;
    let is_plain = match (ty.is_array(), ty.width(), ty.scalar()) {
        (.., Scalar::PathExpression | Scalar::Opaque) => false,
        (true, ..) => first == b'[',
        (false, 2.., _) => first == b'(',
        (false, ..) => matches!(first, b'0'..=b'9' | b'-' | b'"' | b'@'),
    };
    is_plain.then(|| match (ty.scalar().is_numeric(), ty.is_array()) {
        (true, _) => store_numbers(encoder, literal, ty),
        (false, false) => encoder.text(ty, &literal.to_str()?),
        (false, true) => {
            let mut array = OpenArray::new(ty);
            literal.decode_strs(|text| encoder.push_text(&mut array, &text))?;
            encoder.end_array(array)
        }
    })
}

fn store_numbers(
    encoder: &mut Encoder<impl Write + Seek>,
    literal: &Literal<'_>,
    ty: ValueType,
) -> Result<ValueRep> {
    with_component!(ty.scalar(), C => {
        if literal.range().len() <= LONGEST_DECODED_WHOLE {
            let mut components = Vec::<C>::new();
            literal.decode_into(&mut components)?;
            return encoder.numbers(ty, &components);
        }
        let mut array = OpenArray::new(ty);
        literal.decode_chunks(&mut vec![C::ZERO; BATCH], |it| encoder.push_numbers(&mut array, it))?;
        encoder.end_array(array)
    })
}

/// Stores numbers that make a value of `ty`.
pub(super) fn store_numeric(
    encoder: &mut Encoder<impl Write + Seek>,
    numeric: &Numeric<'_>,
    ty: ValueType,
) -> Result<ValueRep> {
    if !ty.is_array() {
        let mut stored = None;
        numeric.for_each_batch(ty.width(), &mut |one| {
            with_components!(&one, all => encoder.numbers(ty, all)).map(|it| stored = Some(it))
        })?;
        return stored
            .ok_or_else(|| Error::new(ErrorKind::Type, format!("no numbers make a `{ty}`")));
    }
    let mut array = OpenArray::new(ty);
    push_numeric(encoder, &mut array, numeric)?;
    encoder.end_array(array)
}

pub(super) fn push_numeric(
    encoder: &mut Encoder<impl Write + Seek>,
    array: &mut OpenArray,
    numeric: &Numeric<'_>,
) -> Result<()> {
    let size = numeric.len().clamp(array.value_type().width(), BATCH);
    numeric.for_each_batch(
        size,
        &mut |batch| with_components!(&batch, all => encoder.push_numbers(array, all)),
    )
}

/// Decodes any text, with its paths made absolute from the prim that `scope` is in. Also says
/// whether that prim was needed.
pub(super) fn read(literal: &Literal<'_>, scope: &Path) -> Result<(Value, bool)> {
    let is_anchored = std::cell::Cell::new(false);
    let anchor = || {
        is_anchored.set(true);
        scope.prim_path()
    };
    let context = ValueContext { anchor: Some(&anchor), ..literal.context() };
    literal.read(|cursor| decode::read(cursor, context)).map(|value| (value, is_anchored.get()))
}

impl<'a> LazyValue<'a> {
    /// A field of a crate file that a plugin of its writer registered, as it is stored, with a form
    /// that stores it so again. The layer itself gives such a field as text.
    pub(in crate::layer) fn plugin_value(&self) -> Result<Option<(Form, Data<'a>)>> {
        let Held::Crate(held @ CrateValue { form: Form::Unknown, .. }) = self.held() else {
            return Ok(None);
        };
        let list = |element| Form::List(ValueType::known(element).array());
        let form = match held.rep.kind() {
            Kind::Unregistered => return Ok(None),
            Kind::Plain(ty) => Form::Typed(ty),
            Kind::Vector(_) => Form::Order,
            Kind::ListOp(ListItem::Token) => list("token"),
            Kind::ListOp(ListItem::String) => list("string"),
            Kind::ListOp(ListItem::Int) => list("int"),
            Kind::ListOp(ListItem::UInt) => list("uint"),
            Kind::ListOp(ListItem::Int64) => list("int64"),
            Kind::ListOp(ListItem::UInt64) => list("uint64"),
            Kind::ListOp(ListItem::Path) | Kind::Paths => Form::Paths(PathUse::Target),
            Kind::ListOp(ListItem::Payload) | Kind::Payload => Form::Payloads,
            Kind::VariantSelections => Form::Selections,
            Kind::Permission => Form::Word(Words::Permission),
            _ => Form::Dictionary,
        };
        Ok(Some((form, Data::owned(CrateValue { form, ..held }.read(Arrays::Convert)?))))
    }
}
