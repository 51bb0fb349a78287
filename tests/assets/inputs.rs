//! Layers that are opened to be read once, and converted.

use std::io::{self, Cursor, Read, Write};
use std::sync::{Arc, Mutex};

use usda_stream::asset::{LayerInput, Loader, MemoryResolver};
use usda_stream::{ErrorKind, LayerFormat, ReadOptions, Result};
use zip::write::{SimpleFileOptions, ZipWriter};

const TEXT: &str = "#usda 1.0\n# A note.\ndef \"A\" {\n    float[] a = [1.50, 2]\n}\n";
const FORMATS: [LayerFormat; 2] = [LayerFormat::Text, LayerFormat::Crate];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstandard(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn package(name: &str, contents: &[u8]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file(name, SimpleFileOptions::default()).unwrap();
    writer.write_all(contents).unwrap();
    writer.finish().unwrap().into_inner()
}

fn written(input: LayerInput, format: LayerFormat) -> Result<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    input.write(format, &mut out).map(|_| out.into_inner())
}

fn converted(bytes: &[u8], format: LayerFormat) -> Vec<u8> {
    written(Loader::new().adopt_input("a", bytes.to_vec()).unwrap(), format).unwrap()
}

/// `bytes` by their path, as they are, and from a reader, each through a loader of its own.
fn inputs(loader: impl Fn() -> Loader, bytes: &[u8]) -> [Result<LayerInput>; 3] {
    [
        loader().resolver(MemoryResolver::new().with("/a", bytes.to_vec())).open_input("/a"),
        loader().adopt_input("/a", bytes.to_vec()),
        loader().adopt_reader("/a", Cursor::new(bytes.to_vec())),
    ]
}

#[test]
fn only_text_that_is_compressed_or_comes_from_a_reader_is_a_stream() {
    let (text, binary) = (TEXT.as_bytes(), &*converted(TEXT.as_bytes(), LayerFormat::Crate));
    for (bytes, plain, name, streams) in [
        (text.to_vec(), text, "/a", [false, false, true]),
        (gzip(text), text, "/a", [true; 3]),
        (zstandard(text), text, "/a", [true; 3]),
        (binary.to_vec(), binary, "/a", [false; 3]),
        (gzip(binary), binary, "/a", [false; 3]),
        (zstandard(binary), binary, "/a", [false; 3]),
        (package("b.usda", text), text, "/a[b.usda]", [false; 3]),
        (package("b.usda", &gzip(text)), text, "/a[b.usda]", [false; 3]),
        (package("b.usdc", binary), binary, "/a[b.usdc]", [false; 3]),
    ] {
        for format in FORMATS {
            for (input, is_stream) in inputs(Loader::new, &bytes).into_iter().zip(streams) {
                let input = input.unwrap().on_second_thread();
                assert_eq!(
                    (input.name(), matches!(input, LayerInput::Stream(_))),
                    (name, is_stream)
                );
                assert_eq!(written(input, format).unwrap(), converted(plain, format));
            }
        }
    }
}

#[test]
fn text_keeps_comments_and_digits_and_a_crate_file_warns_of_the_comment() {
    for (format, warnings) in FORMATS.into_iter().zip([0, 1]) {
        for input in inputs(Loader::new, TEXT.as_bytes()) {
            assert_eq!(
                input.unwrap().write(format, Cursor::new(Vec::new())).unwrap().len(),
                warnings
            );
        }
    }
    let text = String::from_utf8(converted(TEXT.as_bytes(), LayerFormat::Text)).unwrap();
    assert!(text.contains("# A note.") && text.contains("1.50"), "{text}");
}

#[test]
fn a_strict_check_knows_that_an_input_was_compressed() {
    for bytes in [TEXT.into(), converted(TEXT.as_bytes(), LayerFormat::Crate)] {
        for input in inputs(Loader::new, &gzip(&bytes)) {
            let problem = match input.unwrap() {
                LayerInput::File(file) => file.problems(true).next(),
                LayerInput::Stream(it) => it.reader_with(|it| it.strict(true)).problems().next(),
            };
            assert!(problem.unwrap().message().contains("refuses a gzip file"));
        }
    }
}

#[test]
fn empty_and_damaged_input_is_an_error_in_either_format() {
    let (text, binary) = (TEXT.as_bytes(), converted(TEXT.as_bytes(), LayerFormat::Crate));
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() - 5].to_vec();
    let damaged = [
        Vec::new(),
        gzip(b""),
        zstandard(b""),
        b"PXR-USDC".to_vec(),
        b"PK\x03\x04".to_vec(),
        cut(text.to_vec()),
        cut(gzip(text)),
        cut(zstandard(text)),
        cut(gzip(&binary)),
        package("b.usda", text)[..50].to_vec(),
        cut(binary),
        gzip(&package("b.usda", text)),
        TEXT.replace("1.50", "x").into(),
        format!("{TEXT}def 'A' {{}}\n").into(),
    ];
    for (case, bytes) in damaged.iter().enumerate() {
        for format in FORMATS {
            for input in inputs(Loader::new, bytes) {
                let error = input.and_then(|it| written(it, format)).unwrap_err();
                assert!(error.to_string().contains("/a"), "{case}: {error}");
            }
        }
    }
}

#[test]
fn no_text_is_written_of_a_file_that_has_a_problem() {
    let text = format!("{TEXT}#{}\ndef 'B' {{ int[] b = [x]; }}\n", "-".repeat(1 << 20));
    let mut out = Cursor::new(Vec::new());
    let input = Loader::new().adopt_input("a", text).unwrap();
    assert!(input.write(LayerFormat::Text, &mut out).is_err() && out.get_ref().is_empty());
}

#[test]
fn a_reader_that_fails_anywhere_gives_its_cause() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the cable is cut"))
        }
    }
    let (text, binary) = (TEXT.as_bytes(), converted(TEXT.as_bytes(), LayerFormat::Crate));
    let forms =
        [text.to_vec(), gzip(text), zstandard(text), package("b.usda", text), gzip(&binary)];
    for bytes in forms.into_iter().chain([binary]) {
        for length in [0, 3, 6, 20, bytes.len()] {
            let reader = Cursor::new(bytes[..length].to_vec()).chain(Broken);
            let input = Loader::new().adopt_reader("a", reader);
            let error = input.and_then(|input| written(input, LayerFormat::Text)).unwrap_err();
            assert!(error.to_string().contains("the cable is cut"), "{length}: {error}");
            assert_eq!(error.kind(), ErrorKind::Io);
        }
    }
}

#[test]
fn the_limit_of_the_loader_holds_for_a_compressed_crate_file_and_not_for_a_stream() {
    let binary = converted(TEXT.as_bytes(), LayerFormat::Crate);
    let loader = |limit: usize| move || Loader::new().expansion_limit(limit as u64);
    for input in inputs(loader(binary.len() - 1), &gzip(&binary)) {
        assert_eq!(input.unwrap_err().kind(), ErrorKind::Limit);
    }
    assert!(inputs(loader(binary.len()), &gzip(&binary)).iter().all(Result::is_ok));
    for input in inputs(loader(1), &gzip(TEXT.as_bytes())) {
        written(input.unwrap(), LayerFormat::Text).unwrap();
    }
}

#[test]
fn the_progress_through_a_compressed_file_is_in_its_own_bytes() {
    let bytes = gzip(format!("{TEXT}#{}\n", "0".repeat(4 << 20)).as_bytes());
    let totals = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&totals);
    let options = ReadOptions::new().progress(move |_, _, total| seen.lock().unwrap().push(total));
    let input = Loader::new().read_options(options).adopt_input("a", bytes.clone()).unwrap();
    written(input, LayerFormat::Crate).unwrap();
    assert_eq!(*totals.lock().unwrap(), [bytes.len()]);
}
