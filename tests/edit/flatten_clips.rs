//! Value clips in a flattened layer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use usda_stream::asset::{Loader, Resolver};
use usda_stream::edit::Flattener;
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{Bytes, ErrorKind, LayerFormat, Result};

use crate::flatten_support::*;

/// A sphere that declares `declared`, and plays clips with these statements as `keys` say.
fn playing(keys: &str, declared: &str, clips: &[&str]) -> Stage {
    let names = Vec::from_iter((0..clips.len()).map(|at| format!("/{at}.usda")));
    let root = format!(
        "def Sphere 'A' (clips = {{dictionary default = {{
            asset[] assetPaths = [@{}@]; string primPath = '/C'\n{keys}
        }}}}) {{\n{declared}\n}}",
        names.join("@, @")
    );
    let clips = Vec::from_iter(clips.iter().map(|clip| format!("over 'C' {{\n{clip}\n}}")));
    let clips = names.iter().zip(&clips).map(|(name, text)| (name.as_str(), text.as_str()));
    open_files(&Vec::from_iter([("/root.usda", root.as_str())].into_iter().chain(clips)))
}

const THREE: &str = "double2[] active = [(0, 0), (10, 1), (20, 2)]";

#[test]
fn clips_become_samples_even_for_an_attribute_of_the_schema() {
    let clips =
        ["double radius.timeSamples = {0: 1.0, 20: 3}", "", "double radius.timeSamples = {25: 7}"];
    assert_eq!(
        faithful(&playing(THREE, "", &clips)),
        r#"#usda 1.0 def Sphere "A" { double radius.timeSamples = { 0: 1.0, 10: None, 20: 7, 25: 7, } }"#
    );
}

#[test]
fn a_jump_has_a_sample_on_each_side() {
    let keys =
        "double2[] active = [(0, 0)]; double2[] times = [(0, 0), (10, 5), (10, 0), (20, 10)]";
    let text =
        faithful(&playing(keys, "float[] x", &["float[] x.timeSamples = {0: [0], 10: [10]}"]));
    assert_has(&text, &["9.999999995559108: [5], 10: [0]"]);
}

#[test]
fn gaps_are_bridged_as_on_the_stage() {
    let keys = format!("{THREE}; bool interpolateMissingClipValues = 1");
    let last = "double x.timeSamples = {20: 9}";
    let plain =
        faithful(&playing(&keys, "double x", &["double x.timeSamples = {0: 1, 5: 2}", "", last]));
    assert_has(&plain, &["{ 0: 1, 5: 2, 20: 9, }"]);
    // With samples past its end, the first clip is left by another sample than its last.
    faithful(&playing(
        &keys,
        "double x",
        &["double x.timeSamples = {0: 1, 5: 20, 12: 3, 30: 4}", "", last],
    ));
}

#[test]
fn clips_of_several_types_get_the_one_that_holds_them_all() {
    let clips = ["float x.timeSamples = {0: 1}", "double x.timeSamples = {10: 0.1}", ""];
    assert_has(
        &text(&playing(THREE, "float x", &clips)),
        &["double x.timeSamples = { 0: 1, 10: 0.1, 20: None, }"],
    );
}

#[test]
fn splines_in_clips_are_joined() {
    let curve = "double x.spline = {pre: loop repeat, post: loop oscillate, 0: 1; post curve (1, 2), 3: 4; pre (2, 3); post linear, 7: 2}";
    let line = "double x.spline = {post: linear, 0: 0; post linear, 4: 2}";
    for keys in [
        "",
        "bool interpolateMissingClipValues = 1",
        "double2[] times = [(-5, 1), (4, 9), (4, 2), (7, 2), (30, -20)]",
    ] {
        for clips in [[curve, "", line], [line, curve, curve]] {
            let text = faithful(&playing(&format!("{THREE}\n{keys}"), "double x", &clips));
            assert!(text.contains("x.spline") && !text.contains("timeSamples"), "{text}");
        }
    }
}

#[test]
fn a_spline_is_not_unrolled_without_end() {
    let keys = "double2[] active = [(0, 0)]; double2[] times = [(0, 0), (1, 1e15)]";
    let stage = playing(keys, "double x", &["double x.spline = {post: loop reset, 0: 1, 1: 2}"]);
    let error = bytes(&Flattener::new(&stage), LayerFormat::Text).unwrap_err();
    assert_eq!((error.kind(), error.subject()), (ErrorKind::Limit, Some("/A.x")));
}

/// Makes up a clip for each frame, and counts how many it gives out.
#[derive(Clone, Default)]
struct Frames(Arc<AtomicUsize>);

const FRAMES: usize = 40;
const TYPES: [&str; 9] =
    ["bool", "uchar", "int", "uint64", "half", "double", "token", "float[]", "int[]"];

impl Resolver for Frames {
    fn resolve(&self, identifier: &str) -> Result<String> {
        Ok(identifier.to_owned())
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        let body = |rest: &dyn Fn(&str) -> String| {
            String::from_iter(
                TYPES.iter().enumerate().map(|(at, ty)| format!("{ty} x{at}{}\n", rest(ty))),
            )
        };
        let Ok(frame) = resolved.split('.').nth(1).unwrap().parse::<usize>() else {
            let keys = format!(
                "string templateAssetPath = '/f.#.usda'; string primPath = '/C'; double templateStride = 1
                double templateStartTime = 1; double templateEndTime = {FRAMES}"
            );
            let body = body(&|_| String::new());
            return Ok(format!(
                "#usda 1.0\ndef 'A' (clips = {{dictionary d = {{{keys}}}}}) {{\n{body}}}"
            )
            .into());
        };
        self.0.fetch_add(1, Relaxed);
        let value = |ty: &str| match ty {
            _ if frame == 7 => "None".to_owned(),
            "bool" => (frame % 2).to_string(),
            "token" => format!("\"t{}\"", frame / 3),
            "float[]" => format!("[{frame}, 0.5]"),
            "int[]" if frame == 9 => format!("[{}1]", "1, ".repeat(1 << 20)),
            "int[]" => "[]".to_owned(),
            _ => frame.to_string(),
        };
        let body = body(&|ty| format!(".timeSamples = {{{frame}: {}}}", value(ty)));
        Ok(format!("#usda 1.0\nover 'C' {{\n{body}}}").into())
    }
}

#[test]
fn a_long_sequence_is_not_opened_again_for_each_attribute() {
    let [(spooled, opened), (direct, _)] = [4, FRAMES].map(|limit| {
        let frames = Frames::default();
        let options = StageOptions::new()
            .open_clip_limit(limit)
            .loader(Loader::new().resolver(frames.clone()));
        let stage = options.open("/root.usda").unwrap();
        (bytes(&Flattener::new(&stage), LayerFormat::Crate).unwrap(), frames.0.load(Relaxed))
    });
    assert!(spooled == direct);
    assert!(opened <= 2 * FRAMES + 1, "{opened}");
}
