//! `usda convert --flatten`.

use std::fs;

use zip::CompressionMethod;

use crate::support::{Folder, package, prim};

const ROOT: &str = "#usda 1.0\ndef \"A\" (references = @./part.usda@</A>) {}\ndef \"B\" {}\n";

fn scene(part: &str) -> Folder {
    Folder::new().with("a.usda", ROOT).with("part.usda", prim(part))
}

#[test]
fn both_formats_give_the_stage_back_without_its_files() {
    let folder = scene("float[] x.timeSamples = {0: [1], 2: [3]}");
    let stage = folder.run("json --stage --time 1 a.usda").json();
    for out in ["flat.usda", "flat.usd"] {
        folder.run(&format!("convert --flatten a.usda -o {out}")).text();
    }
    assert!(folder.read("flat.usd").starts_with(b"PXR-USDC"));
    fs::remove_file(folder.path("part.usda")).unwrap();
    for out in ["flat.usda", "flat.usd"] {
        assert_eq!(folder.run(&format!("json --stage --time 1 {out}")).json(), stage);
    }
}

#[test]
fn the_options_of_stages_apply_and_the_input_can_be_replaced() {
    let folder = scene("int x = 1");
    folder.run("convert --flatten --mask /A a.usda -o a.usda").text();
    assert_eq!(folder.read("a.usda"), b"#usda 1.0\n\ndef \"A\"\n{\n    int x = 1\n}\n");
}

#[test]
fn asset_paths_start_from_the_output_or_are_absolute() {
    let members = [("root.usda", &*prim("asset x = @oak.png@")), ("oak.png", "")];
    let folder = Folder::new().with("a.usdz", package(CompressionMethod::Stored, &members));
    fs::create_dir(folder.path("out")).unwrap();
    folder.run("convert --flatten a.usdz -o out/flat.usda").text();
    assert!(
        String::from_utf8(folder.read("out/flat.usda")).unwrap().contains("@../a.usdz[oak.png]@")
    );
    folder.run("deps out/flat.usda").text();
    let piped = folder.run("convert --flatten a.usdz -o - --format usda").text();
    assert!(std::path::Path::new(piped.split('@').nth(1).unwrap()).is_absolute(), "{piped}");
}

#[test]
fn a_problem_of_composition_stops_it_unless_it_is_to_keep_going() {
    let folder = Folder::new().with("a.usda", ROOT);
    folder.run("convert --flatten a.usda -o flat.usda").fails(&["part.usda", "--keep-going"]);
    assert_eq!(folder.names(), ["a.usda"]);
    folder.run("convert --flatten --keep-going a.usda -o flat.usda").fails(&["part.usda"]);
    assert_eq!(folder.names(), ["a.usda", "flat.usda"]);
}

#[test]
fn a_late_error_leaves_nothing_in_a_file_or_a_pipe() {
    let folder = scene(&format!("int[] a = [{}1]\nint[] b = [x]", "1, ".repeat(200_000)));
    folder.run("convert --flatten a.usda -o flat.usdc").fails(&["part.usda:4"]);
    assert_eq!(folder.names(), ["a.usda", "part.usda"]);
    let piped = folder.run("convert --flatten a.usda -o - --format usda");
    assert_eq!((piped.status, piped.stdout.len()), (Some(1), 0));
}

#[test]
fn a_missing_clip_is_a_warning() {
    let root = r#"#usda 1.0
    def "A" (clips = {dictionary default = {
        asset[] assetPaths = [@./gone.usda@]; double2[] active = [(0, 0)]; string primPath = "/A"
    }}) { int x; }"#;
    let folder = Folder::new().with("a.usda", root);
    folder.run("convert --flatten a.usda -o flat.usda").exits(0, &["warning", "gone.usda"]);
}
