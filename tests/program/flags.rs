//! Every flag, in every mode of its command, changes the result, is refused or gets a warning.

use std::fs;

use zip::CompressionMethod::Deflated;

use crate::support::{Folder, Outcome, gzip, package};

/// Each command in each of its modes. `FILE` stands for the input.
const MODES: [&str; 17] = [
    "check FILE",
    "check --json FILE",
    "stats FILE",
    "tree FILE",
    "tree --stage FILE",
    "events FILE",
    "json FILE",
    "json --stage FILE",
    "extract FILE /A.x",
    "cat FILE",
    "deps FILE",
    "deps --json FILE",
    "get FILE /A.x",
    "get --explain FILE /A.x",
    "export FILE --format ply -o -",
    "export FILE --format obj -o -",
    "export FILE --format glb -o -",
];

/// A scene in which something depends on each flag.
const SCENE: &str = r#"#usda 1.0
def Mesh "A" (payload = @./part.usda@</P>; variantSets = "v"; customData = {dictionary d = {}}) {
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    point3f[] points.timeSamples = {0: [(0, 0, 0), (1, 0, 0), (0, 1, 0)], 2: [(0, 0, 0), (3, 0, 0), (0, 3, 0)]}
    double3 xformOp:translate = (0.123456789012, 0, 0)
    uniform token[] xformOpOrder = ["xformOp:translate"]
    double x = 1
    double x.timeSamples = {0: 2, 2: 4}
    mine m = [[1]]
    variantSet "v" = {
        "on" {
            def Points "Chosen" { point3f[] points = [(1, 1, 1)]; }
        }
    }
    def Points "Guide" { point3f[] points = [(2, 2, 2)]; uniform token purpose = "guide"; }
}
def "B" (references = @./part.usda@</P>; instanceable = true) {}
"#;

const PART: &str = r#"#usda 1.0
def "P" {
    def Points "Loaded" { point3f[] points = [(3, 3, 3)]; }
}
"#;

/// The same for the flags that decide how a scene looks.
const SHOWN: &str = r#"#usda 1.0
def Sphere "Ball" { rel material:binding = </M>; }
def "Asset" (references = @./metres.usda@</P>) {}
def Points "Moving" {
    point3f[] points.timeSamples = {-1: [(0, 0, 0)]}
    vector3f[] velocities.timeSamples = {-1: [(1, 0, 0)]}
}
def Material "M" {
    token outputs:surface.connect = </M/S.outputs:surface>
    def Shader "S" { token info:id = "UsdPreviewSurface"; color3f inputs:diffuseColor.connect = </M/T.outputs:rgb>; }
    def Shader "T" { token info:id = "UsdUVTexture"; asset inputs:file = @./image.png@; }
}
"#;

/// For each flag: its arguments, the file on which it should tell, and what it needs beside it.
/// The files and the prims that do not exist show that the flag is acted on.
const CASES: [(&str, &str, &str, &str); 48] = [
    ("--strict", "", "marked.usda", ""),
    ("--json", "", "a.usda", ""),
    ("--max-errors", "1", "bad.usda", ""),
    ("--encoding", "latin1", "latin.usda", ""),
    ("--expansion-limit", "1", "deflated.usdz", ""),
    ("--max-prim-depth", "1", "a.usda", ""),
    ("--max-variant-depth", "0", "a.usda", ""),
    ("--max-dictionary-depth", "1", "a.usda", ""),
    ("--max-list-depth", "1", "a.usda", ""),
    ("--max-statement-bytes", "20", "a.usda.gz", ""),
    ("--depth", "1", "a.usda", ""),
    ("--properties", "", "a.usda", ""),
    ("--stage", "", "a.usda", ""),
    ("--paths", "", "a.usda", ""),
    ("--no-values", "", "a.usda", ""),
    ("--output", "out.csv", "a.usda", ""),
    ("--format", "npy", "a.usda", ""),
    ("--time", "2", "a.usda", ""),
    ("--fallbacks", "", "a.usda", ""),
    ("--explain", "", "a.usda", ""),
    ("--pin", "pins.usda", "a.usda", ""),
    ("--prim", "/B", "a.usda", ""),
    ("--purpose", "guide", "a.usda", ""),
    ("--double", "", "a.usda", ""),
    ("--normals", "", "a.usda", ""),
    ("--no-shapes", "", "shown.usda", ""),
    ("--segments", "8", "shown.usda", ""),
    ("--rest-pose", "", "shown.usda", ""),
    ("--match-units", "", "shown.usda", ""),
    ("--no-materials", "", "shown.usda", ""),
    ("--max-texture-pixels", "1", "shown.usda", ""),
    ("--keep-going", "", "faulty.usda", ""),
    ("--max-instances", "1", "a.usda", ""),
    ("--variant", "/A:v=absent", "a.usda", ""),
    ("--variant-fallback", "v=on", "chosen.usda", ""),
    ("--no-payloads", "", "broken.usda", ""),
    ("--load", "/A", "broken.usda", "--no-payloads"),
    ("--unload", "/A", "broken.usda", ""),
    ("--mute", "absent.usda", "broken.usda", ""),
    ("--session", "absent.usda", "a.usda", ""),
    ("--mask", "/B", "a.usda", ""),
    ("--schemas", "absent", "a.usda", ""),
    ("--held", "", "a.usda", "--time 1"),
    ("--limit", "1", "a.usda", ""),
    ("--proxy-limit", "0", "a.usda", ""),
    ("--search-path", "library", "searching.usda", ""),
    ("--mapping", "absent.usda", "a.usda", ""),
    ("--map-absolute", "", "broken.usda", "--mapping map.usda"),
];

/// These change how the work is done, and must not change its result. Other tests see their effect.
const INVISIBLE: [&str; 3] = ["--threads", "--no-mmap", "--help"];

fn folder() -> Folder {
    let pairs = r#"string[] mappingPairs = ["./absent.usda", "./part.usda"]"#;
    let folder = Folder::new();
    fs::create_dir(folder.path("library")).unwrap();
    image::RgbImage::new(2, 2).save(folder.path("image.png")).unwrap();
    folder
        .with("a.usda", SCENE)
        .with("a.usda.gz", gzip(SCENE))
        .with("shown.usda", SHOWN)
        .with("metres.usda", PART.replacen('\n', "\n(metersPerUnit = 1)\n", 1))
        .with("part.usda", PART)
        .with("library/shared.usda", PART)
        .with("deflated.usdz", package(Deflated, &[("a.usda", SCENE), ("part.usda", PART)]))
        .with("marked.usda", format!("\u{feff}{SCENE}"))
        .with("latin.usda", [SCENE.as_bytes(), b"# \xe9\n"].concat())
        .with("bad.usda", SCENE.replace("[3]", "[x]").replace("x = 1", "x = y"))
        .with("faulty.usda", SCENE.replace("[0, 1, 2]", "[0, 1, 9]"))
        .with("broken.usda", SCENE.replacen("./part", "./absent", 1))
        .with("searching.usda", SCENE.replacen("./part", "shared", 1))
        .with("chosen.usda", SCENE.replace("\"on\" {", "\"on\" (references = @./absent.usda@) {"))
        .with("map.usda", format!("#usda 1.0\n(customLayerData = {{{pairs}}})\n"))
}

/// The long flags that the help of `command` lists.
fn flags_of(folder: &Folder, command: &str) -> Vec<String> {
    let help = folder.run(&format!("{command} --help")).text();
    let entries =
        help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    let flags =
        entries.filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--")));
    flags.map(str::to_owned).collect()
}

#[test]
fn every_flag_tells_in_every_mode_or_is_refused() {
    let (folder, mut ignored) = (folder(), Vec::new());
    let observe = |arguments: &str| {
        let Outcome { status, stdout, stderr } = folder.run(arguments);
        (status, stdout, stderr, fs::remove_file(folder.path("pins.usda")).is_ok())
    };
    for mode in MODES {
        let flags = flags_of(&folder, mode.split(' ').next().unwrap());
        let is_free = |flag: &&String| !mode.contains(*flag) && !INVISIBLE.contains(&flag.as_str());
        for flag in flags.iter().filter(is_free) {
            let (_, value, file, context) = CASES.iter().find(|case| case.0 == flag).expect(flag);
            let plain = mode.replace("FILE", file);
            // Where the context is refused, the flag has to tell without it.
            let plain = [format!("{plain} {context}"), plain]
                .into_iter()
                .find(|it| observe(it).0 != Some(2))
                .unwrap();
            if observe(&plain) == observe(&format!("{plain} {flag} {value}")) {
                ignored.push(format!("{mode} {flag}"));
            }
        }
    }
    assert_eq!(ignored, [""; 0]);
}

#[test]
fn muting_the_root_layer_is_a_warning() {
    folder().run("tree --stage a.usda --mute a.usda").exits(0, &["warning: --mute cannot"]);
}

#[test]
fn a_flag_that_a_release_accepted_where_it_changes_nothing_is_only_a_warning() {
    let folder = folder();
    for (plain, flag) in [
        ("tree a.usda", "--search-path library"),
        ("tree a.usda", "--map-absolute"),
        ("json a.usda", "--mapping map.usda"),
        ("export a.usda --format glb -o -", "--double"),
    ] {
        let outcome = folder.run(&format!("{plain} {flag}"));
        assert!(outcome.stdout == folder.run(plain).stdout, "{plain} {flag}");
        outcome.exits(0, &["warning: --", "changes nothing"]);
    }
}
