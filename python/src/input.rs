//! The `file` of a call: a path, the contents themselves, or a file object.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use usda_stream::asset::{LayerInput, LoadedLayer};
use usda_stream::{Bytes, Error, ErrorKind, LayerFile, Source};

use crate::errors::Result;
use crate::files::{Contents, FileReader, is_special};
use crate::reading::Reading;
use crate::work::{self, Threads};

const BYTES_NAME: &str = "<bytes>";

/// The same on Unix and on Windows.
const NO_SUCH_FILE: i32 = 2;

pub(crate) enum Input {
    Path(PathBuf),
    Contents(Contents),
    Object { name: String, reader: FileReader },
}

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        // Some open files can stand for their path, and some paths have a `read`.
        let is_open = || object.is_instance(&object.py().import("io")?.getattr("IOBase")?);
        if object.is_instance_of::<PyString>() || object.hasattr("__fspath__")? && !is_open()? {
            let path: PathBuf = object.extract()?;
            if !is_special(&path) {
                return Ok(Self::Path(path));
            }
            let reader = FileReader::open(object.py(), &path)?;
            return Ok(Self::Object { name: path.display().to_string(), reader });
        }
        if object.hasattr("read")? {
            let name = object.getattr("name").and_then(|name| name.extract());
            let name = name.unwrap_or_else(|_| "<stream>".into());
            return Ok(Self::Object { name, reader: FileReader::new(&object)? });
        }
        let expected = |_| PyTypeError::new_err("expected a path, bytes or a file object");
        object.extract().map(Self::Contents).map_err(expected)
    }
}

impl Input {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            _ => None,
        }
    }

    /// The threads that are worth starting to open it once. Python's file objects stay on the
    /// caller's thread, where Ctrl-C also ends a read that waits.
    pub(crate) fn threads(&self, reading: &Reading) -> Threads {
        let size = match self {
            Self::Path(path) => path.metadata().map_or(usize::MAX, |it| it.len() as usize),
            Self::Contents(contents) => contents.as_ref().len(),
            Self::Object { .. } => 0,
        };
        reading.access.threads.for_size(size)
    }

    /// Opens it to be read once. Text that is compressed, or comes from a file object, is a stream.
    pub(crate) fn open(self, reading: &Reading) -> Result<LayerInput> {
        let loader = &reading.loader;
        Ok(match self {
            Self::Path(path) => {
                loader.open_input(&path).map_err(|error| as_missing(&path, error))?
            }
            Self::Contents(contents) => loader.adopt_input(BYTES_NAME, contents.into_bytes())?,
            Self::Object { name, reader } => loader.adopt_reader(&name, reader)?,
        })
    }

    /// The same for a job that reads to the end, in which a second thread may unpack. An iterator
    /// has none, since it would not survive a fork.
    pub(crate) fn open_for_one_job(self, reading: &Reading) -> Result<LayerInput> {
        let input = self.open(reading)?;
        Ok(if rayon::current_num_threads() > 1 { input.on_second_thread() } else { input })
    }

    /// Indexes it as a layer of the loader.
    pub(crate) fn load(self, py: Python<'_>, reading: &Reading) -> PyResult<Arc<LoadedLayer>> {
        let (threads, loader) = (self.threads(reading), &reading.loader);
        let (name, bytes) = match self {
            Self::Path(path) => {
                return work::run(py, threads, || {
                    Ok(loader.open(&path).map_err(|it| as_missing(&path, it))?)
                });
            }
            Self::Contents(contents) => (BYTES_NAME.into(), py.detach(|| contents.into_bytes())),
            Self::Object { name, mut reader } => {
                let mut bytes = Vec::new();
                work::run(py, Threads::ONE, || {
                    Ok(reader.read_to_end(&mut bytes).map_err(|cause| Error::io(&name, cause))?)
                })?;
                (name, Bytes::from(bytes))
            }
        };
        work::run(py, reading.access.threads.for_size(bytes.len()), || {
            Ok(loader.adopt_bytes(&name, bytes)?)
        })
    }
}

/// The text of `file`. A crate file is refused, since it has none of what is `wanted`.
pub(crate) fn text_of<'a>(file: &'a LayerFile, wanted: &str, help: &str) -> Result<&'a Source> {
    let message = || format!("{} is a crate file, which has no {wanted}", file.name());
    Ok(file
        .source()
        .ok_or_else(|| Error::new(ErrorKind::Unsupported, message()).with_help(help))?)
}

/// Makes a `FileNotFoundError` of a root layer that no resolver has. A package says what it lacks.
fn as_missing(path: &Path, error: Error) -> Error {
    let name = path.to_string_lossy();
    if error.kind() != ErrorKind::Unresolved || name.ends_with(']') {
        return error;
    }
    Error::io(name, io::Error::from_raw_os_error(NO_SUCH_FILE))
}
