//! The times and values of one clip set.

use usda_stream::stage::{Stage, ValueSource};
use usda_stream::{TimeCode, Value};

use crate::{DEFAULT, attribute, number, open_files, value};

const EARLY: &str = "x.timeSamples = {2: 2, 6: 6, 12: 12}";
const LATE: &str = "x.timeSamples = {18: 118, 22: 122}";
const THREE: &str = "double2[] active = [(0, 0), (10, 1), (20, 2)]";
const ONE: &str = "double2[] active = [(0, 0)]";
const INTERPOLATE: &str = "bool interpolateMissingClipValues = true";

/// `/A.x` of type `ty`, with clips and maybe a manifest that each say one thing of `x`, or nothing.
fn typed(ty: &str, clips: &[&str], manifest: Option<&str>, keys: &[&str]) -> Stage {
    let layer = |said: &str| format!("over 'C' {{\n{}\n}}", said.replace("x", &format!("{ty} x")));
    let mut files: Vec<_> =
        (0..).zip(clips).map(|(at, it)| (format!("/clips/{at}.usda"), layer(it))).collect();
    let paths: Vec<_> = files.iter().map(|(name, _)| format!("@{name}@")).collect();
    let mut keys = format!(
        "{}\nasset[] assetPaths = [{}]\nstring primPath = '/C'",
        keys.join("\n"),
        paths.join(", ")
    );
    if let Some(manifest) = manifest {
        keys += "\nasset manifestAssetPath = @/manifest.usda@";
        files.push(("/manifest.usda".into(), layer(manifest)));
    }
    let root = format!("def 'A' (clips = {{dictionary default = {{\n{keys}\n}}}}) {{\n{ty} x\n}}");
    files.insert(0, ("/root.usda".into(), root));
    open_files(&Vec::from_iter(files.iter().map(|(name, text)| (&name[..], &text[..]))))
}

fn clips(clips: &[&str], manifest: Option<&str>, keys: &[&str]) -> Stage {
    typed("double", clips, manifest, keys)
}

fn times(stage: &Stage) -> Vec<f64> {
    attribute(stage, "/A.x").query().sample_times().unwrap()
}

/// The values as text, with `-` for none.
fn at<const N: usize>(stage: &Stage, times: [f64; N]) -> String {
    crate::joined(
        times.map(|time| number(stage, "/A.x", time).map_or("-".into(), |it| it.to_string())),
    )
}

#[test]
fn a_clip_gives_the_samples_of_its_range_and_one_at_its_start() {
    let stage = clips(&[EARLY, LATE], None, &["double2[] active = [(20, 1), (0, 0)]"]);
    assert_eq!(times(&stage), [0.0, 2.0, 6.0, 12.0, 20.0, 22.0]);
    assert_eq!(at(&stage, [-5.0, 3.0, 16.0, 20.0, 99.0]), "2 3 66 120 122");
    let query = attribute(&stage, "/A.x").query();
    assert_eq!(query.sample_times_in(6.0..20.0).unwrap(), [6.0, 12.0]);
    let brackets =
        [-1.0, 6.0, 13.0, 30.0].map(|time| query.bracketing_times(time).unwrap().unwrap());
    assert_eq!(brackets, [(0.0, 0.0), (6.0, 6.0), (12.0, 20.0), (22.0, 22.0)]);
    assert_eq!(query.value(3.0).unwrap().unwrap().source(), ValueSource::Clips);
    assert!(
        query.winner(3.0).is_none()
            && query.has_authored_value().unwrap()
            && query.might_vary().unwrap()
    );
    assert_eq!(number(&stage, "/A.x", DEFAULT), None);
}

#[test]
fn times_reverse_hold_and_scale_a_clip() {
    let stage =
        clips(&[EARLY], None, &[ONE, "double2[] times = [(0, 10), (8, 2), (10, 2), (12, 10)]"]);
    assert_eq!(times(&stage), [0.0, 4.0, 8.0, 10.0, 11.0, 12.0]);
    assert_eq!(at(&stage, [-1.0, 2.0, 9.0, 11.0, 50.0]), "10 8 2 6 10");
}

#[test]
fn a_jump_has_a_sample_just_before_it() {
    let stage =
        clips(&[EARLY], None, &[ONE, "double2[] times = [(0, 0), (10, 10), (10, 0), (20, 10)]"]);
    assert_eq!(times(&stage), [0.0, 2.0, 6.0, 9.999999995559108, 10.0, 12.0, 16.0, 20.0]);
    assert_eq!(at(&stage, [9.0, 10.0, 14.0]), "9 2 4");
}

#[test]
fn a_clip_with_no_samples_has_the_default_of_the_manifest_or_no_value() {
    let stage = clips(&[EARLY, "x = 33", LATE], None, &[THREE]);
    assert_eq!(times(&stage), [0.0, 2.0, 6.0, 10.0, 20.0, 22.0]);
    assert_eq!(at(&stage, [8.0, 10.0, 19.0, 20.0]), "6 - - 120");
    let stage = clips(&[EARLY, "", LATE], Some("x = 50"), &[THREE, INTERPOLATE]);
    assert_eq!(at(&stage, [8.0, 10.0, 15.0]), "28 50 85");
}

#[test]
fn missing_values_are_interpolated_on_request() {
    let first = "x.timeSamples = {4: 40}";
    for (middle, manifest) in [("", None), (EARLY, Some("x.timeSamples = {10: None}"))] {
        let stage = clips(&[first, middle, LATE], manifest, &[THREE, INTERPOLATE]);
        assert_eq!(times(&stage), [0.0, 4.0, 20.0, 22.0]);
        assert_eq!(at(&stage, [8.0, 12.0]), "60 80");
    }
    let stage = clips(&["", "", ""], Some("x"), &[THREE, INTERPOLATE]);
    assert_eq!((times(&stage), at(&stage, [5.0])), (vec![0.0], "-".into()));
}

#[test]
fn only_what_the_manifest_declares_has_clips() {
    for manifest in ["", "uniform x"] {
        assert_eq!(times(&clips(&[EARLY], Some(manifest), &[ONE])), [0.0; 0]);
    }
    // A generated manifest leaves out defaults, and the clips that are never active.
    assert_eq!(times(&clips(&["x = 1", EARLY], None, &[ONE])), [0.0; 0]);
}

#[test]
fn time_codes_follow_the_segment_of_times() {
    let keys = [ONE, "double2[] times = [(0, 0), (10, 5), (20, 25), (30, 25)]"];
    let sample = ["x.timeSamples = {0: 100}"];
    assert_eq!(at(&typed("timecode", &sample, None, &keys), [10.0, 20.0, 30.0]), "200 57.5 20");
    assert_eq!(at(&typed("duration", &sample, None, &keys), [10.0, 20.0, 30.0]), "200 50 100");
}

#[test]
fn asset_paths_start_from_the_clip() {
    let stage = typed("asset", &["x.timeSamples = {0: @./0.usda@}"], None, &[ONE]);
    let Some(Value::Asset(asset)) = value(&stage, "/A.x", 0.0) else { panic!() };
    assert_eq!(asset.resolved(), Some("/clips/0.usda"));
    let resolved = attribute(&stage, "/A.x").value(0.0).unwrap().unwrap();
    assert_eq!(
        (resolved.to_str().unwrap(), resolved.location().file()),
        ("./0.usda".into(), "/clips/0.usda")
    );
}

#[test]
fn arrays_blend_across_clips_through_every_decoder() {
    let frames = [
        "x.timeSamples = {0: [0, 2]}",
        "x.timeSamples = {10: [10, 4]}",
        "x.timeSamples = {20: [7]}",
    ];
    let stage = typed("float[]", &frames, None, &[THREE]);
    let get = |time: f64| attribute(&stage, "/A.x").value(TimeCode::from(time)).unwrap().unwrap();
    let (mut reader, mut read, mut appended) =
        (get(5.0).reader::<f32>().unwrap(), [0.0; 4], Vec::<f32>::new());
    assert_eq!((reader.read(&mut read).unwrap(), &read[..2]), (2, &[5.0, 3.0][..]));
    get(5.0).decode_into(&mut appended).unwrap();
    get(15.0).decode_into(&mut appended).unwrap();
    assert_eq!(appended, [5.0, 3.0, 10.0, 4.0]);
    assert!(get(0.0).reader::<i32>().is_err());
}

#[test]
fn splines_are_evaluated_in_the_active_clip() {
    let splines =
        ["x.spline = {0: 0; post linear, 32: 32}", "", "x.spline = {0: 100; post linear, 32: 132}"];
    let stage = clips(&splines, None, &[THREE]);
    assert_eq!((times(&stage), at(&stage, [8.0, 15.0, 24.0])), (vec![], "8 - 124".into()));
    assert_eq!(at(&clips(&splines, None, &[THREE, INTERPOLATE]), [15.0]), "65");
    assert_eq!(at(&clips(&splines, Some("x.spline = {}\nx = 55"), &[THREE]), [8.0, 15.0]), "8 55");
    // A manifest has to say that they are splines, and samples in any clip beat them.
    assert_eq!(at(&clips(&splines, Some("x"), &[THREE]), [8.0]), "-");
    assert_eq!(at(&clips(&[splines[0], EARLY, ""], None, &[THREE]), [8.0, 12.0]), "- 12");
}

#[test]
fn a_reversed_spline_has_the_value_that_comes_next_on_the_stage() {
    let steps = ["x.spline = {0: 1; post held, 5: 2; post held}"];
    let stage = clips(&steps, None, &[ONE, "double2[] times = [(0, 10), (10, 0), (20, 10)]"]);
    assert_eq!(at(&stage, [4.0, 5.0, 14.0, 15.0]), "2 1 1 2");
}

#[test]
fn one_clip_might_vary_if_it_has_a_time_besides_its_start() {
    let varies = |clip, keys: &[&str]| {
        attribute(&clips(&[clip], Some("x"), keys), "/A.x").query().might_vary().unwrap()
    };
    assert!(!varies("", &[ONE]) && !varies("x.timeSamples = {0: 1}", &[ONE]));
    assert!(varies("x.timeSamples = {2: 1}", &[ONE]));
    assert!(varies("", &[ONE, INTERPOLATE, "double2[] times = [(3, 0)]"]));
}

#[test]
fn a_spline_ends_on_the_side_that_the_next_segment_of_times_gives() {
    let splines = ["x.spline = {0: 0; post held, 3: 100; post held}", "", "x.spline = {0: 0}"];
    for (knots, expected) in [
        ("(3, 4), (8, 3)", "0"),
        ("(3, 2), (8, 3), (10, 1)", "50"),
        ("(3, 4), (8, 3), (10, 5)", "0"),
        ("(3, 3), (10, 3)", "0"),
    ] {
        let times = format!("double2[] times = [{knots}]");
        let keys = ["double2[] active = [(0, 0), (8, 1), (12, 2)]", INTERPOLATE, &times];
        assert_eq!(at(&clips(&splines, None, &keys), [10.0]), expected, "{knots}");
    }
}

#[test]
fn a_jump_where_a_clip_ends_does_not_hide_its_last_sample() {
    let samples = ["x.timeSamples = {3: 1}", "", "x.timeSamples = {3: 8}"];
    let keys = [
        "double2[] active = [(0, 0), (4, 1), (8, 2)]",
        "double2[] times = [(1, 3), (4, 8), (4, 3), (7, 5)]",
        INTERPOLATE,
    ];
    assert_eq!(at(&clips(&samples, None, &keys), [4.0]), "4");
}

#[test]
fn past_a_last_jump_to_its_sample_a_clip_that_has_ended_holds_its_start() {
    let keys = [
        "double2[] active = [(0, 0), (8, 1)]",
        "double2[] times = [(0, 2), (7, 8), (8, 6), (8, 5)]",
        INTERPOLATE,
    ];
    assert_eq!(at(&clips(&["x.timeSamples = {2: 20, 5: 50}", ""], None, &keys), [99.0]), "20");
}
