//! Assets are found alike by every command, wherever the scene comes from.

use zip::CompressionMethod::Stored;

use crate::support::{Folder, Outcome, package, prim};

const ROOT: &str = "#usda 1.0\n(subLayers = [@part.usda@])\n";

fn mapping(pairs: &[u8]) -> Vec<u8> {
    [b"#usda 1.0\n(customLayerData = {string[] mappingPairs = [", pairs, b"]})\n"].concat()
}

#[test]
fn a_package_on_standard_input_has_its_own_members() {
    let package = package(Stored, &[("root.usda", ROOT), ("part.usda", &prim("int i = 7"))]);
    let folder = Folder::new().with("part.usda", prim("int i = 8"));
    assert_eq!(folder.pipe("get - /A.i", &package).text(), "7\n");
    assert_eq!(folder.pipe("deps --json -", &package).json()["layers"][1], "<stdin>[part.usda]");
}

#[test]
fn the_encoding_applies_to_mapping_files() {
    let folder = Folder::new()
        .with("a.usda", ROOT)
        .with("café.usda", prim("int i = 7"))
        .with("map.usda", mapping(b"\"part.usda\", \"caf\xe9.usda\""));
    folder.run("get a.usda /A.i --mapping map.usda").fails(&["map.usda:2", "--encoding"]);
    assert_eq!(folder.run("get a.usda /A.i --mapping map.usda --encoding latin1").text(), "7\n");
    let mut command = folder.command("get a.usda /A.i --encoding latin1");
    let output = command.env("ADSK_AR_MAPPING_FILE", "map.usda").output().unwrap();
    assert_eq!(Outcome::from(output).text(), "7\n");
}

#[test]
fn a_broken_plugin_or_a_doubled_pair_costs_a_warning() {
    let folder = Folder::new()
        .with("a.usda", prim("int i = 7"))
        .with("plugInfo.json", "{,}")
        .with("map.usda", mapping(br#""a", "b", "a", "c""#));
    let mut command = folder.command("get a.usda /A.i --mapping map.usda");
    let outcome = Outcome::from(command.env("PXR_PLUGINPATH_NAME", ".").output().unwrap());
    assert_eq!(outcome.stdout, b"7\n");
    outcome.exits(0, &["warning: ./plugInfo.json", "warning: the source \"a\" is given twice"]);
    folder.run("get a.usda /A.i --schemas .").fails(&["plugInfo.json"]);
}

#[cfg(target_os = "linux")]
#[test]
fn folders_whose_names_are_not_utf8_work() {
    use std::ffi::OsStr;
    use std::fs;
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::new();
    let [show, library] =
        [b"sh\xf6w", b"lib\xe9"].map(|it| folder.path("").join(OsStr::from_bytes(it)));
    for (place, name, text) in
        [(&show, "a.usda", ROOT.into()), (&library, "part.usda", prim("int i = 7"))]
    {
        fs::create_dir(place).unwrap();
        fs::write(place.join(name), text).unwrap();
    }
    let (root, pins) = (show.join("a.usda"), show.join("pins.usda"));
    let run = |command: &mut std::process::Command| Outcome::from(command.output().unwrap()).text();

    let mut deps = folder.command("deps");
    let tree = run(deps.arg(&root).arg("--search-path").arg(&library).arg("--pin").arg(&pins));
    assert!(tree.contains("/lib\\xE9/part.usda"), "{tree}");
    assert_eq!(run(folder.command("get").arg(&root).args(["/A.i", "--mapping"]).arg(&pins)), "7\n");

    let inside = |arguments| {
        let mut command = folder.command(arguments);
        command.current_dir(&show).env("PXR_AR_DEFAULT_SEARCH_PATH", &library);
        command
    };
    assert_eq!(run(&mut inside("get a.usda /A.i")), "7\n");
    assert_eq!(run(inside("tree --stage a.usda --mute").arg(library.join("part.usda"))), "");
}

#[test]
fn deps_names_every_path_that_it_could_not_follow() {
    let paths: String =
        (0..30).map(|i| format!("asset a{i} = @`\"${{UNSET}}/{i}.png`@\n")).collect();
    let printed = Folder::new().with("a.usda", prim(&paths)).run("deps a.usda").exits(0, &[]);
    assert_eq!(printed.matches("warning:").count(), 30, "{printed}");
}
