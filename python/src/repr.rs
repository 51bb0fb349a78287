//! Helpers for `__repr__` and `__hash__`.

use std::fmt::Display;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use pyo3::prelude::*;
use pyo3::types::PyString;

/// `text` in quotes, escaped as Python does it.
pub(crate) fn quoted(py: Python<'_>, text: impl Display) -> String {
    PyString::new(py, &text.to_string()).repr().map_or_else(|_| "?".into(), |repr| repr.to_string())
}

pub(crate) fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
