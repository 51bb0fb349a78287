//! Pieces of an array or of time samples, for `usda_stream.dask`.

use std::path::PathBuf;

use numpy::PyArrayDescr;
use pyo3::prelude::*;
use usda_stream::export::{find_time_samples, find_value};
use usda_stream::{Error, ErrorKind, Event, Piece, PieceText, Source, ValueType};

use crate::arguments::ScenePath;
use crate::errors::{Failure, Result, usage};
use crate::files::Contents;
use crate::input::text_of;
use crate::mapping;
use crate::values::arrays::{self, with_number};
use crate::values::chunks::size_of_chunks;
use crate::work::{self, Threads};

/// The five numbers of a piece.
type Numbers = [u64; 5];

/// Runs `split` on the text of the file at `path`, which errors call `name`.
fn with_text<T: Send>(
    py: Python<'_>,
    path: PathBuf,
    name: &str,
    split: impl FnOnce(&Source) -> Result<T> + Send,
) -> PyResult<T> {
    work::run(py, Threads::new(None), || {
        let bytes = mapping::map(&path)?;
        if usda_stream::compression::is_compressed(&bytes) {
            let error = Error::new(
                ErrorKind::Unsupported,
                format!("{name} is compressed, so it has no pieces"),
            );
            return Err(error.with_help("unpack it, or use `usda_stream.read_chunks`").into());
        }
        let options = usda_stream::ReadOptions::new().parallel(true).checkpoint(work::checkpoint);
        let file = usda_stream::LayerFile::new(name, bytes, &options)?;
        split(text_of(
            &file,
            "pieces",
            "give the view of `usda_stream.read_array` to `dask.array.from_array`",
        )?)
    })
}

/// The type of an array, and its pieces of about `size` elements.
#[pyfunction]
pub(crate) fn split_array(
    py: Python<'_>,
    path: PathBuf,
    name: &str,
    property: ScenePath,
    time: Option<f64>,
    size: i64,
) -> PyResult<(&'static str, Vec<Numbers>)> {
    let size = size_of_chunks(size)?;
    with_text(py, path, name, |text| {
        let array = find_value(text, &property, time)?;
        let ty = arrays::numeric(array.value_type(), || Some(array.location()))?;
        Ok((
            ty.name(),
            Piece::split_array(array, size)?.into_iter().map(Piece::to_numbers).collect(),
        ))
    })
}

/// The type of time samples, their times in the order of the file, how many elements each has, and
/// their pieces of about `size` elements.
#[pyfunction]
pub(crate) fn split_samples(
    py: Python<'_>,
    path: PathBuf,
    name: &str,
    property: ScenePath,
    size: i64,
) -> PyResult<(&'static str, Vec<f64>, usize, Vec<Numbers>)> {
    let size = size_of_chunks(size)?;
    with_text(py, path, name, |text| {
        let mut parser = find_time_samples(text, &property)?;
        let (mut times, mut first) = (Vec::new(), None);
        for event in parser.clone() {
            let sample = match event? {
                Event::TimeSample(sample) => sample,
                _ => break,
            };
            let value = sample.value();
            let (ty, count) =
                (arrays::numeric(value.value_type(), || Some(value.location()))?, value.count()?);
            let (_, expected) = *first.get_or_insert((ty, count));
            if count != expected {
                let message = format!(
                    "this sample has {count} elements and the first has {expected}, so they make no array"
                );
                let error = Error::new(ErrorKind::Type, message).at(value.location());
                return Err(error.with_help("`read_array` takes one sample, by its `time`").into());
            }
            times.push(sample.time());
        }
        let (ty, count) = first
            .ok_or_else(|| usage(format!("<{}> has an empty block of time samples", *property)))?;
        let pieces = Piece::split_samples(&mut parser, (size / count.max(1)).max(1))?;
        Ok((ty.name(), times, count, pieces.into_iter().map(Piece::to_numbers).collect()))
    })
}

/// The scalar of a type, and the shape of one of its values with `count` elements.
#[pyfunction]
pub(crate) fn layout<'py>(
    py: Python<'py>,
    type_name: &str,
    count: usize,
) -> PyResult<(Bound<'py, PyArrayDescr>, Vec<usize>)> {
    let ty = numeric_type(type_name)?;
    Ok((with_number!(ty, T => numpy::dtype::<T>(py)), arrays::shape(ty, count)))
}

/// The elements of a piece of an array, given its bytes.
#[pyfunction]
pub(crate) fn decode_elements<'py>(
    py: Python<'py>,
    name: &str,
    type_name: &str,
    numbers: Numbers,
    contents: Contents,
) -> PyResult<Bound<'py, PyAny>> {
    let (ty, text) = open(py, name, type_name, numbers, contents)?;
    with_number!(ty, T => {
        let out = arrays::empty::<T>(py, ty, Piece::from_numbers(numbers).count() as usize)?;
        arrays::fill::<T>(&out, ty, Threads::ONE, |room| text.elements()?.decode_into_slice(room))
    })
}

/// The numbers of all the samples in a piece, one after another, given its bytes.
#[pyfunction]
pub(crate) fn decode_samples<'py>(
    py: Python<'py>,
    name: &str,
    type_name: &str,
    numbers: Numbers,
    contents: Contents,
) -> PyResult<Bound<'py, PyAny>> {
    let (ty, text) = open(py, name, type_name, numbers, contents)?;
    with_number!(ty, T => {
        let mut components = Vec::<T>::new();
        work::run(py, Threads::ONE, || {
            Ok(text.samples()?.iter().try_for_each(|it| it.value().decode_into(&mut components).map(drop))?)
        })?;
        Ok(numpy::PyArray1::from_vec(py, components).into_any())
    })
}

fn open(
    py: Python<'_>,
    name: &str,
    type_name: &str,
    numbers: Numbers,
    contents: Contents,
) -> PyResult<(ValueType, PieceText)> {
    let ty = numeric_type(type_name)?;
    work::run(py, Threads::ONE, || {
        Ok((ty, Piece::from_numbers(numbers).open(name, ty, contents.as_ref())?))
    })
}

fn numeric_type(name: &str) -> Result<ValueType> {
    arrays::numeric(ValueType::from_name(name), || None).map_err(Failure::from)
}
