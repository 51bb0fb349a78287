//! The options of an export of geometry, and the calls that start one.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use super::{SceneError, SceneReport, SideFiles, Surroundings};
use crate::error::Result;
use crate::export::sink::Sink;
use crate::geom::{Filter, FilterChain, Placements, Purpose, Shape};
use crate::save::{Destination, OutputFile};
use crate::stage::Prim;

/// A file format for geometry.
///
/// ```
/// use usda_stream::export::SceneFormat;
///
/// assert_eq!(SceneFormat::from_path("out/Scene.GLB"), Some(SceneFormat::Glb));
/// assert_eq!(SceneFormat::from_path("scene.fbx"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SceneFormat {
    /// Binary PLY: triangles and points in world space, in the stage's units and up axis. If
    /// Gaussian splats are all there is, it has the layout that their viewers read.
    Ply,
    /// Wavefront OBJ: the same as text, with lines, texture coordinates, a material library and
    /// an object for each placement.
    Obj,
    /// Binary glTF: in metres with Y up, and an instanced mesh once.
    Glb,
}

impl SceneFormat {
    /// The format that the extension of `path` names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let formats = [("ply", Self::Ply), ("obj", Self::Obj), ("glb", Self::Glb)];
        crate::export::by_extension(path.as_ref(), &formats)
    }
}

/// Writes what a stage draws: its meshes and points as they are authored, and whatever else is asked
/// for. [`as_shown`](Self::as_shown) asks for all.
///
/// It holds one mesh or image in memory at a time, and for PLY and OBJ the meshes of prototypes.
///
/// ```
/// use usda_stream::export::{SceneExporter, SceneFormat};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let mut glb = Vec::new();
/// SceneExporter::new(SceneFormat::Glb).as_shown().time(12.0).write(stage.root(), &mut glb)?;
/// assert!(glb.starts_with(b"glTF"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SceneExporter {
    pub(super) format: SceneFormat,
    pub(super) time: Option<f64>,
    pub(super) purposes: Vec<Purpose>,
    pub(super) doubles: bool,
    pub(super) normals: bool,
    pub(super) shapes: bool,
    pub(super) segments: u32,
    pub(super) posed: bool,
    pub(super) materials: bool,
    pub(super) pixel_limit: u64,
    hierarchy: bool,
    pub(super) filters: FilterChain,
    pub(super) keep_going: bool,
    pub(super) instance_limit: u64,
    pub(super) scratch_folder: Option<PathBuf>,
}

impl SceneExporter {
    /// An exporter to `format`, with each option at its default.
    pub fn new(format: SceneFormat) -> Self {
        Self {
            format,
            time: None,
            purposes: vec![Purpose::Default, Purpose::Render],
            doubles: false,
            normals: false,
            shapes: false,
            segments: Shape::DEFAULT_SEGMENTS,
            posed: false,
            materials: false,
            pixel_limit: 8192 * 8192,
            hierarchy: false,
            filters: FilterChain::default(),
            keep_going: false,
            instance_limit: Placements::DEFAULT_LIMIT,
            scratch_folder: None,
        }
    }

    /// Turns on [`shapes`](Self::shapes), [`posed`](Self::posed), [`materials`](Self::materials) and
    /// [`hierarchy`](Self::hierarchy), as the `usda` program does.
    pub fn as_shown(self) -> Self {
        self.shapes(true).posed(true).materials(true).hierarchy(true)
    }

    /// Whether implicit shapes, `TetMesh`es, curves and Gaussian splats are written.
    pub fn shapes(self, shapes: bool) -> Self {
        Self { shapes, ..self }
    }

    /// How fine round shapes and curves are: see
    /// [`MeshBuffers::segments`](crate::geom::MeshBuffers::segments).
    pub fn segments(self, segments: u32) -> Self {
        Self { segments, ..self }
    }

    /// Whether skeletons, blend shapes and velocities apply: see [`Placements::posed`].
    pub fn posed(self, posed: bool) -> Self {
        Self { posed, ..self }
    }

    /// Whether a `.glb` gets materials with their images, and an `.obj` a material library. That is
    /// a file of its own, so it takes [`save`](Self::save) or [`write_with_files`](Self::write_with_files).
    pub fn materials(self, materials: bool) -> Self {
        Self { materials, ..self }
    }

    /// How many pixels an image may have: 8,192 by 8,192 by default. A larger one is not decoded,
    /// and is left out with a warning.
    pub fn pixel_limit(self, pixel_limit: u64) -> Self {
        Self { pixel_limit, ..self }
    }

    /// Whether a `.glb` has cameras, and nodes that are named and nested as the prims are. Otherwise
    /// each placement is a node at the top, named by its path.
    pub fn hierarchy(self, hierarchy: bool) -> Self {
        Self { hierarchy, ..self }
    }

    pub(super) fn has_hierarchy(&self) -> bool {
        self.hierarchy && self.format == SceneFormat::Glb
    }

    /// Sends each prim through `filter`, after the filters that were added before.
    pub fn filtered(mut self, filter: impl Filter + 'static) -> Self {
        self.filters.push(filter);
        self
    }

    /// The time code: by default the stage's `startTimeCode`.
    pub fn time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// The purposes to draw: by default `Default` and `Render`.
    pub fn purposes(self, purposes: impl IntoIterator<Item = Purpose>) -> Self {
        Self { purposes: purposes.into_iter().collect(), ..self }
    }

    /// Whether positions are doubles, for scenes far from the origin. A `.glb` cannot hold them.
    pub fn doubles(self, doubles: bool) -> Self {
        Self { doubles, ..self }
    }

    /// Whether meshes without normals get computed ones, and a `.ply` gets normals at all.
    pub fn normals(self, normals: bool) -> Self {
        Self { normals, ..self }
    }

    /// Whether a prim that cannot be read is left out and listed in [`SceneReport::problems`]. By
    /// default it ends the export.
    pub fn keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// How many objects instancing may unfold to: see [`Placements::limit`].
    pub fn instance_limit(self, instance_limit: u64) -> Self {
        Self { instance_limit, ..self }
    }

    /// Where a part of the file that has to wait for its turn is kept once it passes 32 MiB. A
    /// smaller export touches no disk. By default it is the system's temporary folder, and for
    /// [`save`](Self::save) the folder of the file.
    pub fn scratch_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch_folder: Some(folder.into()), ..self }
    }

    /// Writes what is drawn at and under `root`, which is
    /// [`Stage::root`](crate::stage::Stage::root) for the whole scene.
    ///
    /// # Errors
    ///
    /// | Kind | Cause |
    /// | --- | --- |
    /// | [`Geometry`](crate::ErrorKind::Geometry) | Nothing is drawn that the format can hold, or for a `.glb` `metersPerUnit` is no length |
    /// | [`Limit`](crate::ErrorKind::Limit) | The scene passes [`instance_limit`](Self::instance_limit) or the size that the format allows |
    /// | [`Usage`](crate::ErrorKind::Usage) | [`doubles`](Self::doubles) are asked of a `.glb` |
    /// | [`Io`](crate::ErrorKind::Io) | `out` or a scratch file fails |
    /// | Any | A prim cannot be read, without [`keep_going`](Self::keep_going) |
    pub fn write(&self, root: Prim<'_>, mut out: impl Write) -> Result<SceneReport, SceneError> {
        self.write_to(root, Sink::Stream(&mut out), None)
    }

    /// Writes the same bytes as [`write`](Self::write), from the position that `out` is at. The
    /// vertices of a `.ply` then need not wait in a scratch file for the header that counts them.
    /// An `out` whose seeks fail with [`NotSeekable`](std::io::ErrorKind::NotSeekable) is
    /// written as by `write`.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write). A file in append mode is an [`Io`](crate::ErrorKind::Io) error
    /// for a `.ply`.
    pub fn write_seekable(
        &self,
        root: Prim<'_>,
        mut out: impl Write + Seek,
    ) -> Result<SceneReport, SceneError> {
        self.write_to(root, Sink::Seekable(&mut out), None)
    }

    /// As [`write`](Self::write), for an output that will be called `file_name`, and gives `add_file`
    /// the name and the contents of each file that belongs beside it.
    ///
    /// Only an `.obj` with [`materials`](Self::materials) has any. They come when all else has been
    /// written: the images, whose names hold a checksum, and last the `.mtl`.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), and any of `add_file`.
    pub fn write_with_files(
        &self,
        root: Prim<'_>,
        mut out: impl Write,
        file_name: &str,
        mut add_file: impl FnMut(&str, &[u8]) -> Result<()>,
    ) -> Result<SceneReport, SceneError> {
        let files = SideFiles { name: stem(file_name), add: &mut add_file };
        self.write_to(root, Sink::Stream(&mut out), Some(files))
    }

    /// Writes the file at `path` through an [`OutputFile`], so that a failure leaves the old file or
    /// none. The files that belong beside it are written likewise.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), [`Destination::open`] and
    /// [`OutputFile::commit`].
    pub fn save(&self, root: Prim<'_>, path: impl AsRef<Path>) -> Result<SceneReport, SceneError> {
        let mut report = SceneReport::default();
        SceneError::attach(self.save_to(root, path.as_ref(), &mut report), report)
    }

    fn write_to(
        &self,
        root: Prim<'_>,
        sink: Sink<'_>,
        files: Option<SideFiles<'_>>,
    ) -> Result<SceneReport, SceneError> {
        let files = files.map(|SideFiles { name, add }| SideFiles { name, add });
        let around = Surroundings { scratch: self.scratch_folder.as_deref(), files };
        let mut report = SceneReport::default();
        SceneError::attach(super::export(self, root, sink, around, &mut report), report)
    }

    fn save_to(&self, root: Prim<'_>, path: &Path, report: &mut SceneReport) -> Result<()> {
        let destination = Destination::new(path)?;
        let mut file = destination.open()?;
        file.warnings().iter().for_each(|warning| report.warn(warning.clone()));
        // Beside the file there has to be room anyway, and the temporary folder may be memory itself.
        let scratch = self.scratch_folder.as_deref().or(destination.folder());
        let mut add = |name: &str, bytes: &[u8]| {
            let mut file = OutputFile::create(path.with_file_name(name))?;
            file.write_all(bytes)?;
            file.commit()
        };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let files = destination.folder().map(|_| SideFiles { name: stem(&name), add: &mut add });
        super::export(
            self,
            root,
            Sink::Seekable(&mut file),
            Surroundings { scratch, files },
            report,
        )?;
        file.commit()
    }
}

/// What the files beside an OBJ are named after. Any other extension stays, so none gets its name.
fn stem(file_name: &str) -> &str {
    let split =
        file_name.rsplit_once('.').filter(|(_, extension)| extension.eq_ignore_ascii_case("obj"));
    split.map_or(file_name, |(stem, _)| stem)
}
