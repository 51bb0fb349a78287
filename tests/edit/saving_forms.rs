//! A saved file keeps its encoding, its line ends and its compression.

use usda_stream::ReadOptions;
use usda_stream::asset::{Loader, MemoryResolver, Resolver};
use usda_stream::edit::LayerEditor;

use crate::saving_support::{BALL, edited, set_radius, with_new_radius};

/// What `edit` makes of a file with `contents`, and the warnings.
fn saved(
    contents: &[u8],
    options: &ReadOptions,
    edit: impl FnOnce(&mut LayerEditor),
) -> (Vec<u8>, String) {
    let assets = MemoryResolver::new().with("/a.usd", contents);
    let loader = Loader::new().resolver(assets.clone()).read_options(options.clone());
    let mut editor = edited(&loader, "/a.usd");
    edit(&mut editor);
    editor.save().unwrap();
    let warnings = editor.warnings().iter().map(ToString::to_string);
    (assets.open("/a.usd").unwrap().to_vec(), warnings.collect())
}

fn undo(editor: &mut LayerEditor) {
    assert!(editor.undo());
}

fn document(text: &str) -> impl FnOnce(&mut LayerEditor) {
    move |editor| editor.set_field(&"/Ball".parse().unwrap(), "doc", text).unwrap()
}

fn from_latin1() -> ReadOptions {
    ReadOptions::new().legacy_encoding(|bytes| Ok(bytes.iter().copied().map(char::from).collect()))
}

fn to_latin1(text: &str) -> Option<Vec<u8>> {
    text.chars().map(|c| u8::try_from(c).ok()).collect()
}

#[test]
fn every_encoding_with_every_line_end_is_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        |text| text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
    ];
    let options = ReadOptions::new();
    for encode in encodings {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", BALL.replace("toy", "é 🎈").replace('\n', end));
                let (old, new) = (encode(&text), encode(&with_new_radius(&text)));
                assert_eq!(saved(&old, &options, |_| ()), (new, String::new()), "{text:?}");
                assert_eq!(saved(&old, &options, undo), (old, String::new()), "{text:?}");
            }
        }
    }
}

#[test]
fn new_lines_end_as_the_others_do() {
    let add = |editor: &mut LayerEditor| editor.ensure(&"/Ball/Seam".parse().unwrap()).unwrap();
    let plain = String::from_utf8(saved(BALL.as_bytes(), &ReadOptions::new(), add).0).unwrap();
    for end in ["\r", "\r\r\n"] {
        let (bytes, _) = saved(BALL.replace('\n', end).as_bytes(), &ReadOptions::new(), add);
        assert_eq!(bytes, plain.replace('\n', end).as_bytes());
    }
}

#[test]
fn mixed_line_ends_that_reading_made_uniform_are_a_warning() {
    let (uniform, options) = (BALL.replace('\n', "\r"), ReadOptions::new());
    let mixed = format!("{uniform}# Appended.\n");
    let (bytes, warnings) = saved(mixed.as_bytes(), &options, |_| ());
    assert_eq!(bytes, with_new_radius(&mixed).replace('\n', "\r").as_bytes());
    assert!(warnings.contains("/a.usd: its line ends were mixed"), "{warnings}");
    assert_eq!(saved(mixed.as_bytes(), &options, undo), (mixed.into(), String::new()));

    // With a carriage return for its line feed, this string would lose a line.
    let string = "(doc = '''a\n\r\nb''') {";
    let (bytes, warnings) = saved(uniform.replace('{', string).as_bytes(), &options, |_| ());
    assert_eq!(bytes, with_new_radius(BALL).replace('{', string).as_bytes());
    assert!(warnings.contains("would read back as other text"), "{warnings}");
}

#[test]
fn a_code_page_is_kept_if_there_is_an_encoder() {
    let (text, options) = (BALL.replace("toy", "Würfel"), from_latin1().legacy_encoder(to_latin1));
    for text in [text.replace('\n', "\r"), text] {
        let [old, new] = [&text, &with_new_radius(&text)].map(|it| to_latin1(it).unwrap());
        assert_eq!(saved(&old, &options, |_| ()), (new, String::new()));
        let (bytes, warnings) = saved(&old, &options, document("groß"));
        assert!(bytes.windows(4).any(|it| it == b"gro\xdf") && warnings.is_empty());
    }
}

#[test]
fn what_a_code_page_cannot_hold_is_saved_as_utf8_with_a_warning() {
    let old = to_latin1(&BALL.replace("toy", "Würfel")).unwrap();
    let lossy = from_latin1().legacy_encoder(|text| to_latin1(&text.replace('€', "E")));
    for (options, reason) in [
        (from_latin1(), "no `ReadOptions::legacy_encoder`"),
        (from_latin1().legacy_encoder(to_latin1), "has no `€` (U+20AC)"),
        (lossy, "would read back as other text"),
    ] {
        let (bytes, warnings) = saved(&old, &options, document("5 €"));
        let text = String::from_utf8(bytes).unwrap();
        assert!(text.contains("Würfel") && text.contains("5 €"), "{text}");
        assert!(warnings.contains("written as UTF-8") && warnings.contains(reason), "{warnings}");
        assert_eq!(saved(&old, &options, undo), (old.clone(), String::new()));
    }
}

#[test]
fn a_crate_file_with_no_change_is_copied() {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut editor = LayerEditor::new(usda_stream::Layer::new(BALL.into()).unwrap());
    set_radius(&mut editor, 5.0);
    editor.write(usda_stream::LayerFormat::Crate, &mut file).unwrap();
    // Our writer would not leave these.
    let file = [file.into_inner(), vec![0; 8]].concat();
    assert_eq!(saved(&file, &ReadOptions::new(), undo), (file, String::new()));
}

#[cfg(feature = "compression")]
mod compressed {
    use std::io::{Read, Write};

    use super::*;
    use crate::saving_support::Folder;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let builder = flate2::GzBuilder::new().filename("a.usda").mtime(1_700_000_000);
        let mut encoder = builder.write(Vec::new(), flate2::Compression::none());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn gunzip(bytes: &[u8]) -> Vec<u8> {
        let mut contents = Vec::new();
        flate2::read::GzDecoder::new(bytes).read_to_end(&mut contents).unwrap();
        contents
    }

    fn unzstd(bytes: &[u8]) -> Vec<u8> {
        zstd::decode_all(bytes).unwrap()
    }

    #[test]
    fn a_file_stays_compressed_whatever_its_name() {
        let (text, options) = (BALL.replace('\n', "\r"), ReadOptions::new());
        let zstandard = zstd::encode_all(text.as_bytes(), 1).unwrap();
        for (old, unpack) in
            [(gzip(text.as_bytes()), gunzip as fn(&[u8]) -> _), (zstandard, unzstd)]
        {
            assert_eq!(unpack(&saved(&old, &options, |_| ()).0), with_new_radius(&text).as_bytes());
            assert_eq!(saved(&old, &options, undo), (old, String::new()));
        }
    }

    #[test]
    fn a_new_name_chooses_the_compression() {
        let folder = Folder::new().with("a.usda.gz", gzip(BALL.as_bytes()));
        let mut editor = folder.edited("a.usda.gz");
        for name in ["b.usda", "c.usda.zst", "d.usdc.gz"] {
            editor.save_as(folder.path(name)).unwrap();
            assert_eq!(folder.radius(name), 2.0);
        }
        assert!(folder.read("b.usda").starts_with(b"#usda"));
        assert_eq!(unzstd(&folder.read("c.usda.zst")), folder.read("b.usda"));
        assert!(gunzip(&folder.read("d.usdc.gz")).starts_with(b"PXR-USDC"));
    }
}
