//! Unwinding from a checkpoint, in the work on one file.

use usda_stream::{Event, Parser, ReadOptions, Source, StreamParser};

use crate::canceller::{across_a_checkpoint, cancel};

/// Long enough for threads to share it.
fn array() -> String {
    across_a_checkpoint(&format!("def 'A' {{\nint[] i = [{}]\n}}", "1234567, ".repeat(12_000)))
}

fn prims() -> String {
    let prim = |it| format!("def 'P{it}' {{\n    string s = '{:60}'\n}}\n", "");
    across_a_checkpoint(&String::from_iter((0..1000).map(prim)))
}

fn source(text: &str) -> impl Fn(ReadOptions) -> Source {
    |options| options.read_bytes("a.usda", text.to_owned()).unwrap()
}

#[test]
fn reading_and_validating_can_be_cancelled() {
    let text = array();
    let read = |options: &mut ReadOptions| options.read_from("a.usda", text.as_bytes()).unwrap();
    assert_eq!(cancel(|options| options, |options| read(options).text().len()), 2);
}

#[test]
fn reading_a_file_into_memory_can_be_cancelled() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, array()).unwrap();
    assert_eq!(cancel(|options| options, |options| options.read(&file).unwrap().text().len()), 2);
}

#[test]
fn a_source_is_checked_again_after_a_cancelled_check() {
    for text in [array(), prims()] {
        cancel(source(&text), |source| usda_stream::check(source).unwrap());
    }
}

#[test]
fn an_array_is_decoded_again_after_it_was_cancelled() {
    cancel(source(&array()), |source| {
        let mut numbers = Vec::<i32>::new();
        let value = Parser::new(source).find_map(|event| event.unwrap().value()).unwrap();
        assert_eq!(value.decode_into(&mut numbers).unwrap(), 12_000);
        numbers
    });
}

#[test]
fn lines_are_counted_again_after_that_was_cancelled() {
    let text = across_a_checkpoint(&"\n".repeat(2 << 20));
    cancel(source(&text), |source| source.location(text.len()..text.len()).line());
}

#[test]
fn a_stream_can_be_cancelled() {
    let text = array();
    let count = |options: &mut ReadOptions| {
        let mut reader = StreamParser::with_options("a.usda", options).read_from(text.as_bytes());
        let mut prims = 0;
        while let Some(event) = reader.next_event().unwrap() {
            prims += usize::from(matches!(event, Event::PrimEnd(_)));
        }
        prims
    };
    cancel(|options| options, count);
}

#[cfg(feature = "layer")]
#[test]
fn a_source_is_indexed_again_after_that_was_cancelled() {
    cancel(source(&prims()), |source| {
        usda_stream::Layer::new(source.clone()).unwrap().specs().count()
    });
}

#[cfg(feature = "usdc")]
#[test]
fn the_check_of_a_crate_file_of_small_values_can_be_cancelled() {
    use usda_stream::{CrateWriter, LayerFile};

    let attributes = String::from_iter((0..4100).map(|it| format!("int a{it} = 1\n")));
    let mut writer = CrateWriter::new(std::io::Cursor::new(Vec::new()));
    writer.source(&Source::from(format!("#usda 1.0\ndef 'A' {{\n{attributes}}}\n"))).unwrap();
    let bytes = writer.finish().unwrap().into_inner();
    let open = |options| LayerFile::new("a.usdc", bytes.clone(), &options).unwrap();
    assert_eq!(cancel(open, |file| file.problems(false).count()), 5);
}

#[cfg(all(feature = "stage", feature = "compression"))]
mod inputs {
    use std::io::{Cursor, Write};

    use usda_stream::asset::{LayerInput, Loader};
    use usda_stream::{LayerFile, LayerFormat};

    use super::*;

    fn gzip(text: &str, level: u32) -> Vec<u8> {
        let mut encoder =
            flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(level));
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    }

    fn loader(options: ReadOptions) -> Loader {
        Loader::new().read_options(options)
    }

    fn written(input: LayerInput, format: LayerFormat) -> Vec<u8> {
        let mut out = Cursor::new(Vec::new());
        input.write(format, &mut out).unwrap();
        out.into_inner()
    }

    #[test]
    fn a_small_file_that_unpacks_to_much_has_checkpoints() {
        let mut bytes = gzip(&array(), 1);
        // With a wrong length at its end, it is only unpacked.
        *bytes.last_mut().unwrap() ^= 1;
        let open = |options: &mut _| LayerFile::new("a.usda.gz", bytes.clone(), options).is_err();
        assert_eq!(cancel(|options| options, open), 1);
    }

    #[test]
    fn unwinding_reaches_the_caller_when_a_second_thread_unpacks() {
        let stored = gzip(&array(), 0);
        cancel(loader, |loader| {
            let input = loader.adopt_input("a.usda.gz", stored.clone()).unwrap();
            written(input.on_second_thread(), LayerFormat::Crate)
        });
    }

    #[test]
    fn converting_can_be_cancelled_in_both_directions() {
        let convert = |bytes: &[u8], format| {
            cancel(loader, |it| written(it.adopt_input("a", bytes.to_vec()).unwrap(), format))
        };
        let text = array();
        convert(text.as_bytes(), LayerFormat::Crate);
        let input = Loader::new().adopt_input("a", text).unwrap();
        convert(&written(input, LayerFormat::Crate), LayerFormat::Text);
    }
}
