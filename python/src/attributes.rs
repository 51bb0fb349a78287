//! `read_array` and `read_chunks`: one attribute of one layer, with no index of the rest.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::LayerInput;
use usda_stream::export::{StreamedArray, find_layer_value, find_stream_value, find_value};
use usda_stream::{LayerFile, Path, Source};

use crate::arguments::ScenePath;
use crate::errors::Result;
use crate::held::{LazyRef, LiteralRef, hold};
use crate::input::Input;
use crate::iterator::Stepper;
use crate::reading::Reading;
use crate::values::chunks::{self, DEFAULT_SIZE, size_of_chunks};
use crate::values::lazy::{Lazy, stream_to_array};
use crate::work;

/// Reads one attribute of one layer as an array of its declared scalar and shape.
///
/// It gives the default value, or the sample that is authored at exactly `time`. Nothing is composed
/// or interpolated: for that, open a `Stage`. With `out`, the numbers go to the start of that array,
/// and the rows that they fill are returned. An array of a mapped crate file may be a read-only view.
#[pyfunction]
#[pyo3(signature = (file, property, time=None, *, out=None, **options))]
pub(crate) fn read_array(
    py: Python<'_>,
    file: Input,
    property: ScenePath,
    time: Option<f64>,
    out: Option<Py<PyAny>>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Py<PyAny>> {
    let reading = Reading::of(py, options)?;
    work::run(py, file.threads(&reading), || match file.open_for_one_job(&reading)? {
        LayerInput::File(file) => {
            let (text, value) = (file.source().cloned(), find(file, &property, time)?);
            let decode = |py: Python<'_>| {
                value
                    .to_array(py, reading.access, out.as_ref().map(|it| it.bind(py)))
                    .map(Bound::unbind)
            };
            let array = Python::attach(decode)?;
            text.iter().for_each(Source::release_pages);
            Ok(array)
        }
        LayerInput::Stream(stream) => {
            Ok(find_stream_value(stream.reader(), &property, time, |it| {
                stream_to_array(it, out.as_ref())
            })??)
        }
    })
}

/// Reads the same array as `read_array`, in chunks of at most `size` elements and in flat memory.
#[pyfunction]
#[pyo3(signature = (file, property, size=DEFAULT_SIZE as i64, *, time=None, **options))]
pub(crate) fn read_chunks(
    py: Python<'_>,
    file: Input,
    property: ScenePath,
    size: i64,
    time: Option<f64>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Stepper> {
    let (reading, size) = (Reading::of(py, options)?, size_of_chunks(size)?);
    work::run(py, file.threads(&reading), || match file.open(&reading)? {
        LayerInput::File(file) => {
            let value = find(file, &property, time)?;
            Ok(Python::attach(|py| chunks::of_value(py, value, size, reading.access.threads))?)
        }
        LayerInput::Stream(stream) => {
            Ok(chunks::of_stream(StreamedArray::find(stream.reader(), &property, time)?, size)?)
        }
    })
}

fn find(file: LayerFile, property: &Path, time: Option<f64>) -> Result<Lazy> {
    Ok(match file.source() {
        Some(text) => Lazy::Literal(
            hold(Arc::new(text.clone()))
                .try_map_project(|text, _| find_value(text, property, time).map(LiteralRef))?,
        ),
        None => Lazy::Stored(
            hold(Arc::new(file.into_layer()?))
                .try_map_project(|layer, _| find_layer_value(layer, property, time).map(LazyRef))?,
        ),
    })
}
