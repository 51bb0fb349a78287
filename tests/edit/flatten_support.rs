//! Flattens scenes in memory, and compares the result with them.

use std::io::Cursor;

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::edit::Flattener;
use usda_stream::stage::{Predicate, Prim, Property, Stage, StageOptions};
use usda_stream::{LayerFormat, Result, TimeCode, Value};

/// A loader of `files`, each a path and the text after its header.
pub(crate) fn loader(files: &[(&str, &str)]) -> Loader {
    let add = |assets: MemoryResolver, (path, text): &(&str, &str)| {
        assets.with(path, format!("#usda 1.4\n{text}\n"))
    };
    Loader::new().resolver(files.iter().fold(MemoryResolver::new(), add))
}

/// Opens the first of `files`.
pub(crate) fn open_with(options: StageOptions, files: &[(&str, &str)]) -> Stage {
    let stage = options.loader(loader(files)).open(files[0].0).unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

pub(crate) fn open_files(files: &[(&str, &str)]) -> Stage {
    open_with(StageOptions::new(), files)
}

pub(crate) fn open(text: &str) -> Stage {
    open_files(&[("/root.usda", text)])
}

/// A sphere `/A` with the `strong` statements, and the `weak` ones under an offset.
pub(crate) fn layered(strong: &str, weak: &str) -> Stage {
    let arc = "references = @./weak.usda@</W> (offset = 10; scale = 2)";
    let root = format!("def Sphere 'A' ({arc}) {{\n{strong}\n}}");
    open_files(&[("/root.usda", &root), ("/weak.usda", &format!("def 'W' {{\n{weak}\n}}"))])
}

pub(crate) fn bytes(flattener: &Flattener<'_>, format: LayerFormat) -> Result<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    flattener.write(format, &mut out).map(|()| out.into_inner())
}

/// The text of the layer, with one space for each run of them and of line ends.
pub(crate) fn text_of(flattener: &Flattener<'_>) -> String {
    let text = String::from_utf8(bytes(flattener, LayerFormat::Text).unwrap()).unwrap();
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(crate) fn text(stage: &Stage) -> String {
    text_of(&Flattener::new(stage))
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

/// Asserts that in both formats, the flattened layer has the prims, the targets and the values of
/// `stage`, at the default time and at many between -10 and 50. Returns its text.
#[track_caller]
pub(crate) fn faithful(stage: &Stage) -> String {
    for format in [LayerFormat::Text, LayerFormat::Crate] {
        let assets =
            MemoryResolver::new().with("/flat.usd", bytes(&Flattener::new(stage), format).unwrap());
        let flat =
            StageOptions::new().loader(Loader::new().resolver(assets)).open("/flat.usd").unwrap();
        assert!(flat.problems().is_empty(), "{:?}", flat.problems());
        let (wanted, found) = (prims(stage), prims(&flat));
        let describe =
            |it: &Prim<'_>| (it.path(), it.type_name().cloned(), it.specifier(), it.is_instance());
        assert_eq!(
            Vec::from_iter(found.iter().map(describe)),
            Vec::from_iter(wanted.iter().map(describe))
        );
        for (wanted, found) in wanted.iter().zip(found) {
            for property in wanted.properties() {
                assert_same(property, found.property(property.name()).unwrap());
            }
        }
    }
    text(stage)
}

fn prims(stage: &Stage) -> Vec<Prim<'_>> {
    let all = stage.traverse_with(Predicate::ALL.active(true).instance_proxies());
    all.filter(|prim| !prim.path().to_string().starts_with("/Flattened_")).collect()
}

#[track_caller]
fn assert_same(wanted: Property<'_>, found: Property<'_>) {
    let (Some(wanted), Some(found)) = (wanted.as_attribute(), found.as_attribute()) else {
        let targets = |it: Property<'_>| it.as_relationship().unwrap().targets().unwrap();
        return assert_eq!(targets(found), targets(wanted), "{wanted:?}");
    };
    assert_eq!(found.connections().unwrap(), wanted.connections().unwrap(), "{wanted:?}");
    let times = (-20..100).map(|step| TimeCode::from(f64::from(step) / 2.0 + 0.013));
    for time in times.chain([TimeCode::DEFAULT]) {
        let [want, got] =
            [wanted, found].map(|it| it.value(time).unwrap().map(|it| it.to_value().unwrap()));
        let is_close = match (want.as_ref().and_then(reals), got.as_ref().and_then(reals)) {
            (Some(want), Some(got)) => {
                want.len() == got.len() && want.iter().zip(got).all(|(a, b)| (a - b).abs() < 1e-4)
            }
            _ => want == got,
        };
        assert!(is_close, "{wanted:?} at {time:?} is {want:?}, and flattened {got:?}");
    }
}

fn reals(value: &Value) -> Option<Vec<f64>> {
    let floats = || Some(value.as_slice::<f32>()?.iter().copied().map(f64::from).collect());
    let whole = || Some(vec![value.get::<i32>().map(i64::from).or(value.get())? as f64]);
    value.as_slice::<f64>().map(<[f64]>::to_vec).or_else(floats).or_else(whole)
}
