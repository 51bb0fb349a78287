//! Any bytes through the parser, the checker, a layer and both writers, which must agree, with threads
//! and without.

#![no_main]

#[path = "../../tests/writing/scenes/facts.rs"]
mod facts;

use facts::{assert_same, cat, facts, facts_of};
use usda_stream::{
    Checker, CrateWriter, Error, ErrorKind, Layer, LayerFile, Parser, ReadOptions, Result, Source,
    Writer, check,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = match ReadOptions::new().read_bytes("fuzz.usda", bytes) {
        Ok(source) => source,
        Err(error) => return show(&error),
    };
    if check(&source).is_ok() {
        valid(&source)
    } else {
        invalid(&source)
    }
    convert(&source);
    let shared = ReadOptions::new().parallel(true).read_bytes("fuzz.usda", bytes).unwrap();
    assert_eq!(outcome(&shared), outcome(&source));
});

/// The first problems, and what the layer is written as.
fn outcome(source: &Source) -> (Vec<String>, Result<String, String>) {
    let problems = Checker::new(source).strict(true).take(8).map(|it| it.to_string()).collect();
    (problems, through_layer(source).map(|it| it.text().to_owned()).map_err(|it| it.to_string()))
}

fn valid(source: &Source) {
    for event in Parser::new(source) {
        let value = event.expect("the parser refuses what the checker accepts").value();
        // Escapes that do not make UTF-8 are legal, and yet make no `String`.
        if let Some(Err(error)) = value.map(|value| value.to_value()) {
            assert_eq!(error.kind(), ErrorKind::Encoding, "{error}");
        }
    }
    let copy = Source::from(cat(source).expect("the writer refuses a valid file"));
    let text = copy.text();
    check(&copy).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_eq!(cat(&copy).unwrap(), text);

    let rewritten = through_layer(source).expect("the writer refuses a valid layer");
    check(&rewritten).unwrap_or_else(|error| panic!("{error} in\n{}", rewritten.text()));
    assert_eq!(through_layer(&rewritten).unwrap().text(), rewritten.text());

    let is_strict = |source| Checker::new(source).strict(true).inspect(show).count() == 0;
    match facts(source) {
        Err(error) => assert_eq!(error.kind(), ErrorKind::Encoding, "{error}"),
        Ok(expected) if is_strict(source) => {
            assert!(is_strict(&copy), "{text}");
            assert_same(&expected, &facts(&copy).unwrap(), text);
        }
        // The writer mends some of what OpenUSD refuses, which can drop an empty field.
        Ok(_) => drop(facts(&copy).unwrap()),
    }
}

fn invalid(source: &Source) {
    for problem in Checker::new(source).strict(true).take(8) {
        assert!(problem.location().is_some(), "{problem}");
        show(&problem);
    }
    let mut parser = Parser::new(source);
    while let Some(Ok(event)) = parser.next() {
        drop(parser.path());
        drop(event.value().map(|value| (value.to_value(), value.to_str(), value.count())));
    }
    if Layer::new(source.clone()).is_ok() {
        drop(facts(source));
    }
    drop(cat(source));
    drop(through_layer(source));
}

/// The crate writer refuses what a check does, and makes the same of the events as of the layer.
fn convert(source: &Source) {
    let through = |write: &dyn Fn(&mut CrateWriter<_>) -> Result<()>| {
        let mut writer = CrateWriter::new(std::io::Cursor::new(Vec::new()));
        write(&mut writer)?;
        let file = LayerFile::new("fuzz.usdc", writer.finish()?.into_inner(), &ReadOptions::new());
        Result::<_>::Ok(facts_of(&file.unwrap().into_layer().unwrap()).unwrap())
    };
    match through(&|writer| writer.source(source)) {
        Ok(found) => {
            check(source).expect("the crate writer accepts what the checker refuses");
            let expected = through(&|writer| writer.layer(&Layer::new(source.clone())?));
            assert_same(&expected.unwrap(), &found, source.text());
        }
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Encoding) => {
            show(&error)
        }
        Err(error) => assert!(check(source).is_err(), "{error}"),
    }
}

/// What the writer makes of the file's layer, where `cat` gives it the file's events.
fn through_layer(source: &Source) -> Result<Source> {
    let mut writer = Writer::new(Vec::new());
    writer.layer(&Layer::new(source.clone())?)?;
    Ok(String::from_utf8(writer.finish()?).expect("the writer writes UTF-8").into())
}

/// Whatever the input, a message is short and cannot drive a terminal.
fn show(error: &Error) {
    let excerpt = error.location().map(|location| location.excerpt());
    let marked = excerpt.as_ref().map_or("", |excerpt| &excerpt.text()[excerpt.mark()]);
    let text = format!("{error} {marked}");
    assert!(text.len() < 2048 && !text.contains(char::is_control), "{text:?}");
}
