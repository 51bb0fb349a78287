//! However an editor saved a file, it gives the clean file's result.

use std::fs::File;

use zip::CompressionMethod::Stored;

use crate::support::{Folder, Outcome, SAMPLE, package, prim, usda};

fn clean() -> String {
    format!("{SAMPLE}\ndef \"München\" (doc = \"größer als ein 🫖\") {{}}\n")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Each form, and the words with which strict mode refuses it, if it does.
fn forms() -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let clean = clean();
    let marked = format!("\u{feff}{clean}");
    let utf32 = |bytes: fn(u32) -> [u8; 4]| marked.chars().flat_map(|c| bytes(c.into())).collect();
    let notepad = utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes);
    vec![
        ("UTF-8 with a mark", marked.clone().into(), Some("byte-order mark")),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes), Some("UTF-16")),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes), Some("UTF-16")),
        ("UTF-16LE with no mark", utf16(&clean, u16::to_le_bytes), Some("UTF-16")),
        ("UTF-16BE with no mark", utf16(&clean, u16::to_be_bytes), Some("UTF-16")),
        ("UTF-16LE with CRLF", notepad, Some("UTF-16")),
        ("UTF-32LE", utf32(u32::to_le_bytes), Some("UTF-32")),
        ("UTF-32BE", utf32(u32::to_be_bytes), Some("UTF-32")),
        ("CRLF", clean.replace('\n', "\r\n").into(), None),
        ("CR", clean.replace('\n', "\r").into(), Some("carriage return")),
        ("CR with a mark", marked.replace('\n', "\r").into(), Some("byte-order mark")),
        ("CR CR LF", clean.replace('\n', "\r\r\n").into(), Some("carriage return")),
        ("tabs", clean.replace("    ", "\t").into(), None),
        ("trailing spaces", clean.replace('\n', "  \n").into(), None),
        ("blank lines first", format!("\n  \n {clean}").into(), Some("header")),
        ("no final line break", clean.trim_end().into(), None),
        ("the old header", clean.replace("#usda 1.0", "#sdf 1.4.32").into(), Some("#sdf")),
    ]
}

#[test]
fn each_form_gives_the_clean_result() {
    let expected = usda("json a.usda", clean()).text();
    for (name, bytes, _) in forms() {
        assert_eq!(usda("json a.usda", &bytes).text(), expected, "{name}");
        assert_eq!(usda("check a.usda", &bytes).text(), "", "{name}");
    }
}

#[test]
fn strict_mode_refuses_the_forms_that_openusd_refuses() {
    for (name, bytes, refusal) in forms() {
        let outcome = usda("check --strict a.usda", bytes);
        match refusal {
            Some(words) => drop(outcome.fails(&[words, "OpenUSD"])),
            None => assert_eq!(outcome.text(), "", "{name}"),
        }
    }
}

#[test]
fn lines_and_columns_are_those_of_the_editor() {
    let text = prim("    string s = \"é\"; float r = x");
    let marked = format!("\u{feff}{text}");
    let ends = ["\r", "\r\n", "\r\r\n"].map(|end| text.replace('\n', end).into_bytes());
    for bytes in ends.into_iter().chain([utf16(&marked, u16::to_be_bytes), marked.into()]) {
        usda("check a.usda", bytes).fails(&["a.usda:3:31"]);
    }
}

#[test]
fn the_name_of_a_file_does_not_matter() {
    let expected = usda("json a.usda", SAMPLE).text();
    for name in ["SCENE.USDA", "scène finale.usda", "scene.usd", "scene.usdc", "scene"] {
        let output = Folder::new().with(name, SAMPLE).command("json").arg(name).output();
        assert_eq!(Outcome::from(output.unwrap()).text(), expected, "{name}");
    }
}

#[test]
fn pipes_redirections_and_copies_give_the_mapped_result() {
    let folder = Folder::new().with("a.usda", SAMPLE);
    let expected = folder.run("json a.usda").text();
    let redirected =
        folder.command("json -").stdin(File::open(folder.path("a.usda")).unwrap()).output();
    assert_eq!(Outcome::from(redirected.unwrap()).text(), expected);
    assert_eq!(folder.run("json --no-mmap a.usda").text(), expected);
    assert_eq!(folder.pipe("json -", SAMPLE).text(), expected);
    assert_eq!(folder.pipe("json --no-mmap -", SAMPLE).text(), expected);
    if cfg!(unix) {
        assert_eq!(folder.pipe("json /dev/stdin", SAMPLE).text(), expected);
    }
}

#[test]
fn a_pipe_too_long_for_memory_is_read_to_its_end() {
    let text = prim(&format!("# {}\nint last = 7", "x".repeat(33 << 20)));
    assert_eq!(Folder::new().pipe("extract - /A.last", text).text(), "7\n");
}

#[test]
fn a_package_stands_for_its_root_layer() {
    let [root, other, bad] = ["1", "2", "x"].map(|value| prim(&format!("int i = {value}")));
    let package =
        package(Stored, &[("root.usda", &root), ("other.usda", &other), ("bad.usda", &bad)]);
    let folder = Folder::new().with("a.usdz", &package).with("misnamed.usda", &package);
    assert_eq!(folder.run("extract a.usdz /A.i").text(), "1\n");
    folder.run("check misnamed.usda").fails(&["a zip archive", "name it `.usdz`"]);
    assert_eq!(folder.pipe("extract - /A.i", &package).text(), "1\n");
    assert_eq!(folder.run("extract a.usdz[other.usda] /A.i").text(), "2\n");
    folder.run("check a.usdz[bad.usda]").fails(&["a.usdz[bad.usda]:3:9"]);
}

const LATIN: &[u8] = b"#usda 1.0\ndef \"A\" (doc = \"caf\xe9 \x80\") {}\n";

#[test]
fn a_code_page_is_not_guessed() {
    usda("check a.usda", LATIN).fails(&["a.usda:2:20", "0xE9", "--encoding"]);
}

#[test]
fn a_named_code_page_is_read() {
    let doc = |name: &str, bytes: &[u8]| {
        usda(&format!("json --encoding {name} a.usda"), bytes).json()["/A"]["documentation"].take()
    };
    for name in ["windows-1252", "CP1252", "1252", "latin1", "latin-1", "iso_8859_1"] {
        assert_eq!(doc(name, LATIN), "café €", "{name}");
    }
    // The second byte of the first character is a backslash in ASCII.
    assert_eq!(doc("cp932", b"#usda 1.0\ndef \"A\" (doc = \"\x95\x5c\x8e\xa6\") {}\n"), "表示");
    assert_eq!(doc("cp1252", "#usda 1.0\ndef \"A\" (doc = \"café\") {}\n".as_bytes()), "café");
}

#[test]
fn a_wrong_code_page_is_refused() {
    usda("check --encoding shift_jis a.usda", LATIN).fails(&["a.usda:2:20", "0xE9"]);
    usda("check --encoding cp1252 --strict a.usda", LATIN).fails(&["a.usda:2:20", "OpenUSD"]);
    usda("check --encoding klingon a.usda", LATIN).exits(2, &["windows-1252"]);
}

#[test]
fn broken_unicode_is_refused_at_its_place() {
    let start = utf16("\u{feff}#usda 1.0\n# ", u16::to_le_bytes);
    usda("check a.usda", [&start, &b"\x00\xdc"[..]].concat()).fails(&["a.usda:2:3", "0xDC00"]);
    usda("check a.usda", [&start, &b"x"[..]].concat()).fails(&["a.usda:2:3", "ends too early"]);
    usda("check a.usda", b"#usda 1.0\n# \xe2\x82").fails(&["a.usda:2:3", "ends too early"]);
    usda("check a.usda", b"\xef\xbb\xbf#usda 1.0\n# \xe9\n").fails(&["a.usda:2:3", "marked as"]);
}

#[test]
fn a_line_end_inside_a_long_string_is_part_of_its_value() {
    let text = prim("string s = \"\"\"a\nb\"\"\"");
    for (end, value) in [("\r\n", "a\r\nb"), ("\r\r\n", "a\r\nb"), ("\r", "a\nb")] {
        let saved = text.replace('\n', end);
        assert_eq!(usda("get a.usda /A.s", &saved).json(), value);
        assert_eq!(usda("get a.usda /A.s", usda("cat a.usda", &saved).bytes()).json(), value);
    }
}
