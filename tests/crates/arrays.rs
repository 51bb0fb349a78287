//! Arrays are lent where they lie, or decoded whole or in chunks.

use usda_stream::asset::Loader;
use usda_stream::stage::StageOptions;
use usda_stream::{AlignedVec, Bytes, ErrorKind, Layer, LayerFile, ReadOptions, Source};

use crate::forge::{Forge, compressed, integers, rep, words};
use crate::samples::SAMPLES;
use crate::support::{assert_fails, field, open, text_of};

#[test]
fn an_uncompressed_array_is_lent_from_the_bytes_of_the_file() {
    let bytes = Bytes::from(SAMPLES[6].bytes);
    let layer =
        LayerFile::new("a", bytes.clone(), &ReadOptions::new()).unwrap().into_layer().unwrap();
    let value = field(&layer, "/World/Arrays.points", "default");
    let points: &[[f32; 3]] = value.as_slice().unwrap();
    assert_eq!(points, [[0.0, 0.0, 0.0], [1.0, 0.0, 0.5], [0.0, 1.0, 0.0]]);
    assert!(bytes.as_ptr_range().contains(&points.as_ptr().cast()));
    assert_eq!(value.as_slice::<f32>().unwrap().len(), 9);
    assert_eq!(value.as_slice::<[f32; 2]>(), None);
    assert_eq!(value.as_slice::<i32>(), None);
}

#[test]
fn what_does_not_lie_there_as_asked_is_not_lent() {
    let layer = open(SAMPLES[6].bytes);
    let value = |name| field(&layer, &format!("/World/Arrays.{name}"), "default");
    assert_eq!(value("packed").as_slice::<i32>(), None);
    assert_eq!(value("smalls").as_slice::<f32>(), None);
    assert_eq!(value("turns").as_slice::<[f64; 4]>(), None);
    assert_eq!(value("none").as_slice::<i32>(), Some(&[][..]));
    let text = Layer::new(Source::from(SAMPLES[6].text)).unwrap();
    assert_eq!(field(&text, "/World/Arrays.points", "default").as_slice::<f32>(), None);
}

#[test]
fn an_array_out_of_alignment_is_decoded() {
    let layer = open(&Forge::with_default("float[]", |forge| {
        let offset = forge.data(&[&[0], &words(&[1]), &2.5f32.to_le_bytes()]);
        rep::FLOAT | rep::ARRAY | (offset + 1)
    }));
    let (value, mut out) = (field(&layer, "/A.a", "default"), AlignedVec::<f32>::new());
    assert_eq!(value.as_slice::<f32>(), None);
    assert_eq!((value.decode_into_aligned(&mut out).unwrap(), out[0]), (1, 2.5));
}

#[test]
fn a_stage_lends_a_sample_only_where_it_need_not_blend() {
    let mut forge = Forge::new();
    let values = [1f32, 3.0]
        .map(|it| rep::FLOAT | rep::ARRAY | forge.data(&[&words(&[1]), &it.to_le_bytes()]));
    let samples = forge.samples(&[0.0, 2.0], &values);
    forge.attribute("float[]", "timeSamples", samples);
    let stage =
        StageOptions::new().open_layer(Loader::new().adopt_layer(open(&forge.finish()))).unwrap();
    let at =
        |time| stage.attribute(&"/A.a".parse().unwrap()).unwrap().value(time).unwrap().unwrap();
    assert_eq!(at(2.0).as_slice::<f32>(), Some(&[3.0][..]));
    assert_eq!(at(1.0).as_slice::<f32>(), None);
    assert_eq!(at(1.0).to_value().unwrap().as_slice::<f32>(), Some(&[2.0][..]));
}

#[cfg(feature = "half")]
#[test]
fn halves_are_lent_and_decoded_as_halves() {
    use half::f16;
    let layer = open(SAMPLES[6].bytes);
    let value = |name| field(&layer, &format!("/World/{name}"), "default");
    assert_eq!(value("Arrays.smalls").as_slice::<f16>().unwrap()[1], f16::MAX);
    assert_eq!(
        value("Numbers.smallBytes").decode::<[f16; 3]>().unwrap().map(f32::from),
        [1.0, -2.0, 3.0]
    );
    for (name, last) in [("Arrays.wholeSmalls", -2048.0), ("Arrays.fewSmalls", 0.5)] {
        let mut all = Vec::<f16>::new();
        value(name).decode_into(&mut all).unwrap();
        assert_eq!((all.len(), f32::from(all[15])), (16, last));
    }
}

#[test]
fn a_long_compressed_array_is_the_same_through_any_buffer_and_as_text() {
    let mut random = fastrand::Rng::with_seed(1);
    let all = Vec::from_iter(std::iter::repeat_with(|| random.i32(..)).take(70_001));
    let layer = open(&Forge::with_default("int[]", |forge| {
        let data = forge.data(&[&words(&[all.len() as u64]), &integers(all.clone())]);
        rep::INT | rep::ARRAY | rep::COMPRESSED | data
    }));
    let value = field(&layer, "/A.a", "default");
    for size in [3, 1001, 80_000] {
        let (mut reader, mut buffer, mut joined) =
            (value.reader().unwrap(), vec![0; size], Vec::new());
        while let count @ 1.. = reader.read(&mut buffer).unwrap() {
            joined.extend_from_slice(&buffer[..count]);
        }
        assert!(joined == all, "{size}");
    }
    assert_fails(value.decode_into_slice(&mut [0; 70_000]), ErrorKind::Type, "too small");
    let text = Layer::new(Source::from(text_of(&layer).unwrap())).unwrap();
    assert!(field(&text, "/A.a", "default").to_value().unwrap().as_slice() == Some(&all[..]));
}

#[test]
fn a_bad_array_leaves_the_buffer_as_it_was_and_fails_on_every_later_read() {
    let layer = open(&Forge::with_default("int[]", |forge| {
        let codes_with_no_deltas = compressed(&[0xff; 4 + 8]);
        rep::INT
            | rep::ARRAY
            | rep::COMPRESSED
            | forge.data(&[&words(&[32]), &codes_with_no_deltas])
    }));
    let (value, mut out) = (field(&layer, "/A.a", "default"), vec![7]);
    assert_fails(
        value.decode_into(&mut out),
        ErrorKind::Format,
        "a.usdc</A.a>: the crate file is damaged",
    );
    assert_eq!(out, [7]);
    let mut reader = value.reader::<i32>().unwrap();
    assert!(reader.read(&mut [0; 8]).is_err() && reader.read(&mut [0; 8]).is_err());
}
