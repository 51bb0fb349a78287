//! What `usda edit` reads and writes.

use zip::CompressionMethod;

use crate::edit::BALL;
use crate::support::{Folder, gzip, package};

const SET: &str = "--set /Ball.radius 2.5";
const CRATE: &[u8] = b"PXR-USDC";

fn edited() -> String {
    BALL.replace("1.00", "2.5")
}

/// `a.usda`, and the same layer as the crate file `c.usd`.
fn folder() -> Folder {
    let folder = Folder::new().with("a.usda", BALL);
    folder.run("convert a.usda -o c.usd").exits(0, &[]);
    folder
}

#[test]
fn the_name_of_the_output_chooses_the_format_and_else_it_is_kept() {
    for (arguments, is_crate) in [
        ("a.usda -o a.usda", false),
        ("a.usda -o b.usd", false),
        ("a.usda -o a.usda.new", false),
        ("a.usda -o b.usdc", true),
        ("a.usda --format usdc -o b.usd", true),
        ("c.usd -o c.usd", true),
        ("c.usd -o b.usd", true),
        ("c.usd -o b.usda", false),
        ("c.usd --format usda -o c.usd", false),
    ] {
        let (folder, out) = (folder(), arguments.rsplit(' ').next().unwrap());
        let warnings = folder.run(&format!("edit {SET} {arguments}")).exits(0, &[]);
        let loses_comments = is_crate && arguments.starts_with('a');
        assert_eq!(warnings.contains("comments are left out"), loses_comments, "{arguments}");
        assert_eq!(folder.read(out).starts_with(CRATE), is_crate, "{arguments}");
        assert_eq!(folder.run(&format!("get {out} /Ball.radius")).json(), 2.5);
    }
}

#[test]
fn standard_input_may_be_of_any_format_and_standard_output_gets_text_unless_asked() {
    let folder = folder();
    let packed = package(CompressionMethod::Stored, &[("root.usda", BALL)]);
    for input in [BALL.into(), gzip(BALL), packed] {
        assert_eq!(folder.pipe(&format!("edit - {SET} -o -"), input).text(), edited());
    }
    let text = folder.pipe(&format!("edit - {SET}"), folder.read("c.usd")).text();
    assert!(text.contains("double radius = 2.5"));
    let file = folder.run(&format!("edit c.usd {SET} --format usdc")).bytes();
    assert!(file.starts_with(CRATE));
    assert_eq!(folder.pipe("get - /Ball.radius", file).json(), 2.5);
    folder.pipe("edit -", "#usda 1.0\ndef {").fails(&["<stdin>:2:"]);
}

#[test]
fn a_file_stays_compressed_and_another_name_says_whether_it_is() {
    let folder = Folder::new().with("a.usda", gzip(BALL));
    for out in ["b.usda", "c.usda.gz", "a.usda"] {
        folder.run(&format!("edit a.usda {SET} -o {out}")).bytes();
        assert_eq!(folder.read(out).starts_with(b"\x1f\x8b"), out != "b.usda");
        assert_eq!(folder.run(&format!("edit {out}")).text(), edited());
    }
}

#[test]
fn with_no_change_every_byte_stays() {
    let wide = Vec::from_iter(BALL.encode_utf16().flat_map(u16::to_be_bytes));
    for contents in [BALL.into(), gzip(BALL), wide, folder().read("c.usd")] {
        let folder = Folder::new().with("a.usd", &contents);
        folder.run("edit a.usd -o a.usd").bytes();
        assert!(folder.read("a.usd") == contents);
    }
}

#[test]
fn a_code_page_is_kept_or_the_user_is_told() {
    let with = |text: &str, word: &[u8]| {
        let (before, after) = text.split_once("Toys").unwrap();
        [before.as_bytes(), word, after.as_bytes()].concat()
    };
    let run = |word, more: &str| {
        let folder = Folder::new().with("a.usda", with(BALL, word));
        folder.run(&format!("edit a.usda --encoding shift_jis {SET} {more}"))
    };
    assert_eq!(run(b"\x8b\x85", "").bytes(), with(&edited(), b"\x8b\x85"));
    // NEC and IBM each gave this character a code.
    run(b"\xed\x40", "").exits(0, &["warning", "two codes"]);
    for (text, reason) in [("é", "has no `é`"), ("¥", "read back as other text")] {
        let outcome = run(b"\x8b\x85", &format!("--metadata /Ball doc='{text}'"));
        assert!(str::from_utf8(&outcome.stdout).unwrap().contains(text));
        outcome.exits(0, &["written as UTF-8", reason]);
    }
}

#[test]
fn a_package_is_neither_written_nor_replaced() {
    let packed = package(CompressionMethod::Stored, &[("root.usda", BALL), ("wood.png", "")]);
    let folder = Folder::new().with("a.usdz", &packed).with("b.usd", &packed);
    folder.run(&format!("edit a.usdz {SET} -o a.usdz")).exits(2, &["a package"]);
    folder.run(&format!("edit a.usdz {SET} -o a.usdz[root.usda]")).exits(2, &["a member"]);
    folder.run(&format!("edit b.usd {SET} -o b.usd")).fails(&["b.usd is a package"]);
    assert!(folder.read("a.usdz") == packed && folder.read("b.usd") == packed);
    assert_eq!(folder.run(&format!("edit a.usdz[root.usda] {SET}")).text(), edited());
}

#[test]
fn a_failure_leaves_the_file_as_it_was() {
    let folder = Folder::new().with("a.usda", BALL);
    folder.run(&format!("edit a.usda {SET} --remove /Blue -o a.usda")).fails(&["change 2"]);
    folder.run(&format!("edit a.usda {SET} --format usdc -o a.usda")).exits(2, &["contradicts"]);
    folder.run(&format!("edit b.usda {SET} -o a.usda")).fails(&["b.usda"]);
    assert_eq!((folder.read("a.usda"), folder.names().len()), (BALL.into(), 1));
}

#[test]
fn a_large_text_is_indexed_only_where_it_changes() {
    // Indexing this prim would find its error.
    let padding = format!("#{}\n", "o".repeat(1 << 10)).repeat(64 << 10);
    let rest = format!("def 'Skipped' {{\n{padding}def 'Twin' {{}}\ndef 'Twin' {{}}\n}}\n");
    let folder = Folder::new().with("a.usda", format!("{BALL}{rest}"));
    let changes = format!("--move /Ball /Globe --move /Globe /Ball {SET} --move /Red /Crimson");
    let outcome = folder.run(&format!("edit a.usda {changes} -o a.usda"));
    outcome.exits(0, &["change 4 (--move /Red): cannot tell what still names </Red>"]);
    assert!(folder.read("a.usda") == (edited().replace("'Red'", "'Crimson'") + &rest).as_bytes());
    let changes = "--move /Skipped /Big --retarget /Skipped /Big --retarget /Red /Crimson";
    folder.run(&format!("edit a.usda {changes} -o b.usda")).exits(0, &["change 2"]);
    let mended = edited().replace("Red", "Crimson") + &rest.replace("Skipped", "Big");
    assert!(folder.read("b.usda") == mended.as_bytes());
    for whole in ["--copy /Skipped /Copy", "-o b.usdc"] {
        folder.run(&format!("edit a.usda {whole}")).fails(&["Twin"]);
    }
}
