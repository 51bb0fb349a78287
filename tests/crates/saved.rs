//! Files that OpenUSD saved give the layers that their text gives.

use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::StageOptions;
use usda_stream::{ErrorKind, Layer, LayerFile, ReadOptions, Source};

use crate::exercise::exercise;
use crate::samples::SAMPLES;
use crate::support::{assert_fails, assert_same_facts, field, file, open, text_of};

#[test]
fn every_version_gives_the_layer_of_its_text() {
    for sample in SAMPLES {
        let layer = LayerFile::new(sample.name, sample.bytes, &ReadOptions::new()).unwrap();
        assert_eq!(layer.problems(false).count(), 0);
        let text = Layer::new(Source::from(sample.text)).unwrap();
        assert_same_facts(&layer.into_layer().unwrap(), &text);
        exercise(sample.bytes);
    }
}

#[test]
fn the_text_of_a_crate_layer_reads_back_and_has_the_earliest_header_that_will_do() {
    for sample in SAMPLES {
        let layer = open(sample.bytes);
        let text = text_of(&layer).unwrap();
        assert_eq!(text.lines().next(), sample.text.lines().next());
        assert_same_facts(&Layer::new(Source::from(text)).unwrap(), &layer);
    }
    let mut late = SAMPLES[6].bytes.to_vec();
    late[9] = 16;
    assert!(text_of(&open(&late)).unwrap().starts_with("#usda 1.0\n"));
}

#[test]
fn strict_mode_refuses_the_versions_and_the_names_that_openusd_does() {
    let refusal = |name, bytes: &[u8]| {
        let file = LayerFile::new(name, bytes, &ReadOptions::new()).unwrap();
        file.problems(true).next().map(|error| error.message().to_owned())
    };
    let refused = SAMPLES.map(|sample| refusal("a.usd", sample.bytes).is_some());
    assert_eq!(refused, [true, true, false, false, false, false, false, false]);
    assert!(refusal("a.usdc", SAMPLES[0].bytes).unwrap().contains("version 0.0.1"));
    assert!(refusal("a.usda", SAMPLES[6].bytes).unwrap().contains("name"));
    assert_eq!(refusal("<stdin>", SAMPLES[6].bytes), None);
}

#[test]
fn a_later_version_is_refused_by_its_number() {
    for (version, words) in [([0, 17, 0], "0.17.0"), ([1, 0, 2], "1.0.2")] {
        let mut bytes = SAMPLES[7].bytes.to_vec();
        bytes[8..11].copy_from_slice(&version);
        assert_fails(file(&bytes), ErrorKind::Unsupported, words);
    }
}

#[test]
fn a_place_is_the_file_and_the_spec() {
    let layer = open(SAMPLES[6].bytes);
    let size = field(&layer, "/World{size=big}Box.size", "default");
    assert_eq!(size.location().to_string(), "a.usdc</World{size=big}Box.size>");
    assert_fails(
        size.decode::<f32>(),
        ErrorKind::Type,
        "a.usdc</World{size=big}Box.size>: a `double`",
    );
}

#[test]
fn one_call_opens_either_format_whatever_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let sample = SAMPLES[6];
    for (name, bytes) in
        [("a.usd", sample.bytes), ("b.usd", sample.text.as_bytes()), ("c", sample.bytes)]
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let layer = Layer::read(folder.path().join(name)).unwrap();
        assert_eq!(field(&layer, "/Base.inherited", "default").decode::<i32>().unwrap(), 1);
    }
}

#[test]
fn text_and_crate_layers_compose_together() {
    let root = "#usda 1.0\ndef 'Shot' (references = @./world.usd@ (offset = 10)) {}\n";
    let files = MemoryResolver::new().with("/shot.usda", root).with("/world.usd", SAMPLES[0].bytes);
    let stage =
        StageOptions::new().loader(Loader::new().resolver(files)).open("/shot.usda").unwrap();
    let attribute = |path: &str| stage.attribute(&path.parse().unwrap()).unwrap();
    assert_eq!(attribute("/Shot.carats").get::<i32>(0.0).unwrap(), Some(18));
    assert_eq!(attribute("/Shot.inherited").get::<i32>(0.0).unwrap(), Some(1));
    assert_eq!(attribute("/Shot.moving").get::<f32>(12.5).unwrap(), Some(3.0));
    let missing = stage.problems().iter().find(|it| it.message().contains("chair.usda")).unwrap();
    assert_eq!(missing.location().unwrap().to_string(), "/world.usd</World>");
}
