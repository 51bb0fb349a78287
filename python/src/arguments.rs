//! Arguments that many calls take: scene paths, words from a fixed list, and `**options`.

use std::ops::Deref;

use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::Path;

use crate::errors::{Failure, Result, usage};

/// A scene path, which in Python is a `str`.
pub(crate) struct ScenePath(pub(crate) Path);

impl FromPyObject<'_, '_> for ScenePath {
    type Error = PyErr;

    fn extract(text: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(text.extract::<&str>()?.parse().map_err(Failure::from)?))
    }
}

impl Deref for ScenePath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

pub(crate) fn spell_paths<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<String> {
    paths.into_iter().map(Path::to_string).collect()
}

/// What `word` stands for among `choices`. The error calls it `name`.
pub(crate) fn choose<T: Copy>(name: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    choices.iter().find(|(it, _)| *it == word).map(|&(_, choice)| choice).ok_or_else(|| {
        let words = Vec::from_iter(choices.iter().map(|(it, _)| format!("'{it}'")));
        usage(format!("`{name}` is {word:?}, and not one of {}", words.join(", ")))
    })
}

/// The `**options` of a call. Each reader takes its own, and whatever is left is refused.
pub(crate) struct Keywords<'py>(Option<Bound<'py, PyDict>>);

impl<'py> Keywords<'py> {
    /// Lets `read` take what it knows of `options`, and refuses the rest.
    pub(crate) fn read<T>(
        options: Option<&Bound<'py, PyDict>>,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> PyResult<T> {
        let keywords = Self(options.map(PyDictMethods::copy).transpose()?);
        let settings = read(&keywords)?;
        match keywords.0.and_then(|left| left.keys().iter().next()) {
            Some(name) => {
                Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))
            }
            None => Ok(settings),
        }
    }

    /// The option called `name`, unless it is left out or `None`.
    pub(crate) fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(options) = &self.0 else { return Ok(None) };
        let Some(value) = options.get_item(name)? else { return Ok(None) };
        options.del_item(name)?;
        value.extract::<Option<T>>().map_err(|cause| {
            let (py, cause): (_, PyErr) = (options.py(), cause.into());
            PyErr::from_type(cause.get_type(py), format!("argument '{name}': {}", cause.value(py)))
        })
    }

    /// The same for a list, which is empty if it is left out.
    pub(crate) fn take_all<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<T>> {
        Ok(self.take(name)?.unwrap_or_default())
    }

    /// Applies `set` to `builder` if there is an option called `name`.
    pub(crate) fn set<B, T: FromPyObjectOwned<'py>>(
        &self,
        builder: B,
        name: &str,
        set: impl FnOnce(B, T) -> B,
    ) -> PyResult<B> {
        Ok(match self.take(name)? {
            Some(value) => set(builder, value),
            None => builder,
        })
    }
}
