//! A value of the caller's, checked and ready to be written.

use std::io::Write;

use super::layout;
use super::numeric::{Arrangement, Numeric};
use super::output::Output;
use super::spell::{self, Speller};
use super::writable::Data;
use crate::decode::{self, Literal, Reading};
use crate::error::{Error, ErrorKind, Result};
use crate::source::Source;
use crate::types::{Form, ListPosition, Path, Value, Words};

pub(super) enum Prepared<'a> {
    /// Numbers, which are turned to text only as they go out.
    Numbers(Numeric<'a>, Arrangement),
    Copied(Literal<'a>),
    Spelled(Source, Form),
}

/// Where a value is going.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub(super) form: Form,
    /// What is open. Relative paths start from its prim.
    pub(super) anchor: &'a Path,
    /// The minor version in the header.
    pub(super) version: u8,
}

/// The value of each statement that `data` makes: a list operation makes one for each list.
pub(super) type Statements<'a> = Vec<(ListPosition, Prepared<'a>)>;

impl Slot<'_> {
    pub(super) fn prepare<'a>(self, data: &'a Data<'_>) -> Result<Statements<'a>> {
        let single = match data {
            Data::Numeric(numeric) => self.numbers(numeric.clone())?,
            Data::Value(value) => match &**value {
                Value::Numbers(numbers) => self.numbers(Numeric::owned(numbers))?,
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

    fn numbers(self, numeric: Numeric<'_>) -> Result<Prepared<'_>> {
        let ty = match self.form {
            Form::Unknown | Form::UnknownAttribute => None,
            form => Some(form.value_type().ok_or_else(|| spell::unexpected("numbers", form))?),
        };
        let arrangement = numeric.arrange(ty)?;
        Ok(Prepared::Numbers(numeric, arrangement))
    }

    fn spelled(self, value: &Value) -> Result<Statements<'static>> {
        let statements = spell::positions(value).into_iter().map(|position| {
            let mut speller = Speller::default();
            speller.value(value, self.form, position)?;
            speller.needs.met_by(self.version)?;
            let source = Source::from(speller.text);
            self.read_back(whole(&source, self.form, position))?;
            Ok((position, Prepared::Spelled(source, self.form)))
        });
        statements.collect()
    }

    /// Applies the reader's rules, so that the writer needs no copy of them.
    fn read_back(self, literal: Literal<'_>) -> Result<()> {
        let anchor = || self.anchor.prim_path();
        let reading = Reading { anchor: Some(&anchor), ..literal.reading() };
        let oddity = literal.read(|cursor| decode::verify(cursor, reading).map(|()| cursor.oddity));
        match oddity {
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

fn whole(source: &Source, form: Form, position: ListPosition) -> Literal<'_> {
    Literal { source, start: 0, end: source.text().len(), form, position, owner: "" }
}

impl Prepared<'_> {
    pub(super) fn write<W: Write>(&self, out: &mut Output<W>) -> Result<()> {
        match self {
            Self::Numbers(numeric, arrangement) => {
                numeric.spell_whole(*arrangement, &mut |text| out.put(text))
            }
            Self::Copied(literal) => layout::copy(out, *literal),
            Self::Spelled(source, form) => {
                layout::copy(out, whole(source, *form, ListPosition::Explicit))
            }
        }
    }
}
