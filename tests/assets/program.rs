//! `usda deps`, and the flags that say where assets are.

use std::fs::File;
use std::process::Command;

use serde_json::{Value, json};

use crate::folder::{Folder, using};

/// `usda deps`, run in the folder `work` with no variables set.
fn deps(folder: &Folder, arguments: &[&str]) -> Command {
    folder.write("work/.keep", "");
    let mut command = Command::new(env!("CARGO_BIN_EXE_usda"));
    command.env_clear().current_dir(folder.path("work")).arg("deps").args(arguments);
    command
}

/// The exit status, standard output and standard error.
fn run(folder: &Folder, command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    // The working directory may be known to the program under the name that its links lead to.
    let real = format!("{}/", std::fs::canonicalize(folder.path("")).unwrap().display());
    let text = |bytes| folder.shorten(&String::from_utf8(bytes).unwrap().replace(&real, ""));
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn assets(folder: &Folder, command: &mut Command) -> Value {
    let (status, output, errors) = run(folder, command.arg("--json"));
    assert_eq!((status, errors.as_str()), (0, ""));
    serde_json::from_str::<Value>(&output).unwrap()["assets"].take()
}

#[test]
fn the_tree_shows_each_layer_once_and_explains_what_is_missing() {
    let folder = Folder::with(&["wood.png"]);
    folder.write("chair.usda", using(&["./wood.png", "./shot.usda"]));
    folder.write("shot.usda", using(&["./chair.usda", "gone.png"]));
    let (status, output, errors) = run(&folder, &mut deps(&folder, &["../shot.usda"]));
    let tree = "\
shot.usda
  attribute @./chair.usda@ -> chair.usda
    attribute @./wood.png@ -> wood.png
    attribute @./shot.usda@ -> shot.usda (see above)
  attribute @gone.png@ unresolved at shot.usda:4:16: tried gone.png, work/gone.png
";
    assert_eq!((status, output.as_str()), (1, tree));
    assert!(
        errors.contains("cannot find @gone.png@") && errors.contains("shot.usda:4:16"),
        "{errors}"
    );
}

#[test]
fn json_is_printed_even_if_a_path_is_unresolved() {
    let folder = Folder::with(&["a\u{a0}'.png"]);
    folder.write("shot.usda", using(&["./a\u{a0}'.png", "./\"gone\".png"]));
    let (status, output, _) = run(&folder, &mut deps(&folder, &["../shot.usda", "--json"]));
    let lists = json!({"layers": ["shot.usda"], "assets": ["a\u{a0}'.png"], "unresolved": ["\"gone\".png"]});
    assert_eq!((status, serde_json::from_str(&output).unwrap()), (1, lists));
}

#[test]
fn the_layer_comes_before_the_working_directory_the_flags_and_the_environment() {
    let folder = Folder::with(&["a", "work/a", "work/b", "flag/b", "flag/c", "env/c", "env/d"]);
    folder.write("shot.usda", using(&["a", "b", "c", "d"]));
    let mut command = deps(&folder, &["../shot.usda", "--search-path", "../flag"]);
    command.env("PXR_AR_DEFAULT_SEARCH_PATH", folder.path("env"));
    assert_eq!(assets(&folder, &mut command), json!(["a", "env/d", "flag/c", "work/b"]));
}

#[test]
fn pins_replace_the_mapping_and_the_environment() {
    let folder = Folder::with(&["v1/a", "v2/a", "config/b"]);
    folder.write("shot.usda", using(&["$VERSION/a", "db://b?v=latest"]));
    let mapping = folder.write_mapping(r#"string[] mappingPairs = ["db://b?v=latest", "./b"]"#);
    let mut first = deps(&folder, &["../shot.usda", "--mapping", &mapping, "--pin", "pins.usda"]);
    let found = assets(&folder, first.env("VERSION", folder.path("v1")));
    assert_eq!(found, json!(["config/b", "v1/a"]));

    let mut pinned = deps(&folder, &["../shot.usda", "--mapping", "pins.usda"]);
    assert_eq!(assets(&folder, &mut pinned), found);
    let mut moved_on = deps(&folder, &["../shot.usda", "--mapping", "pins.usda"]);
    assert_eq!(assets(&folder, moved_on.env("VERSION", folder.path("v2"))), found);
}

#[test]
fn standard_input_starts_from_the_working_directory() {
    let folder = Folder::with(&["work/a"]);
    let layer = File::open(folder.write("shot.usda", using(&["./a"]))).unwrap();
    assert_eq!(assets(&folder, deps(&folder, &["-"]).stdin(layer)), json!(["work/a"]));
}

#[test]
fn a_missing_root_or_a_faulty_mapping_prints_no_result() {
    let folder = Folder::with(&["work/a.usda"]);
    let odd = folder.write_mapping(r#"string[] mappingPairs = ["a"]"#);
    for (arguments, words) in
        [(&["gone.usda"][..], "gone.usda"), (&["a.usda", "--mapping", &odd], "odd")]
    {
        let (status, output, errors) = run(&folder, &mut deps(&folder, arguments));
        assert_eq!((status, output.as_str()), (1, ""));
        assert!(errors.contains(words), "{errors}");
    }
}
