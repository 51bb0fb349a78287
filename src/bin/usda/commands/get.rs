//! `usda get`: one resolved value, and why it is what it is.

use std::path::PathBuf;
use std::process::ExitCode;

use usda_stream::export::JsonWriter;
use usda_stream::stage::{AttributeQuery, Opinion, Property, Stage, ValueSource};
use usda_stream::{Error, ErrorKind, LazyValue, Location, Path, Result, TimeCode};

use crate::io::diagnostic;
use crate::io::input::InputOptions;
use crate::io::output::Output;
use crate::io::stage_options::StageArgs;

/// A longer array in an opinion is shown by its length.
const MOST_ELEMENTS: usize = 16;

/// Print the composed value of one property as JSON
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  usda get scene.usda /World/Flag.points --time 12
  usda get scene.usda /World/Table.primvars:displayColor --explain")]
pub(crate) struct Args {
    /// The root layer, or `-` for standard input
    file: PathBuf,

    /// The attribute or relationship, such as /World/Ball.radius
    #[arg(value_parser = property_path)]
    property: Path,

    /// Resolve the value at this time code instead of the default time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<f64>,

    /// List every opinion, strongest first, with its file, line and arc, and mark the winner
    #[arg(long)]
    explain: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,

    #[command(flatten)]
    stage: StageArgs,

    #[command(flatten)]
    input: InputOptions,
}

fn property_path(text: &str) -> Result<Path, String> {
    let is_on_stage =
        |path: &Path| path.is_absolute() && path.is_property() && !path.has_variant_selection();
    let path = text.parse().ok().filter(is_on_stage);
    path.ok_or_else(|| {
        "expected the path of a property on the stage, such as /World/Ball.radius".into()
    })
}

pub(crate) fn run(args: &Args, output: &mut Output) -> Result<ExitCode> {
    let stage = args.stage.open(&args.input, &args.file)?;
    let printed = print(args, &stage, output);
    diagnostic::warn_all(&stage.clip_warnings());
    // A problem is often the reason why a property is missing, so it is shown either way.
    let status = diagnostic::report_all(stage.problems());
    printed.map(|()| status)
}

fn print(args: &Args, stage: &Stage, output: &mut Output) -> Result<()> {
    let property = stage.property(&args.property).ok_or_else(|| missing(stage, &args.property))?;
    let time = TimeCode::from(args.time);
    let query = property.as_attribute().map(|attribute| attribute.query());
    let value = query.as_ref().map_or(Ok(None), |query| query.value(time));
    if !args.explain {
        value.as_ref().map_err(Error::clone)?;
    }
    let write_value = |json: &mut JsonWriter<'_>| match (property, &value) {
        (Property::Relationship(relationship), _) => json.strings(relationship.targets()?),
        (_, Ok(Some(value))) => json.decode(value),
        _ => json.null(),
    };
    output.write(|out| {
        let mut json = JsonWriter::new(out, if args.explain { 3 } else { 0 });
        if args.explain {
            json.object(|json| {
                match &value {
                    Ok(_) => json.key("value")?.inline(write_value)?,
                    Err(error) => json.key("unsupported")?.string(error.message())?,
                }
                if let Ok(Some(value)) = &value
                    && value.source() == ValueSource::Clips
                {
                    json.key("clip")?.string(describe(value.location()))?;
                }
                let falls_back =
                    matches!(&value, Ok(Some(it)) if it.source() == ValueSource::Fallback);
                explain(json, property, query.as_ref().and_then(|it| it.winner(time)), falls_back)
            })?;
        } else {
            write_value(&mut json)?;
        }
        json.finish()
    })?;
    let is_animated =
        |query: &AttributeQuery<'_>| matches!(query.bracketing_times(0.0), Ok(Some(_)));
    if time.value().is_none() && query.as_ref().is_some_and(is_animated) {
        diagnostic::note("the attribute has time samples, which only count with --time");
    } else if time.value().is_none() && query.is_some_and(|it| matches!(it.might_vary(), Ok(true)))
    {
        diagnostic::note("the attribute has a spline, which only counts with --time");
    }
    value.map(drop)
}

fn missing(stage: &Stage, path: &Path) -> Error {
    let prim = path.prim_path();
    let message = match stage.prim(&prim) {
        Some(_) => format!("the prim {prim} has no property `{}`", path.name()),
        None => format!("the stage has no prim {prim}"),
    };
    Error::new(ErrorKind::Invalid, message)
}

fn explain(
    json: &mut JsonWriter<'_>,
    property: Property<'_>,
    winner: Option<Opinion<'_>>,
    falls_back: bool,
) -> Result<()> {
    json.key("opinions")?.array(|json| {
        for opinion in property.opinions() {
            json.object(|json| write_opinion(json, opinion, Some(opinion) == winner))?;
        }
        let Some(fallback) = property.definition().and_then(|it| it.fallback()) else {
            return Ok(());
        };
        json.object(|json| {
            if falls_back {
                json.key("winner")?.bool(true)?;
            }
            json.key("arc")?.string("schema")?;
            write_field(json, "fallback", fallback)
        })
    })
}

fn describe(at: Location) -> String {
    match at.spec() {
        Some(spec) => format!("{}<{spec}>", at.file()),
        None => format!("{}:{}:{}", at.file(), at.line(), at.column()),
    }
}

fn write_opinion(json: &mut JsonWriter<'_>, opinion: Opinion<'_>, wins: bool) -> Result<()> {
    let spec = opinion.spec();
    if wins {
        json.key("winner")?.bool(true)?;
    }
    json.key("at")?.string(describe(spec.location()))?;
    json.key("path")?.string(opinion.path())?;
    json.key("arc")?.string(opinion.arc())?;
    if let Some(location) = opinion.arc_location() {
        json.key("arcAt")?.string(describe(location))?;
    }
    json.inline(|json| {
        if !opinion.offset().is_identity() {
            json.key("layerOffset")?.object(|json| {
                json.key("offset")?.number(opinion.offset().offset())?;
                json.key("scale")?.number(opinion.offset().scale())
            })?;
        }
        for name in ["default", "spline", "targetPaths", "connectionPaths"] {
            spec.field(name).map_or(Ok(()), |value| write_field(json, name, value))?;
        }
        let times = spec.time_samples().map_or(&[][..], |samples| samples.times());
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
            return Ok(());
        };
        json.key("timeSamples")?.object(|json| {
            json.key("count")?.count(times.len())?;
            json.key("first")?.number(opinion.offset().apply(first))?;
            json.key("last")?.number(opinion.offset().apply(last))
        })
    })
}

fn write_field(json: &mut JsonWriter<'_>, name: &str, value: LazyValue<'_>) -> Result<()> {
    json.key(name)?.inline(|json| match value.count() {
        Ok(count) if count > MOST_ELEMENTS => {
            json.object(|json| json.key("elements")?.count(count))
        }
        _ => json.decode(&value),
    })
}
