//! `usda edit`: changes to one layer, which leave the rest of its text as it is.

mod change;
mod dangling;
mod flags;

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::edit::{LayerEditor, SaveFormat};
use usda_stream::{Error, LayerFormat, Result};

use self::change::Change;
use self::flags::ChangeFlags;
use crate::io::diagnostic;
use crate::io::input::InputOptions;
use crate::io::output::{self, Output};

/// From this size, text is indexed only where it is changed. Below it a whole index costs little, and
/// has the layer's structure checked and dangling paths found.
const SMALLEST_PARTIAL: u64 = 64 << 20;

/// Change a layer, and leave the rest of its text as it is.
///
/// The changes apply in the order in which they are given, and if one fails nothing is written.
/// Values and statements are spelled as in USDA, so a string needs its own quotes.
#[derive(Debug, clap::Args)]
#[command(
    override_usage = "usda edit [OPTIONS] <FILE> [CHANGE]...",
    after_help = "\
Examples:
  usda edit ball.usda --set /Ball.radius 2.5 -o ball.usda
  usda edit ball.usda --declare /Ball.mass float --sample /Ball.mass 12 -3
  usda edit ball.usda --set '/Ball{size=big}.color' '(1, 0, 0)'
  usda edit set.usdc --metadata /Tree 'prepend references = @oak.usda@' -o set.usdc
  usda edit shot.usda --move /Ball /Props/Ball --retarget /Ball /Props/Ball -o shot.usda"
)]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,
    /// Write to this file, which may be the layer itself
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
    /// The format [default: by the extension of OUT, or else as FILE; text for standard output]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    changes: ChangeFlags,
    #[command(flatten)]
    input: InputOptions,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Usda,
    Usdc,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let changes = args.changes.parse()?;
    let is_in_place = output.replaces(&args.file);
    let mut editor = open(args, &changes)?;
    changes.iter().try_for_each(|change| change.apply(&mut editor))?;
    let dangling = dangling::find(&mut editor, &changes);

    let is_asked_for = |own: &SaveFormat| args.asked().is_none_or(|it| it == own.layer_format());
    let format = match editor.save_format().filter(|own| is_in_place && is_asked_for(own)) {
        Some(own) => own,
        None if output.folder().is_some() => args.named_format(editor.format())?,
        None => args.named_format(LayerFormat::Text)?,
    };
    diagnostic::warn_all(&write(&editor, format, output)?);
    diagnostic::warn_all(&dangling);
    if is_in_place {
        output.keep_if(|| editor.check_conflict())?;
    }
    Ok(ExitCode::SUCCESS)
}

fn open(args: &Args, changes: &[Change<'_>]) -> Result<LayerEditor> {
    let keeps_text = args.named_format(LayerFormat::Text)?.layer_format() == LayerFormat::Text;
    let (loader, file, size) = args.input.locate(&args.file)?;
    if !keeps_text || size.is_none_or(|size| size < SMALLEST_PARTIAL) {
        return Ok(LayerEditor::load(&loader, &*loader.open(file)?));
    }
    LayerEditor::load_partial(
        &loader,
        file,
        &Vec::from_iter(changes.iter().flat_map(Change::needs)),
    )
}

/// Returns the warnings.
fn write(editor: &LayerEditor, format: SaveFormat, output: &mut Output) -> Result<Vec<Error>> {
    if format.layer_format() == LayerFormat::Text {
        return output.write(|out| editor.write_file(format, out));
    }
    // A crate file is completed at its start, so a pipe gets it only when it is whole.
    let mut held = output.open_held()?;
    let warnings = editor.write_file(format, &mut held)?;
    output.release(held).map(|()| warnings)
}

impl Args {
    fn asked(&self) -> Option<LayerFormat> {
        self.format.map(|format| match format {
            Format::Usda => LayerFormat::Text,
            Format::Usdc => LayerFormat::Crate,
        })
    }

    /// What `--format` and the name of the output say, and `otherwise` if they leave it open.
    fn named_format(&self, otherwise: LayerFormat) -> Result<SaveFormat> {
        let name = self.output.clone().unwrap_or_default();
        let format = SaveFormat::from_path(&name, self.asked().unwrap_or(otherwise))?;
        match self.asked() {
            Some(asked) if asked != format.layer_format() => Err(output::contradiction(&name)),
            _ => Ok(format),
        }
    }
}
