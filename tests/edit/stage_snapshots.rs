//! What snapshots report, and what they share.

#[path = "../../examples/grid_payload/format.rs"]
mod grid;

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{ErrorKind, LayerOffset, ListOp, ListPosition, Path, Reference, Token, Value};

use crate::flatten_support::{open, open_with};
use crate::stage_support::*;

/// The names of prims are kept in the composition.
fn shares_composition(left: &Stage, right: &Stage) -> bool {
    std::ptr::eq(left.root().name(), right.root().name())
}

const ASSET: (&str, &str) = (
    "/asset.usda",
    "(\ndefaultPrim = 'M'\n)\ndef 'M' {\n def 'Leg' {\n int x = 1\n rel r = </M/Top>\n}\n def 'Top' {}\n}",
);

#[test]
fn a_change_of_values_shares_the_composition_and_leaves_earlier_stages_alone() {
    let first = open("def Sphere 'A' {\n int x = 1\n}");
    let mut editor = StageEditor::new(&first);
    editor.set_value(&p("/A.x"), 2).unwrap();
    editor.set_metadata(&p("/A"), "documentation", "round").unwrap();
    let second = assert_changes(&mut editor, &[], &["/A", "/A.x"]).into_stage();
    editor.set_value(&p("/A.x"), 3).unwrap();
    editor.set_value(&p("/A.radius"), 3.0).unwrap();
    let third = assert_changes(&mut editor, &["/A.radius"], &["/A.x"]).into_stage();
    assert!(shares_composition(&first, &second) && shares_composition(&first, &third));

    editor.define_prim(&p("/B"), None).unwrap();
    let fourth = assert_changes(&mut editor, &["/B"], &[]).into_stage();
    assert!(!shares_composition(&third, &fourth));
    assert!(shares_composition(&fourth, assert_changes(&mut editor, &[], &[]).stage()));
    assert_eq!([&first, &second, &third, &fourth].map(|it| int(it, "/A.x").unwrap()), [1, 2, 3, 3]);
    assert_eq!(prim_paths(&third), ["/A"]);
}

#[test]
fn a_value_is_reported_through_every_kind_of_arc() {
    let mut editor = edit(
        "def 'M' {\n def 'Leg' {\n int x = 1\n}\n}
        def 'I' (inherits = </M>) {}
        def 'P' (payload = </M>) {}
        def 'R' (references = </I/Leg>) {}
        def 'S' (specializes = </M>) {}
        def 'V' (variantSets = 'v'; variants = { string v = 'a' }) {
            variantSet 'v' = {\n 'a' (references = </M>) {}\n}
        }
        def 'Other' {\n int x = 1\n}",
    );
    editor.set_value(&p("/M/Leg.x"), 2).unwrap();
    let values = ["/I/Leg.x", "/M/Leg.x", "/P/Leg.x", "/R.x", "/S/Leg.x", "/V/Leg.x"];
    let snapshot = assert_changes(&mut editor, &[], &values);
    assert!(values.iter().all(|path| int(snapshot.stage(), path) == Some(2)));

    editor.define_prim(&p("/M/Leg/Foot"), None).unwrap();
    let feet =
        ["/I/Leg/Foot", "/M/Leg/Foot", "/P/Leg/Foot", "/R/Foot", "/S/Leg/Foot", "/V/Leg/Foot"];
    assert_changes(&mut editor, &feet, &[]);
}

#[test]
fn the_first_override_of_a_referenced_prim_leaves_its_structure() {
    let root = "def 'World' {\n def 'Chair' (references = @./asset.usda@) {}\n}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    editor.set_value(&p("/World/Chair/Leg.x"), 2).unwrap();
    assert_changes(&mut editor, &["/World/Chair/Leg.x"], &["/World/Chair/Leg"]);
    editor.undo();
    assert_changes(&mut editor, &["/World/Chair/Leg.x"], &["/World/Chair/Leg"]);
}

#[test]
fn what_instances_share_is_reported_in_their_prototype() {
    let root = "def 'A' (references = @./asset.usda@; instanceable = true) {}
        def 'B' (references = @./asset.usda@; instanceable = true) {}
        def 'Loose' (references = @./asset.usda@) {}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    let asset = editor.arc_target(&p("/Loose"), &Reference::new("./asset.usda")).unwrap();
    editor.with_edit_target(asset, |editor| editor.set_value(&p("/Loose/Leg.x"), 2)).unwrap();
    let snapshot = assert_changes(&mut editor, &[], &["/Loose/Leg.x", "/__Prototype_1/Leg.x"]);
    assert_eq!(int(snapshot.stage(), "/B/Leg.x"), Some(2));
    let affected = ["/B/Leg.x", "/B/Leg.r", "/B/Leg", "/B.x"].map(|it| snapshot.affects(&p(it)));
    assert_eq!(affected, [true, false, false, false]);

    editor.set_instanceable(&p("/Loose"), true).unwrap();
    assert_changes(&mut editor, &["/Loose"], &[]);
}

#[test]
fn a_change_of_a_clip_or_a_manifest_reaches_the_prims_that_play_it() {
    let root = "(\nsubLayers = [@./clip.usda@, @./manifest.usda@]\n)
        def 'Played' (clips = {\n dictionary default = {
            asset[] assetPaths = [@./clip.usda@]
            asset manifestAssetPath = @./manifest.usda@
            double2[] active = [(0, 0)]
            string primPath = '/Take'
        }\n}) {\n def 'Arm' {\n double y\n}\n}";
    let mut editor = edit_files(&[
        ("/root.usda", root),
        ("/clip.usda", "def 'Take' {\n def 'Arm' {\n double y.timeSamples = {0: 1}\n}\n}"),
        ("/manifest.usda", "over 'Take' {\n over 'Arm' {\n double y\n}\n}"),
    ]);
    let played =
        |stage: &Stage| stage.attribute(&p("/Played/Arm.y")).unwrap().get::<f64>(0.0).unwrap();
    let before = stage(&mut editor);
    assert_eq!(played(&before), Some(1.0));

    let clip = editor.layer_target("./clip.usda").unwrap();
    editor.with_edit_target(clip, |it| it.set_time_sample(&p("/Take/Arm.y"), 0.0, 2.0)).unwrap();
    let after = assert_changes(&mut editor, &[], &["/Played/Arm.y", "/Take/Arm.y"]).into_stage();
    assert_eq!([played(&before), played(&after)], [Some(1.0), Some(2.0)]);
    assert!(shares_composition(&before, &after));

    let manifest = editor.layer_target("./manifest.usda").unwrap();
    editor.with_edit_target(manifest, |it| it.remove_prim(&p("/Take/Arm"))).unwrap();
    let snapshot = assert_changes(&mut editor, &["/Take/Arm.y"], &["/Played/Arm.y", "/Take/Arm"]);
    assert_eq!(played(snapshot.stage()), None);

    editor.set_metadata_entry(&p("/Played"), "clips", "default:primPath", "/Other").unwrap();
    assert_changes(&mut editor, &["/Played"], &[]);
}

#[test]
fn arcs_schemas_and_load_rules_change_the_structure_of_their_prim() {
    let root = "def 'A' {}\ndef 'B' (payload = @./asset.usda@) {}\ndef 'C' {}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    editor.add_reference(&p("/A"), &Reference::new("./asset.usda"), ListEnd::default()).unwrap();
    assert_changes(&mut editor, &["/A"], &[]);
    editor.unload(&p("/B")).unwrap();
    assert_changes(&mut editor, &["/B"], &[]);
    editor.apply_api(&p("/C"), "ShapingAPI").unwrap();
    assert_changes(&mut editor, &["/C"], &[]);
    editor.add_variant(&p("/C"), "size", "big").unwrap();
    assert_changes(&mut editor, &[], &["/C"]);
    editor.select_variant(&p("/C"), "size", "big").unwrap();
    assert_changes(&mut editor, &["/C"], &[]);
}

#[test]
fn each_field_that_composition_reads_shows_by_itself() {
    let root = "def 'A' (variants = { string v = 'a' }) {
            def 'X' {}
            def 'Y' {}
            variantSet 'v' = {\n 'a' {}\n}
        }
        def 'B' {}
        def 'R' (references = @./asset.usda@) {}";
    let arc = || ListOp::new().with(ListPosition::Prepend, [Reference::new("./asset.usda")]).into();
    let class = || ListOp::new().with(ListPosition::Prepend, [p("/B")]).into();
    let cases: [(&str, &str, Value, &str); 11] = [
        ("/A", "active", false.into(), "/A"),
        ("/A", "kind", "group".into(), "/A"),
        ("/R", "instanceable", true.into(), "/R"),
        ("/A", "references", arc(), "/A"),
        ("/A", "payload", arc(), "/A"),
        ("/A", "inheritPaths", class(), "/A"),
        ("/A", "specializes", class(), "/A"),
        (
            "/A",
            "variantSetNames",
            ListOp::new().with(ListPosition::Prepend, [Token::new("v")]).into(),
            "/A",
        ),
        ("/A", "primOrder", Value::Tokens(vec!["Y".into(), "X".into()]), "/A"),
        ("/", "timeCodesPerSecond", 48.0.into(), "/R"),
        ("/", "layerRelocates", Value::Relocates(vec![(p("/R/Top"), None)]), "/R/Top"),
    ];
    for (path, field, value, changed) in cases {
        let mut editor = edit_files(&[("/root.usda", root), ASSET]);
        editor.edit_layer(|layer| layer.set_field(&p(path), field, value)).unwrap();
        assert!(editor.snapshot().unwrap().structure_changes().contains(&p(changed)), "{field}");
    }

    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    let asset = editor.arc_target(&p("/R"), &Reference::new("./asset.usda")).unwrap();
    editor.set_edit_target(asset).unwrap();
    editor.edit_layer(|layer| layer.set_field(&Path::root(), "defaultPrim", "/M/Leg")).unwrap();
    assert_changes(&mut editor, &["/R"], &[]);
}

#[test]
fn a_sublayer_changes_only_the_prims_that_it_speaks_of() {
    let weak = ("/weak.usda", "def Cube 'A' {}\ndef 'New' {}");
    let mut editor = edit_files(&[("/root.usda", "def 'A' {}\ndef 'B' {}"), weak]);
    editor.edit_layer(|it| it.insert_sublayer(0, "./weak.usda", LayerOffset::IDENTITY)).unwrap();
    assert_changes(&mut editor, &["/A", "/New"], &["/"]);
    editor.set_metadata(&Path::root(), "upAxis", "Z").unwrap();
    assert_changes(&mut editor, &[], &["/"]);
}

#[test]
fn a_value_that_a_dynamic_payload_reads_changes_the_structure() {
    let root = "#usda 1.0\ndef 'A' (payload = @./a.grid@) {\n int count = 1\n}\n";
    let files = MemoryResolver::new().with("/root.usda", root).with("/a.grid", "");
    let options =
        StageOptions::new().loader(Loader::new().resolver(files).format(grid::Grid::new()));
    let mut editor = StageEditor::new(&options.open("/root.usda").unwrap());
    editor.set_value(&p("/A.count"), 2).unwrap();
    assert_eq!(prim_paths(assert_changes(&mut editor, &["/A"], &[]).stage()).len(), 5);
}

#[test]
fn metadata_that_decides_about_every_prim_changes_the_structure() {
    let mut editor = edit("def Future 'A' {\n asset file = @`${NAME}`@\n}");
    editor.set_metadata_entry(&Path::root(), "expressionVariables", "NAME", "a.png").unwrap();
    assert_changes(&mut editor, &["/A"], &["/"]);
    let types = Value::Tokens(vec!["Sphere".into()]);
    editor.set_metadata_entry(&Path::root(), "fallbackPrimTypes", "Future", types).unwrap();
    assert!(assert_changes(&mut editor, &["/"], &[]).stage().attribute(&p("/A.radius")).is_some());
    editor.set_value(&p("/A.radius"), 2.0).unwrap();
}

#[test]
fn a_relocate_changes_the_targets_that_follow_it() {
    let root = "def 'A' (references = @./asset.usda@) {}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    editor.rename(&p("/A/Top"), "Seat").unwrap();
    assert_changes(&mut editor, &["/A/Seat", "/A/Top"], &["/", "/A/Leg.r"]);
}

#[test]
fn a_change_under_a_passing_name_is_reported() {
    let mut editor =
        edit("def 'A' {\n def 'B' {\n int x = 1\n}\n}\ndef 'R' (references = </A/B>) {}");
    editor
        .edit_layer(|layer| {
            layer.rename(&p("/A"), "Z")?;
            layer.set_value(&p("/Z/B.x"), 2)?;
            layer.rename(&p("/Z"), "A")
        })
        .unwrap();
    assert_changes(&mut editor, &["/A", "/R"], &[]);
}

#[test]
fn a_snapshot_that_fails_leaves_its_changes_to_the_next() {
    let options = StageOptions::new().limit(300);
    let mut editor =
        StageEditor::new(&open_with(options, &[("/root.usda", "def 'A' {\n int x = 1\n}")]));
    editor.set_value(&p("/A.x"), 2).unwrap();
    editor
        .group(|it| (0..300).try_for_each(|n| it.define_prim(&p(&format!("/P{n}")), None)))
        .unwrap();
    assert_eq!(editor.snapshot().unwrap_err().kind(), ErrorKind::Limit);
    editor.undo();
    assert_changes(&mut editor, &[], &["/A.x"]);
}

#[test]
fn an_editor_can_start_from_a_snapshot() {
    let mut first = edit("def 'A' {\n int x = 1\n int y = 1\n}");
    first.set_value(&p("/A.x"), 2).unwrap();
    let mut second = StageEditor::new(&stage(&mut first));
    second.set_value(&p("/A.y"), 3).unwrap();
    let both = assert_changes(&mut second, &[], &["/A.y"]).into_stage();
    assert_eq!([int(&both, "/A.x"), int(&both, "/A.y")], [Some(2), Some(3)]);
    assert_eq!(int(&stage(&mut first), "/A.y"), Some(1));
}

/// Composing the set would pass the limit many times over, and a copy of the layer would have
/// another address. So no call has done either.
#[test]
fn building_a_set_neither_composes_it_nor_copies_its_layer() {
    let options = StageOptions::new().limit(2000);
    let mut editor = StageEditor::new(&open_with(options, &[("/root.usda", ""), ASSET]));
    editor.define_prim(&p("/Set"), None).unwrap();
    let address = std::ptr::from_ref(editor.layer().layer());
    for number in 0..3000 {
        let chair = p(&format!("/Set/Chair{number}"));
        editor.define_prim(&chair, Some("Xform")).unwrap();
        editor.add_reference(&chair, &Reference::new("./asset.usda"), ListEnd::default()).unwrap();
        editor.set_value(&p(&format!("{chair}/Leg.x")), number).unwrap();
        assert!(std::ptr::eq(address, editor.layer().layer()), "at {chair}");
    }
    assert_eq!(editor.snapshot().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn editors_and_snapshots_can_go_to_other_threads() {
    let mut editor = edit("def 'A' {\n int x = 1\n}");
    let worker = std::thread::spawn(move || {
        editor.set_value(&p("/A.x"), 2).and_then(|()| editor.snapshot())
    });
    assert_eq!(int(worker.join().unwrap().unwrap().stage(), "/A.x"), Some(2));
}
