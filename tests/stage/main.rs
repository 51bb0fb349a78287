//! Properties, values, queries and schemas on composed stages.

#![cfg(feature = "stage")]

mod array_edits;
mod clip_edits;
mod clip_files;
mod clip_sets;
mod clips;
mod interpolation;
mod metadata;
mod plugins;
#[cfg(feature = "cli")]
mod program;
mod properties;
mod queries;
mod schemas;
mod splines;
mod values;

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::{Attribute, Prim, Stage, StageOptions};
use usda_stream::{TimeCode, Value};

const DEFAULT: TimeCode = TimeCode::DEFAULT;

/// Opens the first of `files`, each a path and the text after its header.
fn open_with(options: StageOptions, files: &[(&str, &str)]) -> Stage {
    let add = |assets: MemoryResolver, (path, text): &(&str, &str)| {
        assets.with(path, format!("#usda 1.4\n{text}\n"))
    };
    let assets = files.iter().fold(MemoryResolver::new(), add);
    let stage = options.loader(Loader::new().resolver(assets)).open(files[0].0).unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

fn open_files(files: &[(&str, &str)]) -> Stage {
    open_with(StageOptions::new(), files)
}

fn open(text: &str) -> Stage {
    open_files(&[("/root.usda", text)])
}

/// A sphere `/A` with the `strong` statements, which refers to a prim with the `weak` ones.
fn layered(strong: &str, weak: &str) -> Stage {
    open(&format!(
        "def Sphere \"A\" (references = </Weak>) {{\n{strong}\n}}\nclass \"Weak\" {{\n{weak}\n}}"
    ))
}

fn prim<'a>(stage: &'a Stage, path: &str) -> Prim<'a> {
    stage.prim(&path.parse().unwrap()).unwrap()
}

fn attribute<'a>(stage: &'a Stage, path: &str) -> Attribute<'a> {
    stage.attribute(&path.parse().unwrap()).unwrap()
}

fn value(stage: &Stage, path: &str, time: impl Into<TimeCode>) -> Option<Value> {
    attribute(stage, path).value(time).unwrap().map(|value| value.to_value().unwrap())
}

fn number(stage: &Stage, path: &str, time: impl Into<TimeCode>) -> Option<f64> {
    attribute(stage, path).get(time).unwrap()
}

/// The items as text, with spaces between them.
fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
