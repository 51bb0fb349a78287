//! A value that is in no layer, since it was worked out from values that are.

use std::borrow::Cow;
use std::sync::Arc;

use super::binary::{BinaryValue, ComponentReader};
use super::owned::{OwnedReader, OwnedValue};
use super::{LazyValue, Spec};
use crate::decode::ArrayReader;
use crate::error::Result;
use crate::types::{AlignedVec, Element, Form, Value, ValueType};

/// Decodes as a [`LazyValue`] does, with the same errors. They name the spec that it stands for.
#[derive(Clone, Debug)]
pub(crate) struct ComputedValue<'a> {
    spec: Spec<'a>,
    form: Form,
    value: Arc<Value>,
}

impl<'a> ComputedValue<'a> {
    /// `value`, in the place of `origin`.
    pub(crate) fn new(origin: LazyValue<'a>, value: Value) -> Self {
        let form = value.value_type().map_or(origin.form(), Form::Attribute);
        Self { spec: origin.spec(), form, value: Arc::new(value) }
    }

    /// `value`, as that of the attribute `spec`.
    pub(crate) fn of_spec(spec: Spec<'a>, value: Value) -> Self {
        let form = value.value_type().map_or(Form::UnknownAttribute, Form::Attribute);
        Self { spec, form, value: Arc::new(value) }
    }

    fn owned(&self) -> OwnedValue<'_> {
        OwnedValue { spec: self.spec, form: self.form, value: &self.value }
    }

    pub(crate) fn value(&self) -> &Value {
        &self.value
    }

    pub(crate) fn value_type(&self) -> Option<ValueType> {
        self.owned().value_type()
    }

    pub(crate) fn count(&self) -> Result<usize> {
        self.owned().count()
    }

    pub(crate) fn to_str(&self) -> Result<Cow<'a, str>> {
        self.owned().to_str().map(|text| text.into_owned().into())
    }

    pub(crate) fn decode_strs(
        &self,
        mut take: impl FnMut(Cow<'a, str>) -> Result<()>,
    ) -> Result<usize> {
        self.owned().decode_strs(|text| take(text.into_owned().into()))
    }

    pub(crate) fn decode<T: Element>(&self) -> Result<T> {
        self.owned().decode()
    }

    pub(crate) fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        self.owned().decode_into(out)
    }

    pub(crate) fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        self.owned().decode_into_aligned(out)
    }

    pub(crate) fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        self.owned().decode_into_slice(out)
    }

    pub(crate) fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        self.owned().decode_chunks(buffer, take)
    }

    pub(crate) fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>> {
        let (ty, _) = self.owned().reader::<T>()?;
        let (this, mut given) = (self.clone(), 0);
        Ok(ArrayReader::new(ty, move |out| {
            let count = OwnedReader { given, ..this.owned().open(ty)? }.read(ty, out)?;
            given += count * T::WIDTH;
            Ok(count)
        }))
    }
}
