//! Layers, stages, events and values as JSON.

use serde_json::{Value as Json, json};
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::export::{JsonExporter, JsonWriter, find_value};
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Layer, Result, Value};

use crate::{FullDisk, source, stage};

const BALL: &str = "def Sphere 'Ball' { double radius.timeSamples = {0: 1, 10: 3}; }";

/// The documents that `write` makes.
fn documents(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Vec<Json> {
    let mut text = Vec::new();
    write(&mut text).unwrap();
    serde_json::Deserializer::from_slice(&text).into_iter().map(Result::unwrap).collect()
}

#[test]
fn a_layer_goes_from_path_to_fields() {
    let layer = Layer::new(source(BALL)).unwrap();
    let json = &documents(|out| JsonExporter::new().write_layer(&layer, out))[0];
    assert_eq!(json["/Ball.radius"]["timeSamples"], json!({"0": 1.0, "10": 3.0}));
}

#[test]
fn a_stage_is_resolved_at_the_time_and_with_fallbacks_on_request() {
    let stage = stage(BALL);
    let write = |exporter: JsonExporter| {
        documents(|out| exporter.write_stage(&stage, out).map(drop)).remove(0)
    };
    let json = write(JsonExporter::new().time(5.0));
    assert_eq!((&json["/Ball.radius"]["value"], json.get("/Ball.purpose")), (&json!(2.0), None));
    assert_eq!(write(JsonExporter::new().fallbacks(true))["/Ball.purpose"]["value"], "default");
}

#[test]
fn what_a_stage_cannot_evaluate_is_returned() {
    let root = "#usda 1.0
        def 'A' (clips = {dictionary default = {
            asset[] assetPaths = [@./cache.usdc@]
            double2[] active = [(0, 0)]
            asset manifestAssetPath = @./root.usda@
            string primPath = '/A'
        }}) { int[] a; }";
    let newer = [&b"PXR-USDC\0\x63"[..], &[0; 100]].concat();
    let assets = MemoryResolver::new().with("/root.usda", root).with("/cache.usdc", newer);
    let stage =
        StageOptions::new().loader(Loader::new().resolver(assets)).open("/root.usda").unwrap();
    let unsupported = JsonExporter::new().write_stage(&stage, Vec::new()).unwrap();
    assert_eq!(Vec::from_iter(unsupported.iter().map(|it| it.kind())), [ErrorKind::Unsupported]);
}

#[test]
fn events_have_paths_and_values_as_asked() {
    let source = source("def 'A' { int a = 7; }");
    let attribute =
        |exporter: JsonExporter| documents(|out| exporter.write_events(&source, out)).remove(2);
    let usual = attribute(JsonExporter::new());
    assert_eq!((usual.get("value"), usual.get("path")), (Some(&json!(7)), None));
    let other = attribute(JsonExporter::new().event_paths(true).event_values(false));
    assert_eq!((other.get("value"), other.get("path")), (None, Some(&json!("/A.a"))));
}

#[test]
fn an_array_is_the_same_decoded_in_chunks_or_whole() {
    let long = format!("[{}]", "(0.1, 2), ".repeat(20_000));
    for text in [&long, "[]", "None", "edit [append (1, 2)]"] {
        let source = source(&format!("def 'A' {{ half2[] a = {text}; }}"));
        let value = find_value(&source, &"/A.a".parse().unwrap(), None).unwrap();
        let whole = documents(|out| {
            let mut json = JsonWriter::new(out, 0);
            json.value(&value.to_value()?)?;
            json.finish()
        });
        assert!(documents(|out| JsonExporter::new().write_value(&value, out)) == whole);
    }
}

#[test]
fn a_failure_of_the_last_write_is_an_error() {
    let (exporter, layer) = (JsonExporter::new(), Layer::new(source(BALL)).unwrap());
    let outcomes = [
        exporter.write_layer(&layer, FullDisk),
        exporter.write_stage(&stage(BALL), FullDisk).map(drop),
        exporter.write_events(&source(BALL), FullDisk),
    ];
    assert_eq!(outcomes.map(|outcome| outcome.unwrap_err().kind()), [ErrorKind::Io; 3]);
}

#[test]
fn the_writer_expands_only_the_outer_levels() {
    let mut text = Vec::new();
    let mut json = JsonWriter::new(&mut text, 2);
    json.object(|json| {
        json.key("a")?.list([["x", "\u{1b}"]], JsonWriter::strings)?;
        json.key("b")?.inline(|json| json.list([1, 2], JsonWriter::count))?;
        json.key("c")?.value(&Value::from(0.1f32))
    })
    .unwrap();
    json.finish().unwrap();
    let expected =
        "{\n  \"a\": [\n    [\"x\", \"\\u001b\"]\n  ],\n  \"b\": [1, 2],\n  \"c\": 0.1\n}\n";
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}

#[test]
fn the_writer_refuses_calls_that_would_not_make_json() {
    type Calls = fn(&mut JsonWriter<'_>) -> Result<()>;
    let misuses: [Calls; 7] = [
        |_| Ok(()),
        |json| json.key("a")?.null(),
        |json| json.null().and_then(|()| json.null()),
        |json| json.array(|json| json.key("a")?.null()),
        |json| json.object(JsonWriter::null),
        |json| json.object(|json| json.key("a").map(drop)),
        |json| json.object(|json| json.key("a")?.key("b")?.null()),
    ];
    for (number, misuse) in misuses.into_iter().enumerate() {
        let mut text = Vec::new();
        let mut json = JsonWriter::new(&mut text, 0);
        let outcome = misuse(&mut json).and_then(|()| json.finish());
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Usage, "{number}");
    }
}
