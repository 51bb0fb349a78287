//! Where a call writes: a file, which is replaced whole or not at all, or a file object.

use std::io::{self, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use usda_stream::Error;
use usda_stream::save::{Destination, OutputFile};

use crate::errors::Result;
use crate::files::{FileWriter, is_special};
use crate::work;

pub(crate) enum Output {
    Path(PathBuf),
    Object(FileWriter),
}

impl FromPyObject<'_, '_> for Output {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(path) = object.extract() {
            return Ok(Self::Path(path));
        }
        match object.hasattr("write")? {
            true => Ok(Self::Object(FileWriter(object.to_owned().unbind()))),
            false => Err(PyTypeError::new_err("expected a path or a binary file object")),
        }
    }
}

pub(crate) trait WriteSeek: Write + Seek {}

impl<W: Write + Seek> WriteSeek for W {}

/// Makes each write a checkpoint, since some jobs write much and read little.
pub(crate) struct Sink<'a>(&'a mut dyn WriteSeek);

impl Output {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path) => Some(path),
            Self::Object(_) => None,
        }
    }

    /// The folder for scratch files, which has to have room for the output anyway.
    pub(crate) fn folder(&self) -> Option<PathBuf> {
        Some(Destination::new(self.path()?).ok()?.folder()?.to_owned())
    }

    /// Lets `write` make the contents, and passes them on only if it succeeds. It may add warnings.
    pub(crate) fn write(
        self,
        write: impl FnOnce(Sink<'_>) -> Result<Vec<Error>>,
    ) -> Result<Vec<Error>> {
        match self {
            Self::Path(path) if !is_special(&path) => {
                let mut file = OutputFile::create(path)?;
                let mut warnings = write(Sink(&mut file))?;
                warnings.extend_from_slice(file.warnings());
                work::checkpoint();
                Ok(file.commit().map(|()| warnings)?)
            }
            Self::Path(device) => {
                let mut file = OutputFile::create(device)?;
                let warnings = spool(write, &mut file)?;
                Ok(file.commit().map(|()| warnings)?)
            }
            Self::Object(mut object) => spool(write, &mut object),
        }
    }
}

/// Writes through a temporary file, for an `out` that cannot seek or take anything back.
fn spool(
    write: impl FnOnce(Sink<'_>) -> Result<Vec<Error>>,
    out: &mut impl Write,
) -> Result<Vec<Error>> {
    let mut scratch = tempfile::tempfile()?;
    let warnings = write(Sink(&mut scratch))?;
    scratch.rewind()?;
    io::copy(&mut BufReader::with_capacity(1 << 20, scratch), out)?;
    Ok(warnings)
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        work::checkpoint();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for Sink<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}
