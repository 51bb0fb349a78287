//! Array edits in value clips, and over them.

use usda_stream::stage::Stage;

use crate::{attribute, open_files, value};

const KNOT_AT_4: &str = "double2[] active = [(0, 0)]; double2[] times = [(0, 0), (4, 4), (10, 10)]";
const TWO: &str = "double2[] active = [(0, 0), (8, 1)]";

/// The samples of `/A.x`: in a layer above the clips, in each clip, and in a layer below them.
fn scene(strong: &str, clips: [&str; 2], keys: &str, weak: &str) -> Stage {
    let layer = |samples| format!("def 'A' {{\nfloat[] x.timeSamples = {{{samples}}}\n}}");
    let anchor = format!(
        "over 'A' (clips = {{dictionary a = {{
            asset[] assetPaths = [@/0.usda@, @/1.usda@]; string primPath = '/A'; {keys}
        }}}}) {{}}"
    );
    open_files(&[
        ("/root.usda", &format!("(subLayers = [@/anchor.usda@, @/weak.usda@])\n{}", layer(strong))),
        ("/anchor.usda", &anchor),
        ("/weak.usda", &layer(weak)),
        ("/0.usda", &layer(clips[0])),
        ("/1.usda", &layer(clips[1])),
    ])
}

fn at(stage: &Stage, time: f64) -> Vec<f32> {
    value(stage, "/A.x", time).unwrap().as_slice().unwrap().to_vec()
}

fn times(stage: &Stage) -> Vec<f64> {
    attribute(stage, "/A.x").query().sample_times().unwrap()
}

#[test]
fn an_edit_that_a_clip_only_holds_hides_weaker_opinions() {
    let stage = scene("", ["0: edit [append 10], 10: [5]", ""], KNOT_AT_4, "0: [1], 6: [7]");
    assert_eq!(times(&stage), [0.0, 4.0, 10.0]);
    assert_eq!([2.0, 4.0, 7.0].map(|time| at(&stage, time)), [&[1.0, 10.0][..], &[10.0], &[7.5]]);
}

#[test]
fn a_written_edit_that_comes_next_brings_in_the_weaker_value_of_its_time() {
    let edits = "0: edit [append 10], 10: edit [append 20]";
    let stage = scene("", [edits, ""], KNOT_AT_4, "0: [1], 6: [7]");
    assert_eq!([4.0, 7.0].map(|time| at(&stage, time)), [&[10.0][..], &[7.0, 12.5]]);
}

#[test]
fn a_missing_value_below_an_edit_is_not_a_block() {
    let early = |first| at(&scene("30: edit [append 9]", [first, "8: [5]"], TWO, ""), 4.0);
    assert_eq!([early(""), early("0: None")], [&[9.0][..], &[5.0, 9.0]]);
    let edits = "0: edit [append 9], 8: edit [append 19]";
    assert_eq!(at(&scene(edits, ["0: [4]", ""], TWO, ""), 4.0), [4.0, 14.0]);
}

#[test]
fn clips_are_asked_at_the_time_itself_when_only_the_later_sample_is_an_edit() {
    let stage = scene("0: [2], 8: edit [resize 1 fill 4]", ["", "8: [50]"], TWO, "");
    assert_eq!([4.0, 8.0].map(|time| at(&stage, time)), [[3.0], [50.0]]);
}
