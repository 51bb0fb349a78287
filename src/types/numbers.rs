//! An owned numeric value of any type.

use super::{Component, Element, Scalar, ValueType, fits, round_to_half};
use crate::error::{Error, ErrorKind, Result};

pub(crate) use storage::Storage;

mod storage {
    /// The components of a value, flat. Halves are kept as their exact `f32`.
    #[derive(Clone, Debug, PartialEq)]
    pub enum Storage {
        Bool(Vec<bool>),
        UChar(Vec<u8>),
        Int(Vec<i32>),
        UInt(Vec<u32>),
        Int64(Vec<i64>),
        UInt64(Vec<u64>),
        Float(Vec<f32>),
        Double(Vec<f64>),
    }
}

/// A number, a tuple, a matrix or an array of them, with its declared type.
///
/// ```
/// use usda_stream::{Numbers, ValueType};
///
/// let ty = ValueType::from_name("point3f[]").unwrap();
/// let points = Numbers::new(ty, &[[0.0f32, 1.0, 2.0], [3.0, 4.0, 5.0]])?;
/// assert_eq!(points.len(), 2);
/// assert_eq!(points.as_slice::<f32>().unwrap()[4], 4.0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Numbers {
    pub(crate) ty: ValueType,
    pub(crate) storage: Storage,
}

impl Numbers {
    /// Copies `elements` into a value of type `ty`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] if `T` does not fit `ty`, or the count does not.
    pub fn new<T: Element>(ty: ValueType, elements: &[T]) -> Result<Self> {
        let components = T::flatten(elements);
        let whole = if ty.is_array() {
            components.len().is_multiple_of(ty.width())
        } else {
            components.len() == ty.width()
        };
        if !(whole && fits::<T>(ty)) {
            let (count, rust) = (elements.len(), std::any::type_name::<T>());
            return Err(Error::new(
                ErrorKind::Type,
                format!("{count} of `{rust}` do not make a `{ty}`"),
            ));
        }
        let mut numbers = Self::from_components(ty, components.to_vec());
        if let (Scalar::Half, Storage::Float(halves)) = (ty.scalar(), &mut numbers.storage) {
            halves.iter_mut().for_each(|half| *half = round_to_half(*half));
        }
        Ok(numbers)
    }

    /// The caller vouches that the components fit `ty`.
    pub(crate) fn from_components<C: Component>(ty: ValueType, components: Vec<C>) -> Self {
        Self { ty, storage: C::store(components) }
    }

    /// The declared type.
    pub fn value_type(&self) -> ValueType {
        self.ty
    }

    /// The number of elements: 1 unless the type is an array.
    pub fn len(&self) -> usize {
        let components = match &self.storage {
            Storage::Bool(all) => all.len(),
            Storage::UChar(all) => all.len(),
            Storage::Int(all) => all.len(),
            Storage::UInt(all) => all.len(),
            Storage::Int64(all) => all.len(),
            Storage::UInt64(all) => all.len(),
            Storage::Float(all) => all.len(),
            Storage::Double(all) => all.len(),
        };
        components / self.ty.width()
    }

    /// Whether this is an array with no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The elements, if `T` fits the type. Halves are lent as `f32` only.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        let components = <T::Component>::stored(&self.storage)?;
        fits::<T>(self.ty).then(|| T::group(components))
    }
}
