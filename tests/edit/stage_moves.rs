//! Moving and renaming, with all that has to follow.

use usda_stream::edit::StageEditor;
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Path};

use crate::flatten_support::{assert_has, open_with};
use crate::stage_support::*;

const ASSET: (&str, &str) = (
    "/asset.usda",
    "(\ndefaultPrim = 'M'\n)
    def 'M' (inherits = </Class>) {\n int x = 1\n rel r = </M/A>\n def 'A' {\n def 'C' {}\n}\n}",
);

#[track_caller]
fn moved(editor: &mut StageEditor, from: &str, to: &str) -> usda_stream::stage::Stage {
    editor.move_to(&p(from), &p(to)).unwrap();
    let stage = stage(editor);
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

#[track_caller]
fn assert_stays(editor: &mut StageEditor, [from, to]: [&str; 2], kind: ErrorKind, words: &str) {
    assert_refused(editor, kind, words, |it| it.move_to(&p(from), &p(to)));
}

#[test]
fn a_prim_moves_in_every_layer_and_all_that_names_it_follows() {
    let root = "(\n defaultPrim = 'Old'\n subLayers = [@./sub.usda@]\n)
        def 'Old' {\n int x = 1\n def 'Child' {}\n}
        def 'Home' {}
        def 'I' (inherits = </Old>) {}
        def 'P' (payload = </Old/Child>) {}
        def 'R' (references = </Old>) {}
        def 'S' (specializes = </Old>) {}";
    let sub = "over 'Old' {\n int y = 2\n rel out = <../User>\n}
        def 'User' {\n rel r = [</Old/Child>, </Home>]\n int in.connect = </Old.x>\n pathExpression e = '/Old//'\n}";
    let mut editor = edit_files(&[("/root.usda", root), ("/sub.usda", sub)]);
    let before = describe(&stage(&mut editor));
    let session = editor.session_target().unwrap();
    editor.with_edit_target(session, |it| it.set_value(&p("/Old.x"), 3)).unwrap();

    let after = moved(&mut editor, "/Old", "/Home/New");
    assert!(after.prim(&p("/Old")).is_none());
    assert_eq!(after.default_prim().unwrap().path(), p("/Home/New"));
    assert_eq!(
        ["/Home/New.x", "/I.x", "/R.y", "/S.y"].map(|it| int(&after, it).unwrap()),
        [3, 3, 2, 2]
    );
    assert_eq!(targets(&after, "/User.r"), ["/Home/New/Child", "/Home"]);
    assert_eq!(targets(&after, "/Home/New.out"), ["/User"]);
    assert_has(
        &text_of(&editor, "/sub.usda"),
        &["</Home/New.x>", "\"/Home/New//\"", "over \"Home\""],
    );

    assert!(editor.undo() && editor.undo());
    let mut undone = describe(&stage(&mut editor));
    undone.insert(Path::root(), before[&Path::root()].clone());
    assert_eq!(undone, before);
}

#[test]
fn a_renamed_prim_keeps_its_place() {
    let mut editor = edit("def 'A' {}\ndef 'B' {}\ndef 'C' {}");
    assert_eq!(editor.rename(&p("/B"), "Z").unwrap(), p("/Z"));
    assert_eq!(
        prim_paths(assert_changes(&mut editor, &["/B", "/Z"], &[]).stage()),
        ["/A", "/Z", "/C"]
    );
    editor.rename(&p("/Z"), "Z").unwrap();
    assert_changes(&mut editor, &[], &[]);
}

#[test]
fn a_property_moves_with_its_connections() {
    let mut editor =
        edit("def 'A' {\n int x = 1\n}\ndef 'B' {\n int in.connect = </A.x>\n rel r = </A.x>\n}");
    let after = moved(&mut editor, "/A.x", "/B.inputs:y");
    assert_eq!([int(&after, "/A.x"), int(&after, "/B.inputs:y")], [None, Some(1)]);
    assert_eq!(after.attribute(&p("/B.in")).unwrap().connections().unwrap(), [p("/B.inputs:y")]);
    assert_eq!(targets(&after, "/B.r"), ["/B.inputs:y"]);
}

#[test]
fn overs_that_led_only_to_the_old_place_go() {
    let mut editor = edit("over 'A' {\n over 'B' {\n def 'C' {}\n}\n}\ndef 'D' {}");
    assert_eq!(prim_paths(&moved(&mut editor, "/A/B/C", "/D/C")), ["/D", "/D/C"]);
}

const COPIES: &str = "def 'M' {\n int x = 1\n def 'A' {}\n}
    def 'I' (references = </M>) {\n int x = 2\n over 'A' {\n int y = 3\n}\n}
    def 'J' (inherits = </I>) {\n over 'A' {\n int z = 4\n}\n}
    def 'Shared' (references = </M>; instanceable = true) {}
    def 'Part' (references = </I/A>) {}
    def 'User' {\n rel r = [</I/A>, </J.x>, </Shared/A>]\n}";

#[test]
fn the_opinions_on_copies_follow_the_original() {
    let mut editor = edit(COPIES);
    moved(&mut editor, "/M/A", "/M/B");
    let after = moved(&mut editor, "/M.x", "/M.w");
    let prims =
        ["/M", "/M/B", "/I", "/I/B", "/J", "/J/B", "/Shared", "/Shared/B", "/Part", "/User"];
    assert_eq!(prim_paths(&after), prims);
    assert_eq!(
        ["/J.w", "/J/B.y", "/J/B.z", "/Part.y"].map(|it| int(&after, it).unwrap()),
        [2, 3, 4, 3]
    );
    assert_eq!(targets(&after, "/User.r"), ["/I/B", "/J.w", "/Shared/B"]);
}

#[test]
fn what_a_mask_leaves_out_follows_too() {
    let options = StageOptions::new().mask(p("/M/A"));
    let mut editor = StageEditor::new(&open_with(options, &[("/root.usda", COPIES)]));
    assert_eq!(prim_paths(&moved(&mut editor, "/M/A", "/M/B")), ["/M", "/M/B"]);
    assert!(!root_text(&editor).contains("\"A\""));
}

#[test]
fn the_copies_of_an_implied_class_follow_unless_they_also_come_from_elsewhere() {
    let root = "class 'Class' {\n def 'New' {}\n over 'A' {}\n}
        def 'I' (references = @./asset.usda@) {\n over 'New' {\n int y = 1\n}\n over 'A' {\n int y = 2\n}\n}
        def 'Shared' (references = @./asset.usda@; instanceable = true) {}
        def 'User' {\n rel r = [</I/A>, </Shared/A>, </Shared/New>]\n}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    moved(&mut editor, "/Class/New", "/Class/Newer");
    let after = moved(&mut editor, "/Class/A", "/Class/B");
    assert_eq!([int(&after, "/I/Newer.y"), int(&after, "/I/A.y")], [Some(1), Some(2)]);
    assert_eq!(targets(&after, "/User.r"), ["/I/A", "/Shared/A", "/Shared/Newer"]);
}

#[test]
fn a_referenced_prim_is_relocated_and_can_come_back() {
    let root = "def 'I' (references = @./asset.usda@) {\n over 'A' {\n int y = 2\n}\n}\ndef 'Q' {}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    let after = moved(&mut editor, "/I/A", "/I/B");
    assert_eq!(prim_paths(&after), ["/I", "/I/B", "/I/B/C", "/Q"]);
    assert_eq!((int(&after, "/I/B.y"), targets(&after, "/I.r")), (Some(2), vec!["/I/B".into()]));
    assert_stays(&mut editor, ["/Q", "/I/A"], ErrorKind::Usage, "keeps that path free");

    moved(&mut editor, "/I/B/C", "/Q/C");
    moved(&mut editor, "/I", "/J");
    assert_eq!(prim_paths(&moved(&mut editor, "/J/B", "/J/A")), ["/J", "/J/A", "/Q", "/Q/C"]);
    assert_has(&root_text(&editor), &["</J/A/C>: </Q/C>"]);
    moved(&mut editor, "/Q/C", "/J/A/C");
    assert!(!root_text(&editor).contains("relocates"));
    assert!(editor.layers().all(|it| it.layer().name() == "/root.usda"));
}

#[test]
fn the_copies_of_a_relocated_prim_follow_it() {
    let root = "def 'I' (references = @./asset.usda@) {}
        def 'J' (references = </I>) {\n over 'A' {\n int y = 2\n}\n}";
    let after = moved(&mut edit_files(&[("/root.usda", root), ASSET]), "/I/A", "/I/B");
    assert_eq!(int(&after, "/J/B.y"), Some(2));
}

#[test]
fn a_copy_follows_under_a_relocated_ancestor() {
    let mut editor =
        edit("def 'M' {\n def 'A' {\n def 'C' {}\n}\n}\ndef 'I' (references = </M>) {}");
    moved(&mut editor, "/I/A", "/X");
    editor.set_kind(&p("/X/C"), "component").unwrap();
    let after = moved(&mut editor, "/M/A/C", "/M/A/D");
    assert_eq!(prim_paths(&after), ["/X", "/X/D", "/M", "/M/A", "/M/A/D", "/I"]);
    assert!(after.prim(&p("/X/D")).unwrap().kind().is_some());
}

#[test]
fn the_relocate_of_a_copy_follows_the_original() {
    let mut editor = edit("def 'M' {\n def 'A' {}\n}\ndef 'I' (references = </M>) {}");
    moved(&mut editor, "/I/A", "/I/X");
    assert_eq!(prim_paths(&moved(&mut editor, "/M/A", "/M/B")), ["/M", "/M/B", "/I", "/I/X"]);
}

const VARIANTS: &str = "def 'P' (variantSets = 'v'; variants = { string v = 'a' }) {
    def 'Own' {}
    variantSet 'v' = {
        'a' {\n int x = 1\n def 'A' {}\n}
        'b' {\n int x = 2\n rel r = </P/Own>\n def 'A' {}\n over 'Own' {\n int y = 3\n}\n}
    }\n}";

#[test]
fn a_move_holds_in_every_variant() {
    let mut editor = edit(VARIANTS);
    assert_stays(&mut editor, ["/P/Own", "/Own"], ErrorKind::Unsupported, "</P{v=b}Own>");
    moved(&mut editor, "/P/A", "/P/B");
    moved(&mut editor, "/P/Own", "/P/Mine");
    moved(&mut editor, "/P.x", "/P.z");
    editor.select_variant(&p("/P"), "v", "b").unwrap();
    let after = stage(&mut editor);
    assert_eq!(prim_paths(&after), ["/P", "/P/B", "/P/Mine"]);
    assert_eq!([int(&after, "/P.z"), int(&after, "/P/Mine.y")], [Some(2), Some(3)]);
    assert_eq!(targets(&after, "/P.r"), ["/P/Mine"]);
}

#[test]
fn load_rules_and_chosen_variants_follow() {
    let root = format!("{VARIANTS}\ndef 'Heavy' (payload = @./asset.usda@) {{}}");
    let options = StageOptions::new().unload(p("/Heavy")).select_variant(p("/P"), "v", "b");
    let mut editor = StageEditor::new(&open_with(options, &[("/root.usda", &root), ASSET]));
    moved(&mut editor, "/Heavy", "/P/Light");
    let after = moved(&mut editor, "/P", "/Q");
    assert!(!after.prim(&p("/Q/Light")).unwrap().is_loaded());
    assert_eq!(int(&after, "/Q.x"), Some(2));
    assert!(editor.undo() && editor.undo());
    assert!(!stage(&mut editor).prim(&p("/Heavy")).unwrap().is_loaded());
}

#[test]
fn ends_that_cannot_be_are_refused() {
    let root = "def Sphere 'A' {\n int x\n def 'B' {}\n}\ndef 'Off' (active = false) {}
        def 'Shared' (references = @./asset.usda@; instanceable = true) {}";
    let mut editor = edit_files(&[("/root.usda", root), ASSET]);
    for (ends, words) in [
        (["/", "/Z"], "the stage itself"),
        (["/A", "/"], "the stage itself"),
        (["/None", "/Z"], "no prim at </None>"),
        (["/A.none", "/A.z"], "no such property"),
        (["/A", "/None/A"], "no prim at </None>"),
        (["/A", "/Off/A"], "no prim at </Off/A>"),
        (["/A", "/A/B/C"], "into itself"),
        (["/A", "/Off"], "is taken"),
        (["/A.x", "/A.radius"], "is taken"),
        (["/A.x", "/Z"], "stays a prim"),
        (["/A", "Z"], "not the absolute path"),
        (["/A", "/Off{v=a}Z"], "variant selection"),
        (["/Shared/A", "/Z"], "inside the instance"),
        (["/A", "/Shared/Z"], "inside the instance"),
        (["/A", "/__Prototype_1/Z"], "prototype"),
    ] {
        assert_stays(&mut editor, ends, ErrorKind::Usage, words);
    }
    assert_refused(&mut editor, ErrorKind::Invalid, "cannot be its name", |it| {
        it.rename(&p("/A"), "a b")
    });
}

#[test]
fn what_would_be_left_behind_is_refused() {
    let mut editor = edit(COPIES);
    assert_stays(&mut editor, ["/M/A", "/A"], ErrorKind::Unsupported, "could not follow");
    assert_stays(&mut editor, ["/I.x", "/I.z"], ErrorKind::Unsupported, "across an arc");
    editor.define_prim(&p("/J/B"), None).unwrap();
    assert_stays(&mut editor, ["/M/A", "/M/B"], ErrorKind::Usage, "</J/B>, which is taken");

    let mut editor = edit(
        "def Sphere 'M' {\n double radius\n def 'A' {}\n}\ndef 'I' (references = </M>) {\n rel r = </I/A>\n}",
    );
    assert_stays(&mut editor, ["/M.radius", "/M.r"], ErrorKind::Unsupported, "the schemas");
    assert_stays(&mut editor, ["/M/A", "/A"], ErrorKind::Unsupported, "names </I/A>");
    editor.remove_property(&p("/I.r")).unwrap();
    assert_eq!(prim_paths(&moved(&mut editor, "/M/A", "/A")), ["/M", "/I", "/A"]);
}

#[test]
fn what_another_file_knows_by_its_path_is_refused() {
    let root = "(\nsubLayers = [@./sub.usda@]\n)
        def 'I' (references = @./asset.usda@</M>) {\n def 'Look' {}\n}
        def 'Again' (references = @./sub.usda@</Sub>) {}
        def 'Played' (clips = {\n dictionary default = {
            asset[] assetPaths = [@./clip.usda@]
            double2[] active = [(0, 0)]
            string primPath = '/Take'
        }\n}) {\n def 'Arm' {\n double y\n}\n def 'Still' {\n double y\n}\n}";
    let mut editor = edit_files(&[
        ("/root.usda", root),
        ("/sub.usda", "def 'Sub' {}"),
        ("/asset.usda", "def 'M' {\n rel look = </M/Look>\n}"),
        ("/clip.usda", "def 'Take' {\n def 'Arm' {\n double y.timeSamples = {0: 1}\n}\n}"),
    ]);
    assert_stays(
        &mut editor,
        ["/Sub", "/Z"],
        ErrorKind::Unsupported,
        "</Again> has it through an arc",
    );
    assert_stays(
        &mut editor,
        ["/I/Look", "/I/Z"],
        ErrorKind::Unsupported,
        "</I.look> names </I/Look>",
    );
    assert_stays(
        &mut editor,
        ["/Played/Arm", "/Played/Z"],
        ErrorKind::Unsupported,
        "values in clips",
    );
    assert_stays(
        &mut editor,
        ["/Played/Arm.y", "/Played/Arm.z"],
        ErrorKind::Unsupported,
        "values in clips",
    );

    moved(&mut editor, "/I", "/J");
    editor.set_targets(&p("/J.look"), &[p("/J/Look")]).unwrap();
    assert_eq!(targets(&moved(&mut editor, "/J/Look", "/J/Z"), "/J.look"), ["/J/Z"]);
    moved(&mut editor, "/Played/Still", "/Played/Z");
    let after = moved(&mut editor, "/Played", "/Moved");
    assert_eq!(after.attribute(&p("/Moved/Arm.y")).unwrap().get::<f64>(0.0).unwrap(), Some(1.0));
}

#[test]
fn copies_that_multiply_are_held_to_the_limit() {
    let level = |n: usize| {
        let copy =
            |name| format!("def '{name}' (references = </L{}>; instanceable = true) {{}}", n - 1);
        format!("def 'L{n}' {{\n{}\n{}\n}}\n", copy("X"), copy("Y"))
    };
    let root = format!("def 'L0' {{\n def 'A' {{}}\n}}\n{}", String::from_iter((1..24).map(level)));
    let options = StageOptions::new().limit(100_000);
    let mut editor = StageEditor::new(&open_with(options, &[("/root.usda", &root)]));
    assert_stays(&mut editor, ["/L0/A", "/L0/B"], ErrorKind::Limit, "copies");
}
