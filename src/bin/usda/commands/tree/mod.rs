//! `usda tree`: the hierarchy, for people.

mod stage;

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::asset::{LayerInput, LayerStream};
use usda_stream::{Event, Layer, Parser, Result, Source, SpecKind, Specifier};

use crate::io::output::Printer;
use crate::io::stage_options::{self, StageArgs};
use crate::io::streaming_input::StreamingInput;
use crate::io::{diagnostic, hierarchy, output};

/// Show the hierarchy of prims and variants
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda tree scene.usda
  usda tree --depth 2 --properties scene.usda
  usda tree --stage --variant /Ball:size=big scene.usda")]
#[command(mut_args(stage_options::only_with_stage))]
#[command(mut_arg("max_statement_bytes", |flag| flag.conflicts_with("stage")))]
pub(crate) struct Args {
    /// The layer, or `-` for standard input
    file: PathBuf,

    /// Show only this many levels of prims
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Show properties too
    #[arg(short, long)]
    properties: bool,

    /// Compose the file with all that it brings in, and show the result
    #[arg(long)]
    stage: bool,

    #[command(flatten)]
    input: StreamingInput,

    #[command(flatten)]
    composing: StageArgs,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.stage {
        if args.composing.held {
            diagnostic::note("--held changes nothing here: a tree shows no values");
        }
        let stage = args.composing.open(&args.input.common, &args.file)?;
        let is_parallel = args.input.common.is_parallel();
        output::print(|out| stage::write(out, &stage, args.depth, args.properties, is_parallel))?;
        let status = diagnostic::report_all(stage.problems());
        // The process is about to end, and has no output file that an open input could be in the
        // way of. Freeing a large stage would take a tenth of its time.
        std::mem::forget(stage);
        return Ok(status);
    }
    args.composing.warn_of_unused_asset_flags();
    let opened = args.input.open(&args.file)?;
    output::print(|out| match opened {
        LayerInput::File(file) => match file.source() {
            Some(source) => write_text(out, source, args),
            None => write_specs(out, &file.into_layer()?, args),
        },
        LayerInput::Stream(stream) => write_stream(out, *stream, args),
    })?;
    Ok(ExitCode::SUCCESS)
}

fn write_specs(out: &mut Printer<'_>, layer: &Layer, args: &Args) -> Result<()> {
    for (spec, depth) in hierarchy::specs(layer) {
        let (name, type_name) = (spec.name(), spec.type_name().map(|it| it.as_str()));
        let label = match spec.kind() {
            _ if args.depth.is_some_and(|most| depth.prims > most) => continue,
            SpecKind::Prim => {
                prim_label(spec.specifier().unwrap_or(Specifier::Over), type_name, name)
            }
            SpecKind::VariantSet => format!("variantSet {name}"),
            SpecKind::Variant => format!("variant {name}"),
            SpecKind::Attribute if args.properties => {
                format!("{} .{name}", type_name.unwrap_or(""))
            }
            SpecKind::Relationship if args.properties => format!("rel .{name}"),
            _ => continue,
        };
        hierarchy::line(out, depth.level, &label)?;
    }
    Ok(())
}

fn prim_label(specifier: Specifier, type_name: Option<&str>, name: &str) -> String {
    match type_name {
        Some(type_name) => format!("{specifier} {type_name} {name}"),
        None => format!("{specifier} {name}"),
    }
}

fn write_text(out: &mut Printer<'_>, source: &Source, args: &Args) -> Result<()> {
    let mut outline = Outline::default();
    Parser::new(source).try_for_each(|event| outline.write(out, event?, args, Cow::Borrowed))
}

fn write_stream(out: &mut Printer<'_>, stream: LayerStream, args: &Args) -> Result<()> {
    let (mut reader, mut outline) = (stream.reader(), Outline::default());
    while let Some(event) = reader.next_event()? {
        outline.write(out, event, args, |name| name.to_owned().into())?;
    }
    Ok(())
}

/// Prints from the events, in file order, so that a file of any size takes little memory.
#[derive(Default)]
struct Outline<'kept> {
    /// For each open prim, variant set and variant, the properties that it has shown.
    open: Vec<HashSet<Cow<'kept, str>>>,
    prim_depth: usize,
}

impl<'kept> Outline<'kept> {
    /// Prints the line of `event`, if it has one. `keep` makes a name outlast the event.
    fn write<'event>(
        &mut self,
        out: &mut Printer<'_>,
        event: Event<'event>,
        args: &Args,
        keep: impl Fn(&'event str) -> Cow<'kept, str>,
    ) -> Result<()> {
        self.prim_depth += usize::from(matches!(event, Event::PrimStart(_)));
        let is_shown = args.depth.is_none_or(|most| self.prim_depth <= most);
        let level = self.open.len();
        let label = match event {
            Event::PrimStart(prim) => {
                self.open.push(HashSet::new());
                prim_label(prim.specifier(), prim.type_name().as_deref(), &prim.name())
            }
            Event::VariantSetStart(set) => {
                self.open.push(HashSet::new());
                format!("variantSet {}", set.name())
            }
            Event::VariantStart(variant) => {
                self.open.push(HashSet::new());
                format!("variant {}", variant.name())
            }
            Event::PrimEnd(_) | Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                self.prim_depth -= usize::from(matches!(event, Event::PrimEnd(_)));
                self.open.pop();
                return Ok(());
            }
            Event::Attribute(property)
            | Event::Connections(property)
            | Event::Spline(property)
            | Event::Relationship(property)
            | Event::TimeSamplesStart(property)
                if args.properties
                    && self.open.last_mut().is_some_and(|it| it.insert(keep(property.name()))) =>
            {
                [&property.type_name(), " .", property.name()].concat()
            }
            _ => return Ok(()),
        };
        if is_shown { hierarchy::line(out, level, &label) } else { Ok(()) }
    }
}
