//! `usda json --stage` and `usda get`.

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value as Json, json};
use tempfile::TempDir;

const ROOT: &str = r#"#usda 1.0
def Sphere "Ball" (references = @./base.usda@</Base> (offset = 10); kind = "component") {
    double radius = 3
    rel owner = </Prop>
}
def Prop "Prop" (active = false; apiSchemas = ["DustAPI"]) {}
"#;

const BASE: &str = r#"#usda 1.0
def "Base" {
    double radius = 2
    float[] sizes.timeSamples = {0: [1, 2], 10: [3, 4]}
    float[] sizes.connect = </Base.other>
}
def "Curve" {
    double x.spline = {0: 1}
}
"#;

fn run_with(line: &str, prepare: impl FnOnce(&mut Command) -> &mut Command) -> Output {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("root.usda"), ROOT).unwrap();
    fs::write(folder.path().join("base.usda"), BASE).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_usda"));
    command.current_dir(folder.path()).env_remove("PXR_PLUGINPATH_NAME").args(line.split(' '));
    prepare(&mut command).output().unwrap()
}

fn run(line: &str) -> Output {
    run_with(line, |command| command)
}

fn parse(output: &Output, code: i32) -> Json {
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn json_has_every_prim_and_its_authored_properties() {
    let expected = json!({
        "/": {"primChildren": ["Ball", "Prop"]},
        "/Ball": {"specifier": "def", "typeName": "Sphere", "kind": "component"},
        "/Ball.owner": {"targetPaths": ["/Prop"]},
        "/Ball.radius": {"typeName": "double", "value": 3.0},
        "/Ball.sizes": {
            "typeName": "float[]", "value": [2.0, 3.0], "sampleTimes": [10.0, 20.0],
            "connectionPaths": ["/Ball.other"],
        },
        "/Prop": {"specifier": "def", "typeName": "Prop", "inactive": true, "apiSchemas": ["DustAPI"]},
    });
    assert_eq!(parse(&run("json --stage --time 15 root.usda"), 0), expected);
}

#[test]
fn fallbacks_come_from_the_standard_schemas_and_from_plugins() {
    const LINE: &str = "json --stage --fallbacks root.usda";
    let plain = parse(&run(LINE), 0);
    assert_eq!(
        (&plain["/Ball.purpose"]["value"], plain.get("/Prop.age")),
        (&json!("default"), None)
    );

    let studio = crate::plugins::studio();
    let by_flag = run_with(LINE, |command| command.arg("--schemas").arg(studio.path()));
    let paths = std::env::join_paths(["absent".as_ref(), studio.path()]).unwrap();
    let by_environment = run_with(LINE, |command| command.env("PXR_PLUGINPATH_NAME", paths));
    for output in [by_flag, by_environment] {
        assert_eq!(parse(&output, 0)["/Prop.age"]["value"], 5);
    }
}

#[test]
fn get_prints_a_value_or_the_targets() {
    for (arguments, expected) in [
        ("/Ball.radius", json!(3.0)),
        ("/Ball.purpose", json!("default")),
        ("/Ball.sizes", json!(null)),
        ("/Ball.sizes --time 15", json!([2.0, 3.0])),
        ("/Ball.sizes --time 15 --held", json!([1.0, 2.0])),
        ("/Ball.owner", json!(["/Prop"])),
    ] {
        assert_eq!(parse(&run(&format!("get root.usda {arguments}")), 0), expected);
    }
}

#[test]
fn explain_lists_the_opinions_and_marks_the_winner() {
    let explained = parse(&run("get root.usda /Ball.radius --explain"), 0);
    let [local, referenced, schema] = &explained["opinions"].as_array().unwrap()[..] else {
        panic!("{explained}");
    };
    let ends = |text: &Json, end| assert!(text.as_str().unwrap().contains(end), "{text}");
    assert!(explained["value"] == 3.0 && local["winner"] == true && local["arc"] == "local");
    ends(&local["at"], "root.usda:3:");
    assert!(referenced.get("winner").is_none() && referenced["arc"] == "reference");
    assert!(referenced["path"] == "/Base.radius" && referenced["default"] == 2.0);
    ends(&referenced["at"], "base.usda:3:");
    ends(&referenced["arcAt"], "root.usda:2:");
    assert_eq!(*schema, json!({"arc": "schema", "fallback": 1.0}));

    let fallback = parse(&run("get root.usda /Ball.purpose --explain"), 0);
    assert_eq!(fallback["opinions"][0]["winner"], true);
}

#[test]
fn mistakes_print_nothing_and_say_what_is_wrong() {
    for (line, code, words) in [
        ("get root.usda /Ball.size", 1, "has no property `size`"),
        ("get root.usda /Bell.size", 1, "has no prim /Bell"),
        ("get root.usda /Ball", 2, "the path of a property"),
        ("get root.usda /Ball.radius --schemas absent", 1, "absent"),
        ("json --fallbacks root.usda", 2, "--stage"),
    ] {
        let output = run(line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && said.contains(words), "{line}: {said}");
        assert!(output.stdout.is_empty());
    }
}

#[test]
fn commands_read_clips_and_warn_of_missing_ones() {
    let folder = TempDir::new().unwrap();
    let root = r#"#usda 1.0
        def Mesh "M" (clips = {dictionary default = {
            asset[] assetPaths = [@./0.usda@, @./10.usda@, @./absent.usda@]
            double2[] active = [(0, 0), (10, 1), (20, 2)]
            string primPath = "/C"
        }}) {
            int[] faceVertexCounts = [3]
            int[] faceVertexIndices = [0, 1, 2]
        }"#;
    fs::write(folder.path().join("shot.usda"), root).unwrap();
    for time in [0, 10] {
        let points = format!("[(0, 0, {time}), (1, 0, 0), (0, 1, 0)]");
        let text = format!(
            "#usda 1.0\nover 'C' {{\npoint3f[] points.timeSamples = {{{time}: {points}}}\n}}"
        );
        fs::write(folder.path().join(format!("{time}.usda")), text).unwrap();
    }
    let run = |line| run_with(line, |command| command.current_dir(folder.path()));
    let explained = parse(&run("get shot.usda /M.points --time 4 --explain"), 0);
    assert_eq!(explained["value"][0][2].as_f64(), Some(4.0));
    assert!(explained["clip"].as_str().unwrap().contains("0.usda:3:"));

    let output = run("json --stage --fallbacks shot.usda");
    assert_eq!(parse(&output, 0)["/M.points"]["sampleTimes"].as_array().unwrap().len(), 3);
    assert!(String::from_utf8_lossy(&output.stderr).contains("absent.usda"));

    assert!(run("export shot.usda --time 4 -o out.obj").status.success());
    assert!(fs::read_to_string(folder.path().join("out.obj")).unwrap().contains("v 0 0 4\n"));
}
