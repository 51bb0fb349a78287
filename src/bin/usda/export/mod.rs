//! `usda export`: what a stage draws, as a file for other programs.

mod color;
mod finite;
mod glb;
mod glb_buffer;
mod obj;
mod omissions;
mod parts;
mod ply;
mod spool;
mod trs;

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::geom::{Channels, Placement, Placements, Purpose};
use usda_stream::stage::{Prim, Stage};
use usda_stream::{Error, ErrorKind, Path, Result};

use self::parts::Parts;
use crate::input::InputOptions;
use crate::output::Destination;
use crate::stage_options::StageArgs;
use crate::{diagnostic, target};

/// Write the meshes and points that a stage draws to a .ply, .obj or .glb file.
///
/// PLY and OBJ hold triangles in world space, in the stage's own units and up axis. A .glb is in
/// metres with Y up, and holds an instanced mesh once.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  usda export scene.usda -o scene.glb
  usda export shot.usda --time 1012 --prim /World/Hero -o hero.obj
  usda export survey.usda --double --normals -o survey.ply
  usda export scene.usda --format ply -o - | gzip > scene.ply.gz")]
pub(crate) struct Args {
    /// The root layer, or `-` for standard input
    file: PathBuf,
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: PathBuf,
    /// The format [default: by the extension of OUT]
    #[arg(long)]
    format: Option<Format>,
    /// The time code [default: the stage's startTimeCode]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<f64>,
    /// Export only this prim and what is under it
    #[arg(long, value_name = "PATH")]
    prim: Option<Path>,
    /// What to draw besides geometry of the default purpose
    #[arg(long, value_delimiter = ',', default_value = "render")]
    purpose: Vec<ExtraPurpose>,
    /// Write positions as doubles, for scenes far from the origin (.ply and .obj)
    #[arg(long)]
    double: bool,
    /// Give every mesh normals, computed where none are authored, and write normals to a .ply
    #[arg(long)]
    normals: bool,
    /// Leave out prims that cannot be read, write the rest, and exit 1
    #[arg(long)]
    keep_going: bool,
    /// Refuse a stage whose instancing unfolds to more objects than this
    #[arg(long, value_name = "N", default_value_t = Placements::DEFAULT_LIMIT)]
    max_instances: u64,
    #[command(flatten)]
    stage: StageArgs,
    #[command(flatten)]
    input: InputOptions,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum ExtraPurpose {
    Render,
    Proxy,
    Guide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Ply,
    Obj,
    Glb,
}

/// A file that is being written.
trait Writer {
    fn add(&mut self, placement: &Placement<'_>, parts: &mut Parts) -> Result<()>;
    fn finish(self) -> Result<()>;
}

pub(crate) fn run(args: &Args, destination: &mut Destination) -> Result<ExitCode> {
    let formats = [("ply", Format::Ply), ("obj", Format::Obj), ("glb", Format::Glb)];
    let format = args.format.map_or_else(|| target::format_of(&args.output, &formats), Ok)?;
    if args.double && format == Format::Glb {
        let error = Error::new(ErrorKind::Usage, "--double cannot apply: a .glb holds only floats");
        return Err(error.with_help("export to .ply or .obj, or leave the flag out"));
    }
    let scratch = &destination.scratch_folder();
    let stage = args.stage.open(&args.input, &args.file)?;
    let composition = diagnostic::report_all(stage.problems());
    let root = args.root(&stage)?;
    let all = Channels::ALL.widths(false).ids(false).computed_normals(args.normals);
    let left_out = destination.write(|out| match format {
        Format::Ply => {
            let colors = color::is_used(&stage);
            let layout = ply::Layout { doubles: args.double, normals: args.normals, colors };
            let parts = Parts::caching(all.normals(args.normals).texcoords(false).colors(colors));
            args.export(root, parts, ply::Ply::new(out, scratch, layout)?)
        }
        Format::Obj => {
            let writer = obj::Obj::new(out, args.double, color::is_used(&stage));
            args.export(root, Parts::caching(all), writer)
        }
        Format::Glb => args.export(
            root,
            Parts::new(all).without_infinity(),
            glb::Glb::new(out, scratch, &stage)?,
        ),
    })?;
    Ok(if left_out == ExitCode::SUCCESS { composition } else { left_out })
}

impl Args {
    fn root<'a>(&self, stage: &'a Stage) -> Result<Prim<'a>> {
        let Some(path) = &self.prim else { return Ok(stage.root()) };
        let missing =
            || Error::new(ErrorKind::Invalid, format!("the stage has no prim at <{path}>"));
        stage.prim(path).ok_or_else(missing)
    }

    /// Writes everything under `root`. The exit code tells whether faulty prims were left out.
    fn export(
        &self,
        root: Prim<'_>,
        mut parts: Parts,
        mut writer: impl Writer,
    ) -> Result<ExitCode> {
        let time = self.time.unwrap_or_else(|| root.stage().start_time_code());
        let purposes = self.purpose.iter().map(|purpose| match purpose {
            ExtraPurpose::Render => Purpose::Render,
            ExtraPurpose::Proxy => Purpose::Proxy,
            ExtraPurpose::Guide => Purpose::Guide,
        });
        let mut placements = Placements::new(root, time)
            .purposes(purposes.chain([Purpose::Default]))
            .limit(self.max_instances)
            .skip_faulty_instancers(true);
        let (mut omissions, mut errors) = (omissions::Omissions::default(), Vec::new());
        for placement in &mut placements {
            let outcome = placement.and_then(|placement| {
                omissions.note(&placement);
                if let Some(warning) = misplaced(&placement) {
                    parts.warnings.add(&[warning]);
                    return Ok(());
                }
                writer.add(&placement, &mut parts)
            });
            match outcome {
                Ok(()) => {}
                Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => {
                    return Err(error);
                }
                Err(error) if self.keep_going => errors.push(error),
                Err(error) if error.help().is_some() => return Err(error),
                Err(error) => return Err(error.with_help("--keep-going exports the other prims")),
            }
        }
        parts.warnings.add(placements.warnings());
        parts.warnings.print();
        omissions.print();
        let status = diagnostic::report_all(errors);
        if !parts.has_geometry() {
            let place =
                if root.is_root() { "the stage".into() } else { format!("<{}>", root.path()) };
            let message = format!("no geometry to export: {place} draws no mesh and no points");
            let help =
                "prims count if they are active, defined, visible at --time and of a --purpose";
            return Err(Error::new(ErrorKind::Geometry, message).with_help(help));
        }
        writer.finish().map(|()| status)
    }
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
