//! Unwinding from a checkpoint, in the work on a scene.

#[path = "../sources/canceller.rs"]
mod canceller;

use std::io::Cursor;

use canceller::{across_a_checkpoint, cancel, cancel_and_inspect};
use usda_stream::asset::Loader;
use usda_stream::edit::{Flattener, LayerEditor, Packager, StageEditor};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{LayerFormat, ReadOptions};

use crate::flatten_support::{bytes, loader};
use crate::saving_support::{BALL, Folder, edited, with_new_radius};
use crate::stage_support::{p, prim_paths, strings};

const CLIPS: &str = "def 'Clipped' (clips = { dictionary default = {
    asset[] assetPaths = [@/clip0.usda@, @/clip1.usda@]
    double2[] active = [(0, 0), (1, 1)]
    string primPath = '/C'
} }) { double x; }";

/// Enough layers to be loaded ahead, which all want one more, and enough prims to be shared out.
fn scene(options: ReadOptions) -> Loader {
    let user = |it| format!("def 'P{it}' (references = @/part{}.usda@</Part>) {{}}\n", it % 10);
    let sublayers = String::from_iter((0..10).map(|it| format!("@/part{it}.usda@, ")));
    let users = String::from_iter((0..40).map(user));
    let root = format!("(subLayers = [{sublayers}])\n{users}{CLIPS}");
    let part = "def 'Part' (references = @/shared.usda@</S>) { int n = 1; }";
    let parts = Vec::from_iter((0..10).map(|it| format!("/part{it}.usda")));
    let mut files = vec![
        ("/root.usda", &*root),
        ("/shared.usda", "def 'S' {\n def 'Child' {}\n}"),
        ("/clip0.usda", "over 'C' { double x.timeSamples = { 0: 10 }; }"),
        ("/clip1.usda", "over 'C' { double x.timeSamples = { 1: 11 }; }"),
    ];
    files.extend(parts.iter().map(|name| (&**name, part)));
    loader(&files).read_options(options)
}

fn open(loader: &Loader) -> Stage {
    let stage = StageOptions::new().loader(loader.clone()).open("/root.usda").unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

fn stage(options: ReadOptions) -> Stage {
    open(&scene(options))
}

fn package(packager: Packager<'_>) -> Vec<u8> {
    let mut out = Cursor::new(Vec::new());
    packager.plan().unwrap().write(&mut out).unwrap();
    out.into_inner()
}

#[test]
fn a_loader_composes_the_same_stage_after_that_was_cancelled() {
    assert!(cancel(scene, |loader| prim_paths(&open(loader))) > 80);
}

#[test]
fn a_clip_whose_opening_was_cancelled_is_opened_again() {
    cancel(stage, |stage| {
        let x = stage.attribute(&p("/Clipped.x")).unwrap();
        assert_eq!([0.0, 1.0].map(|time| x.get(time).unwrap()), [Some(10.0), Some(11.0)]);
        assert!(stage.clip_warnings().is_empty());
    });
}

#[test]
fn flattening_can_be_cancelled_at_each_prim() {
    for format in [LayerFormat::Text, LayerFormat::Crate] {
        assert!(cancel(stage, |stage| bytes(&Flattener::new(stage), format).unwrap()) > 80);
    }
}

#[test]
fn the_walk_for_dependencies_can_be_cancelled_among_layers_that_are_open() {
    let list = |loader: &Loader| {
        loader.dependencies(&loader.open("/root.usda").unwrap()).layers().to_vec()
    };
    let warm = |options| Some(scene(options)).inspect(|loader| _ = list(loader)).unwrap();
    cancel(scene, |loader| list(loader));
    assert!(cancel(warm, |loader| list(loader)) > 14);
}

#[test]
fn planning_and_writing_a_package_can_be_cancelled() {
    cancel(scene, |loader| package(Packager::new(loader, loader.open("/root.usda").unwrap())));
    cancel(stage, |stage| package(Packager::flattened(stage)));
}

#[test]
fn a_package_whose_adoption_was_cancelled_leaves_its_name_free() {
    let loader = loader(&[("/a.usda", "def 'A' {}")]);
    let bytes = package(Packager::new(&loader, loader.open("/a.usda").unwrap()));
    cancel(
        |options| Loader::new().read_options(options),
        |loader| loader.adopt_bytes("a.usdz", bytes.clone()).unwrap().specs().count(),
    );
}

#[test]
fn a_cancelled_save_leaves_the_old_file_and_can_be_repeated() {
    let text = across_a_checkpoint(&BALL["#usda 1.0\n".len()..]);
    let prepare = |options| {
        let folder = Folder::new().with("a.usda", &text);
        (edited(&Loader::new().read_options(options), folder.path("a.usda")), folder)
    };
    let save = |(editor, folder): &mut (LayerEditor, Folder)| {
        editor.save().unwrap();
        assert!(
            !editor.is_modified() && folder.read("a.usda") == with_new_radius(&text).as_bytes()
        );
    };
    cancel_and_inspect(prepare, save, |(editor, folder)| {
        assert!(editor.is_modified() && folder.read("a.usda") == text.as_bytes());
        assert_eq!(folder.names(), ["a.usda"]);
    });
}

#[test]
fn a_cancelled_save_of_a_stage_replaces_none_of_its_files() {
    let root = "#usda 1.0\n(subLayers = [@./ball.usda@])\n";
    let ball = across_a_checkpoint(&BALL["#usda 1.0\n".len()..]);
    let prepare = |options| {
        let folder = Folder::new().with("root.usda", root).with("ball.usda", &ball);
        let options = StageOptions::new().loader(Loader::new().read_options(options));
        let mut editor = StageEditor::new(&options.open(folder.path("root.usda")).unwrap());
        editor.define_prim(&p("/New"), None).unwrap();
        let target = editor.layer_target("./ball.usda").unwrap();
        editor.with_edit_target(target, |it| it.set_value(&p("/Ball.radius"), 2.0)).unwrap();
        (editor, folder)
    };
    let save = |(editor, folder): &mut (StageEditor, Folder)| {
        editor.save().unwrap();
        folder.names().iter().map(|name| folder.read(name)).collect::<Vec<_>>()
    };
    cancel_and_inspect(prepare, save, |(editor, folder)| {
        assert!(editor.layers().all(LayerEditor::is_modified));
        assert_eq!(folder.names(), ["ball.usda", "root.usda"]);
        assert!(folder.read("root.usda") == root.as_bytes());
        assert!(folder.read("ball.usda") == ball.as_bytes());
    });
}

/// The lists of a snapshot.
fn changes(editor: &mut StageEditor) -> [Vec<String>; 2] {
    let snapshot = editor.snapshot().unwrap();
    [snapshot.structure_changes(), snapshot.value_changes()].map(strings)
}

#[test]
fn the_snapshot_after_a_cancelled_one_lists_all_changes() {
    let prepare = |options| {
        let mut editor = StageEditor::new(&stage(options));
        editor.set_active(&p("/P1"), false).unwrap();
        editor.set_value(&p("/P2.n"), 2).unwrap();
        editor
    };
    cancel(prepare, changes);
}

#[test]
fn a_snapshot_that_is_cancelled_after_composing_loses_no_change() {
    // The last checkpoints are passed while the changes are followed into clips.
    let root = format!("def 'Old' {{}}\n{CLIPS}");
    let prepare = |options| {
        let loader = loader(&[("/root.usda", &root)]).read_options(options);
        let mut editor = StageEditor::new(&open(&loader));
        editor.remove_prim(&p("/Old")).unwrap();
        editor
    };
    cancel(prepare, |editor| assert_eq!(changes(editor)[0], ["/Old"]));
}
