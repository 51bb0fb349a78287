//! One array as an iterator of smaller ones, in flat memory.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use self_cell::self_cell;
use usda_stream::compression::Unpacker;
use usda_stream::export::StreamedArray;
use usda_stream::{ArrayReader, ValueType};

use super::arrays::{self, Number, with_number};
use super::lazy::{Lazy, with_value};
use crate::errors::{Failure, usage};
use crate::iterator::{Stepper, Steps};
use crate::work::{self, Threads};

/// A million points are 12 MB.
pub(crate) const DEFAULT_SIZE: usize = 1 << 20;

/// The `size` argument.
pub(crate) fn size_of_chunks(size: i64) -> PyResult<usize> {
    let size = usize::try_from(size).ok().and_then(NonZeroUsize::new);
    Ok(size.ok_or_else(|| usage("`size` has to be at least 1"))?.get())
}

fn array_type(ty: ValueType) -> PyResult<ValueType> {
    match ty.is_array() {
        true => Ok(ty),
        false => Err(usage(format!("a `{ty}` is no array, so it has no chunks")).into()),
    }
}

type BoxedSteps<'a> = Box<dyn Steps + 'a>;

self_cell!(
    struct ValueChunks {
        owner: Lazy,
        #[not_covariant]
        dependent: BoxedSteps,
    }
);

impl Steps for ValueChunks {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.with_dependent_mut(|_, steps| steps.step(py))
    }
}

struct Reader<'a, T: Number> {
    reader: ArrayReader<'a, T>,
    ty: ValueType,
    size: usize,
    /// How many elements are still to come.
    left: usize,
    threads: Threads,
}

impl<T: Number> Steps for Reader<'_, T> {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let count = self.size.min(self.left);
        if count == 0 {
            // Whatever is wrong after the last element comes with the read that would go past it.
            let room = &mut Vec::from_iter(std::iter::repeat_n(T::default(), self.ty.width()));
            return work::run(py, Threads::ONE, || Ok(self.reader.read(room)?)).map(|_| None);
        }
        self.left -= count;
        let out = arrays::empty::<T>(py, self.ty, count)?;
        arrays::fill(&out, self.ty, self.threads, |room| self.reader.read(room)).map(Some)
    }
}

/// The chunks of a value that is at hand.
pub(crate) fn of_value(
    py: Python<'_>,
    value: Lazy,
    size: usize,
    threads: Threads,
) -> PyResult<Stepper> {
    let (ty, left) = (array_type(value.numeric_type()?)?, value.count(py)?);
    let chunks = work::run(py, Threads::ONE, || {
        ValueChunks::try_new(value, |value| {
            with_number!(ty, T => {
                let reader = with_value!(value, it => it.reader::<T>())?;
                Ok::<BoxedSteps<'_>, Failure>(Box::new(Reader { reader, ty, size, left, threads }))
            })
        })
    })?;
    Ok(Stepper::new("chunks", chunks))
}

struct Streamed<T> {
    array: StreamedArray<Unpacker>,
    ty: ValueType,
    /// How many components a chunk has.
    length: usize,
    /// Decoded components, of which the first `given` have been in a chunk.
    decoded: Vec<T>,
    given: usize,
    has_ended: bool,
}

impl<T: Number> Steps for Streamed<T> {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let chunk = work::run(py, Threads::ONE, || {
            while !self.has_ended && self.decoded.len() - self.given < self.length {
                self.decoded.drain(..std::mem::take(&mut self.given));
                self.has_ended = !self.array.decode_next(&mut self.decoded)?;
            }
            let chunk = self.decoded[self.given..].chunks(self.length).next().map(<[T]>::to_vec);
            self.given += chunk.as_ref().map_or(0, Vec::len);
            Ok(chunk)
        })?;
        chunk.map(|chunk| arrays::from_vec(py, chunk, self.ty)).transpose()
    }
}

/// The chunks of an array that is still arriving.
pub(crate) fn of_stream(array: StreamedArray<Unpacker>, size: usize) -> PyResult<Stepper> {
    let ty = array_type(arrays::numeric(array.value_type(), || None).map_err(Failure::from)?)?;
    let length = size.saturating_mul(ty.width());
    with_number!(ty, T => {
        let decoded = Vec::<T>::new();
        Ok(Stepper::new("chunks", Streamed { array, ty, length, decoded, given: 0, has_ended: false }))
    })
}
