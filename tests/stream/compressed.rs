//! gzip and Zstandard in the library.

use std::io::{self, Cursor, Read, Write};

use usda_stream::compression::Unpacker;
use usda_stream::{ErrorKind, StreamParser};

use crate::prim;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstandard(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// More than the second thread holds at once.
fn long_layer() -> Vec<u8> {
    let numbers = String::from_iter((0..200_000).map(|it| format!("{it}, ")));
    prim(&format!("int[] a = [{numbers}]")).into_bytes()
}

fn unpackers(bytes: &[u8]) -> [Unpacker; 2] {
    let new = || Unpacker::new(Cursor::new(bytes.to_vec()));
    [new(), new().on_second_thread()]
}

#[test]
fn each_format_gives_its_contents_on_either_thread() {
    let text = long_layer();
    let (front, back) = text.split_at(1000);
    let skippable_frame = b"\x50\x2a\x4d\x18\x02\0\0\0ab".to_vec();
    for bytes in [
        text.clone(),
        [gzip(front), gzip(back)].concat(),
        [skippable_frame, zstandard(front), zstandard(back)].concat(),
    ] {
        for mut unpacker in unpackers(&bytes) {
            assert_eq!(unpacker.is_compressed(), bytes != text);
            assert_eq!(unpacker.peek(5), b"#usda");
            let mut contents = Vec::new();
            unpacker.read_to_end(&mut contents).unwrap();
            assert!(contents == text);
        }
    }
}

#[test]
fn data_that_is_cut_short_or_has_a_wrong_checksum_is_an_error_with_a_place() {
    for (whole, checksum) in [(gzip(&long_layer()), 8), (zstandard(&long_layer()), 4)] {
        let mut damaged = whole.clone();
        damaged[whole.len() - checksum] ^= 1;
        let cuts =
            [4, whole.len() / 2, whole.len() - 1].map(|len| (&whole[..len], "ends too early"));
        for (bytes, words) in cuts.into_iter().chain([(&damaged[..], "checksum")]) {
            for unpacker in unpackers(bytes) {
                let problems =
                    Vec::from_iter(unpacker.into_reader(StreamParser::new("a")).problems());
                let [error] = &problems[..] else { panic!("{problems:?}") };
                assert!(error.message().contains(words) && error.location().is_some(), "{error}");
                assert_eq!(error.kind(), ErrorKind::Io);
            }
        }
    }
}

#[test]
fn a_second_thread_that_dies_is_not_the_end_of_the_input() {
    struct Dying;
    impl Read for Dying {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            std::panic::resume_unwind(Box::new(()))
        }
    }
    let unpacker = Unpacker::new(b"#usda 1.0\n".chain(Dying)).on_second_thread();
    assert_eq!(unpacker.into_reader(StreamParser::new("a")).problems().count(), 1);
}

#[cfg(feature = "stage")]
mod layers {
    use usda_stream::asset::{Loader, MemoryResolver};
    use usda_stream::stage::StageOptions;
    use usda_stream::{LayerFile, Limits, Parser, Piece, ReadOptions};

    use super::*;

    #[test]
    fn a_layer_is_unpacked_up_to_the_limit() {
        let text = prim("int[] a = [1]");
        let open = |limit| {
            let options = ReadOptions::new().limits(Limits::new().expansion(limit as u64));
            LayerFile::new("a.usda.gz", gzip(text.as_bytes()), &options)
        };
        assert_eq!(open(text.len() - 1).unwrap_err().kind(), ErrorKind::Limit);
        let file = open(text.len()).unwrap();
        assert!(file.problems(true).next().unwrap().message().contains("refuses a gzip file"));
        let array = Parser::new(file.source().unwrap()).find_map(|it| it.unwrap().value()).unwrap();
        assert_eq!(Piece::split_array(array, 1).unwrap_err().kind(), ErrorKind::Unsupported);
    }

    #[test]
    fn the_layers_of_a_stage_may_be_compressed_under_either_name() {
        let root = "#usda 1.0\n(subLayers = [@./a.usda.gz@, @./b.usd@, @./c.USDC.zst@])\n";
        let crate_file = include_bytes!("../crates/files/classic-0.8.0.usdc");
        let files = MemoryResolver::new()
            .with("/root.usda.zst", zstandard(root.as_bytes()))
            .with("/a.usda.gz", gzip(prim("int a").as_bytes()))
            .with("/b.usd", zstandard(&long_layer()))
            .with("/c.USDC.zst", zstandard(crate_file));
        let loader = Loader::new().resolver(files);
        let root = loader.open("/root.usda.zst").unwrap();
        assert_eq!(loader.load("./c.USDC.zst", &root).unwrap().name(), "/c.USDC.zst");

        let problems = |limit| {
            let stage = StageOptions::new().loader(loader.clone().expansion_limit(limit));
            let stage = stage.open("/root.usda.zst").unwrap();
            assert!(stage.attribute(&"/A.a".parse().unwrap()).is_some());
            Vec::from_iter(stage.problems().iter().map(ToString::to_string)).join("\n")
        };
        assert!(!problems(1 << 30).contains("/b.usd"));
        assert!(
            problems(100_000).contains("/b.usd unpacks to more than the limit of 100000 bytes")
        );
    }
}
