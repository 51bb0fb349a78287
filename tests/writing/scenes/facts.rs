//! Layers in a form that compares.

use std::collections::BTreeMap;

use usda_stream::{Layer, LazyValue, Parser, Result, Source, SpecKind, Writer};

/// Everything that a layer says, by path and field. `Debug` shows numbers bit for bit.
pub(crate) type Facts = BTreeMap<(String, String), String>;

pub(crate) fn assert_same(expected: &Facts, found: &Facts, text: &str) {
    for key in expected.keys().chain(found.keys()) {
        assert_eq!(expected.get(key), found.get(key), "{key:?} in\n{text}");
    }
}

/// The source written again from its events.
pub(crate) fn cat(source: &Source) -> Result<String> {
    let mut writer = Writer::new(Vec::new());
    Parser::new(source).comments(true).try_for_each(|event| writer.event(event?))?;
    Ok(String::from_utf8(writer.finish()?).unwrap())
}

pub(crate) fn facts(source: &Source) -> Result<Facts> {
    facts_of(&Layer::new(source.clone())?)
}

pub(crate) fn facts_of(layer: &Layer) -> Result<Facts> {
    let shown = |value: LazyValue<'_>| value.to_value().map(|value| format!("{value:?}"));
    let mut facts = Facts::new();
    for spec in layer.specs() {
        let path = spec.path().to_string();
        let mut note = |field: &str, fact| facts.insert((path.clone(), field.into()), fact);
        let type_name = spec.type_name().map(|name| name.as_str());
        if matches!(spec.kind(), SpecKind::Attribute | SpecKind::Relationship) {
            note("qualifiers", format!("{} {}", spec.is_custom(), spec.variability()));
        }
        note("spec", format!("{:?} {:?} {type_name:?}", spec.kind(), spec.specifier()));
        for (name, value) in spec.fields() {
            note(name, shown(value)?);
        }
        for (time, value) in spec.time_samples().iter().flat_map(|samples| samples.iter()) {
            note(&format!("at {time:?}"), shown(value)?);
        }
        for (index, child) in spec.children().enumerate() {
            note(&format!("child {index}"), child.name().to_string());
        }
    }
    Ok(facts)
}
