//! `usda json --stage`: the composed prims and their properties, by path.

use std::process::ExitCode;

use usda_stream::stage::{Attribute, Predicate, Prim, Property, Stage};
use usda_stream::{Error, ErrorKind, Result, TimeCode};

use crate::diagnostic;
use crate::json_writer::JsonWriter;
use crate::output::Destination;

const EVERYTHING: Predicate = Predicate::ALL.instance_proxies();

#[derive(Debug, clap::Args)]
#[group(id = "stage_json", requires = "stage")]
pub(crate) struct Options {
    /// Resolve values at this time code instead of the default time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    time: Option<f64>,

    /// Add the properties and the built-in API schemas that prims have from their schemas
    #[arg(long)]
    fallbacks: bool,
}

pub(crate) fn run(
    stage: &Stage,
    options: &Options,
    destination: &mut Destination,
) -> Result<ExitCode> {
    let mut printer = Printer { options, unsupported: Vec::new() };
    destination.write(|out| {
        let mut json = JsonWriter::new(out, 2);
        json.object(|json| {
            stage.root().subtree_with(EVERYTHING).try_for_each(|prim| printer.prim(json, prim))
        })?;
        json.end_line()
    })?;
    Ok(diagnostic::report_all(stage.problems().iter().chain(&printer.unsupported)))
}

struct Printer<'a> {
    options: &'a Options,
    unsupported: Vec<Error>,
}

impl Printer<'_> {
    fn prim(&mut self, json: &mut JsonWriter<'_>, prim: Prim<'_>) -> Result<()> {
        let path = prim.path().to_string();
        json.key(&path)?.object(|json| {
            if !prim.is_root() {
                self.prim_fields(json, prim)?;
            }
            names(json, "primChildren", prim.children_with(EVERYTHING).map(Prim::name))
        })?;
        let properties =
            if self.options.fallbacks { prim.properties() } else { prim.authored_properties() };
        properties.into_iter().try_for_each(|property| {
            json.key(format_args!("{path}.{}", property.name()))?.object(|json| match property {
                Property::Attribute(attribute) => self.attribute(json, attribute),
                Property::Relationship(it) => json.key("targetPaths")?.strings(it.targets()?),
                _ => Ok(()),
            })
        })
    }

    fn prim_fields(&self, json: &mut JsonWriter<'_>, prim: Prim<'_>) -> Result<()> {
        json.key("specifier")?.string(prim.specifier())?;
        for (key, name) in [("typeName", prim.type_name()), ("kind", prim.kind().as_ref())] {
            if let Some(name) = name.filter(|name| !name.is_empty()) {
                json.key(key)?.string(name)?;
            }
        }
        for (key, is_set) in [("inactive", !prim.is_active()), ("instance", prim.is_instance())] {
            if is_set {
                json.key(key)?.bool(true)?;
            }
        }
        if self.options.fallbacks {
            names(json, "apiSchemas", prim.api_schemas())
        } else {
            names(json, "apiSchemas", prim.authored_api_schemas())
        }
    }

    /// What is not supported is left out, since `null` would claim that there is no value.
    fn attribute(&mut self, json: &mut JsonWriter<'_>, attribute: Attribute<'_>) -> Result<()> {
        // To OpenUSD, a type that is not registered has no name.
        let type_name = if attribute.value_type().is_some() { attribute.type_name() } else { "" };
        json.key("typeName")?.string(type_name)?;
        let query = attribute.query();
        let (value, times) = (query.value(TimeCode::from(self.options.time)), query.sample_times());
        match &value {
            Ok(Some(value)) => json.key("value")?.decode(value)?,
            Ok(None) => json.key("value")?.null()?,
            Err(_) => {}
        }
        if let Ok(times @ [_, ..]) = times.as_deref() {
            json.key("sampleTimes")?.list(times, |json, &time| json.number(time))?;
        }
        if let Some(error) = value.err().or(times.err()) {
            if error.kind() != ErrorKind::Unsupported {
                return Err(error);
            }
            json.key("unsupported")?.string(error.message())?;
            self.unsupported.push(error);
        }
        names(json, "connectionPaths", attribute.connections()?)
    }
}

/// A list under `key`, unless it is empty.
fn names(
    json: &mut JsonWriter<'_>,
    key: &str,
    items: impl IntoIterator<Item = impl std::fmt::Display>,
) -> Result<()> {
    let mut items = items.into_iter().peekable();
    if items.peek().is_some() { json.key(key)?.strings(items) } else { Ok(()) }
}
