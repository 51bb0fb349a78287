//! `check` and `convert`: whole layers, read once.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::asset::LayerInput;
use usda_stream::edit::Packager;
use usda_stream::{Error, ErrorKind, LayerFormat};

use crate::arguments::choose;
use crate::errors::{self, Failure, Result, usage};
use crate::input::Input;
use crate::output::Output;
use crate::reading::Reading;
use crate::work;

/// Validates one layer, with every value in it, and returns its first `max_errors` problems.
///
/// With `strict`, whatever this library reads and OpenUSD refuses is a problem too.
#[pyfunction]
#[pyo3(signature = (file, *, strict=false, max_errors=20, **options))]
pub(crate) fn check<'py>(
    py: Python<'py>,
    file: Input,
    strict: bool,
    max_errors: usize,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let reading = Reading::of(py, options)?;
    if max_errors == 0 {
        return Err(usage("`max_errors` has to be at least 1").into());
    }
    let problems = work::run(py, file.threads(&reading), || {
        let package = file.path().map(|path| (reading.loader.clone(), path.to_owned()));
        let problems: Vec<Error> = match file.open_for_one_job(&reading) {
            Ok(LayerInput::File(file)) => {
                let package = package.filter(|_| file.name().ends_with(']'));
                let damage = package
                    .map(|(loader, path)| loader.package_problems(path, strict))
                    .transpose()?;
                damage.into_iter().flatten().chain(file.problems(strict)).take(max_errors).collect()
            }
            Ok(LayerInput::Stream(it)) => {
                it.reader_with(|it| it.strict(strict)).problems().take(max_errors).collect()
            }
            Err(Failure::Library(problem)) => vec![problem],
            Err(exception) => return Err(exception),
        };
        // A file that cannot be read has not been checked.
        let failure = problems.iter().find(|it| it.kind() == ErrorKind::Io).cloned();
        failure.map_or(Ok(problems), |failure| Err(failure.into()))
    })?;
    errors::to_list(py, &problems)
}

/// Writes a layer as "usda" or "usdc" in flat memory, or as "usdz" with all that it depends on.
///
/// The format is by default that of the extension, and a .usd is a crate file. A package that lacks an
/// asset is refused unless `keep_going`. For a composed stage as one layer, see `Stage.flatten`.
#[pyfunction]
#[pyo3(signature = (file, output, *, format=None, keep_going=false, **options))]
pub(crate) fn convert(
    py: Python<'_>,
    file: Input,
    output: Output,
    format: Option<&str>,
    keep_going: bool,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<()> {
    let reading = Reading::of(py, options)?;
    let warnings = match Format::of(format, &output)? {
        Format::Package => {
            let packager = Packager::new(&reading.loader, file.load(py, &reading)?);
            work::run(py, reading.access.threads, || pack(packager, output, keep_going))?
        }
        _ if keep_going => return Err(usage("`keep_going` applies only to a package").into()),
        Format::Layer(format) => work::run(py, file.threads(&reading), || {
            let input = file.open_for_one_job(&reading)?;
            output.write(|out| Ok(input.write(format, out)?))
        })?,
    };
    errors::warn(py, &warnings)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Layer(LayerFormat),
    Package,
}

pub(crate) const LAYER_FORMATS: [(&str, LayerFormat); 2] =
    [("usda", LayerFormat::Text), ("usdc", LayerFormat::Crate)];

impl Format {
    /// The one that `word` names, or else the extension of `output`. USD goes by that, so the two must agree.
    pub(crate) fn of(word: Option<&str>, output: &Output) -> Result<Self> {
        let [text, binary] = LAYER_FORMATS.map(|(word, format)| (word, Self::Layer(format)));
        let choices = [text, binary, ("usdz", Self::Package)];
        let asked = word.map(|word| choose("format", word, &choices)).transpose()?;
        let extension = output
            .path()
            .and_then(|it| it.extension()?.to_str())
            .unwrap_or_default()
            .to_lowercase();
        let named = match &*extension {
            "usd" => asked.filter(|&it| it != Self::Package).or(Some(binary.1)),
            other => choose("format", other, &choices).ok(),
        };
        match (asked, named) {
            (Some(asked), Some(named)) if asked != named => {
                Err(usage(format!("`format` contradicts the extension .{extension}")))
            }
            _ => asked.or(named).ok_or_else(|| {
                usage("give `format`, or a name that ends in .usda, .usdc, .usd or .usdz")
            }),
        }
    }
}

/// Writes a package, and returns the warnings.
pub(crate) fn pack(packager: Packager<'_>, output: Output, keep_going: bool) -> Result<Vec<Error>> {
    let packager = output.folder().into_iter().fold(packager, Packager::scratch_folder);
    let package = packager.keep_going(keep_going).plan()?;
    refuse_unless(keep_going, package.problems())?;
    output.write(|out| {
        Ok(package.write(out).map(|()| [package.problems(), package.warnings()].concat())?)
    })
}

/// Fails with the first of `problems`.
pub(crate) fn refuse_unless(keep_going: bool, problems: &[Error]) -> Result<()> {
    match problems.first().filter(|_| !keep_going) {
        Some(first) if first.help().is_some() => Err(first.clone().into()),
        Some(first) => Err(first.clone().with_help("`keep_going=True` writes the rest").into()),
        None => Ok(()),
    }
}
