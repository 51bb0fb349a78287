//! A value that has been found and is not decoded yet.

use std::io::Read;

use pyo3::prelude::*;
use usda_stream::{Decode, StreamValue, ValueType};

use super::arrays::{self, Number, with_number};
use super::to_python::to_python;
use crate::errors::Failure;
use crate::held::{Held, LazyRef, LiteralRef, ResolvedRef};
use crate::mapping;
use crate::reading::Access;
use crate::work::{self, Threads};

#[derive(Clone)]
pub(crate) enum Lazy {
    /// Of an event.
    Literal(Held<LiteralRef<'static>>),
    /// Of a layer.
    Stored(Held<LazyRef<'static>>),
    /// Of a stage.
    Resolved(Box<Held<ResolvedRef<'static>>>),
}

/// Evaluates `$body` with `$value` as the library's value, of whichever type that is.
macro_rules! with_value {
    ($lazy:expr, $value:ident => $body:expr) => {
        match $lazy {
            Lazy::Literal(held) => with_value!(@bind held, $value, $body),
            Lazy::Stored(held) => with_value!(@bind held, $value, $body),
            Lazy::Resolved(held) => with_value!(@bind held, $value, $body),
        }
    };
    (@bind $held:ident, $value:ident, $body:expr) => {{
        let $value = &$held.get().0;
        $body
    }};
}

pub(crate) use with_value;

/// The `out` argument.
pub(crate) type Out<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

impl Lazy {
    /// The value as Python has it, whatever its type.
    pub(crate) fn to_python<'py>(
        &self,
        py: Python<'py>,
        access: Access,
        out: Out<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if out.is_some() || self.is_array_of_numbers() {
            return self.to_array(py, access, out);
        }
        to_python(py, &work::run(py, Threads::ONE, || Ok(with_value!(self, it => it.to_value())?))?)
    }

    /// Its numbers: in `out`, as a view of its file, or in a new array.
    pub(crate) fn to_array<'py>(
        &self,
        py: Python<'py>,
        access: Access,
        out: Out<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let ty = self.numeric_type()?;
        with_number!(ty, T => {
            let out = match (out, self.lend::<T>().filter(|_| access.maps)) {
                (Some(out), _) => out.clone(),
                (None, Some(lent)) => return arrays::shaped(mapping::view(py, &lent)?, ty),
                (None, None) => arrays::empty::<T>(py, ty, self.count(py)?)?,
            };
            arrays::fill::<T>(&out, ty, access.threads, |room| with_value!(self, it => it.decode_into_slice(room)))
        })
    }

    pub(crate) fn numeric_type(&self) -> PyResult<ValueType> {
        let ty = with_value!(self, it => arrays::numeric(it.value_type(), || Some(it.location())));
        Ok(ty.map_err(Failure::from)?)
    }

    pub(crate) fn count(&self, py: Python<'_>) -> PyResult<usize> {
        work::run(py, Threads::ONE, || Ok(with_value!(self, it => it.count())?))
    }

    fn is_array_of_numbers(&self) -> bool {
        let has_no_elements = match self {
            Self::Literal(held) => has_no_elements!(held.get().0),
            Self::Stored(held) => has_no_elements!(held.get().0),
            Self::Resolved(_) => false,
        };
        !has_no_elements && is_array_of_numbers(with_value!(self, it => it.value_type()))
    }

    /// The numbers where they are, if they need no decoding.
    fn lend<T: Number>(&self) -> Option<Held<&'static [T]>> {
        match self {
            Self::Literal(_) => None,
            Self::Stored(held) => {
                held.try_map_project_cloned(|it, _| it.0.as_slice().ok_or(())).ok()
            }
            Self::Resolved(held) => {
                held.try_map_project_cloned(|it, _| it.0.as_slice().ok_or(())).ok()
            }
        }
    }
}

macro_rules! has_no_elements {
    ($value:expr) => {
        $value.is_block() || $value.is_animation_block() || $value.is_array_edit()
    };
}

use has_no_elements;

pub(crate) fn is_array_of_numbers(ty: Option<ValueType>) -> bool {
    ty.is_some_and(|ty| ty.is_array() && ty.scalar().is_numeric())
}

/// The numbers of a value of a stream, whose count is not known before they are read. Call it
/// inside a job. The outer error is the library's, which a later value of the stream may replace.
pub(crate) fn stream_to_array<R: Read + Send>(
    value: StreamValue<'_, R>,
    out: Option<&Py<PyAny>>,
) -> usda_stream::Result<PyResult<Py<PyAny>>> {
    let ty = arrays::numeric(Decode::value_type(&value), || Some(value.location()))?;
    with_number!(ty, T => {
        if let Some(out) = out {
            let decode = move |room: &mut [T]| value.decode_into_slice(room);
            return Ok(Python::attach(|py| arrays::fill(out.bind(py), ty, Threads::ONE, decode).map(Bound::unbind)));
        }
        let mut components = Vec::<T>::new();
        value.decode_into(&mut components)?;
        Ok(Python::attach(|py| arrays::from_vec(py, components, ty).map(Bound::unbind)))
    })
}
