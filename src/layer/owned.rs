//! A value that the layer holds itself.

use std::borrow::Cow;

use super::Spec;
use super::binary::{BinaryValue, ComponentReader};
use crate::decode::Actual;
use crate::error::Result;
use crate::types::{Component, Element, Form, Numbers, Value, ValueType};

#[derive(Clone, Copy)]
pub(super) struct OwnedValue<'a> {
    pub(super) spec: Spec<'a>,
    pub(super) form: Form,
    pub(super) value: &'a Value,
}

impl<'a> BinaryValue<'a> for OwnedValue<'a> {
    type Reader = OwnedReader<'a>;

    fn spec(&self) -> Spec<'a> {
        self.spec
    }

    fn actual(&self) -> Actual {
        match self.value {
            Value::Block => Actual::Block,
            Value::AnimationBlock => Actual::AnimationBlock,
            Value::ArrayEdit(_) => Actual::ArrayEdit,
            Value::Numbers(numbers) => Actual::Typed(Some(numbers.ty)),
            other => Actual::Typed(self.form.value_type().filter(|_| other.texts().is_some())),
        }
    }

    fn declared_type(&self) -> Option<ValueType> {
        self.form.value_type()
    }

    fn element_count(&self, ty: ValueType) -> Result<usize> {
        match self.value {
            Value::Numbers(numbers) => Ok(numbers.len()),
            _ => self.texts(ty).map(Iterator::count),
        }
    }

    fn texts(&self, _: ValueType) -> Result<impl Iterator<Item = Result<Cow<'a, str>>>> {
        Ok(self.value.texts().into_iter().flatten().map(|text| Ok(text.into())))
    }

    fn open(&self, _: ValueType) -> Result<OwnedReader<'a>> {
        match self.value {
            Value::Numbers(numbers) => Ok(OwnedReader { numbers, given: 0 }),
            _ => Err(self.actual().does_not_decode_to("numbers")),
        }
    }
}

/// Copies numbers out, a buffer at a time.
pub(super) struct OwnedReader<'a> {
    pub(super) numbers: &'a Numbers,
    /// How many components the caller has had.
    pub(super) given: usize,
}

impl<'a> ComponentReader<'a> for OwnedReader<'a> {
    fn left(&self) -> usize {
        self.numbers.storage.len() - self.given
    }

    fn fill<C: Component>(&mut self, out: &mut [C]) -> Result<()> {
        C::load(&self.numbers.storage, self.given, out);
        self.given += out.len();
        Ok(())
    }

    fn borrow<T: Element>(&self) -> Option<&'a [T]> {
        self.numbers.as_slice()?.get(self.given / T::WIDTH..)
    }
}
