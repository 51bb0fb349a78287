//! `usda deps`: everything that a layer refers to.

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::Result;
use usda_stream::asset::{CachingResolver, Dependencies, Dependency, Loader};
use usda_stream::export::JsonWriter;

use crate::io::asset_options::{self, AssetOptions};
use crate::io::diagnostic;
use crate::io::hierarchy;
use crate::io::input::InputOptions;
use crate::io::output::{self, Output, Printer};

/// List the layers and other assets that a layer refers to, recursively
///
/// Follows sublayers, references, payloads, clips, and asset paths in attributes and metadata,
/// through every variant. Exits with 1 if a path is unresolved or a layer cannot be read.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda deps shot.usda --search-path /mnt/library
  usda deps shot.usda --pin shot.pins.usda
  usda deps shot.usda --mapping shot.pins.usda --json")]
pub(crate) struct Args {
    /// The layer or package, or `-` for standard input
    file: PathBuf,

    /// Print three sorted lists: layers, assets and unresolved
    #[arg(long)]
    json: bool,

    /// Save where each path leads on a stage as a mapping file, for --mapping
    #[arg(long, value_name = "OUT")]
    pub(crate) pin: Option<PathBuf>,

    #[command(flatten)]
    assets: AssetOptions,

    #[command(flatten)]
    input: InputOptions,
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let resolver = args.assets.resolver(&args.input)?;
    let open_root = |loader: &Loader| asset_options::open_root(loader, &args.input, &args.file);
    let found = if args.pin.is_some() {
        let cache = CachingResolver::new(resolver);
        let loader = args.input.loader(cache.clone());
        let found = loader.stage_dependencies(&*open_root(&loader)?);
        output.write(|out| Ok(out.write_all(cache.pins().to_string().as_bytes())?))?;
        found
    } else {
        let loader = args.input.loader(resolver);
        loader.dependencies(&*open_root(&loader)?)
    };
    output::print(
        |out| {
            if args.json { write_lists(out, &found) } else { write_tree(out, &found) }
        },
    )?;
    found.warnings().iter().for_each(diagnostic::warning);
    Ok(diagnostic::report_all(found.errors()))
}

fn write_lists(out: &mut Printer<'_>, found: &Dependencies) -> Result<()> {
    let mut json = JsonWriter::new(out, 2);
    json.object(|json| {
        json.key("layers")?.strings(found.layers())?;
        json.key("assets")?.strings(found.assets())?;
        json.key("unresolved")?.strings(found.unresolved())
    })?;
    json.finish()
}

/// Each layer's dependencies show under its first line alone, so that the tree stays small.
fn write_tree(out: &mut Printer<'_>, found: &Dependencies) -> Result<()> {
    hierarchy::line(out, 0, found.root())?;
    let mut shown = HashSet::from([found.root()]);
    let mut open = vec![found.of(found.root()).iter()];
    while let Some(siblings) = open.last_mut() {
        let Some(dependency) = siblings.next() else {
            open.pop();
            continue;
        };
        let layer = dependency.resolved_path().filter(|_| dependency.is_layer());
        let children = layer.map_or(&[][..], |layer| found.of(layer));
        let is_repeat = !children.is_empty() && layer.is_some_and(|layer| !shown.insert(layer));
        let text = describe(dependency) + if is_repeat { " (see above)" } else { "" };
        hierarchy::line(out, open.len(), &text)?;
        if !is_repeat {
            open.push(children.iter());
        }
    }
    Ok(())
}

fn describe(dependency: &Dependency) -> String {
    let written = format!("{} @{}@", dependency.kind(), dependency.asset_path());
    match (dependency.resolved_path(), dependency.error()) {
        (Some(path), None) => format!("{written} -> {path}"),
        (Some(path), Some(_)) => format!("{written} -> {path} (unreadable)"),
        (None, error) => {
            let reason = error.map(|error| error.help().unwrap_or(error.message()));
            format!(
                "{written} unresolved at {}: {}",
                dependency.location(),
                reason.unwrap_or_default()
            )
        }
    }
}
