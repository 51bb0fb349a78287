//! A stage's values as a writer takes them.

use super::ResolvedValue;
use super::resolved::time_offset;
use super::stored::Stored;
use crate::write::{Data, Numeric, Opaque, Sealed, Writable};
use crate::{Result, Scalar, Value, ValueType};

impl Writable for &ResolvedValue<'_> {}

impl Sealed for &ResolvedValue<'_> {
    fn into_data<'a>(self) -> Result<Opaque<'a>>
    where
        Self: 'a,
    {
        self.clone().into_data()
    }
}

impl Writable for ResolvedValue<'_> {}

impl Sealed for ResolvedValue<'_> {
    fn into_data<'a>(self) -> Result<Opaque<'a>>
    where
        Self: 'a,
    {
        let is_stored_array =
            |ty: &ValueType| self.computed.is_none() && ty.is_array() && ty.scalar().is_numeric();
        let Some(ty) = self.value_type().filter(is_stored_array) else {
            return self.to_value().map(|value| Opaque(Data::owned(value)));
        };
        match self.value.borrowed() {
            Some(value) if self.is_as_stored(ty) => return value.into_data(),
            Some(_) => {}
            None => return self.to_value().map(|value| Opaque(Data::owned(value))),
        }
        // Only real numbers are blended or moved in time.
        let numeric = match ty.scalar() {
            Scalar::Half | Scalar::Float => Numeric::decoded::<f32>(ty, self),
            _ => Numeric::decoded::<f64>(ty, self),
        };
        numeric.map(|numeric| Opaque(Data::Numeric(numeric)))
    }
}

impl ResolvedValue<'_> {
    /// As [`to_value`](Self::to_value), with asset paths [anchored](super::Stage::anchor).
    pub(crate) fn to_anchored(&self) -> Result<Value> {
        let mut value = self.to_value()?;
        // What array edits bring together is anchored on the way.
        if let Some(layer) = self.layer().filter(|_| self.computed.is_none()) {
            self.prim.stage().anchor(&mut value, layer);
        }
        Ok(value)
    }

    /// A value with no paths in it, for a writer. Since it borrows from this one, it need not
    /// decode the array of a clip whole. Text in it has not been checked.
    pub(crate) fn lend(&self) -> Result<Data<'_>> {
        let Some(ty) = self.value_type().filter(|_| self.computed.is_none()) else {
            return Data::new(self);
        };
        if self.is_as_stored(ty) {
            return Data::new(self.value.lazy());
        }
        match &self.next {
            Some((next, weight))
                if [&self.value, next].iter().all(|it| time_offset(it, ty).is_none()) =>
            {
                let [value, next] = [&self.value, next].map(|it| Stored::Layer(it.lazy(), None));
                let mut lent = ResolvedValue::new(self.prim, self.source(), value);
                lent.next = Some((next, *weight));
                Data::new(lent)
            }
            _ => Data::new(self),
        }
    }
}
