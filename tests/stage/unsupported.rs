//! Value clips and array edits give an error, and only where a value depends on them.

use usda_stream::stage::Stage;
use usda_stream::{ErrorKind, TimeCode};

use crate::{DEFAULT, attribute, layered, open_files};

/// Whether the value is refused, with an error that names `what` and has a place.
fn is_refused(stage: &Stage, path: &str, time: impl Into<TimeCode>, what: &str) -> bool {
    let Err(error) = attribute(stage, path).value(time) else {
        return false;
    };
    assert_eq!((error.kind(), error.subject()), (ErrorKind::Unsupported, Some(path)));
    assert!(error.message().contains(what) && error.location().is_some(), "{error}");
    true
}

#[test]
fn an_array_edit_is_refused_where_it_would_be_read() {
    let stage = layered(
        "int[] a = edit [append 1]\nint[] b = [1]\nfloat[] c.timeSamples = {0: [1], 10: edit [append 1], 20: [2]}",
        "int[] a = [0]\nint[] b = edit [append 1]\nfloat[] c.timeSamples = {15: [1]}",
    );
    assert!(is_refused(&stage, "/A.a", DEFAULT, "array edit"));
    assert!(!is_refused(&stage, "/A.b", DEFAULT, "array edit"));
    let refused = [0.0, 5.0, 15.0, 20.0].map(|time| is_refused(&stage, "/A.c", time, "array edit"));
    assert_eq!(refused, [false, true, true, false]);
    assert_eq!(
        attribute(&stage, "/A.c").query().sample_times().unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

/// `/Model` has clips with `keys`, between a layer that sets `strong` and one that sets `weak`.
fn with_clips(keys: &str, more: &str) -> Stage {
    let child = |body: &str| format!("def Sphere \"Child\" {{\n{body}\n}}");
    let clips = format!("clips = {{dictionary default = {{string primPath = \"/Clip\"; {keys}}}}}");
    let samples = ["strong", "same", "weak", "radius"]
        .map(|name| format!("double {name}.timeSamples = {{0: 9}}"));
    let root = format!(
        "(subLayers = [@./clips.usda@, @./weak.usda@])\ndef \"Model\" {{\n{}\n}}\n{more}",
        child("double strong = 1")
    );
    open_files(&[
        ("/root.usda", &root),
        ("/clips.usda", &format!("def \"Model\" ({clips}) {{\n{}\n}}", child("double same = 1"))),
        (
            "/weak.usda",
            &format!("def \"Model\" {{\n{}\n}}", child("double weak = 1\ndouble other = 1")),
        ),
        ("/clip.usda", &format!("def \"Clip\" {{\n{}\n}}", child(&samples.join("\n")))),
        ("/manifest.usda", &format!("def \"Clip\" {{\n{}\n}}", child("double weak"))),
    ])
}

fn refused_names(stage: &Stage, prim: &str) -> String {
    let names = ["strong", "same", "weak", "other", "radius"].into_iter();
    crate::joined(
        names.filter(|name| is_refused(stage, &format!("{prim}.{name}"), 0.0, "value clips")),
    )
}

#[test]
fn clips_are_refused_for_the_attributes_that_they_may_hold() {
    for (keys, expected) in [
        ("asset[] assetPaths = [@./absent.usda@, @./clip.usda@]", "weak radius"),
        (
            "asset[] assetPaths = [@./clip.usda@]; asset manifestAssetPath = @./manifest.usda@",
            "weak",
        ),
        ("string templateAssetPath = \"./clip.#.usda\"", "weak other radius"),
    ] {
        let stage = with_clips(keys, "");
        assert_eq!(refused_names(&stage, "/Model/Child"), expected, "{keys}");
        let weak = attribute(&stage, "/Model/Child.weak").query();
        assert_eq!(weak.get(DEFAULT).unwrap(), Some(1.0));
        assert!(
            weak.sample_times().is_err() && weak.might_vary().is_err() && weak.has_value().is_err()
        );
    }
}

#[test]
fn clips_are_noticed_through_instances_and_references_below_them() {
    let stage = with_clips(
        "asset[] assetPaths = [@./clip.usda@]",
        "def \"Copy\" (references = </Model>; instanceable = true) {}\ndef \"Part\" (references = </Model/Child>) {}",
    );
    let prototype = stage.prototypes().next().unwrap().path();
    assert_eq!(refused_names(&stage, "/Copy/Child"), "weak radius");
    assert_eq!(refused_names(&stage, &format!("{prototype}/Child")), "weak radius");
    assert!(is_refused(&stage, "/Part.weak", 0.0, "value clips"));
}
