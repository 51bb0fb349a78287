//! Paths, one to a line, keep their laws: text, order, hash, prefixes and anchors.

#![no_main]

use std::hash::{BuildHasher, RandomState};

use usda_stream::{Parser, Path, Source, Specifier, Value, Writer};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let paths: Vec<Path> = text.lines().take(3).filter_map(|line| line.parse().ok()).collect();
    for path in &paths {
        alone(path);
        paths.iter().for_each(|other| together(path, other));
    }
    if let [a, b, c] = &paths[..] {
        assert!(!(a <= b && b <= c) || a <= c);
        a.replace_prefix(b, c).iter().for_each(reads_back);
    }
    text.lines().take(3).for_each(expression);
});

fn reads_back(path: &Path) {
    let again: Path = path.to_string().parse().unwrap_or_else(|error| panic!("{path}: {error}"));
    assert_eq!(&again, path);
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(&again), hasher.hash_one(path));
}

fn alone(path: &Path) {
    reads_back(path);
    assert!(path.ancestors().take(8).all(|prefix| path.starts_with(prefix) && prefix <= path));
    let plain = path.without_variant_selections();
    assert!(!plain.has_variant_selection());
    let derived = [Some(plain), Some(path.prim_path()), path.parent(), path.property("a:b")];
    derived.iter().flatten().for_each(reads_back);
    for child in [path.child("A"), path.variant("set", "one")].iter().flatten() {
        reads_back(child);
        assert_eq!(child.parent().as_ref(), Some(path));
    }
}

fn together(path: &Path, other: &Path) {
    assert_eq!(path.cmp(other), other.cmp(path).reverse());
    assert_eq!(path.cmp(other).is_eq(), path.to_string() == other.to_string());
    [other.join(path), other.with_target(path)].iter().flatten().for_each(reads_back);
    if let Some(absolute) = path.to_absolute(other) {
        assert!(absolute.is_absolute());
        reads_back(&absolute);
        if let Some(relative) = absolute.to_relative(other) {
            reads_back(&relative);
            assert_eq!(relative.to_absolute(other), Some(absolute));
        }
    }
}

/// A path expression that the writer accepts can be read.
fn expression(text: &str) {
    let mut writer = Writer::new(Vec::new());
    writer.start_prim(Specifier::Def, None, "A").unwrap();
    if writer.attribute(("pathExpression", "a"), text).is_ok() {
        writer.end().unwrap();
        let source = Source::from(String::from_utf8(writer.finish().unwrap()).unwrap());
        let value = Parser::new(&source).find_map(|event| event.unwrap().value()).unwrap();
        assert!(matches!(value.to_value().unwrap(), Value::PathExpression(_)));
    }
}
