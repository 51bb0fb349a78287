//! How far a file may expand and nest.

use usda_stream::{ErrorKind, Layer, LayerFile, Limits, ReadOptions, Result};

use crate::forge::{ATTRIBUTE, Forge, PRIM, ROOT, compressed, rep, words};
use crate::support::{assert_fails, field, file, open};

fn open_within(limits: Limits, bytes: &[u8]) -> Result<Layer> {
    LayerFile::new("a.usdc", bytes, &ReadOptions::new().limits(limits))?.into_layer()
}

/// `levels` of dictionaries, each of which holds the next under every one of `keys`.
fn nest(levels: usize, keys: &[&str]) -> Vec<u8> {
    Forge::with_metadata("customData", |forge| {
        (0..levels).fold(rep::INT | rep::INLINED, |inner, _| {
            forge.dictionary(&Vec::from_iter(keys.iter().map(|&key| (key, inner))))
        })
    })
}

#[test]
fn a_dictionary_may_share_another_but_not_multiply_itself() {
    let few = open(&nest(3, &["left", "right"]));
    let shown = format!("{:?}", field(&few, "/A", "customData").to_value().unwrap());
    assert_eq!(shown.matches("Numbers(").count(), 8);

    let bomb = nest(64, &["left", "right"]);
    assert_fails(
        field(&open(&bomb), "/A", "customData").to_value(),
        ErrorKind::Limit,
        "multiplies",
    );
    assert_eq!(file(&bomb).unwrap().problems(false).next().unwrap().kind(), ErrorKind::Limit);
}

#[test]
fn a_long_string_cannot_be_multiplied_by_an_array() {
    let layer = open(&Forge::with_default("string[]", |forge| {
        let long = forge.token(vec![b'a'; 1 << 20]).to_le_bytes();
        rep::STRING | rep::ARRAY | forge.data(&[&words(&[1000]), &long.repeat(1000)])
    }));
    let value = field(&layer, "/A.a", "default");
    assert_fails(value.to_value(), ErrorKind::Limit, "multiplies");
}

#[test]
fn the_limit_holds_for_an_array_that_is_decoded_whole_and_not_for_chunks() {
    const COUNT: usize = 1 << 20;
    let bytes = Forge::with_default("int[]", |forge| {
        let rising = compressed(&[&[1, 0, 0, 0][..], &[0; COUNT / 4]].concat());
        rep::INT | rep::ARRAY | rep::COMPRESSED | forge.data(&[&words(&[COUNT as u64]), &rising])
    });
    assert_eq!(
        field(&open(&bytes), "/A.a", "default").decode_into::<i32>(&mut Vec::new()).unwrap(),
        COUNT
    );

    let layer = open_within(Limits::new().expansion(1 << 20), &bytes).unwrap();
    let (value, mut last) = (field(&layer, "/A.a", "default"), 0);
    assert_fails(value.to_value(), ErrorKind::Limit, "`Limits::expansion`");
    assert_fails(value.decode_into::<i32>(&mut Vec::new()), ErrorKind::Limit, "expands");
    let count = value.decode_chunks(&mut [0; 4096], |chunk| {
        last = chunk[chunk.len() - 1];
        Ok(())
    });
    assert_eq!((count.unwrap(), last), (COUNT, COUNT as i32));
}

#[test]
fn specs_cannot_multiply_a_field_set_past_the_limit() {
    let mut forge = Forge::new();
    let names = Vec::from_iter((0..400).map(|number| format!("n{number}")));
    let fields = Vec::from_iter(names.iter().map(|name| (name.as_str(), rep::INT | rep::INLINED)));
    let first = forge.spec(ROOT, PRIM, "First", &fields);
    for name in &names {
        let next = forge.spec(ROOT, PRIM, name, &[]);
        forge.specs[next].fields = forge.specs[first].fields.clone();
    }
    let bytes = forge.finish();
    assert_eq!(open(&bytes).root().child("n399").unwrap().fields().count(), 400);
    assert_fails(
        open_within(Limits::new().expansion(1 << 20), &bytes),
        ErrorKind::Limit,
        "expands",
    );
}

#[test]
fn attributes_cannot_multiply_their_samples_past_the_limit() {
    let mut forge = Forge::new();
    let times = Vec::from_iter((0..2000).map(f64::from));
    let samples = forge.samples(&times, &[rep::INT | rep::INLINED; 2000]);
    for number in 0..300 {
        let prim = forge.spec(ROOT, PRIM, &format!("P{number}"), &[]);
        forge.spec(prim, ATTRIBUTE, "a", &[("timeSamples", samples)]);
    }
    let bytes = forge.finish();
    let layer = open(&bytes);
    assert_eq!(
        layer.spec(&"/P299.a".parse().unwrap()).unwrap().time_samples().unwrap().times(),
        times
    );
    assert_fails(
        open_within(Limits::new().expansion(1 << 20), &bytes),
        ErrorKind::Limit,
        "expands",
    );
}

#[test]
fn properties_with_one_field_set_each_have_their_own_place() {
    let mut forge = Forge::new();
    let prims = ["A", "B"].map(|name| forge.spec(ROOT, PRIM, name, &[]));
    let samples = forge.samples(&[1.0], &[rep::INT | rep::INLINED | 8]);
    let fields = [("default", rep::INT | rep::INLINED | 7), ("timeSamples", samples)];
    let _ = prims.map(|prim| forge.spec(prim, ATTRIBUTE, "a", &fields));
    let layer = open(&forge.finish());
    let second = layer.spec(&"/B.a".parse().unwrap()).unwrap();
    assert_eq!(second.field("default").unwrap().decode::<i32>().unwrap(), 7);
    let sample = second.time_samples().unwrap().at(1.0).unwrap();
    assert_eq!((sample.decode::<i32>().unwrap(), sample.location().spec()), (8, Some("/B.a")));
}

#[test]
fn depth_has_the_limits_of_text_and_costs_no_stack() {
    const DEEP: usize = 50_000;
    let mut forge = Forge::new();
    let _ = (0..DEEP).fold(ROOT, |parent, _| forge.spec(parent, PRIM, "A", &[]));
    let prims = forge.finish();
    assert_fails(file(&prims), ErrorKind::Limit, "`Limits::prim_depth`");
    assert_eq!(
        open_within(Limits::new().prim_depth(DEEP), &prims).unwrap().specs().count(),
        DEEP + 1
    );

    let dictionaries = nest(DEEP, &["only"]);
    let within = |levels| {
        let layer = open_within(Limits::new().dictionary_depth(levels), &dictionaries)?;
        field(&layer, "/A", "customData").to_value().map(drop)
    };
    assert_fails(within(DEEP - 1), ErrorKind::Limit, "`Limits::dictionary_depth`");
    within(DEEP).unwrap();
}

#[cfg(feature = "parallel")]
#[test]
fn threads_read_the_tables_to_the_same_layer() {
    let mut forge = Forge::new();
    forge.data(&[&[0; 1 << 20]]);
    for number in 0..300 {
        let kind = forge.token_value("group");
        forge.spec(number / 3, PRIM, &format!("P{number}"), &[("kind", kind)]);
    }
    let bytes = forge.finish();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let shared =
        pool.install(|| LayerFile::new("a.usdc", &*bytes, &ReadOptions::new().parallel(true)));
    crate::support::assert_same_facts(&shared.unwrap().into_layer().unwrap(), &open(&bytes));
}
