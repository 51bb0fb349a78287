//! Does all that can be done with a crate file, and asserts that the ways of doing it agree.
//!
//! A small file may rightly stand for a great deal, so each part stops after a while.

use std::io::{self, Write};

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::{Predicate, StageOptions};
use usda_stream::{
    CrateWriter, Element, Error, ErrorKind, Layer, LayerFile, LazyValue, ReadOptions, Scalar,
    Source, Writer,
};

const MOST_VALUES: usize = 1000;
const MOST_ELEMENTS: usize = 20_000;
const MOST_TEXT: usize = 256 << 10;

pub(crate) fn exercise(bytes: &[u8]) {
    let file = match LayerFile::new("fuzz.usdc", bytes, &ReadOptions::new()) {
        Ok(file) if file.source().is_none() => file,
        Ok(_) => return,
        Err(error) => return assert_shows_well(&error),
    };
    let is_valid = file.problems(false).take(8).inspect(assert_shows_well).count() == 0;
    let layer = file.into_layer().unwrap();
    let values = layer.specs().flat_map(|spec| {
        assert_eq!(layer.spec(&spec.path()).map(|it| it.kind()), Some(spec.kind()));
        let samples = spec.time_samples().into_iter().flat_map(|samples| samples.iter());
        spec.fields().map(|(_, field)| field).chain(samples.map(|(_, sample)| sample))
    });
    let values = Vec::from_iter(values.take(MOST_VALUES));
    values.iter().for_each(|&value| decode(value, is_valid));
    let is_small = values.len() < MOST_VALUES && !values.iter().any(is_long);
    write(&layer);
    if is_small {
        upgrade(&layer);
    }
    compose(layer);
}

fn is_long(value: &LazyValue<'_>) -> bool {
    value.count().is_ok_and(|count| count > MOST_ELEMENTS)
}

fn decode(value: LazyValue<'_>, is_valid: bool) {
    if is_long(&value) {
        return;
    }
    if let Err(error) = value.to_value() {
        assert_shows_well(&error);
        // A string need not be UTF-8 to be valid.
        assert!(!is_valid || error.kind() == ErrorKind::Encoding, "the check passed over {error}");
    }
    match value.value_type().map(|ty| ty.scalar()) {
        Some(Scalar::Bool) => decode_numbers::<bool, _>(value, |it| it),
        Some(Scalar::UChar) => decode_numbers::<u8, _>(value, |it| it),
        Some(Scalar::Int) => decode_numbers::<i32, _>(value, |it| it),
        Some(Scalar::UInt) => decode_numbers::<u32, _>(value, |it| it),
        Some(Scalar::Int64) => decode_numbers::<i64, _>(value, |it| it),
        Some(Scalar::UInt64) => decode_numbers::<u64, _>(value, |it| it),
        Some(Scalar::Half | Scalar::Float) => decode_numbers(value, f32::to_bits),
        Some(scalar) if scalar.is_numeric() => decode_numbers(value, f64::to_bits),
        _ => drop((value.to_str(), value.decode_strs(|_| Ok(())))),
    }
}

/// Whole, in chunks and in place, the numbers have the same `bits`.
fn decode_numbers<T: Element + Default, B: Eq>(value: LazyValue<'_>, bits: fn(T) -> B) {
    let (mut whole, mut joined) = (Vec::new(), Vec::new());
    let count = value.decode_into(&mut whole).ok();
    let chunked = value.decode_chunks(&mut [T::default(); 19], |chunk| {
        joined.extend_from_slice(chunk);
        Ok(())
    });
    assert_eq!(count, chunked.ok());
    let is_same = |other: &[T]| whole.iter().copied().map(bits).eq(other.iter().copied().map(bits));
    assert!(count.is_none() || is_same(&joined));
    assert!(value.as_slice().is_none_or(|lent| count.is_some() && is_same(lent)));
}

/// Whatever text is written for the layer can be read.
fn write(layer: &Layer) {
    struct Capped(Vec<u8>);
    impl Write for Capped {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.0.len() > MOST_TEXT { Ok(0) } else { self.0.write(bytes) }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut writer = Writer::new(Capped(Vec::new()));
    match writer.layer(layer).and_then(|()| writer.finish()) {
        Ok(Capped(text)) => {
            let text = Source::from(String::from_utf8(text).expect("the writer writes UTF-8"));
            usda_stream::check(&text).unwrap_or_else(|it| panic!("{it} in\n{}", text.text()));
        }
        Err(error) => assert_shows_well(&error),
    }
}

/// Whatever crate file is written for the layer is sound, and has all its specs.
fn upgrade(layer: &Layer) {
    let mut writer = CrateWriter::new(io::Cursor::new(Vec::new()));
    match writer.layer(layer).and_then(|()| writer.finish()) {
        Ok(bytes) => {
            let file = LayerFile::new("new.usdc", bytes.into_inner(), &ReadOptions::new()).unwrap();
            assert_eq!(file.problems(false).next().map(|it| it.to_string()), None);
            assert_eq!(file.into_layer().unwrap().specs().count(), layer.specs().count());
        }
        Err(error) => assert_shows_well(&error),
    }
}

/// Its asset paths lead nowhere, so nothing but the layer itself is read.
fn compose(layer: Layer) {
    let loader = Loader::new().resolver(MemoryResolver::new());
    let root = loader.adopt_layer(layer);
    loader.dependencies(&root).errors().take(8).for_each(assert_shows_well);
    let options = StageOptions::new().loader(loader).limit(20_000);
    let stage = match options.open_layer(root) {
        Ok(stage) => stage,
        Err(error) => return assert_shows_well(&error),
    };
    stage.problems().iter().take(8).for_each(assert_shows_well);
    let prims = stage.traverse_with(Predicate::ALL).take(MOST_VALUES);
    for property in prims.flat_map(|prim| prim.authored_properties()).take(MOST_VALUES) {
        if let Some(relationship) = property.as_relationship() {
            drop(relationship.targets());
        }
        if let Some(Ok(Some(value))) = property.as_attribute().map(|it| it.value(1.0))
            && !value.count().is_ok_and(|count| count > MOST_ELEMENTS)
        {
            drop(value.to_value());
        }
    }
}

/// Whatever the input, a message is short and cannot drive a terminal.
fn assert_shows_well(error: &Error) {
    let text = error.to_string();
    let is_short =
        text.len() < 2048 || matches!(error.kind(), ErrorKind::Unresolved | ErrorKind::Composition);
    assert!(is_short && !text.contains(char::is_control), "{text:?}");
}
