//! What an export of geometry tells its caller.

use std::fmt;

use crate::error::Error;

/// What an exported file lacks, and what was mended on the way.
///
/// What could not be composed in the first place is in
/// [`Stage::problems`](crate::stage::Stage::problems).
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::export::{SceneExporter, SceneFormat};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def Points "Dust" { point3f[] points = [(0, 0, 0), (nan, 0, 0)]; }
///     def Volume "Smoke" {}
///     "#,
/// ))?;
/// let report = SceneExporter::new(SceneFormat::Ply).write(stage.root(), Vec::new())?;
/// assert_eq!(Vec::from_iter(report.omitted_types()), [("Volume", 1)]);
/// assert_eq!(report.warnings()[0].subject(), Some("/Dust"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SceneReport {
    pub(super) warnings: Vec<Error>,
    pub(super) warning_count: usize,
    pub(super) omitted_types: Vec<(String, usize)>,
    pub(super) omitted_features: Vec<(&'static str, usize)>,
    pub(super) omitted_shaders: usize,
    pub(super) omitted_textures: usize,
    pub(super) problems: Vec<Error>,
}

impl SceneReport {
    /// One warning that sums up the types, features, shaders and textures that were left out, if any were.
    pub fn omissions(&self) -> Option<Error> {
        let counted =
            |count: usize, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let types = self.omitted_types().map(|(name, count)| format!("{count} {name}"));
        let features = self
            .omitted_features()
            .map(|(name, count)| format!("the {name} of {}", counted(count, "prim")));
        let shading = [(self.omitted_shaders(), "shader"), (self.omitted_textures(), "texture")];
        let shading =
            shading.into_iter().filter(|it| it.0 > 0).map(|(count, noun)| counted(count, noun));
        let omitted: Vec<_> = types.chain(features).chain(shading).collect();
        let message = format!("not exported: {}", omitted.join(", "));
        (!omitted.is_empty()).then(|| Error::new(crate::ErrorKind::Unsupported, message))
    }

    /// Flaws that the export did without, such as a primvar of the wrong length or a point that is
    /// `nan`. Only the first ten in geometry and the first ten in materials are kept.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// How many warnings there were, kept or not.
    pub fn warning_count(&self) -> usize {
        self.warning_count
    }

    /// The types of the drawn prims that are not exported, in order of name, each with the number
    /// of its prims. A prim in a prototype counts once.
    pub fn omitted_types(&self) -> impl Iterator<Item = (&str, usize)> {
        self.omitted_types.iter().map(|(name, count)| (name.as_str(), *count))
    }

    /// What exported prims have that the file lacks, such as `skinning` in the rest pose, each
    /// with the number of those prims.
    pub fn omitted_features(&self) -> impl Iterator<Item = (&str, usize)> {
        self.omitted_features.iter().map(|&(name, count)| (name, count))
    }

    /// How many materials have a shader, or a node in one, that is not understood.
    pub fn omitted_shaders(&self) -> usize {
        self.omitted_shaders
    }

    /// How many textures are left out: missing, unreadable, too large, or laid out in a way that the
    /// format cannot hold.
    pub fn omitted_textures(&self) -> usize {
        self.omitted_textures
    }

    /// Why each prim was left out under [`keep_going`](super::SceneExporter::keep_going).
    pub fn problems(&self) -> &[Error] {
        &self.problems
    }

    pub(super) fn warn(&mut self, warning: Error) {
        self.warnings.push(warning);
        self.warning_count += 1;
    }
}

/// A failed export of geometry: the [`Error`], into which `?` turns it, and a report that may
/// explain it.
///
/// ```
/// use usda_stream::export::{SceneExporter, SceneFormat};
/// use usda_stream::stage::Stage;
/// use usda_stream::{ErrorKind, Source};
///
/// let stage = Stage::new(Source::from("#usda 1.0\ndef Volume 'Smoke' {}\n"))?;
/// let failure = SceneExporter::new(SceneFormat::Glb).write(stage.root(), Vec::new()).unwrap_err();
/// assert_eq!(failure.error().kind(), ErrorKind::Geometry);
/// assert_eq!(Vec::from_iter(failure.report().omitted_types()), [("Volume", 1)]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone)]
pub struct SceneError {
    error: Error,
    report: Box<SceneReport>,
}

impl SceneError {
    /// Joins the outcome of an export and the report that it filled in.
    pub(super) fn attach(
        outcome: Result<(), Error>,
        report: SceneReport,
    ) -> Result<SceneReport, Self> {
        match outcome {
            Ok(()) => Ok(report),
            Err(error) => Err(Self { error, report: Box::new(report) }),
        }
    }

    /// What ended the export.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// The report. It tells of prims only if the export had come past the last of them.
    pub fn report(&self) -> &SceneReport {
        &self.report
    }
}

impl fmt::Display for SceneError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.error, f)
    }
}

impl fmt::Debug for SceneError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.error, f)
    }
}

impl std::error::Error for SceneError {}

impl From<SceneError> for Error {
    fn from(failure: SceneError) -> Self {
        failure.error
    }
}
