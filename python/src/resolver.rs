//! A resolver that is written in Python.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use pyo3::call::PyCallArgs;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use usda_stream::asset::{AssetWriter, Resolver};
use usda_stream::{Bytes, Error, ErrorKind, Result};

use crate::errors::carry;
use crate::files::Contents;
use crate::work;

/// An instance of `usda_stream.Resolver`.
pub(crate) struct PythonResolver(Py<PyAny>);

/// Has the library's answer to each question that a resolver need not answer.
struct Defaults;

impl Resolver for Defaults {
    fn resolve(&self, identifier: &str) -> Result<String> {
        Err(Error::new(ErrorKind::Unresolved, format!("cannot find @{identifier}@")))
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.resolve(resolved).map(Bytes::from)
    }
}

impl FromPyObject<'_, '_> for PythonResolver {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match object.is_instance(&object.py().import("usda_stream")?.getattr("Resolver")?)? {
            true => Ok(Self(object.to_owned().unbind())),
            false => Err(PyTypeError::new_err("expected an instance of usda_stream.Resolver")),
        }
    }
}

impl PythonResolver {
    /// Calls a method about the asset at `path`.
    fn call<T>(
        &self,
        method: &str,
        path: &str,
        arguments: impl for<'py> PyCallArgs<'py>,
    ) -> Result<T>
    where
        T: for<'py> FromPyObjectOwned<'py>,
    {
        Python::attach(|py| {
            let answer = self.0.bind(py).call_method1(method, arguments);
            let answer = answer.and_then(|it| it.extract().map_err(Into::into));
            answer.map_err(|raised| Error::io(path, carry(work::unless_interruption(py, raised))))
        })
    }
}

impl Resolver for PythonResolver {
    fn resolve(&self, identifier: &str) -> Result<String> {
        let resolved: Option<String> = self.call("resolve", identifier, (identifier,))?;
        resolved.map_or_else(|| Defaults.resolve(identifier), Ok)
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.call("open", resolved, (resolved,)).map(Contents::into_bytes)
    }

    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        let identifier: Option<String> =
            self.call("identifier", asset_path, (asset_path, anchor))?;
        identifier.map_or_else(|| Defaults.identifier(asset_path, anchor), Ok)
    }

    fn check_writable(&self, path: &str) -> Result<()> {
        match self.call("is_writable", path, (path,))? {
            true => Ok(()),
            false => Defaults.check_writable(path),
        }
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        Ok(Box::new(Draft { resolver: self, path: path.to_owned(), contents: Cursor::default() }))
    }
}

/// The new contents of an asset, which `Resolver.write` gets whole.
struct Draft<'a> {
    resolver: &'a PythonResolver,
    path: String,
    contents: Cursor<Vec<u8>>,
}

impl AssetWriter for Draft<'_> {
    fn commit(self: Box<Self>) -> Result<()> {
        let contents = Python::attach(|py| PyBytes::new(py, self.contents.get_ref()).unbind());
        self.resolver.call::<Py<PyAny>>("write", &self.path, (&self.path, contents)).map(drop)
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Draft<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.contents.seek(position)
    }
}
