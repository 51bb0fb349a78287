//! Opens files, and gets at what is in them.

use std::collections::BTreeMap;

use usda_stream::{Error, ErrorKind, Layer, LayerFile, LazyValue, ReadOptions, Result, Writer};

pub(crate) fn file(bytes: &[u8]) -> Result<LayerFile> {
    LayerFile::new("a.usdc", bytes, &ReadOptions::new())
}

pub(crate) fn open(bytes: &[u8]) -> Layer {
    file(bytes).unwrap().into_layer().unwrap()
}

pub(crate) fn field<'a>(layer: &'a Layer, path: &str, name: &str) -> LazyValue<'a> {
    layer.spec(&path.parse().unwrap()).unwrap().field(name).unwrap()
}

pub(crate) fn text_of(layer: &Layer) -> Result<String> {
    let mut writer = Writer::new(Vec::new());
    writer.layer(layer)?;
    Ok(String::from_utf8(writer.finish()?).unwrap())
}

/// Everything that a layer says, by path and field. `Debug` shows numbers bit for bit.
pub(crate) fn facts(layer: &Layer) -> BTreeMap<(String, String), String> {
    let shown = |value: LazyValue<'_>| {
        let about = (value.value_type(), value.is_registered(), value.count().ok());
        format!("{about:?} {:?}", value.to_value().unwrap())
    };
    let mut facts = BTreeMap::new();
    for spec in layer.specs() {
        let mut note =
            |field: &str, fact| facts.insert((spec.path().to_string(), field.into()), fact);
        let names = Vec::from_iter(spec.children().chain(spec.variants()).map(|it| it.name()));
        let about = (spec.kind(), spec.specifier(), spec.type_name(), spec.is_custom(), names);
        note("", format!("{about:?} {:?}", spec.variability()));
        for (name, value) in spec.fields() {
            note(name, shown(value));
        }
        for (time, value) in spec.time_samples().iter().flat_map(|samples| samples.iter()) {
            note(&format!("at {time:?}"), shown(value));
        }
    }
    facts
}

#[track_caller]
pub(crate) fn assert_same_facts(found: &Layer, expected: &Layer) {
    let (found_facts, expected) = (facts(found), facts(expected));
    for key in expected.keys().chain(found_facts.keys()) {
        assert_eq!(found_facts.get(key), expected.get(key), "{key:?} in {}", found.name());
    }
}

#[track_caller]
pub(crate) fn assert_fails<T: std::fmt::Debug>(
    outcome: Result<T>,
    kind: ErrorKind,
    words: &str,
) -> Error {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    error
}
