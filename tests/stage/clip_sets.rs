//! Which clip set an attribute gets: composition, order, strength and templates.

use usda_stream::ErrorKind;
use usda_stream::stage::{ResolveTarget, Stage};

use crate::{attribute, number, open_files, value};

/// The statements of a set that plays `/{clip}.usda`, whose values are `clip` plus the time.
fn set(name: &str, clip: u32, more: &str) -> String {
    let keys = format!("asset[] assetPaths = [@/{clip}.usda@]; double2[] active = [(0, 0)]");
    format!("dictionary {name} = {{{keys}; string primPath = '/C'\n{more}\n}}\n")
}

fn clips(sets: &str) -> String {
    format!("clips = {{\n{sets}}}\n")
}

const BODY: &str = "{ double x; def 'K' { double x; }\n}\n";

/// Opens `root`, which may bring in `other` as `/other.usda`.
fn scene(root: &str, other: &str) -> Stage {
    let clip = |base: u32| {
        let x = format!("double x.timeSamples = {{0: {base}, 16: {}}}", base + 16);
        format!("over 'C' {{\n{x}\nover 'K' {{\n{x}\n}}\n}}")
    };
    let edits = "over 'C' {\nint[] a.timeSamples = {0: edit [append 1], 8: [2]}\n}";
    let (first, second) = (clip(100), clip(200));
    open_files(&[
        ("/root.usda", root),
        ("/other.usda", other),
        ("/100.usda", &first),
        ("/200.usda", &second),
        ("/300.usda", edits),
        ("/f.002.usda", &first),
        ("/f.006.usda", &second),
        ("/f.2.50.usda", &second),
    ])
}

fn times(stage: &Stage, path: &str) -> Vec<f64> {
    attribute(stage, path).query().sample_times().unwrap()
}

#[test]
fn sets_are_in_the_order_of_their_names_unless_clip_sets_says_otherwise() {
    let both = clips(&(set("b", 200, "") + &set("a", 100, "")));
    for (order, expected) in [
        ("", Some(100.0)),
        ("clipSets = ['b']", Some(200.0)),
        ("prepend clipSets = ['b']", Some(200.0)),
        ("delete clipSets = ['a', 'b']", None),
    ] {
        let stage = scene(
            &format!("(subLayers = [@/other.usda@])\ndef 'A' ({order}) {BODY}"),
            &format!("def 'A' ({both}) {{}}"),
        );
        assert_eq!(number(&stage, "/A.x", 0.0), expected, "{order}");
        // It does not reach across an arc.
        let stage = scene(
            &format!("def 'A' (references = @/other.usda@</A>\n{order}) {BODY}"),
            &format!("def 'A' ({both}) {{}}"),
        );
        assert_eq!(number(&stage, "/A.x", 0.0), Some(100.0), "{order}");
    }
}

#[test]
fn clips_are_just_weaker_than_the_layer_that_names_their_files() {
    let own = clips(&set("a", 100, ""));
    let root = format!("def 'A' (references = @/other.usda@</A>\n{own}) {{ double x = 1; }}");
    let stage = scene(&root, "def 'A' { double x = 2; def 'K' { double x = 2; }\n}");
    // The layer of the clips has no spec for the child.
    assert_eq!(["/A.x", "/A/K.x"].map(|path| number(&stage, path, 4.0)), [Some(1.0), Some(104.0)]);
    let child = attribute(&stage, "/A/K.x");
    let referenced = child.opinions().next().unwrap();
    let within = |target| child.query_within(target).get::<f64>(4.0).unwrap();
    assert_eq!(within(ResolveTarget::up_to(referenced)), Some(2.0));
    assert_eq!(within(ResolveTarget::stronger_than(referenced)), Some(104.0));
}

#[test]
fn a_prims_own_set_beats_an_ancestors_only_in_the_same_layer() {
    let (outer, inner) = (clips(&set("a", 100, "")), clips(&set("a", 200, "")));
    let child = format!("{{ def 'K' ({inner}) {{ double x; }}\n}}");
    assert_eq!(
        number(&scene(&format!("def 'A' ({outer}) {child}"), ""), "/A/K.x", 0.0),
        Some(200.0)
    );
    let stage = scene(
        &format!("(subLayers = [@/other.usda@])\ndef 'A' ({outer}) {{}}"),
        &format!("def 'A' {child}"),
    );
    assert_eq!(number(&stage, "/A/K.x", 0.0), Some(100.0));
}

#[test]
fn keys_compose_across_arcs_and_take_the_offset_of_the_anchor() {
    let retimed = clips("dictionary a = {double2[] times = [(2, 8), (4, 16)]}\n");
    let root = format!(
        "def 'A' (references = @/other.usda@</A> (offset = 100; scale = 2)\n{retimed}) {{}}"
    );
    let stage = scene(&root, &format!("def 'A' ({}) {BODY}", clips(&set("a", 100, ""))));
    assert_eq!(times(&stage, "/A/K.x"), [100.0, 104.0, 108.0]);
    assert_eq!(number(&stage, "/A/K.x", 106.0), Some(112.0));
}

#[test]
fn a_stronger_layer_of_the_anchors_stack_retimes_in_its_own_time() {
    let other = format!("def 'A' ({}) {BODY}", clips(&set("a", 100, "")));
    for (key, expected) in [
        ("times = [(2, 8), (4, 16)]", &[2.0, 4.0, 50.0][..]),
        ("active = [(3, 0)]", &[0.0, 3.0, 16.0]),
    ] {
        let retimed = clips(&format!("dictionary a = {{double2[] {key}}}\n"));
        let root = format!("(subLayers = [@/other.usda@ (offset = 50)])\ndef 'A' ({retimed}) {{}}");
        assert_eq!(times(&scene(&root, &other), "/A.x"), expected);
    }
}

#[test]
fn clips_above_the_target_of_an_arc_or_above_a_prototype_do_not_count() {
    let asset = format!(
        "def 'A' ({}) {BODY}def 'B' {{ def 'K' ({0}) {{ double x; }}\n}}",
        clips(&set("a", 100, ""))
    );
    let root = "def 'Part' (references = @/other.usda@</A/K>) {}
        def 'Outer' (references = @/other.usda@</A>; instanceable = true) {}
        def 'Inner' (references = @/other.usda@</B>; instanceable = true) {}";
    let stage = scene(root, &asset);
    let values =
        ["/Part.x", "/Outer.x", "/Outer/K.x", "/Inner/K.x"].map(|path| number(&stage, path, 0.0));
    assert_eq!(values, [None, Some(100.0), None, Some(100.0)]);
}

#[test]
fn an_edit_in_a_clip_applies_to_weaker_opinions() {
    let root =
        format!("def 'A' (references = @/other.usda@</A>\n{}) {{}}", clips(&set("a", 300, "")));
    let stage = scene(&root, "def 'A' { int[] a.timeSamples = {0: [5], 4: [6], 12: [7]}; }");
    assert_eq!(times(&stage, "/A.a"), [0.0, 4.0, 8.0]);
    let values = [0.0, 5.0, 12.0]
        .map(|time| value(&stage, "/A.a", time).unwrap().as_slice::<i32>().unwrap().to_vec());
    assert_eq!(values, [&[5, 1][..], &[6, 1], &[2]]);
}

#[test]
fn an_edit_in_a_clip_applies_to_the_next_set_of_its_layer() {
    let sets = clips(&(set("a", 300, "") + &set("b", 300, "")));
    let stage = scene(&format!("def 'A' ({sets}) {{ int[] a; }}"), "");
    assert_eq!(value(&stage, "/A.a", 0.0).unwrap().as_slice(), Some(&[1, 1][..]));
}

fn template(path: &str, [start, end, stride]: [f64; 3], more: &str) -> Stage {
    let keys = format!(
        "string templateAssetPath = '{path}'; string primPath = '/C'; double templateStartTime = {start}
        double templateEndTime = {end}; double templateStride = {stride}\n{more}"
    );
    scene(&format!("def 'A' ({}) {BODY}", clips(&format!("dictionary a = {{{keys}\n}}\n"))), "")
}

#[test]
fn a_template_names_the_frames_that_exist() {
    let stage = template("/f.###.usda", [0.0, 9.0, 1.0], "");
    assert_eq!((times(&stage, "/A.x"), number(&stage, "/A.x", 4.0)), (vec![2.0, 6.0], Some(154.0)));
    assert_eq!(times(&template("/f.#.##.usda", [0.0, 9.0, 0.1], ""), "/A.x"), [2.5]);
    let stage = template("/f.###.usda", [2.0, 6.0, 4.0], "double templateActiveOffset = -1");
    assert_eq!(times(&stage, "/A.x"), [1.0, 2.0, 5.0, 6.0, 7.0]);
    assert!(stage.clip_warnings().is_empty());
}

#[test]
fn an_endless_template_is_an_error() {
    let stage = template("/f.###.usda", [0.0, 1e18, 1.0], "");
    let error = attribute(&stage, "/A.x").value(0.0).unwrap_err();
    assert_eq!((error.kind(), error.location().unwrap().line()), (ErrorKind::Limit, 2));
}

#[test]
fn a_set_that_is_not_valid_is_left_out_with_a_warning() {
    let with = |more: &str| scene(&format!("def 'A' ({}) {BODY}", clips(&set("a", 100, more))), "");
    for (stage, words) in [
        (with("double2[] active = [(0, 1)]"), "names clip 1"),
        (with("double2[] active = [(0, 0), (0, 0)]"), "too many entries for time 0"),
        (with("double2[] times = [(3, 0), (3, 1), (3, 2)]"), "too many entries for time 3"),
        (with("double2[] times = [(nan, 0)]"), "nan"),
        (with("string primPath = 'C'"), "absolute path"),
        (with("asset manifestAssetPath = @/absent.usda@"), "absent.usda"),
        (template("/f#.usda", [0.0, 9.0, 1.0], ""), "is not like"),
        (template("/g.#.usda", [0.0, 9.0, 1.0], ""), "no file matches"),
        (template("/f.###.usda", [0.0, 9.0, 0.0], ""), "templateStride"),
    ] {
        assert_eq!(
            [number(&stage, "/A.x", 0.0), number(&stage, "/A/K.x", 0.0)],
            [None; 2],
            "{words}"
        );
        let [warning] = &stage.clip_warnings()[..] else { panic!("{:?}", stage.clip_warnings()) };
        assert!(warning.message().contains(words) && warning.location().is_some(), "{warning}");
    }
}
