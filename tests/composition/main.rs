//! Arcs, options, traversal and limits of composed stages.

#![cfg(feature = "stage")]

mod classes;
mod dynamic;
mod growth;
mod instancing;
mod limits;
mod options;
mod prims;
mod problems;
mod references;
mod relocates;
mod search;
mod threads;
mod times;
mod variants;

use usda_stream::Path;
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::{Predicate, Prim, Stage, StageOptions};

/// Each is a name without its extension, and the text after the header. The first is the root.
type Files<'a> = [(&'a str, &'a str)];

fn assets(files: &Files<'_>) -> MemoryResolver {
    files.iter().fold(MemoryResolver::new(), |assets, (name, text)| {
        assets.with(&format!("/{name}.usda"), format!("#usda 1.0\n{text}\n"))
    })
}

fn loader(files: &Files<'_>) -> Loader {
    Loader::new().resolver(assets(files))
}

fn try_open(options: StageOptions, files: &Files<'_>) -> usda_stream::Result<Stage> {
    options.loader(loader(files)).open(format!("/{}.usda", files[0].0))
}

fn open_with(options: StageOptions, files: &Files<'_>) -> Stage {
    let stage = try_open(options, files).unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

fn open_files(files: &Files<'_>) -> Stage {
    open_with(StageOptions::new(), files)
}

fn open(text: &str) -> Stage {
    open_files(&[("root", text)])
}

fn open_faulty(files: &Files<'_>) -> Stage {
    try_open(StageOptions::new(), files).unwrap()
}

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

fn prim<'a>(stage: &'a Stage, at: &str) -> Prim<'a> {
    stage.prim(&path(at)).unwrap()
}

/// The specs of a prim, strongest first, each as the name of its file and its path there.
fn opinions(stage: &Stage, at: &str) -> String {
    joined(prim(stage, at).opinions().map(|opinion| {
        let file = opinion.layer().identifier().trim_start_matches('/').trim_end_matches(".usda");
        format!("{file}{}", opinion.path())
    }))
}

fn paths<'a>(prims: impl IntoIterator<Item = Prim<'a>>) -> String {
    joined(prims.into_iter().map(Prim::path))
}

/// The path of every prim, inside instances too.
fn hierarchy(stage: &Stage) -> String {
    paths(stage.traverse_with(Predicate::ALL.instance_proxies()))
}

fn targets(stage: &Stage, at: &str) -> String {
    joined(stage.relationship(&path(at)).unwrap().targets().unwrap())
}

/// The items as text, with spaces between them.
fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
