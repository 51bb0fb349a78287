//! NumPy arrays of the scalar and the shape that a type declares.

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PySlice;
use usda_stream::{Error, ErrorKind, Location, Shape, ValueType};

use crate::errors::{Result, misfit};
use crate::work::{self, Threads};

/// A scalar that both the library and NumPy have.
pub(crate) trait Number: usda_stream::Element + numpy::Element + Default {}

impl<T: usda_stream::Element + numpy::Element + Default> Number for T {}

/// Evaluates `$body` with `$T` as the [`Number`] for a numeric type.
macro_rules! with_number {
    ($ty:expr, $T:ident => $body:expr) => {
        with_number!(@match $ty, $T, $body, Bool: bool, UChar: u8, Int: i32, UInt: u32, Int64: i64,
            UInt64: u64, Half: half::f16, Float: f32)
    };
    (@match $ty:expr, $T:ident, $body:expr, $($scalar:ident: $rust:ty),*) => {
        match $ty.scalar() {
            $(usda_stream::Scalar::$scalar => {
                type $T = $rust;
                $body
            })*
            _ => {
                type $T = f64;
                $body
            }
        }
    };
}

pub(crate) use with_number;

/// `ty`, if it is one of numbers. The value is `at` some place, if that is known.
pub(crate) fn numeric(
    ty: Option<ValueType>,
    at: impl FnOnce() -> Option<Location>,
) -> usda_stream::Result<ValueType> {
    ty.filter(|ty| ty.scalar().is_numeric()).ok_or_else(|| {
        let message = match ty {
            Some(ty) => format!("a `{ty}` holds no numbers"),
            None => "the type is not one that USD defines".into(),
        };
        let error = Error::new(ErrorKind::Type, message)
            .with_help("`Layer.open(file)[path].value()` gives a value of any type");
        at().into_iter().fold(error, Error::at)
    })
}

/// That of one element.
pub(crate) fn element_shape(ty: ValueType) -> Vec<usize> {
    match ty.shape() {
        Shape::Single => vec![],
        Shape::Matrix(side) => vec![side.into(); 2],
        tuple => vec![tuple.width()],
    }
}

/// That of a value with `count` elements.
pub(crate) fn shape(ty: ValueType, count: usize) -> Vec<usize> {
    ty.is_array().then_some(count).into_iter().chain(element_shape(ty)).collect()
}

/// Gives a flat array the shape of a value of `ty`.
pub(crate) fn shaped<'py, T: Number>(
    flat: Bound<'py, PyArray1<T>>,
    ty: ValueType,
) -> PyResult<Bound<'py, PyAny>> {
    match shape(ty, flat.len() / ty.width()) {
        shape if shape.len() == 1 => Ok(flat.into_any()),
        shape => flat.reshape(shape).map(Bound::into_any),
    }
}

/// An array that takes `components` over, with no copy.
pub(crate) fn from_vec<T: Number>(
    py: Python<'_>,
    components: Vec<T>,
    ty: ValueType,
) -> PyResult<Bound<'_, PyAny>> {
    shaped(PyArray1::from_vec(py, components), ty)
}

/// An array that is yet to be filled. NumPy raises `MemoryError` where a `Vec` would abort.
pub(crate) fn empty<T: Number>(
    py: Python<'_>,
    ty: ValueType,
    count: usize,
) -> PyResult<Bound<'_, PyAny>> {
    py.import("numpy")?.call_method1("empty", (shape(ty, count), T::get_dtype(py)))
}

/// Lets `decode` write components to the start of `out`, and gives the part of it that they fill.
pub(crate) fn fill<'py, T: Number>(
    out: &Bound<'py, PyAny>,
    ty: ValueType,
    threads: Threads,
    decode: impl FnOnce(&mut [T]) -> usda_stream::Result<usize> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let py = out.py();
    let array = fitting::<T>(out, ty)?;
    let in_use = |_| misfit("`out` is read-only, or another call is using it".into());
    let mut borrowed = array.try_readwrite().map_err(in_use)?;
    let components = borrowed.as_slice_mut().map_err(|_| misfit("`out` is not aligned".into()))?;
    let (room, threads) = (components.len(), threads.for_size(size_of_val(components)));
    match work::run(py, threads, || Ok(decode(components)?))? {
        filled if filled == room => Ok(out.clone()),
        filled => out.get_item(PySlice::new(py, 0, (filled / ty.width()) as isize, 1)),
    }
}

/// `out`, if elements of `ty` can be written to it one after another.
fn fitting<'a, 'py, T: Number>(
    out: &'a Bound<'py, PyAny>,
    ty: ValueType,
) -> Result<&'a Bound<'py, PyArrayDyn<T>>> {
    let fits = |array: &&Bound<'_, PyArrayDyn<T>>| {
        let rows = array.shape().first().copied().unwrap_or(0);
        array.shape() == shape(ty, rows) && array.is_c_contiguous()
    };
    out.cast().ok().filter(fits).ok_or_else(|| {
        let sides = element_shape(ty).into_iter().map(|side| side.to_string());
        let sides = Vec::from_iter(ty.is_array().then(|| "n".into()).into_iter().chain(sides));
        let (dtype, sides) = (T::get_dtype(out.py()), sides.join(", "));
        misfit(format!(
            "for a `{ty}`, `out` has to be a C-contiguous {dtype} array of the shape ({sides})"
        ))
    })
}
