//! The options that say how to compose.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::encode_file_path;
use usda_stream::schema::Schemas;
use usda_stream::stage::{Interpolation, Stage, StageOptions};

use crate::arguments::{Keywords, ScenePath, choose};
use crate::errors::{self, Result, usage};
use crate::input::Input;
use crate::reading::Reading;
use crate::work;

pub(crate) struct Composing {
    pub(crate) reading: Reading,
    pub(crate) options: StageOptions,
}

impl Composing {
    pub(crate) fn of(py: Python<'_>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        Keywords::read(options, |keywords| {
            let reading = Reading::new(py, keywords)?;
            let options =
                StageOptions::new().loader(reading.loader.clone()).schemas(schemas(py, keywords)?);
            let mut options =
                limits(keywords, population(keywords, variants(keywords, options)?)?)?;
            if let Some(word) = keywords.take::<String>("interpolation")? {
                let choices = [("linear", Interpolation::Linear), ("held", Interpolation::Held)];
                options = options.interpolation(choose("interpolation", &word, &choices)?);
            }
            if let Some(session) = keywords.take::<Input>("session_layer")? {
                options = options.session_layer(session.load(py, &reading)?);
            }
            Ok(Self { reading, options })
        })
    }

    /// Composes `file`, and warns of its problems.
    pub(crate) fn open(&self, py: Python<'_>, file: Input) -> PyResult<Stage> {
        let root = file.load(py, &self.reading)?;
        let stage =
            work::run(py, self.reading.access.threads, || Ok(self.options.open_layer(root)?))?;
        errors::warn(py, stage.problems()).map(|()| stage)
    }
}

/// Those of the environment, and then those of the option.
fn schemas(py: Python<'_>, keywords: &Keywords<'_>) -> Result<Schemas> {
    let folders = keywords.take_all::<PathBuf>("schemas")?;
    let schemas = work::run_whole(py, || {
        Ok(folders
            .iter()
            .try_fold(Schemas::new().environment(std::env::vars_os())?, Schemas::plugins)?)
    })?;
    Ok(errors::warn(py, schemas.warnings()).map(|()| schemas)?)
}

fn variants(keywords: &Keywords<'_>, mut options: StageOptions) -> Result<StageOptions> {
    let selections = keywords.take::<BTreeMap<String, BTreeMap<String, String>>>("variants")?;
    for (prim, selections) in selections.unwrap_or_default() {
        let prim = prim_path(ScenePath(prim.parse()?))?;
        for (set, variant) in selections {
            options = options.select_variant(prim.clone(), &set, &variant);
        }
    }
    let fallbacks = keywords.take::<BTreeMap<String, Vec<String>>>("variant_fallbacks")?;
    Ok(fallbacks
        .into_iter()
        .flatten()
        .fold(options, |it, (set, names)| it.variant_fallbacks(&set, names)))
}

/// Which layers and prims are on the stage.
fn population(keywords: &Keywords<'_>, options: StageOptions) -> Result<StageOptions> {
    let prims =
        |name| keywords.take_all(name)?.into_iter().map(prim_path).collect::<Result<Vec<_>>>();
    let mut options = keywords.set(options, "payloads", StageOptions::payloads)?;
    // The deeper of two rules must come later to hold.
    let loads = prims("load")?.into_iter().map(|prim| (prim, true));
    let mut rules =
        Vec::from_iter(loads.chain(prims("unload")?.into_iter().map(|prim| (prim, false))));
    rules.sort();
    for (prim, loads) in rules {
        options = if loads { options.load(prim) } else { options.unload(prim) };
    }
    let muted = keywords.take_all::<PathBuf>("mute")?;
    let options = muted.iter().fold(options, |it, layer| it.mute(&encode_file_path(layer)));
    Ok(prims("mask")?.into_iter().fold(options, StageOptions::mask))
}

fn limits(keywords: &Keywords<'_>, options: StageOptions) -> PyResult<StageOptions> {
    let options = keywords.set(options, "limit", StageOptions::limit)?;
    let options = keywords.set(options, "proxy_limit", StageOptions::proxy_limit)?;
    keywords.set(options, "open_clip_limit", StageOptions::open_clip_limit)
}

fn prim_path(ScenePath(path): ScenePath) -> Result<usda_stream::Path> {
    match path.is_absolute() && (path.is_prim() || path.is_root()) && !path.has_variant_selection()
    {
        true => Ok(path),
        false => Err(usage(format!("<{path}> is not the absolute path of a prim"))),
    }
}
