//! A stage as a file: for other programs, or as one layer.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::edit::{Flattener, Packager};
use usda_stream::export::{SceneExporter, SceneFormat, SceneReport};
use usda_stream::geom::MatchUnits;

use super::PyStage;
use super::geometry::{Drawing, segments};
use crate::arguments::{Keywords, choose};
use crate::convert::{self, Format};
use crate::errors::{self, Result, usage};
use crate::output::Output;
use crate::work;

#[pymethods]
impl PyStage {
    /// Writes what is drawn at `time` as "glb", "obj" or "ply", as `usda export` does.
    ///
    /// The format is by default that of the extension. An .obj file gets its materials beside it.
    /// Whatever the format cannot hold is a warning.
    #[pyo3(signature = (output, time=None, *, format=None, **options))]
    fn export(
        &self,
        py: Python<'_>,
        output: Output,
        time: Option<f64>,
        format: Option<&str>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<()> {
        let format = scene_format(format, &output)?;
        let (drawing, exporter) = Keywords::read(options, |keywords| {
            let drawing = Drawing::new(self, time, keywords)?;
            exporter(format, &drawing, keywords).map(|exporter| (drawing, exporter))
        })?;
        let report = work::run(py, self.access.threads, || write(&exporter, &drawing, output))?;
        errors::warn(py, report.problems())?;
        errors::warn_of(py, report.warnings(), report.warning_count())?;
        errors::warn(py, report.omissions().as_slice())
    }

    /// Writes the composed stage as one layer: "usda", "usdc", or "usdz" with its textures.
    ///
    /// The format is by default that of the extension. A stage that has problems, or a package that
    /// lacks an asset, is refused unless `keep_going`.
    #[pyo3(signature = (output, *, format=None, keep_going=false))]
    fn flatten(
        &self,
        py: Python<'_>,
        output: Output,
        format: Option<&str>,
        keep_going: bool,
    ) -> PyResult<()> {
        let (format, stage) = (Format::of(format, &output)?, self.stage());
        let warnings = work::run(py, self.access.threads, || {
            convert::refuse_unless(keep_going, stage.problems())?;
            let Format::Layer(format) = format else {
                return convert::pack(Packager::flattened(stage), output, keep_going);
            };
            // There is no telling where a file object ends up, so its asset paths are absolute.
            let path = output.folder().and(output.path());
            let flattener = path.into_iter().fold(Flattener::new(stage), Flattener::destination);
            output.write(|out| Ok(flattener.write(format, out).map(|()| Vec::new())?))
        })?;
        errors::warn(py, &[warnings, stage.clip_warnings()].concat())
    }
}

fn scene_format(word: Option<&str>, output: &Output) -> Result<SceneFormat> {
    match word {
        Some(word) => choose(
            "format",
            word,
            &[("glb", SceneFormat::Glb), ("obj", SceneFormat::Obj), ("ply", SceneFormat::Ply)],
        ),
        None => (output.path().and_then(SceneFormat::from_path))
            .ok_or_else(|| usage("give `format`, or a name that ends in .glb, .obj or .ply")),
    }
}

fn exporter(
    format: SceneFormat,
    drawing: &Drawing,
    keywords: &Keywords<'_>,
) -> Result<SceneExporter> {
    let has_doubles = keywords.take("doubles")?.unwrap_or(false);
    if has_doubles && format == SceneFormat::Glb {
        return Err(usage("`doubles` cannot apply: a .glb holds only floats"));
    }
    let exporter = SceneExporter::new(format)
        .as_shown()
        .time(drawing.time)
        .purposes(drawing.purposes.iter().copied())
        .shapes(drawing.has_shapes)
        .posed(drawing.is_posed)
        .instance_limit(drawing.instance_limit)
        .segments(segments(keywords)?)
        .doubles(has_doubles);
    let exporter = keywords.set(exporter, "normals", SceneExporter::normals)?;
    let exporter = keywords.set(exporter, "materials", SceneExporter::materials)?;
    let exporter = keywords.set(exporter, "keep_going", SceneExporter::keep_going)?;
    let exporter = keywords.set(exporter, "max_texture_pixels", SceneExporter::pixel_limit)?;
    Ok(if drawing.matches_units { exporter.filtered(MatchUnits::new()) } else { exporter })
}

fn write(exporter: &SceneExporter, drawing: &Drawing, output: Output) -> Result<SceneReport> {
    let root = drawing.root.prim();
    if let Some(path) = output.path() {
        return Ok(exporter.save(root, path).map_err(usda_stream::Error::from)?);
    }
    let mut report = SceneReport::default();
    output.write(|out| {
        report = exporter.write_seekable(root, out).map_err(usda_stream::Error::from)?;
        Ok(Vec::new())
    })?;
    Ok(report)
}
