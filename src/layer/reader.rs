//! The numbers of a layer's value on demand.

use super::LazyValue;
use super::binary::{BinaryValue, ComponentReader};
use super::owned::OwnedReader;
use super::value::Held;
use crate::decode::{ArrayReader, TextReader};
use crate::error::Result;
use crate::types::{Element, ValueType};

impl<'a> LazyValue<'a> {
    /// Decodes the numbers on demand, as the caller reads them.
    ///
    /// # Errors
    ///
    /// As [`Literal::reader`](crate::Literal::reader).
    pub fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>> {
        let mut reader = LazyReader::new(*self)?;
        Ok(ArrayReader::new(reader.ty, move |out| reader.read(out)))
    }
}

/// What an [`ArrayReader`] of a [`LazyValue`] holds. A stage reads through it directly, to
/// spare the allocation.
pub(crate) struct LazyReader<'a, T: Element> {
    pub(crate) ty: ValueType,
    inner: HeldReader<'a, T>,
}

#[allow(clippy::large_enum_variant, reason = "each blended value makes one, on the stack")]
enum HeldReader<'a, T: Element> {
    /// With the value, whose path its errors name.
    Text(TextReader<'a, T>, LazyValue<'a>),
    #[cfg(feature = "usdc")]
    Crate(crate::usdc::NumberReader<'a>, super::from_crate::CrateValue<'a>),
    Owned(OwnedReader<'a>),
}

impl<'a, T: Element> LazyReader<'a, T> {
    pub(crate) fn new(value: LazyValue<'a>) -> Result<Self> {
        match value.held() {
            Held::Text(text) => {
                let ty = text.numeric::<T>().map_err(|error| value.blame(error))?;
                let reader = text.text_reader(ty).map_err(|error| value.blame(error))?;
                Ok(Self { ty, inner: HeldReader::Text(reader, value) })
            }
            #[cfg(feature = "usdc")]
            Held::Crate(held) => {
                let (ty, reader) = held.reader::<T>()?;
                Ok(Self { ty, inner: HeldReader::Crate(reader, held) })
            }
            Held::Owned(owned) => {
                let (ty, reader) = owned.reader::<T>()?;
                Ok(Self { ty, inner: HeldReader::Owned(reader) })
            }
        }
    }

    /// Fills `out` with whole elements unless the value ends first, and returns how many `T`.
    pub(crate) fn read(&mut self, out: &mut [T]) -> Result<usize> {
        match &mut self.inner {
            HeldReader::Text(reader, value) => reader.read(out).map_err(|error| value.blame(error)),
            #[cfg(feature = "usdc")]
            HeldReader::Crate(reader, value) => {
                reader.read(self.ty, out).map_err(|error| value.blame(error))
            }
            HeldReader::Owned(reader) => reader.read(self.ty, out),
        }
    }
}
