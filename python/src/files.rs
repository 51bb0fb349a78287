//! Python's bytes and file objects as the library's `Bytes`, `Read` and `Write`.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyMemoryView};
use usda_stream::Bytes;

use crate::errors::carry;

/// How much a file object is asked for at once. Each call has to take the interpreter lock.
const READ_SIZE: usize = 1 << 20;

/// Whether `path` names a pipe or a device, which cannot be mapped, sought in or replaced.
pub(crate) fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// A `str`, or any object with the buffer protocol.
pub(crate) enum Contents {
    Text(PyBackedStr),
    Binary(PyBackedBytes),
}

impl FromPyObject<'_, '_> for Contents {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<pyo3::types::PyString>() {
            return object.extract().map(Self::Text);
        }
        let copy =
            || PyMemoryView::from(&object)?.call_method0("tobytes")?.extract().map_err(PyErr::from);
        object.extract().or_else(|_| copy()).map(Self::Binary)
    }
}

impl Contents {
    pub(crate) fn into_bytes(self) -> Bytes {
        self.as_ref().into()
    }
}

impl AsRef<[u8]> for Contents {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Binary(bytes) => bytes,
        }
    }
}

/// An object with a `read` method, in binary or in text mode.
pub(crate) struct FileReader {
    read: Py<PyAny>,
    /// What the last call gave and the library has not taken yet.
    rest: Option<Cursor<Contents>>,
    /// The file, if it was opened here and so has to be closed.
    own: Option<Py<PyAny>>,
}

impl FileReader {
    pub(crate) fn new(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        // `read1` gives what a pipe has, and does not wait for the full size. Other classes may
        // inherit one that only refuses.
        let is_buffered =
            file.is_exact_instance(&file.py().import("io")?.getattr("BufferedReader")?);
        let read = file.getattr(if is_buffered { "read1" } else { "read" })?;
        Ok(Self { read: read.unbind(), rest: None, own: None })
    }

    /// Opens a pipe or a device through Python, whose waits end at Ctrl-C.
    pub(crate) fn open(py: Python<'_>, path: &Path) -> PyResult<Self> {
        let file = py.import("io")?.call_method1("FileIO", (path,))?;
        Ok(Self { read: file.getattr("read")?.unbind(), rest: None, own: Some(file.unbind()) })
    }
}

impl Drop for FileReader {
    fn drop(&mut self) {
        if let Some(file) = &self.own {
            // A file that was only read loses nothing if closing it fails.
            Python::try_attach(|py| file.call_method0(py, "close").map(drop));
        }
    }
}

impl Read for FileReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if let count @ 1.. = self.rest.as_mut().map_or(Ok(0), |rest| rest.read(out))? {
            return Ok(count);
        }
        Python::attach(|py| {
            // The old contents are dropped while the lock is held, so that they are freed at once.
            self.rest = None;
            py.check_signals().map_err(carry)?;
            let contents = self.read.bind(py).call1((READ_SIZE,)).and_then(|it| it.extract());
            self.rest.insert(Cursor::new(contents.map_err(carry)?)).read(out)
        })
    }
}

/// An object with a `write` method, in binary mode.
pub(crate) struct FileWriter(pub(crate) Py<PyAny>);

impl Write for FileWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Python::attach(|py| {
            py.check_signals()?;
            let count = self.0.bind(py).call_method1("write", (PyBytes::new(py, bytes),))?;
            Ok(count
                .extract::<Option<usize>>()?
                .map_or(bytes.len(), |count| count.min(bytes.len())))
        })
        .map_err(carry)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
