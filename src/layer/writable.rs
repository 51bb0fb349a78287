//! A layer's values as a writer takes them.

use std::borrow::Cow;

use super::LazyValue;
use super::value::Held;
use crate::error::Result;
use crate::types::{Form, Scalar};
use crate::write::{Data, Opaque, Place, Sealed, SpecSink, Writable};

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
    /// Gives `sink` what has to be written, in order, for `place` to have this value. If it writes
    /// text, any text in that has been checked. If not, there is one part.
    pub(super) fn give(&self, place: Place<'_>, sink: &mut dyn SpecSink) -> Result<()> {
        if !sink.is_text() {
            return match (self.held(), Data::new(*self)?) {
                // A crate file may have one long array in any number of places.
                #[cfg(feature = "usdc")]
                (Held::Crate(held), Data::Numeric(array)) => {
                    sink.set_shared(place, held.rep.0, &|| Ok(Data::Numeric(array.reborrow())))
                }
                (_, data) => place.set(data, sink),
            };
        }
        match self.held() {
            #[cfg(feature = "usdc")]
            Held::Crate(held) if !held.has_text(self.field_name())? => Ok(()),
            #[cfg(feature = "usdc")]
            Held::Crate(held) => match held.sharing_key() {
                Some(key) => sink.set_shared(place, key, &|| self.to_value().map(Data::owned)),
                None => place.set(self.decoded()?, sink),
            },
            _ if self.has_paths() => place.set(Data::owned(self.to_value()?), sink),
            _ => self.statements().try_for_each(|statement| {
                let data = Data::new(statement)?;
                if let Data::Literal(text) = &data {
                    text.verify().map_err(|error| self.blame(error))?;
                }
                place.set(data, sink)
            }),
        }
    }

    /// A value that has no text to copy. A long array of numbers is decoded as it is written.
    #[cfg(feature = "usdc")]
    fn decoded(self) -> Result<Data<'a>> {
        const LONGEST_DECODED_WHOLE: usize = 4096;
        let ty = self.value_type().filter(|ty| ty.scalar().is_numeric());
        let (Held::Crate(held), Some(ty)) = (self.held(), ty) else {
            return self.to_value().map(Data::owned);
        };
        match held.few_numbers(ty, LONGEST_DECODED_WHOLE) {
            Some(numbers) => Ok(Data::owned(numbers)),
            None if self.count().is_ok_and(|count| count > LONGEST_DECODED_WHOLE) => {
                crate::decode::with_component!(ty.scalar(), C => {
                    crate::write::Numeric::decoded::<C>(ty, self).map(Data::Numeric)
                })
            }
            None => self.to_value().map(Data::owned),
        }
    }

    /// Whether its text may have relative paths, which would lead elsewhere from another prim.
    pub(crate) fn has_paths(&self) -> bool {
        match self.form() {
            Form::Attribute(ty) => ty.scalar() == Scalar::PathExpression,
            form => matches!(form, Form::Paths(_)),
        }
    }
}
