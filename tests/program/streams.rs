//! Pipes and compressed files give what a plain file gives, in flat memory.

use std::io::Write;

use zip::CompressionMethod::Stored;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, SAMPLE, gzip, package, prim};

const COMMANDS: [&str; 9] = [
    "check --json",
    "stats --json",
    "events --paths",
    "events --no-values",
    "tree -p",
    "cat",
    "json",
    "extract {} /A.points --format npy",
    "extract {} /A.ids --time 2",
];

fn zstandard(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 1).unwrap()
}

fn on(command: &str, file: &str) -> String {
    if command.contains("{}") { command.replace("{}", file) } else { format!("{command} {file}") }
}

/// The sample scene, and a prim whose arrays come in parts.
fn with_long_arrays() -> String {
    let points = String::from_iter((0..20_000).map(|it| format!("({it}, 0.5, -{it}e-2),\n")));
    let ids = String::from_iter((0..50_000).map(|it| format!("{it}, ")));
    let samples = format!("int[] ids.timeSamples = {{ 1: [{ids}], 2: [7, {ids}] }}");
    format!("{SAMPLE}def \"A\" {{\npoint3f[] points = [{points}] (doc = 'é')\n{samples}\n}}\n")
}

#[test]
fn every_command_gives_the_result_of_the_plain_file() {
    let text = with_long_arrays();
    let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let folder = Folder::new().with("a.usda", &text).with("b.usda", gzip(&text));
    for command in COMMANDS {
        let expected = folder.run(&on(command, "a.usda")).bytes();
        let renamed = |bytes: Vec<u8>, name: &str| match command.starts_with("stats") {
            true => String::from_utf8(bytes).unwrap().replace(name, "a.usda").into_bytes(),
            false => bytes,
        };
        assert!(
            renamed(folder.run(&on(command, "b.usda")).bytes(), "b.usda") == expected,
            "{command}"
        );
        for (input, flags) in
            [(text.as_bytes(), ""), (&utf16, " --no-mmap"), (&zstandard(&text), " --threads 1")]
        {
            let piped = folder.pipe(&(on(command, "-") + flags), input).bytes();
            assert!(renamed(piped, "<stdin>") == expected, "{command}{flags}");
        }
    }
}

#[test]
fn the_spans_of_a_very_long_array_follow_its_value_in_a_file_and_in_a_pipe() {
    let text = prim(&format!("int[] a = [1, {}2]", "    ".repeat(2 << 20)));
    let folder = Folder::new().with("a.usda", &text);
    for command in ["events", "events --no-values"] {
        let lines = folder.run(&on(command, "a.usda")).text();
        assert_eq!(folder.pipe(&on(command, "-"), &text).text(), lines);
        assert!(
            lines.contains("\"span\": [20, 8388644], \"valueSpan\": [30, 8388644]}"),
            "{lines}"
        );
    }
}

#[test]
fn problems_read_as_those_of_the_file() {
    let text = with_long_arrays().replace("19999, 0.5", "19999, x") + "def \"World\" {\n";
    let folder = Folder::new().with("a.usda", &text);
    let expected =
        folder.run("check a.usda").fails(&["element 19999", "first declared", "not closed"]);
    assert_eq!(folder.pipe("check -", &text).fails(&[]), expected.replace("a.usda", "<stdin>"));
}

#[test]
fn cat_and_extract_write_nothing_if_the_end_of_a_stream_is_bad() {
    let good = with_long_arrays();
    let cut = gzip(&good);
    let folder = Folder::new().with("out", "old");
    for input in [(good.clone() + "oops\n").as_bytes(), &cut[..cut.len() - 1]] {
        for command in ["cat -", "extract - /A.points --format bin"] {
            for output in
                ["", " -o out", " -o /dev/stdout"].into_iter().take(2 + usize::from(cfg!(unix)))
            {
                let outcome = folder.pipe(&format!("{command}{output}"), input);
                assert_eq!(
                    (outcome.status, outcome.stdout.len()),
                    (Some(1), 0),
                    "{command}{output}"
                );
            }
        }
    }
    assert_eq!((folder.names(), folder.read("out")), (vec!["out".to_owned()], b"old".to_vec()));
}

#[test]
fn of_two_statements_in_a_stream_the_last_counts() {
    let text = prim(
        "int[] a = [1, x]\nint[] a = [2]\nint[] a.timeSamples = {1: [3]}\nint[] a.timeSamples = {}",
    );
    let folder = Folder::new();
    assert_eq!(folder.pipe("extract - /A.a", &text).text(), "2\n");
    folder.pipe("extract - /A.a --time 1 -o a.csv", &text).fails(&["no time samples"]);
    assert!(folder.names().is_empty());
    folder.pipe("extract - /A.a -o a.csv", &text).bytes();
    assert_eq!((folder.names().len(), folder.read("a.csv")), (1, b"2\n".to_vec()));
}

#[test]
fn a_compressed_file_can_be_replaced_by_its_text() {
    let folder = Folder::new().with("a.usda", zstandard(SAMPLE));
    let expected = folder.pipe("cat -", SAMPLE).bytes();
    folder.run("cat a.usda -o a.usda").bytes();
    assert_eq!(folder.read("a.usda"), expected);
}

#[test]
fn strict_mode_refuses_compression_as_openusd_does() {
    let folder = Folder::new().with("a.usda", gzip(SAMPLE));
    folder.run("check --strict a.usda").fails(&["OpenUSD refuses a gzip file"]);
    folder.pipe("check --strict -", zstandard(SAMPLE)).fails(&["OpenUSD refuses a Zstandard file"]);
    folder.pipe("check --strict -", SAMPLE).bytes();
}

#[test]
fn what_is_compressed_is_recognised_in_turn() {
    let crate_file = include_bytes!("../crates/files/classic-0.8.0.usdc");
    let folder = Folder::new().with("a.usdc", crate_file).with("a.gz", gzip(crate_file));
    assert_eq!(folder.run("cat a.gz").text(), folder.run("cat a.usdc").text());
    folder.run("cat a.gz --expansion-limit 100").fails(&["limit of 100", "--expansion-limit"]);
    folder.pipe("check -", gzip("<html>")).fails(&["an HTML page"]);
    folder.pipe("check -", gzip(gzip(SAMPLE))).fails(&["a gzip file"]);
    folder.pipe("check -", gzip(package(Stored, &[("a.usda", SAMPLE)]))).fails(&["package"]);
    folder.pipe("check -", gzip("")).fails(&["an empty file"]);
}

#[test]
fn a_stage_unpacks_its_layers_within_the_limit_and_a_stream_has_none() {
    let root = "#usda 1.0\ndef \"B\" (references = @./part.usda.gz@</A>) {}\n";
    let part = prim(&format!("int i = 7 # {}", "x".repeat(1000)));
    let folder =
        Folder::new().with("a.usda.zst", zstandard(root)).with("part.usda.gz", gzip(&part));
    assert_eq!(folder.run("get a.usda.zst /B.i").json(), 7);
    assert_eq!(folder.pipe("get - /B.i", gzip(root)).json(), 7);
    assert_eq!(folder.run("deps --json a.usda.zst").json()["layers"].as_array().unwrap().len(), 2);
    folder
        .run("tree --stage a.usda.zst --expansion-limit 500")
        .fails(&["part.usda.gz", "--expansion-limit"]);
    folder.run("json part.usda.gz --expansion-limit 500").fails(&["--expansion-limit"]);
    folder.run("check part.usda.gz --expansion-limit 500").bytes();
}

#[test]
fn compressed_layers_in_a_package_share_its_limit() {
    let root = "#usda 1.0\n(subLayers = [@./a.usda@, @./b.usda@])\n";
    let part = gzip(prim(&format!("# {}", "x".repeat(1000))));
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in [("root.usda", root.as_bytes()), ("a.usda", &part), ("b.usda", &part)] {
        writer.start_file(name, SimpleFileOptions::default().compression_method(Stored)).unwrap();
        writer.write_all(bytes).unwrap();
    }
    let folder = Folder::new().with("a.usdz", writer.finish().unwrap().into_inner());
    folder.run("tree --stage a.usdz --expansion-limit 2500").bytes();
    folder.run("tree --stage a.usdz --expansion-limit 1500").fails(&["past the limit of 1500"]);
}

#[test]
fn the_limit_of_a_statement_has_its_flag() {
    let text = prim(&format!("string s = '{}'", "x".repeat(200)));
    let folder = Folder::new();
    folder
        .pipe("check - --max-statement-bytes 100", &text)
        .fails(&["<stdin>:3:1", "--max-statement-bytes"]);
    folder.pipe("check - --max-statement-bytes 300", &text).bytes();
}

#[test]
fn a_code_page_is_read_from_a_pipe() {
    // The second byte of the first character is a backslash in ASCII.
    let text = b"#usda 1.0\ndef \"A\" { string s = \"\x95\x5c\x8e\xa6\"; }\n";
    assert_eq!(Folder::new().pipe("extract - /A.s --encoding cp932", text).text(), "\"表示\"\n");
    Folder::new().pipe("check -", text).fails(&["<stdin>:2:23", "0x95", "--encoding"]);
}

/// The array and the blank space are each larger than the memory that the program may take, and no file may grow.
#[cfg(target_os = "linux")]
#[test]
fn a_pipe_is_not_copied() {
    let (array, blanks) = (format!("1,{:998}", "").repeat(60_000), " ".repeat(60_000_000));
    let text = prim(&format!("int[] a = [{array}]\n{blanks}"));
    let folder = Folder::new().with("a.usda", text);
    for command in ["check -", "stats -", "events --no-values -", "tree -", "extract - /A.a"] {
        let script = format!(
            "cat a.usda | (ulimit -d 50000; ulimit -f 0; exec \"$0\" {command} --threads 2)"
        );
        let run = folder.program("sh").args(["-c", &script, crate::support::PROGRAM]).output();
        crate::support::Outcome::from(run.unwrap()).bytes();
    }
}
