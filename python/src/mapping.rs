//! Maps files, and lends their arrays to NumPy. All the `unsafe` of the bindings is here.

#![allow(unsafe_code)]

use std::path::Path;

use numpy::ndarray::ArrayView1;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use usda_stream::Bytes;
use usda_stream::asset::FileResolver;
use yoke::erased::ErasedArcCart;

use crate::held::Held;

pub(crate) fn map_files(resolver: FileResolver) -> FileResolver {
    // SAFETY: Python has no way to ask for the promise that a file stays as it is. The manual asks for
    // it, and offers `mmap=False` to whoever cannot give it.
    unsafe { resolver.map_files() }
}

pub(crate) fn map(path: &Path) -> usda_stream::Result<Bytes> {
    // SAFETY: as in `map_files`.
    unsafe { Bytes::map(path) }
}

/// The base of a view. It keeps the layer or the stage that the numbers are in.
#[pyclass(frozen, module = "usda_stream._native")]
struct Lender {
    _owner: ErasedArcCart,
}

/// A read-only array of `numbers`, which keeps their owner alive.
pub(crate) fn view<'py, T: numpy::Element + 'static>(
    py: Python<'py>,
    numbers: &Held<&'static [T]>,
) -> PyResult<Bound<'py, PyArray1<T>>> {
    let base = Bound::new(py, Lender { _owner: numbers.backing_cart().clone() })?;
    // SAFETY: the numbers stay where they are for as long as their owner lives, and the array holds
    // that as its base. Nothing writes to them: the array is made read-only before Python sees
    // it, and NumPy refuses to undo that for a base that lends no writable buffer.
    let array =
        unsafe { PyArray1::borrow_from_array(&ArrayView1::from(*numbers.get()), base.into_any()) };
    array.readwrite().make_nonwriteable();
    Ok(array)
}
