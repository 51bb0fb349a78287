//! `usda cat`.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn cat(file: &Path, in_place: bool) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_usda"));
    command.arg("cat").arg(file);
    if in_place {
        command.arg("-o").arg(file);
    }
    command.output().unwrap()
}

#[test]
fn prints_a_layer_or_replaces_it() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.usda");
    fs::write(&file, "#usda 1.0\ndef \"A\" { int a = 1; } # kept\n").unwrap();
    let neat = "#usda 1.0\n\ndef \"A\"\n{\n    int a = 1\n} # kept\n";
    assert_eq!(cat(&file, false).stdout, neat.as_bytes());
    assert!(cat(&file, true).status.success());
    assert_eq!(fs::read_to_string(&file).unwrap(), neat);
}

#[test]
fn writes_nothing_if_a_late_value_is_bad() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.usda");
    let text = format!("#usda 1.0\ndef \"A\" {{ int[] a = [{}x]; }}\n", "1, ".repeat(100_000));
    fs::write(&file, &text).unwrap();
    for in_place in [false, true] {
        let output = cat(&file, in_place);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains("100000"));
    }
    assert!(fs::read_to_string(&file).unwrap() == text);
}
