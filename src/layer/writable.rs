//! A layer's values as a writer takes them.

use std::borrow::Cow;

use super::LazyValue;
use super::value::Held;
use crate::error::Result;
use crate::types::{Form, Scalar};
use crate::write::{Data, Opaque, Sealed, Writable};

impl Writable for LazyValue<'_> {}

impl Sealed for LazyValue<'_> {
    fn into_data<'a>(self) -> Result<Opaque<'a>>
    where
        Self: 'a,
    {
        Ok(Opaque(match self.held() {
            _ if self.statements().len() > 1 || self.has_paths() => Data::owned(self.to_value()?),
            Held::Text(text) => Data::Literal(text),
            #[cfg(feature = "usdc")]
            Held::Crate(_) => self.decoded()?,
            Held::Owned(owned) => Data::Value(Cow::Borrowed(owned.value)),
        }))
    }
}

impl<'a> LazyValue<'a> {
    /// Gives `take` what has to be written, in order, for a field of the same name to have this
    /// value. If that `is_text`, any text in it has been checked. If not, there is one part.
    pub(super) fn for_each_part(
        &self,
        is_text: bool,
        take: &mut dyn FnMut(Data<'a>) -> Result<()>,
    ) -> Result<()> {
        if !is_text {
            return take(Data::new(*self)?);
        }
        #[cfg(feature = "usdc")]
        if let Held::Crate(held) = self.held()
            && !held.has_text(self.field_name())?
        {
            return Ok(());
        }
        if self.has_paths() {
            return take(Data::owned(self.to_value()?));
        }
        self.statements().try_for_each(|statement| match statement.held() {
            Held::Text(text) => {
                text.verify().map_err(|error| self.blame(error))?;
                take(Data::Literal(text))
            }
            #[cfg(feature = "usdc")]
            Held::Crate(_) => take(statement.decoded()?),
            Held::Owned(owned) => take(Data::Value(Cow::Borrowed(owned.value))),
        })
    }

    /// A value that has no text to copy. A long array of numbers is decoded as it is written.
    #[cfg(feature = "usdc")]
    fn decoded(self) -> Result<Data<'a>> {
        const LONGEST_DECODED_WHOLE: usize = 4096;
        let is_long = || self.count().is_ok_and(|count| count > LONGEST_DECODED_WHOLE);
        match self.value_type().filter(|ty| ty.scalar().is_numeric() && is_long()) {
            Some(ty) => crate::decode::with_component!(ty.scalar(), C => {
                crate::write::Numeric::decoded::<C>(ty, self).map(Data::Numeric)
            }),
            None => self.to_value().map(Data::owned),
        }
    }

    /// Whether its text may have relative paths, which would lead elsewhere from another prim.
    fn has_paths(&self) -> bool {
        match self.form() {
            Form::Attribute(ty) => ty.scalar() == Scalar::PathExpression,
            form => matches!(form, Form::Paths(_)),
        }
    }
}
