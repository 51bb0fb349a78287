//! The options that say how files are read and found.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::exceptions::PyUnicodeDecodeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use usda_stream::asset::{FileResolver, Loader, Mapping};
use usda_stream::{Limits, ReadOptions};

use crate::arguments::Keywords;
use crate::errors::{self, Result};
use crate::resolver::PythonResolver;
use crate::work::{self, Threads};

/// What stays with a layer or a stage, for the arrays that are asked of it later.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub(crate) threads: Threads,
    /// Whether files are mapped, and so whether an array may be a view of one.
    pub(crate) maps: bool,
}

#[derive(Clone)]
pub(crate) struct Reading {
    pub(crate) access: Access,
    pub(crate) loader: Loader,
}

impl Reading {
    /// For a call that has no other options.
    pub(crate) fn of(py: Python<'_>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        Keywords::read(options, |keywords| Self::new(py, keywords))
    }

    pub(crate) fn new(py: Python<'_>, keywords: &Keywords<'_>) -> Result<Self> {
        let threads = Threads::new(keywords.take("threads")?);
        let access = Access { threads, maps: keywords.take("mmap")?.unwrap_or(true) };
        let expansion_limit = keywords.take("expansion_limit")?;
        let limits = expansion_limit.into_iter().fold(limits(keywords)?, Limits::expansion);
        let mut options =
            ReadOptions::new().limits(limits).parallel(true).checkpoint(work::checkpoint);
        if let Some(encoding) = keywords.take::<String>("encoding")? {
            options = with_encoding(py, options, encoding)?;
        }

        let loader = Loader::new().read_options(options.clone());
        let mut loader = expansion_limit.into_iter().fold(loader, Loader::expansion_limit);
        loader = match keywords.take::<PythonResolver>("resolver")? {
            Some(resolver) => loader.resolver(resolver),
            None => loader.resolver(file_resolver(py, keywords, &options, access.maps)?),
        };
        let schemes = keywords.take::<BTreeMap<String, PythonResolver>>("schemes")?;
        for (scheme, resolver) in schemes.unwrap_or_default() {
            loader = loader.scheme(&scheme, resolver);
        }
        Ok(Self { access, loader })
    }
}

fn limits(keywords: &Keywords<'_>) -> PyResult<Limits> {
    let limits = keywords.set(Limits::new(), "max_prim_depth", Limits::prim_depth)?;
    let limits = keywords.set(limits, "max_variant_depth", Limits::variant_depth)?;
    let limits = keywords.set(limits, "max_dictionary_depth", Limits::dictionary_depth)?;
    let limits = keywords.set(limits, "max_list_depth", Limits::list_depth)?;
    keywords.set(limits, "max_statement_bytes", Limits::statement_bytes)
}

/// Reads and writes what is not Unicode with one of Python's codecs.
fn with_encoding(py: Python<'_>, options: ReadOptions, name: String) -> PyResult<ReadOptions> {
    PyString::new(py, "").call_method1("encode", (&name,))?;
    let decoder_name = name.clone();
    let decode = move |bytes: &[u8]| {
        Python::attach(|py| {
            let text = PyBytes::new(py, bytes).call_method1("decode", (&decoder_name,));
            text.and_then(|text| text.extract()).map_err(|error| {
                let error = work::unless_interruption(py, error);
                let error = error.value(py).cast::<PyUnicodeDecodeError>().ok();
                error.and_then(|it| it.getattr("start").ok()?.extract().ok()).unwrap_or(0)
            })
        })
    };
    let encode = move |text: &str| {
        Python::attach(|py| {
            PyString::new(py, text).call_method1("encode", (&name,)).ok()?.extract().ok()
        })
    };
    Ok(options.legacy_encoding(decode).legacy_encoder(encode))
}

/// The options, and after them the environment, as in the program.
fn file_resolver(
    py: Python<'_>,
    keywords: &Keywords<'_>,
    options: &ReadOptions,
    maps: bool,
) -> Result<FileResolver> {
    let rules = keywords.set(Mapping::new(), "map_absolute", Mapping::map_absolute)?;
    let folders = keywords.take_all::<PathBuf>("search_paths")?;
    let mut resolver =
        folders.iter().fold(FileResolver::new().mapping(rules), FileResolver::search_path);
    for file in keywords.take_all::<PathBuf>("mappings")? {
        resolver = resolver
            .mapping(work::run(py, Threads::ONE, || Ok(Mapping::read_with(file, options)?))?);
    }
    let resolver = resolver.read_options(options.clone()).environment(std::env::vars_os())?;
    errors::warn(py, resolver.warnings())?;
    Ok(if maps { crate::mapping::map_files(resolver) } else { resolver })
}
