//! Crate layers written as text: values that specs share, and threads.

use usda_stream::{ErrorKind, Layer, Source, Writer};

use crate::forge::{ATTRIBUTE, Forge, PRIM, RELATIONSHIP, ROOT, rep, words};
use crate::support::{assert_fails, assert_same_facts, open, text_of};

/// Adds a list operation with one explicit item, of the type `kind`.
fn list_of(forge: &mut Forge, kind: u64, item: u32) -> u64 {
    kind | forge.data(&[&[0b11], &words(&[1]), &item.to_le_bytes()])
}

#[test]
fn a_shared_value_is_indented_for_each_place() {
    let mut forge = Forge::new();
    let lines = rep::STRING | rep::INLINED | u64::from(forge.token("a\n  b"));
    let data = [("customData", forge.dictionary(&[("text", lines)]))];
    let outer = forge.spec(ROOT, PRIM, "A", &data);
    forge.spec(outer, PRIM, "B", &data);
    forge.spec(outer, PRIM, "C", &data);
    forge.spec(ROOT, PRIM, "D", &data);
    let text = text_of(&open(&forge.finish())).unwrap();
    let entry = |indent| {
        let indent = " ".repeat(indent);
        format!(
            "\n{indent}customData = {{\n{indent}    string text = \"\"\"a\n  b\"\"\"\n{indent}}}\n"
        )
    };
    assert_eq!([4, 8].map(|indent| text.matches(&entry(indent)).count()), [2, 2], "{text}");
}

#[test]
fn a_shared_value_is_checked_for_each_use() {
    let mut forge = Forge::new();
    let prim = forge.spec(ROOT, PRIM, "A", &[]);
    let property = forge.spec(prim, RELATIONSHIP, "r", &[]);
    let paths = list_of(&mut forge, rep::PATH_LIST, property as u32);
    forge.spec(prim, RELATIONSHIP, "s", &[("targetPaths", paths)]);
    forge.spec(ROOT, PRIM, "B", &[("inheritPaths", paths)]);
    assert_fails(text_of(&open(&forge.finish())), ErrorKind::Invalid, "does not name a prim");
}

#[test]
fn values_of_two_layers_are_not_mistaken_for_each_other() {
    let layers = [("A", "group"), ("B", "component")].map(|(name, kind)| {
        let mut forge = Forge::new();
        let kind = forge.token_value(kind);
        forge.spec(ROOT, PRIM, name, &[("kind", kind)]);
        open(&forge.finish())
    });
    let (mut whole, mut by_spec) = (Writer::new(Vec::new()), Writer::new(Vec::new()));
    for layer in &layers {
        whole.layer(layer).unwrap();
        by_spec.spec(layer.root().children().next().unwrap()).unwrap();
    }
    for writer in [whole, by_spec] {
        let text = String::from_utf8(writer.finish().unwrap()).unwrap();
        assert!(text.contains("\"group\"") && text.contains("\"component\""), "{text}");
    }
}

/// 100 groups of 100 prims, each with a list of its own and the `int[]` that `value` makes of
/// its number.
fn large(mut value: impl FnMut(&mut Forge, u32) -> u64) -> Vec<u8> {
    let mut forge = Forge::new();
    let type_name = forge.token_value("int[]");
    for group in 0..100 {
        let parent = forge.spec(ROOT, PRIM, &format!("P{group}"), &[]);
        for child in 0..100 {
            let name = format!("P{child}");
            let schema = forge.token(&name);
            let schemas = list_of(&mut forge, rep::TOKEN_LIST, schema);
            let prim = forge.spec(parent, PRIM, &name, &[("apiSchemas", schemas)]);
            let default = value(&mut forge, group * 100 + child);
            forge.spec(prim, ATTRIBUTE, "a", &[("typeName", type_name), ("default", default)]);
        }
    }
    forge.finish()
}

fn integers(forge: &mut Forge, count: u32) -> u64 {
    let all = Vec::from_iter(0..count);
    rep::INT | rep::ARRAY | forge.data(&[&words(&[count.into()]), bytemuck::cast_slice(&all)])
}

#[test]
fn more_values_than_are_kept_read_back() {
    let layer = open(&large(|forge, at| integers(forge, at % 3)));
    assert_same_facts(&Layer::new(Source::from(text_of(&layer).unwrap())).unwrap(), &layer);
}

#[cfg(feature = "parallel")]
mod threads {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use usda_stream::{LayerFile, ReadOptions, Result};

    use super::*;

    /// The problems of a file, and its text.
    fn on_threads(bytes: &[u8], threads: usize) -> (Vec<String>, Result<String, String>) {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let file = LayerFile::new("a.usdc", bytes, &ReadOptions::new().parallel(true)).unwrap();
            let problems = Vec::from_iter(file.problems(false).map(|it| it.to_string()));
            let mut writer = Writer::new(Vec::new()).parallel(true);
            let text = writer.layer(&file.into_layer().unwrap()).and_then(|()| writer.finish());
            (problems, text.map(|it| String::from_utf8(it).unwrap()).map_err(|it| it.to_string()))
        })
    }

    #[test]
    fn give_the_same_text_for_arrays_of_any_length() {
        let counts = [(17, 5000), (4000, 100_000), (4001, 300_000), (9999, 20_000)];
        let bytes = large(|forge, at| {
            integers(forge, counts.iter().find(|it| it.0 == at).map_or(at % 40, |it| it.1))
        });
        let expected = (Vec::new(), Ok(text_of(&open(&bytes)).unwrap()));
        assert!([2, 5].iter().all(|&threads| on_threads(&bytes, threads) == expected));
    }

    #[test]
    fn give_the_same_text_where_it_is_far_longer_than_expected() {
        let mut forge = Forge::new();
        let long = rep::STRING | rep::INLINED | u64::from(forge.token("long ".repeat(1000)));
        for at in 0..3000 {
            forge.spec(ROOT, PRIM, &format!("P{at}"), &[("documentation", long)]);
        }
        let bytes = forge.finish();
        assert!(on_threads(&bytes, 2).1 == Ok(text_of(&open(&bytes)).unwrap()));
    }

    #[test]
    fn find_the_same_problems_in_the_same_order() {
        for damaged in [&[0][..], &[9999], &[4999, 5000, 7000]] {
            let bytes = large(|forge, at| match damaged.contains(&at) {
                true => rep::INT | rep::ARRAY | forge.data(&[&words(&[1 << 40])]),
                false => integers(forge, 3),
            });
            let expected = on_threads(&bytes, 1);
            assert_eq!(expected.0.len(), damaged.len());
            assert_eq!(expected.1.as_ref().err(), expected.0.first());
            assert!([2, 5].iter().all(|&threads| on_threads(&bytes, threads) == expected));
        }
    }

    #[test]
    fn report_progress_where_no_array_is_long() {
        let bytes = large(|forge, _| {
            forge.data(&[&[0; 1500]]);
            rep::INT | rep::ARRAY
        });
        let reached = Arc::new(AtomicUsize::new(0));
        let noted = reached.clone();
        let options = ReadOptions::new().progress(move |_, at, _| _ = noted.fetch_max(at, Relaxed));
        let layer = LayerFile::new("a.usdc", &bytes[..], &options).unwrap().into_layer().unwrap();
        Writer::new(std::io::sink()).parallel(true).layer(&layer).unwrap();
        assert!(reached.load(Relaxed) > bytes.len() / 2);
    }
}
