//! The library's errors as exceptions and warnings, and Python's exceptions on their way through it.

use std::io;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::decode_file_path;
use usda_stream::{Error, ErrorKind};

use crate::work::{self, Threads};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// Whatever ends a call. It becomes an exception only once the interpreter lock is held.
pub(crate) enum Failure {
    Library(Error),
    Python(PyErr),
}

impl Failure {
    /// Has an error work out its line, which in a huge file is long work.
    pub(crate) fn find_line(&self) {
        if let Self::Library(error) = self {
            find_line(error);
        }
    }
}

fn find_line(error: &Error) {
    error.location().map(|at| at.line());
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Failure {
    fn from(exception: PyErr) -> Self {
        Self::Python(exception)
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Library(cause.into())
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let error = match failure {
            Failure::Library(error) => error,
            Failure::Python(exception) => return exception,
        };
        Python::attach(|py| match carried(py, &error) {
            Some(exception) => exception,
            None => to_python(py, &error).map_or_else(|failed| failed, PyErr::from_value),
        })
    }
}

/// An exception of a resolver or a file object, as the library can pass it on.
pub(crate) fn carry(exception: PyErr) -> io::Error {
    io::Error::other(exception)
}

fn carried(py: Python<'_>, error: &Error) -> Option<PyErr> {
    Some(error.io_error()?.get_ref()?.downcast_ref::<PyErr>()?.clone_ref(py))
}

/// An argument that makes no sense.
pub(crate) fn usage(message: impl Into<String>) -> Failure {
    Error::new(ErrorKind::Usage, message).into()
}

/// A value or a buffer that does not fit its type.
pub(crate) fn misfit(message: String) -> Failure {
    Error::new(ErrorKind::Type, message).into()
}

/// A path or a name that leads nowhere.
pub(crate) fn missing(message: impl Into<String>) -> Failure {
    Error::new(ErrorKind::Unresolved, message).into()
}

/// An instance of `usda_stream.Error`.
fn to_python<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let details = PyDict::new(py);
    details.set_item("kind", format!("{:?}", error.kind()))?;
    details.set_item("message", error.message())?;
    details.set_item("help", error.help())?;
    details.set_item("subject", error.subject())?;
    details.set_item("index", error.index())?;
    if let Some(at) = error.location() {
        details.set_item("file", decode_file_path(at.file()).as_os_str())?;
        if at.line() > 0 {
            details.set_item("line", at.line())?;
            details.set_item("column", at.column())?;
            details.set_item("excerpt", at.excerpt().text())?;
        }
    }
    let errno = error.io_error().and_then(io::Error::raw_os_error);
    let make = py.import("usda_stream._errors")?.getattr("from_library")?;
    let exception = make.call1((error.to_string(), errno, details))?;
    if let Some(cause) = carried(py, error) {
        exception.setattr("__cause__", cause.value(py))?;
    }
    Ok(exception)
}

/// Errors that are reported, and not raised.
pub(crate) fn to_list<'py>(py: Python<'py>, errors: &[Error]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    work::run(py, Threads::ONE, || {
        errors.iter().for_each(find_line);
        Ok(())
    })?;
    errors.iter().map(|error| to_python(py, error)).collect()
}

/// Gives the first of `errors` to the `warnings` module, and counts the rest.
pub(crate) fn warn(py: Python<'_>, errors: &[Error]) -> PyResult<()> {
    warn_of(py, errors, errors.len())
}

/// The same for the `first` of `count` errors.
pub(crate) fn warn_of(py: Python<'_>, first: &[Error], count: usize) -> PyResult<()> {
    const MOST_SHOWN: usize = 10;
    if count > 0 {
        let shown = to_list(py, &first[..first.len().min(MOST_SHOWN)])?;
        py.import("usda_stream._errors")?.call_method1("warn", (shown, count))?;
    }
    Ok(())
}
