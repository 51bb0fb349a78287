//! Random sequences of edits, whose snapshots are held against stages that are opened anew.

use std::collections::BTreeMap;

use fastrand::Rng;
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::edit::{ListEnd, Snapshot, StageEditor};
use usda_stream::stage::{Predicate, Stage, StageOptions};
use usda_stream::{LayerOffset, Path, Reference, Result, Value};

use crate::flatten_support::open_with;
use crate::stage_support::{describe, p, prim_paths};

const ROOT: &str = r#"(
    subLayers = [@./sub.usda@ (offset = 3), @./clip.usda@]
)
class "K" {
    int x = 5
    def "D" {}
}
def Xform "A" (kind = "group"; inherits = </K>) {
    int x = 1
    rel r = </B/C>
    def Sphere "B" {
        double y.timeSamples = {0: 0, 10: 10}
    }
}
def "B" (references = @./asset.usda@ (scale = 2)) {
    over "C" {
        int x = 7
    }
}
def "C" (references = @./asset.usda@; instanceable = true) {}
def "D" (references = </A>) {}
def "Twin" (references = @./asset.usda@; instanceable = true) {}
def "Heavy" (payload = @./asset.usda@) {}
def "Played" (
    clips = {
        dictionary default = {
            asset[] assetPaths = [@./clip.usda@]
            double2[] active = [(0, 0)]
            string primPath = "/A"
        }
    }
) {
    double y
    def "B" {
        double y
    }
}"#;

const ASSET: &str = r#"(
    defaultPrim = "A"
)
def "A" (inherits = </K>; variantSets = "v"; variants = { string v = "a" }) {
    rel r = </A/C>
    def Cube "C" {
        int x = 2
        rel r = </A/B>
    }
    def "B" (specializes = </A/C>) {}
    variantSet "v" = {
        "a" {
            def "A" {}
        }
        "b" {
            int x = 3
        }
    }
}"#;

const FILES: [(&str, &str); 4] = [
    ("/root.usda", ROOT),
    ("/sub.usda", "over 'A' {\n def 'C' {\n int x = 4\n}\n}"),
    ("/clip.usda", "over 'A' {\n double y.timeSamples = {1: 1, 2: 2}\n}"),
    ("/asset.usda", ASSET),
];

/// Random classes and references can make a hierarchy with no end, which this stops soon.
fn options() -> StageOptions {
    StageOptions::new().limit(100_000)
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn prim(rng: &mut Rng) -> Path {
    let top = p(pick(rng, &["/A", "/A", "/B", "/B", "/C", "/D", "/K", "/Played"]));
    (0..pick(rng, &[0, 0, 1, 1, 1, 2]))
        .fold(top, |it, _| it.child(pick(rng, &["A", "B", "C", "D"])).unwrap())
}

fn change_target(editor: &mut StageEditor, rng: &mut Rng) -> Result<()> {
    let target = match rng.u8(..7) {
        0 => editor.session_target(),
        1 => editor.layer_target("./sub.usda"),
        2 => editor.layer_target("./clip.usda"),
        3 => editor.variant_target(&prim(rng), "v", pick(rng, &["a", "b"])),
        4 => editor.arc_target(&p("/B"), &Reference::new("./asset.usda")),
        _ => editor.root_target(),
    };
    editor.set_edit_target(target?)
}

fn change_values(editor: &mut StageEditor, rng: &mut Rng) -> Result<()> {
    let (owner, number) = (prim(rng), rng.i32(..));
    let property = |name| owner.property(name).unwrap();
    match rng.u8(..12) {
        0 | 1 => {
            editor.create_property(&owner, ("int", "x")).and_then(|x| editor.set_value(&x, number))
        }
        2 | 3 => {
            let y = editor.create_property(&owner, ("double", "y"))?;
            editor.set_time_sample(&y, rng.u8(..12).into(), f64::from(number))
        }
        4 => editor.set_value(&property("radius"), f64::from(number)),
        5 => editor.add_target(&property("r"), &prim(rng), ListEnd::default()),
        6 => editor.block_values(&property("x")),
        7 => editor.remove_property(&property(pick(rng, &["x", "y", "r"]))),
        8 => editor.set_metadata_entry(&owner, "customData", "n", number),
        9 => editor.apply_api(&owner, "ShapingAPI"),
        10 => editor.rename(&property(pick(rng, &["x", "z"])), pick(rng, &["x", "z"])).map(drop),
        _ => editor.set_metadata(&Path::root(), "startTimeCode", f64::from(number)),
    }
}

fn change_structure(editor: &mut StageEditor, rng: &mut Rng) -> Result<()> {
    let (path, other, end) = (prim(rng), prim(rng), ListEnd::default());
    let variant = pick(rng, &["a", "b"]);
    match rng.u8(..20) {
        0 | 1 => editor.define_prim(&path, pick(rng, &[None, Some("Sphere")])),
        2 => editor.override_prim(&path),
        3 => editor.remove_prim(&path),
        4 => editor.add_reference(&path, &Reference::new("./asset.usda"), end),
        5 => editor.add_reference(&path, &Reference::new("").with_path(other), end),
        6 => editor.add_inherit(&path, &p("/K"), end),
        7 => editor.clear_references(&path),
        8 => editor.add_variant(&path, "v", variant),
        9 => editor.select_variant(&path, "v", variant),
        10 => editor.set_active(&path, rng.u8(..3) > 0),
        11 => editor.set_instanceable(&path, rng.bool()),
        12 => editor.set_kind(&path, pick(rng, &["group", "component"])),
        13 if rng.bool() => editor.load(&p("/Heavy")),
        13 => editor.unload(&p("/Heavy")),
        14..=16 => editor.move_to(&path, &other),
        17 => editor.edit_layer(|layer| layer.move_to(&path, &other)),
        18 => {
            let root = editor.root_target()?;
            let offset = LayerOffset::new(rng.u8(..2).into(), 1.0);
            editor.with_edit_target(root, |editor| {
                editor.edit_layer(|layer| match rng.bool() {
                    true => layer.insert_sublayer(rng.usize(..2), "./sub.usda", offset),
                    false => layer.remove_sublayer("./sub.usda"),
                })
            })
        }
        _ => {
            let names = Value::Tokens(vec!["C".into(), "B".into()]);
            editor.edit_layer(|layer| layer.set_field(&path, "primOrder", names))
        }
    }
}

/// One call, which is often refused.
fn change(editor: &mut StageEditor, rng: &mut Rng) -> Result<()> {
    match rng.u8(..20) {
        0..=1 => change_target(editor, rng)?,
        2..=9 => change_values(editor, rng)?,
        10..=15 => change_structure(editor, rng)?,
        16 => editor.group(|editor| (0..2).try_for_each(|_| change(editor, rng)))?,
        17 if rng.u8(..8) == 0 => editor.clear_history(),
        17 => _ = editor.redo(),
        _ => _ = editor.undo(),
    }
    Ok(())
}

/// A stage of the text that the editor would save, through another loader.
fn reopened(editor: &StageEditor, is_heavy_loaded: bool) -> Result<Stage> {
    let text = |name: &str| {
        editor.layers().find(|it| it.layer().name() == name).map(|it| it.to_text().unwrap())
    };
    let files = FILES.iter().fold(MemoryResolver::new(), |files, (name, original)| {
        files.with(name, text(name).unwrap_or(format!("#usda 1.4\n{original}\n")))
    });
    let loader = Loader::new().resolver(files);
    let mut options = options().loader(loader.clone());
    if let Some(session) = text("<session>") {
        options = options.session_layer(loader.adopt_bytes("<session>", session).unwrap());
    }
    if !is_heavy_loaded {
        options = options.unload(p("/Heavy"));
    }
    options.open("/root.usda")
}

#[track_caller]
fn assert_same(found: &BTreeMap<Path, String>, wanted: &BTreeMap<Path, String>, seed: u64) {
    for path in found.keys().chain(wanted.keys()) {
        assert_eq!(found.get(path), wanted.get(path), "{path}, with the seed {seed}");
    }
}

/// The names of the children of the prim at `path` that `other` has too.
fn shared_children(stage: &Stage, other: &Stage, path: &Path) -> Vec<String> {
    let children = stage.prim(path).into_iter().flat_map(|it| it.children_with(Predicate::ALL));
    children.filter(|it| other.prim(&it.path()).is_some()).map(|it| it.name().to_string()).collect()
}

/// Returns how many paths were rightly left out.
fn assert_reported(
    snapshot: &Snapshot,
    new: &BTreeMap<Path, String>,
    old: &Stage,
    before: &BTreeMap<Path, String>,
    seed: u64,
) -> usize {
    let stage = snapshot.stage();
    let unreported =
        Vec::from_iter(before.keys().chain(new.keys()).filter(|it| !snapshot.affects(it)));
    for &path in &unreported {
        assert_eq!(before.get(path), new.get(path), "{path}, with the seed {seed}: {snapshot:?}");
        assert_eq!(shared_children(old, stage, path), shared_children(stage, old, path), "{seed}");
    }
    for path in snapshot.value_changes() {
        assert_eq!(
            before.contains_key(path),
            new.contains_key(path),
            "{path}, with the seed {seed}"
        );
    }
    unreported.len()
}

#[test]
fn a_snapshot_is_the_stage_of_its_layers_and_reports_all_that_differs() {
    let count = std::env::var("USDA_SEQUENCES").map_or(30, |it| it.parse().unwrap());
    let (mut shared, mut unreported, mut all) = (0, 0, 0);
    for seed in 0..count {
        let mut last = open_with(options(), &FILES);
        let (mut rng, mut editor) = (Rng::with_seed(seed), StageEditor::new(&last));
        let (mut before, mut kept, mut composition) = (describe(&last), Vec::new(), None);
        for _ in 0..12 {
            (0..rng.u8(1..6)).for_each(|_| _ = change(&mut editor, &mut rng));
            let Ok(snapshot) = editor.snapshot() else {
                assert!(reopened(&editor, true).is_err(), "{seed}");
                break;
            };
            let is_heavy_loaded = snapshot.stage().prim(&p("/Heavy")).unwrap().is_loaded();
            let (found, fresh) =
                (describe(snapshot.stage()), reopened(&editor, is_heavy_loaded).unwrap());
            assert_same(&found, &describe(&fresh), seed);
            assert_eq!(prim_paths(snapshot.stage()), prim_paths(&fresh), "{seed}");
            assert_eq!(snapshot.stage().problems().len(), fresh.problems().len(), "{seed}");
            unreported += assert_reported(&snapshot, &found, &last, &before, seed);
            all += 2 * found.len();
            let address = Some(std::ptr::from_ref(snapshot.stage().root().name()));
            shared += usize::from(std::mem::replace(&mut composition, address) == address);
            (last, before) = (fresh, found.clone());
            // Without a snapshot that shares it, a layer changes in place.
            if rng.u8(..4) == 0 {
                kept.push((snapshot, found));
            }
        }
        kept.iter()
            .for_each(|(snapshot, then)| assert_same(&describe(snapshot.stage()), then, seed));
    }
    assert!(shared as u64 > 2 * count, "only {shared} snapshots shared a composition");
    assert!(unreported > all / 4 * 3, "only {unreported} of {all} paths were left out");
}
