//! `usda export`: what a stage draws, as a file for other programs.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::export::{SceneError, SceneExporter, SceneFormat, SceneReport};
use usda_stream::geom::{MatchUnits, Placements, Purpose, Shape};
use usda_stream::stage::{Prim, Stage};
use usda_stream::{Error, ErrorKind, Path, Result};

use crate::io::diagnostic;
use crate::io::input::InputOptions;
use crate::io::output::{self, Output, SideFiles};
use crate::io::stage_options::StageArgs;

/// Write what a stage draws to a .ply, .obj or .glb file.
///
/// PLY and OBJ hold triangles in world space, in the stage's own units and up axis, and an .obj
/// gets its materials in an .mtl beside it. A .glb is in metres with Y up, and has the hierarchy,
/// the cameras, the materials and their images. A stage of Gaussian splats makes the .ply that
/// their viewers read.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  usda export scene.usda -o scene.glb
  usda export shot.usda --time 1012 --prim /World/Hero -o hero.obj
  usda export site.usda --double --normals -o site.ply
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
    /// Export meshes and points alone: no implicit shapes, TetMeshes, curves or splats
    #[arg(long)]
    no_shapes: bool,
    /// How many straight pieces stand for a circle, rounded up to a multiple of 4; a quarter of them
    /// stand for a segment of a curve
    #[arg(long, value_name = "N", default_value_t = Shape::DEFAULT_SEGMENTS, conflicts_with = "no_shapes")]
    #[arg(value_parser = clap::value_parser!(u32).range(4..=i64::from(Shape::MAX_SEGMENTS)))]
    segments: u32,
    /// Leave points as authored: no skinning, blend shapes or velocities
    #[arg(long)]
    rest_pose: bool,
    /// Scale and turn each referenced asset from its own units and up axis to the stage's
    #[arg(long)]
    match_units: bool,
    /// Write display colours alone, and no .mtl (.glb and .obj)
    #[arg(long)]
    no_materials: bool,
    /// Leave out a texture with more pixels than this [default: 8192 squared]
    #[arg(long, value_name = "N", conflicts_with = "no_materials")]
    max_texture_pixels: Option<u64>,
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

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let format = match args.format {
        Some(Format::Ply) => SceneFormat::Ply,
        Some(Format::Obj) => SceneFormat::Obj,
        Some(Format::Glb) => SceneFormat::Glb,
        None => SceneFormat::from_path(&args.output)
            .ok_or_else(|| output::unknown_format(&args.output, ".ply, .obj, .glb"))?,
    };
    let has_side_files = format == SceneFormat::Obj && output.folder().is_some();
    args.check_flags(format, has_side_files)?;
    // Beside a file there has to be room anyway, and the temporary folder may be memory itself.
    let exporter =
        output.folder().into_iter().fold(args.exporter(format), SceneExporter::scratch_folder);
    let stage = args.stage.open(&args.input, &args.file)?;
    let composition = diagnostic::report_all(stage.problems());
    let root = args.root(&stage)?;
    let (name, mut side_files) =
        (args.output.file_name().unwrap_or_default(), SideFiles::default());
    let left_out = output.write(|out| {
        let add =
            |name: &str, bytes: &[u8]| side_files.add(&args.output.with_file_name(name), bytes);
        let outcome = match has_side_files {
            true => exporter.write_with_files(root, out, &name.to_string_lossy(), add),
            false => exporter.write_seekable(root, out),
        };
        let status = print(outcome.as_ref().unwrap_or_else(SceneError::report));
        Ok(outcome.map(|_| status)?)
    })?;
    diagnostic::warn_all(&stage.clip_warnings());
    output.accompany(side_files);
    Ok(if left_out == ExitCode::SUCCESS { composition } else { left_out })
}

impl Args {
    /// Refuses a flag that could do nothing for this output.
    fn check_flags(&self, format: SceneFormat, has_side_files: bool) -> Result<()> {
        // A release has accepted this one, so it stays legal.
        if self.double && format == SceneFormat::Glb {
            let message = "--double changes nothing: a .glb holds only floats";
            diagnostic::warning(&Error::new(ErrorKind::Usage, message));
        }
        let has_textures = format == SceneFormat::Glb || has_side_files;
        let (message, formats) = if self.no_materials && format == SceneFormat::Ply {
            ("--no-materials cannot apply: a .ply holds none", ".glb or .obj")
        } else if self.max_texture_pixels.is_some() && !has_textures {
            (
                "--max-texture-pixels cannot apply: this output gets no textures",
                ".glb or an .obj file",
            )
        } else {
            return Ok(());
        };
        let help = format!("export to {formats}, or leave the flag out");
        Err(Error::new(ErrorKind::Usage, message).with_help(help))
    }

    fn root<'a>(&self, stage: &'a Stage) -> Result<Prim<'a>> {
        let Some(path) = &self.prim else { return Ok(stage.root()) };
        let missing =
            || Error::new(ErrorKind::Invalid, format!("the stage has no prim at <{path}>"));
        stage.prim(path).ok_or_else(missing)
    }

    fn exporter(&self, format: SceneFormat) -> SceneExporter {
        let purposes = self.purpose.iter().map(|purpose| match purpose {
            ExtraPurpose::Render => Purpose::Render,
            ExtraPurpose::Proxy => Purpose::Proxy,
            ExtraPurpose::Guide => Purpose::Guide,
        });
        let exporter = SceneExporter::new(format)
            .shapes(!self.no_shapes)
            .segments(self.segments)
            .posed(!self.rest_pose)
            .materials(!self.no_materials)
            .hierarchy(true)
            .purposes(purposes.chain([Purpose::Default]))
            .doubles(self.double && format != SceneFormat::Glb)
            .normals(self.normals)
            .keep_going(self.keep_going)
            .instance_limit(self.max_instances);
        let exporter =
            if self.match_units { exporter.filtered(MatchUnits::new()) } else { exporter };
        let exporter =
            self.max_texture_pixels.into_iter().fold(exporter, SceneExporter::pixel_limit);
        self.time.into_iter().fold(exporter, SceneExporter::time)
    }
}

/// Tells the user what the file lacks. The status is a failure if faulty prims were left out.
fn print(report: &SceneReport) -> ExitCode {
    diagnostic::warn_of(report.warnings(), report.warning_count());
    report.omissions().iter().for_each(diagnostic::warning);
    diagnostic::report_all(report.problems())
}
