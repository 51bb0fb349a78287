//! Arbitrary scenes, from text to a crate file and back.

use std::io::Cursor;

use usda_stream::{
    CrateWriter, Layer, LayerFile, ReadOptions, Result, Source, StreamParser, Writer,
};

use super::author;
use super::facts::{assert_same, facts, facts_of};
use super::values::Dice;

type Binary = CrateWriter<Cursor<Vec<u8>>>;

/// Converts the scene that `entropy` stands for in every way, and panics unless each gives the same
/// specs and bits. Returns the crate file.
pub(crate) fn convert_and_back(entropy: &[u8]) -> Vec<u8> {
    let (text, written) = author::write(Dice::new(entropy, true));
    let source = Source::from(text.as_str());
    let convert = |write: &dyn Fn(&mut Binary) -> Result<()>| {
        let mut writer = CrateWriter::new(Cursor::new(Vec::new()));
        write(&mut writer).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        let bytes = writer.finish().unwrap().into_inner();
        let file = LayerFile::new("a.usdc", bytes.clone(), &ReadOptions::new()).unwrap();
        assert_eq!(file.problems(true).next().map(|it| it.to_string()), None, "in\n{text}");
        let layer = file.into_layer().unwrap();
        assert_same(&written, &facts_of(&layer).unwrap(), &text);
        (bytes, layer)
    };

    let (bytes, layer) = convert(&|writer| writer.source(&source));
    assert!(convert(&|writer| stream(&text, writer)).0 == bytes, "a stream differs in\n{text}");
    convert(&|writer| writer.layer(&Layer::new(source.clone())?));
    convert(&|writer| writer.layer(&layer));

    let mut writer = Writer::new(Vec::new());
    writer.layer(&layer).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let back = Source::from(String::from_utf8(writer.finish().unwrap()).unwrap());
    assert_same(&written, &facts(&back).unwrap(), back.text());
    bytes
}

/// Streams `text`, with all but the shortest arrays in parts.
fn stream(text: &str, writer: &mut Binary) -> Result<()> {
    let mut reader = StreamParser::new("a.usda").whole_array_bytes(16).read_from(text.as_bytes());
    while let Some(event) = reader.next_event()? {
        writer.event(event)?;
    }
    Ok(())
}
