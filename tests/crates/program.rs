//! Every command takes a crate file as it takes text.

#[allow(dead_code, reason = "the tests of the program use the rest")]
#[path = "../program/support.rs"]
mod runner;

use runner::Folder;
use serde_json::json;
use zip::CompressionMethod::Stored;

use crate::forge::{Forge, rep};
use crate::packages::{TEXTURE, package, spoiled};
use crate::samples::SAMPLES;

/// The same layer as `a.usda`, `a.usdc` and `a.usdz`.
fn folder() -> Folder {
    let sample = SAMPLES[6];
    Folder::new()
        .with("a.usda", sample.text)
        .with("a.usdc", sample.bytes)
        .with("a.usdz", package(&[("root.usdc", Stored, sample.bytes)]))
}

#[test]
fn json_and_cat_give_what_the_text_does() {
    let folder = folder();
    let expected = folder.run("json a.usda").json();
    for file in ["a.usdc", "a.usdz", "a.usdz[root.usdc]"] {
        assert_eq!(folder.run(&format!("json {file}")).json(), expected);
        assert_eq!(folder.run(&format!("check --strict {file}")).text(), "");
    }
    assert_eq!(folder.pipe("json -", SAMPLES[0].bytes).json(), expected);
    assert_eq!(folder.pipe("json -", folder.run("cat a.usdc").bytes()).json(), expected);
    let stage = |outcome: runner::Outcome| {
        serde_json::from_slice::<serde_json::Value>(&outcome.stdout).unwrap()
    };
    assert_eq!(
        stage(folder.pipe("json --stage -", SAMPLES[6].bytes)),
        stage(folder.run("json --stage a.usda"))
    );
}

#[test]
fn tree_and_stats_give_what_the_text_does() {
    let folder = folder().with("b.usda", folder().run("cat a.usdc").bytes());
    for flags in ["", "--properties", "--depth 1 --properties", "--depth 0"] {
        assert_eq!(
            folder.run(&format!("tree {flags} a.usdc")).text(),
            folder.run(&format!("tree {flags} b.usda")).text()
        );
    }
    let mut expected = folder.run("stats --json b.usda").json();
    (expected["file"], expected["bytes"]) = (json!("a.usdc"), json!(SAMPLES[6].bytes.len()));
    assert_eq!(folder.run("stats --json a.usdc").json(), expected);
}

#[test]
fn extract_gives_and_refuses_what_the_text_does() {
    let folder = folder();
    for what in [
        "/World/Arrays.packed --format npy",
        "/World/Arrays.smalls --format bin",
        "/World/Arrays.turns",
        "/World/Arrays.texts",
        "/World.cloud --time 2.5",
        "/World{size=big}Box.size",
    ] {
        let run = |file| folder.run(&format!("extract {file} {what}")).bytes();
        assert_eq!(run("a.usdc"), run("a.usda"), "{what}");
    }
    for (what, words) in [
        ("/World/Nothing/Deeper.a", "has no /World/Nothing\n"),
        ("/Base.other", "that prim has inherited"),
        ("/World.moving", "from -1 to 2.5"),
        ("/World.moving --time 1", "the nearest are at 0 and 2.5"),
        ("/World.target", "a relationship"),
        ("/World.blocked", "blocked with `None`"),
    ] {
        for file in ["a.usda", "a.usdc"] {
            folder.run(&format!("extract {file} {what}")).fails(&[words]);
        }
    }
}

#[test]
fn a_scene_exports_to_the_same_bytes() {
    let folder = folder();
    let exported = |file| {
        folder.run(&format!("export {file} --keep-going --no-shapes -o out.ply"));
        folder.read("out.ply")
    };
    let from_text = exported("a.usda");
    std::fs::remove_file(folder.path("out.ply")).unwrap();
    assert!(String::from_utf8_lossy(&from_text).contains("element face 1\n"));
    assert_eq!(exported("a.usdc"), from_text);
}

#[test]
fn places_name_the_file_and_the_spec() {
    let folder =
        folder().with("bad.usdc", Forge::with_default("point3f", |_| rep::FLOAT3 | 1 << 40));
    let message =
        folder.run("check bad.usdc").fails(&["bad.usdc</A.a>: error: the crate file is damaged"]);
    assert_eq!(message.matches("/A.a").count(), 1);
    let problems: serde_json::Value =
        serde_json::from_slice(&folder.run("check --json bad.usdc").stdout).unwrap();
    assert_eq!((&problems[0]["spec"], problems[0].get("line")), (&json!("/A.a"), None));
    assert_eq!(folder.run("cat bad.usdc").stdout, b"");

    let explained = folder.run("get a.usdc /World.inherited --explain");
    assert!(String::from_utf8_lossy(&explained.stdout).contains("a.usdc</Base.inherited>"));
    folder.run("deps a.usdc").fails(&["a.usdc</World>: error:", "chair.usda"]);
}

#[test]
fn events_need_text() {
    folder().run("events a.usdc").fails(&["only text has events", "usda cat"]);
}

#[test]
fn only_check_compares_checksums() {
    let whole = package(&[("root.usdc", Stored, SAMPLES[6].bytes), ("wood.png", Stored, TEXTURE)]);
    let folder = Folder::new().with("p.usdz", spoiled(whole, TEXTURE));
    assert!(folder.run("tree p.usdz").text().contains("def Mesh Arrays"));
    folder.run("check p.usdz").fails(&["wood.png", "checksum"]);
}

#[test]
fn a_limit_names_its_flag() {
    let mut forge = Forge::new();
    forge.token(vec![b'a'; 1 << 20]);
    let folder = Folder::new().with("a.usdc", forge.finish());
    assert_eq!(folder.run("check a.usdc").text(), "");
    folder.run("check --expansion-limit 1000 a.usdc").fails(&["raise `--expansion-limit`"]);
}
