//! `usda convert` of one layer.

use crate::support::{Folder, SAMPLE, gzip, prim};

const OBSOLETE: &[u8] = include_bytes!("../crates/files/classic-0.0.1.usdc");

fn folder() -> Folder {
    Folder::new().with("a.usda", prim("int[] a = [1, 2]\nfloat b.timeSamples = { 1: 0.5 }"))
}

#[test]
fn the_name_or_the_flag_gives_the_format() {
    let folder = folder();
    for (arguments, name, start) in [
        ("", "b.usdc", &b"PXR-USDC"[..]),
        ("", "b.USD", b"PXR-USDC"),
        ("", "b.usda", b"#usda"),
        ("--format usda", "b.usd", b"#usda"),
        ("--format usdc", "b.bin", b"PXR-USDC"),
    ] {
        folder.run(&format!("convert a.usda {arguments} -o {name}")).bytes();
        assert!(folder.read(name).starts_with(start), "{name}");
        assert_eq!(folder.run(&format!("json {name}")).text(), folder.run("json a.usda").text());
    }
    folder.run("convert a.usda -o c.txt").exits(2, &["cannot tell the format"]);
    folder.run("convert a.usda -o -").exits(2, &["--format"]);
    folder.run("convert a.usda --format usda -o c.usdc").exits(2, &["contradicts"]);
    folder.run("convert a.usda --format usdz -o c.usd").exits(2, &["contradicts"]);
}

#[test]
fn pipes_compression_and_threads_change_no_byte() {
    let long = String::from_iter((0..100_000).map(|it| format!("({it}, 0.5), ")));
    let text = prim(&format!("float2[] a.timeSamples = {{ 1: [{long}], 2: [] }}"));
    let folder = Folder::new().with("a.usda", &text).with("a.gz", gzip(&text));
    let expected = folder.run("convert a.usda --threads 1 --format usdc -o -").bytes();
    assert!(folder.run("convert a.usda --threads 3 --format usdc -o -").bytes() == expected);
    assert!(folder.run("convert a.gz --format usdc -o -").bytes() == expected);
    folder.pipe("convert - -o b.usdc", &text).bytes();
    assert!(folder.read("b.usdc") == expected);
}

#[test]
fn the_output_may_be_the_input_in_both_directions() {
    let folder = Folder::new().with("a.usd", SAMPLE);
    let before = folder.run("json a.usd").json();
    folder.run("convert a.usd -o a.usd").exits(0, &[]);
    assert!(folder.read("a.usd").starts_with(b"PXR-USDC"));
    let text = folder.run("cat a.usd").bytes();
    folder.run("convert a.usd --format usda -o a.usd").bytes();
    assert_eq!(folder.read("a.usd"), text);
    assert_eq!((folder.run("json a.usd").json(), folder.names()), (before, vec!["a.usd".into()]));
}

#[test]
fn an_obsolete_file_is_upgraded() {
    let folder = Folder::new().with("old.usdc", OBSOLETE);
    folder.run("check --strict old.usdc").fails(&["0.0.1"]);
    folder.run("convert old.usdc -o new.usdc").bytes();
    folder.run("check --strict new.usdc").bytes();
    assert_eq!(folder.read("new.usdc")[8..11], [0, 8, 0]);
    assert_eq!(folder.run("json new.usdc").json(), folder.run("json old.usdc").json());
}

#[test]
fn comments_get_one_warning() {
    let text = prim("# one\nint a # two");
    let folder = Folder::new().with("a.usda", &text);
    for outcome in
        [folder.run("convert a.usda -o b.usdc"), folder.pipe("convert - -o b.usdc", &text)]
    {
        assert_eq!(outcome.exits(0, &[":3:1", "comments"]).matches("warning").count(), 1);
    }
}

#[test]
fn a_failure_leaves_the_old_file_and_gives_a_pipe_nothing() {
    for (body, words) in
        [("int[] a = [1, x]", "a.usda:3"), ("int a (displayUnit = m)", "displayUnit")]
    {
        let folder = Folder::new().with("a.usda", prim(body)).with("b.usdc", "old");
        folder.run("convert a.usda -o b.usdc").fails(&[words]);
        assert_eq!((folder.read("b.usdc"), folder.names().len()), (b"old".to_vec(), 2));
        let outcome = folder.run("convert a.usda --format usdc -o -");
        assert_eq!((outcome.status, outcome.stdout.len()), (Some(1), 0));
    }
}

#[test]
fn flags_that_could_do_nothing_are_refused() {
    let folder = folder();
    for flag in ["--mask /A", "--search-path .", "--map-absolute", "--keep-going"] {
        folder.run(&format!("convert a.usda {flag} -o b.usdc")).exits(2, &["--flatten"]);
    }
    folder.run("convert a.usda --no-payloads -o b.usdz").exits(2, &["--flatten"]);
    folder.run("convert a.usda --max-statement-bytes 99 -o b.usdz").exits(2, &["cannot apply"]);
    assert_eq!(folder.names(), ["a.usda"]);
}
