//! What a stage draws, as PLY, OBJ or glTF: the walk over its placements that feeds each format.

mod color;
mod contents;
mod exporter;
mod finite;
mod glb;
mod harmonics;
mod materials;
mod obj;
mod omissions;
mod part;
mod part_reader;
mod ply;
mod report;
mod setup;
mod spool;
mod trs;

use std::io::Write;
use std::path::Path;

pub use self::exporter::{SceneExporter, SceneFormat};
use self::materials::Materials;
use self::omissions::{Omission, Omissions};
use self::part_reader::PartReader;
pub use self::report::{SceneError, SceneReport};
use self::setup::Setup;
use super::sink::Sink;
use crate::error::{Error, ErrorKind, Result};
use crate::geom::{Geometry, Node, Placement, Placements};
use crate::stage::Prim;

/// A file of one format that is being written.
trait FormatWriter<'a> {
    fn omission(&self, geometry: &Geometry<'_>) -> Option<Omission> {
        Omission::usual(geometry)
    }

    /// `nodes` is empty unless the hierarchy is kept.
    fn add(
        &mut self,
        placement: &Placement<'a>,
        nodes: &[Node<'a>],
        readers: &mut Readers<'a>,
    ) -> Result<()>;

    fn finish(self: Box<Self>, readers: &mut Readers<'a>) -> Result<()>;
}

/// What a writer reads placements with.
struct Readers<'a> {
    parts: PartReader,
    materials: Materials<'a>,
}

/// Takes the name and the contents of a file.
type AddFile<'f> = &'f mut dyn FnMut(&str, &[u8]) -> Result<()>;

/// Where the material library of an OBJ and its images go, and what they are named after.
struct SideFiles<'f> {
    name: &'f str,
    add: AddFile<'f>,
}

/// Where an export goes besides its one output.
struct Surroundings<'f> {
    /// The folder for scratch files, if it is not the temporary folder.
    scratch: Option<&'f Path>,
    files: Option<SideFiles<'f>>,
}

/// Writes everything under `root`.
fn export(
    options: &SceneExporter,
    root: Prim<'_>,
    sink: Sink<'_>,
    Surroundings { scratch, files }: Surroundings<'_>,
    report: &mut SceneReport,
) -> Result<()> {
    let time = options.time.unwrap_or_else(|| root.stage().start_time_code());
    let placements = Placements::new(root, time)
        .purposes(options.purposes.iter().copied())
        .limit(options.instance_limit)
        .skip_faulty_instancers(true)
        .shapes(options.shapes)
        .posed(options.posed)
        .with_filters(options.filters.clone())
        .with_hierarchy(options.has_hierarchy());
    let out = &mut sink.buffered();
    let files = files.map(|SideFiles { name, add }| SideFiles { name, add });
    let setup = Setup { options, stage: root.stage(), time, scratch };
    let (mut writer, mut readers) = match options.format {
        SceneFormat::Ply => setup.ply(out, &placements)?,
        SceneFormat::Obj => setup.obj(out, files, report)?,
        SceneFormat::Glb => setup.glb(out, report)?,
    };
    add_placements(options, placements, &mut *writer, &mut readers, report)?;
    if !readers.parts.has_geometry {
        return Err(nothing_drawn(root));
    }
    writer.finish(&mut readers)?;
    Ok(out.flush()?)
}

fn add_placements<'a>(
    options: &SceneExporter,
    mut placements: Placements<'a>,
    writer: &mut dyn FormatWriter<'a>,
    readers: &mut Readers<'a>,
    report: &mut SceneReport,
) -> Result<()> {
    let (mut omissions, mut problems, mut nodes) = (Omissions::default(), Vec::new(), Vec::new());
    while let Some(placement) = placements.next() {
        let outcome = placement.and_then(|placement| {
            let omission = writer.omission(&placement.geometry());
            omission.map(|omission| omissions.note(&placement, omission));
            if omission == Some(Omission::Whole) {
                return Ok(());
            }
            if !options.posed {
                omissions.note_rest_pose(&placement);
            }
            if let Some(warning) = misplaced(&placement) {
                readers.parts.warnings.add(&[warning]);
                return Ok(());
            }
            if options.has_hierarchy() {
                placements.nodes(&placement, &mut nodes)?;
            }
            writer.add(&placement, &nodes, readers).or_else(|error| {
                // A scene does not fail for a flaw in a kind of geometry that it can be had without.
                let is_optional =
                    !matches!(placement.geometry(), Geometry::Mesh(_) | Geometry::Points(_));
                if !is_optional
                    || !matches!(error.kind(), ErrorKind::Geometry | ErrorKind::Unsupported)
                {
                    return Err(error);
                }
                if omissions.note(&placement, Omission::Whole) {
                    readers.parts.warnings.add(&[error.with_help("the prim is left out")]);
                }
                Ok(())
            })
        });
        match outcome {
            Ok(()) => {}
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => {
                return Err(error);
            }
            Err(error) if options.keep_going => problems.push(error),
            Err(error) if error.help().is_some() => return Err(error),
            Err(error) => {
                return Err(error.with_help("`SceneExporter::keep_going` exports the other prims"));
            }
        }
    }
    readers.parts.warnings.add(placements.warnings());
    readers.parts.warnings.add_to(report);
    omissions.add_to(report);
    readers.materials.add_to(report);
    report.problems = problems;
    Ok(())
}

fn nothing_drawn(root: Prim<'_>) -> Error {
    let subtree = if root.is_root() { "the stage".into() } else { format!("<{}>", root.path()) };
    let message =
        format!("no geometry to export: {subtree} draws nothing that the format can hold");
    Error::new(ErrorKind::Geometry, message).with_help(
        "prims count if they are active, defined, visible at `SceneExporter::time` and of \
         one of `SceneExporter::purposes`",
    )
}

/// The name of an object in the file. Prim names are identifiers, so it needs no escaping.
fn name_of(placement: &Placement<'_>) -> String {
    match placement.point_instance() {
        Some(instance) => format!("{}[{}]", placement.path(), instance.index()),
        None => placement.path().to_string(),
    }
}

/// The warning for a placement whose transform leads nowhere. Like a point that is `nan`, it
/// is left out of every format.
fn misplaced(placement: &Placement<'_>) -> Option<Error> {
    let is_finite =
        placement.transform().rows().as_flattened().iter().all(|&x| (x as f32).is_finite());
    let message = "this is left out: its transform is infinite or `nan`";
    (!is_finite).then(|| Error::new(ErrorKind::Geometry, message).with_subject(name_of(placement)))
}
