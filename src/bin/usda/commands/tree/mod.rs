//! `usda tree`: the hierarchy, for people.

mod stage;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::{Event, Layer, Parser, Result, Source, SpecKind, Specifier};

use crate::io::input::InputOptions;
use crate::io::output::Printer;
use crate::io::stage_options::{self, StageArgs};
use crate::io::{diagnostic, hierarchy, output};

/// Show the hierarchy of prims and variants
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda tree scene.usda
  usda tree --depth 2 --properties scene.usda
  usda tree --stage --variant /Ball:size=big scene.usda")]
#[command(mut_args(stage_options::only_with_stage))]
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
    input: InputOptions,

    #[command(flatten)]
    composing: StageArgs,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    if args.stage {
        if args.composing.held {
            diagnostic::note("--held changes nothing here: a tree shows no values");
        }
        let stage = args.composing.open(&args.input, &args.file)?;
        output::print(|out| stage::write(out, &stage, args.depth, args.properties))?;
        let status = diagnostic::report_all(stage.problems());
        // The process is about to end, and has no output file that an open input could be in the
        // way of. Freeing a large stage would take a tenth of its time.
        std::mem::forget(stage);
        return Ok(status);
    }
    let file = args.input.open(&args.file)?;
    output::print(|out| match file.text() {
        Some(source) => write_events(out, source, args),
        None => write_specs(out, &file.into_layer()?, args),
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

/// Prints from the events, in file order, so that a file of any size takes little memory.
fn write_events(out: &mut Printer<'_>, source: &Source, args: &Args) -> Result<()> {
    // For each open prim, variant set and variant, the properties that it has shown.
    let mut open: Vec<HashSet<&str>> = Vec::new();
    let mut prim_depth = 0;
    for event in Parser::new(source) {
        let event = event?;
        prim_depth += usize::from(matches!(event, Event::PrimStart(_)));
        let is_shown = args.depth.is_none_or(|most| prim_depth <= most);
        let level = open.len();
        let label = match event {
            Event::PrimStart(prim) => {
                open.push(HashSet::new());
                prim_label(prim.specifier(), prim.type_name().as_deref(), &prim.name())
            }
            Event::VariantSetStart(set) => {
                open.push(HashSet::new());
                format!("variantSet {}", set.name())
            }
            Event::VariantStart(variant) => {
                open.push(HashSet::new());
                format!("variant {}", variant.name())
            }
            Event::PrimEnd(_) | Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                prim_depth -= usize::from(matches!(event, Event::PrimEnd(_)));
                open.pop();
                continue;
            }
            Event::Attribute(property)
            | Event::Connections(property)
            | Event::Spline(property)
            | Event::Relationship(property)
            | Event::TimeSamplesStart(property)
                if args.properties
                    && open.last_mut().is_some_and(|shown| shown.insert(property.name())) =>
            {
                format!("{} .{}", property.type_name(), property.name())
            }
            _ => continue,
        };
        if is_shown {
            hierarchy::line(out, level, &label)?;
        }
    }
    Ok(())
}
