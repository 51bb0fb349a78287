//! A value that is still in its crate file.

use std::borrow::Cow;

use super::super::Spec;
use super::super::binary::{BinaryValue, ComponentReader};
use super::super::index::Stored;
use super::CrateBacking;
use crate::decode::{Actual, Arrays, with_component};
use crate::error::Result;
use crate::types::{Component, ComponentSlice, Element, Form, Numbers, Value, ValueType};
use crate::usdc::{Kind, NumberReader, ValueRep};

#[derive(Clone, Copy)]
pub(in crate::layer) struct CrateValue<'a> {
    pub(in crate::layer) spec: Spec<'a>,
    pub(in crate::layer) form: Form,
    pub(in crate::layer) backing: &'a CrateBacking,
    pub(in crate::layer) rep: ValueRep,
}

/// Sample number `index` of those whose representations start at the offset `first`.
#[inline]
pub(in crate::layer) fn read_sample(backing: &CrateBacking, first: usize, index: usize) -> Stored {
    let bytes = backing.file.sample_values(first, index + 1).last().copied();
    Stored::Crate(backing.file.direct(ValueRep::from_bytes(bytes.unwrap_or_default())))
}

impl CrateValue<'_> {
    pub(in crate::layer) fn read(&self, arrays: Arrays) -> Result<Value> {
        let CrateBacking { file, sublayer_offsets, .. } = self.backing;
        let value = match self.form {
            Form::SubLayers => file.sublayers(self.rep, *sublayer_offsets),
            form => file.value(self.rep, form, arrays),
        };
        value.map_err(|error| self.blame(error))
    }

    /// What stands for this value wherever the layer has it, unless it is numbers. Those are
    /// seldom shared, and may be too many to decode whole.
    pub(in crate::layer) fn sharing_key(&self) -> Option<u64> {
        let is_numeric = self.rep.value_type().is_some_and(|ty| ty.scalar().is_numeric());
        (!is_numeric).then_some(self.rep.0)
    }

    /// What [`read`](Self::read) gives with less ado, if that is at most `most` elements of `ty`.
    #[inline]
    pub(in crate::layer) fn few_numbers(&self, ty: ValueType, most: usize) -> Option<Numbers> {
        self.rep.value_type()?;
        let mut reader = self.open(ty).ok().filter(|it| it.left() <= most * ty.width())?;
        with_component!(ty.scalar(), C => {
            // A zeroed allocation would pass the allocator's fast way by.
            let mut components = Vec::with_capacity(reader.left());
            components.resize(reader.left(), C::default());
            reader.fill(ComponentSlice::new(&mut components)).ok()?;
            Some(Numbers::from_components(ty, components))
        })
    }

    /// Sees that the value is whole. An array of numbers takes constant memory.
    pub(in crate::layer) fn verify(&self) -> Result<()> {
        match self.form {
            Form::SubLayers => self.read(Arrays::Convert).map(drop),
            form => self.backing.file.verify(self.rep, form).map_err(|error| self.blame(error)),
        }
    }
}

impl<'a> BinaryValue<'a> for CrateValue<'a> {
    type Reader = NumberReader<'a>;

    fn spec(&self) -> Spec<'a> {
        self.spec
    }

    #[inline]
    fn actual(&self) -> Actual {
        match self.rep.kind() {
            Kind::Block => Actual::Block,
            Kind::AnimationBlock => Actual::AnimationBlock,
            Kind::ArrayEdit(_) => Actual::ArrayEdit,
            Kind::Plain(_) | Kind::Vector(_) => Actual::Typed(self.form.value_type()),
            _ => Actual::Typed(None),
        }
    }

    fn declared_type(&self) -> Option<ValueType> {
        self.form.value_type()
    }

    fn element_count(&self, ty: ValueType) -> Result<usize> {
        match ty.scalar().is_numeric() {
            true => Ok(self.open(ty)?.left() / ty.width()),
            false => Ok(self.backing.file.text_tokens(self.rep, ty)?.len()),
        }
    }

    fn texts(&self, ty: ValueType) -> Result<impl Iterator<Item = Result<Cow<'a, str>>>> {
        let file = &self.backing.file;
        Ok(file.text_tokens(self.rep, ty)?.map(move |token| file.text(token?, ty.scalar())))
    }

    #[inline]
    fn open(&self, ty: ValueType) -> Result<NumberReader<'a>> {
        self.backing.file.numbers(self.rep, ty)
    }
}

impl<'a> ComponentReader<'a> for NumberReader<'a> {
    fn left(&self) -> usize {
        self.left()
    }

    fn fill<C: Component>(&mut self, out: &mut [C]) -> Result<()> {
        self.fill(ComponentSlice::new(out))
    }

    fn borrow<T: Element>(&self) -> Option<&'a [T]> {
        self.borrow()
    }

    fn check_expansion<C: Component>(&self) -> Result<()> {
        self.check_expansion::<C>()
    }
}
