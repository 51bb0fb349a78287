//! Wherever a stream is cut, it reads as the file does.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::differential::{Plan, compare};

fn random_plan(rng: &mut Rng) -> Plan {
    let longest = rng.choice([1, 3, 40, 700, 5000, 100_000]).unwrap();
    Plan {
        cuts: (0..rng.usize(1..20)).map(|_| rng.usize(1..=longest)).collect(),
        whole_array_bytes: rng.choice([0, 1, 30, 600, 5000, usize::MAX]).unwrap(),
        comments: rng.bool(),
        skip_every: rng.usize(2..30),
    }
}

fn byte_by_byte(whole_array_bytes: usize) -> Plan {
    Plan { cuts: vec![1], whole_array_bytes, comments: true, skip_every: 7 }
}

/// Runs [`compare`], and says what it was given if that fails.
fn compare_case(case: impl std::fmt::Display, bytes: &[u8], plan: &Plan) {
    let outcome = std::panic::catch_unwind(|| compare(bytes, plan));
    assert!(outcome.is_ok(), "{case}, with {plan:?}");
}

/// The files under `folder` that may be text layers.
fn layers_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.sort();
    let is_layer = |path: &PathBuf| {
        path.extension().is_some_and(|it| it == "usda" || it == "usd" || it == "sdf")
            && !fs::read(path).unwrap().starts_with(b"PXR-USDC")
    };
    let expand = |path: PathBuf| match path.is_dir() {
        true => layers_in(&path),
        false => Vec::from_iter(Some(path).filter(is_layer)),
    };
    paths.into_iter().flat_map(expand).collect()
}

fn samples() -> Vec<Vec<u8>> {
    let folders = ["examples", "fuzz/seeds", "tests/reference/scenes", "tests/crates/files"];
    let paths = folders.into_iter().flat_map(|folder| layers_in(Path::new(folder)));
    paths.map(|path| fs::read(path).unwrap()).collect()
}

/// An array of any kind, spaced in one of the ways that people and programs have.
fn random_array(rng: &mut Rng) -> (&'static str, String) {
    let number = |rng: &mut Rng| match rng.u8(..8) {
        0 => rng.i32(-99..99).to_string(),
        1 => format!("{:e}", rng.f32()),
        2 if rng.u8(..9) == 0 => {
            rng.choice(["inf", "-inf", "nan", "\"inf\"", "-0"]).unwrap().to_owned()
        }
        _ => (rng.f64() * 200.0 - 100.0).to_string()[..rng.usize(5..12)].to_owned(),
    };
    let row = |rng: &mut Rng, width| {
        format!("({})", Vec::from_iter((0..width).map(|_| number(rng))).join(", "))
    };
    let kind = rng.u8(..9);
    let element = |rng: &mut Rng| match kind {
        0 => ("int[]", rng.u16(..).to_string()),
        1 => ("double[]", number(rng)),
        2 => ("point3f[]", row(rng, 3)),
        3 => ("half2[]", row(rng, 2)),
        4 => ("matrix2d[]", format!("( {}, {} )", row(rng, 2), row(rng, 2))),
        5 => ("bool[]", rng.choice(["true", "0", "1"]).unwrap().to_owned()),
        6 => (
            "string[]",
            rng.choice(["\"é, ]\"", "'\\''", "\"\"\"a\n#b\"\"\"", "\"🫖\""]).unwrap().to_owned(),
        ),
        7 => ("asset[]", rng.choice(["@a.png@", "@@@b@2x]@@@"]).unwrap().to_owned()),
        _ => ("int[]", format!("[{}, {}]", rng.u8(..), rng.u8(..))),
    };
    let gaps = [", ", ",", " , ", ",\n        ", ",\r\n\t", ", # a ], (\n", " /* ] */, "];
    let (gap, count) = (rng.choice(gaps).unwrap(), rng.choice([0, 1, 9, 150, 500]).unwrap());
    let elements = Vec::from_iter((0..count).map(|_| element(rng).1)).join(gap);
    let end = if count > 0 { rng.choice(["", ",", "\n", ",\n    "]).unwrap() } else { "" };
    (element(rng).0, format!("[{elements}{end}]"))
}

fn random_layer(rng: &mut Rng) -> Vec<u8> {
    let mut text = String::from("#usda 1.0\ndef \"Größe\" (kind = \"group\") {\n");
    for index in 0..rng.usize(1..5) {
        let (ty, array) = random_array(rng);
        let name = if rng.u8(..9) == 0 { 0 } else { index };
        text += &match rng.u8(..5) {
            0 => {
                format!("    {ty} a{name}.timeSamples = {{ 1: {array}, 2: None,\n 3: {array} }}\n")
            }
            1 => format!("\n    {ty} a{name} = {array} ( # why\n        doc = \"é\"\n    )\n"),
            2 => format!("    def \"P{name}\" {{ {ty} a = {array}; int b = 1\n    }}\n"),
            3 => format!("    variantSet \"s\" = {{ \"v\" {{\n{ty} a{name} = {array}\n}} }}\n"),
            _ => format!("    {ty} a{name} = {array}\n"),
        };
    }
    (text + "}\n").into_bytes()
}

/// Makes a few of the mistakes that need a look ahead or back to be worded.
fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let inserts = [
        "(", ")", "[", "]", "{", "}", "\"", "\"\"\"", "@", "<", ",", "/*", "/*\n*/", "#", "\n",
        "\r", " ", "x", "1.#INF", ";", "é", ".",
    ];
    for _ in 0..rng.u8(1..3) {
        let at = rng.usize(..=bytes.len());
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.drain(at..bytes.len().min(at + rng.usize(1..4)))),
            3 if rng.u8(..4) == 0 => bytes.insert(at, rng.u8(0x80..)),
            _ => drop(bytes.splice(at..at, rng.choice(inserts).unwrap().bytes())),
        }
    }
}

/// The same text in one of the forms that editors save.
fn save_otherwise(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(bytes)
        .replace('\n', rng.choice(["\n", "\r\n", "\r", "\r\r\n"]).unwrap());
    let text = if rng.bool() { format!("\u{feff}{text}") } else { text };
    match rng.u8(..4) {
        0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        _ => text.into_bytes(),
    }
}

#[test]
fn the_sample_files_read_alike_byte_by_byte() {
    for (index, sample) in samples().iter().enumerate() {
        compare_case(format_args!("sample {index}"), sample, &byte_by_byte(index % 2 * 1000));
    }
}

/// `USDA_STREAM_CASES` sets how many.
#[test]
fn random_layers_read_alike_wherever_they_are_cut() {
    let cases = std::env::var("USDA_STREAM_CASES").map_or(600, |it| it.parse().unwrap());
    let samples = samples();
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let mut bytes =
            if rng.bool() { random_layer(rng) } else { rng.choice(&samples).unwrap().clone() };
        if rng.u8(..6) == 0 {
            bytes = save_otherwise(rng, &bytes);
        }
        if rng.u8(..3) > 0 {
            damage(rng, &mut bytes);
        }
        compare_case(format_args!("seed {seed}"), &bytes, &random_plan(rng));
    }
}

#[test]
fn what_needs_the_next_line_to_be_judged_waits_for_it() {
    for body in [
        "add float a /*\n*/ .connect = </B.b>",
        "a.b /*\n*/ = 1",
        "float a /*\n*/ = 1 /*\n*/ (doc = '')",
        "variantSet 'v' = {\n\n}",
        "float a = \"\"\"\n\"\"\"",
        "float3 a = (1, 2, 3,\n4,\n5)",
        "float a.timeSamples = { 1: 2 /*\n*/ , 3: 4 }",
    ] {
        compare_case(body, crate::prim(body).as_bytes(), &byte_by_byte(0));
    }
}

#[test]
fn an_element_with_two_faults_has_the_one_that_its_decoder_meets_first() {
    for body in [r"token[] a = ['x', '\x82's]", "pathExpression[] a = ['/A', '((' '/B']"] {
        compare_case(body, crate::prim(body).as_bytes(), &byte_by_byte(0));
    }
}

#[test]
fn errors_point_to_text_that_has_long_left_the_window() {
    let filler = "# padding\n".repeat(500);
    let numbers = "(1, 2), ".repeat(500);
    for text in [
        format!("#usda 1.0\ndef 'É' {{}}\n{filler}def 'É' {{}}\n"),
        format!("#usda 1.0\ndef 'A' {{ int a = 1\n{filler}float a = 2\n}}\n"),
        format!("#usda 1.0\ndef 'A' {{\n{filler}def 'B' {{}}\n{filler}"),
        format!("#usda 1.0\ndef 'A' (\n{filler}"),
        format!("#usda 1.0\ndef 'A' {{ int a.timeSamples = {{ 1: 1\n{filler}2: 2"),
        format!("#usda 1.0\ndef 'A' {{ int2[] a = [{numbers}"),
        format!("#usda 1.0\ndef 'A' {{ int2[] a = [{numbers}(1, 2) {numbers}]\n}}\n"),
        format!("#usda 1.0\ndef 'A' {{ int2[] a = [{numbers}(1, 2, {numbers}]\n}}\n"),
        format!("#usda 1.0\ndef 'A' {{ int[] a = [{}]\n}}\n", "1 ".repeat(5000)),
    ] {
        assert!(usda_stream::check(&text.as_str().into()).is_err());
        compare_case(&text[..40], text.as_bytes(), &byte_by_byte(100));
    }
}

/// `USDA_STREAM_FOLDERS` names the folders, as `PATH` does.
#[test]
#[ignore = "needs files that are not part of the project"]
fn every_text_file_of_the_corpus_reads_alike() {
    let folders = std::env::var_os("USDA_STREAM_FOLDERS").expect("no folders are named");
    let paths = Vec::from_iter(std::env::split_paths(&folders).flat_map(|it| layers_in(&it)));
    for (seed, path) in (0..).zip(&paths) {
        let (bytes, rng) = (fs::read(path).unwrap(), &mut Rng::with_seed(seed));
        for plan in [byte_by_byte(1000), random_plan(rng), random_plan(rng)] {
            compare_case(path.display(), &bytes, &plan);
        }
    }
    println!("{} files read alike", paths.len());
    assert!(!paths.is_empty());
}
