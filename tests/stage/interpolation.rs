//! Values between two samples.

use usda_stream::stage::{Interpolation, StageOptions};
use usda_stream::{AlignedVec, ErrorKind, Value};

use crate::{attribute, joined, layered, number, open_with, value};

fn between(ty: &str, first: &str, second: &str, time: f64) -> Value {
    let stage = layered(&format!("{ty} x.timeSamples = {{0: {first}, 10: {second}}}"), "");
    value(&stage, "/A.x", time).unwrap()
}

#[test]
fn real_numbers_go_in_a_line_and_hold_beyond_the_ends() {
    for (time, expected) in [(-5.0, 2.0), (0.0, 2.0), (2.5, 3.0), (10.0, 6.0), (f64::INFINITY, 6.0)]
    {
        assert_eq!(between("double", "2", "6", time), Value::from(expected));
    }
    let matrix = between("matrix2d", "((0, 0), (0, 0))", "((2, 4), (6, 8))", 5.0);
    assert_eq!(matrix, Value::from([[1.0, 2.0], [3.0, 4.0]]));
}

#[test]
fn an_aligned_buffer_gets_the_blended_numbers() {
    let stage = layered("float[] x.timeSamples = {0: [0, 2], 10: [10, 4]}", "");
    let (value, mut out) =
        (attribute(&stage, "/A.x").value(5.0).unwrap(), AlignedVec::<f32>::new());
    assert_eq!(value.unwrap().decode_into_aligned(&mut out).unwrap(), 2);
    assert_eq!(*out, [5.0, 3.0]);
}

#[test]
fn other_types_and_arrays_of_different_lengths_are_held() {
    assert_eq!(between("int2", "(0, 0)", "(10, 10)", 9.0), Value::from([0, 0]));
    assert_eq!(between("string", "'a'", "'b'", 9.0), Value::from("a"));
    assert_eq!(between("float[]", "[1]", "[3, 5]", 5.0).as_slice(), Some(&[1.0f32][..]));
    assert_eq!(between("float[]", "[1, 3]", "[5]", 5.0).as_slice(), Some(&[1.0f32, 3.0][..]));
}

#[test]
fn a_blocked_sample_ends_the_one_before_it() {
    let stage = layered("double x.timeSamples = {0: 1, 10: None, 20: 3}", "");
    let values = [5.0, 10.0, 15.0, 20.0].map(|time| number(&stage, "/A.x", time));
    assert_eq!(values, [Some(1.0), None, None, Some(3.0)]);
}

#[test]
fn a_stage_can_hold_every_value() {
    let text = "def \"A\" {\n double x.timeSamples = {0: 1, 10: 3}\n}";
    let stage =
        open_with(StageOptions::new().interpolation(Interpolation::Held), &[("/a.usda", text)]);
    assert_eq!(number(&stage, "/A.x", 9.0), Some(1.0));
}

/// The expected numbers are those of OpenUSD 26.11.
#[test]
fn results_have_the_bits_that_openusd_gives() {
    let check = |ty, first, second, expected: &[f64]| {
        let value = between(ty, first, second, 3.7);
        let got: Vec<_> =
            value.as_slice::<f32>().unwrap().iter().map(|&it| f64::from(it)).collect();
        assert_eq!(got, expected, "{ty}");
    };
    check("float2", "(1.1, 3.3)", "(9.13, 7.7)", &[4.071100234985352, 4.927999973297119]);
    check("half[]", "[0.1, 3.3]", "[0.7, 7.7]", &[0.322021484375, 4.9296875]);
    // The second quaternion is on the far side, so the shorter arc leads to its negation.
    let (first, second) = ("(1, 0, 0, 0)", "(-0.5, 0.5, 0.5, 0.5)");
    let (single, half) = (-0.21814647316932678, -0.2181396484375);
    check("quatf", first, second, &[0.9258705377578735, single, single, single]);
    check("quath", first, second, &[0.92626953125, half, half, half]);
}

#[test]
fn an_array_is_exact_at_a_sample_time_that_an_offset_has_rounded() {
    let stage = crate::open(
        r#"def "A" (references = </B> (offset = 7.7; scale = 0.3)) {}
        def "B" {
            float[] x.timeSamples = {0.1: [inf], 0.7: [2], 1.3: [3], 1.9: [inf]}
        }"#,
    );
    let times = attribute(&stage, "/A.x").query().sample_times().unwrap();
    let first = |&time: &f64| value(&stage, "/A.x", time).unwrap().as_slice::<f32>().unwrap()[0];
    assert_eq!(joined(times.iter().map(first)), "inf 2 3 inf");
}

#[test]
fn every_way_to_decode_gives_the_same_numbers() {
    const COUNT: usize = 7001;
    let sample = |shift| joined((0..COUNT).map(|n| format!("({}, 0, {shift}),", n + shift)));
    let stage = layered(
        &format!("point3f[] x.timeSamples = {{0: [{}], 4: [{}]}}", sample(0), sample(8)),
        "",
    );
    let expected: Vec<_> = (0..COUNT).map(|n| [n as f32 + 2.0, 0.0, 2.0]).collect();
    let points = attribute(&stage, "/A.x").value(1.0).unwrap().unwrap();
    assert_eq!(points.count().unwrap(), COUNT);
    assert_eq!(points.to_value().unwrap().as_slice(), Some(&expected[..]));

    let mut appended = vec![[9.0f32; 3]];
    assert_eq!(points.decode_into(&mut appended).unwrap(), COUNT);
    assert_eq!((appended[0], &appended[1..]), ([9.0; 3], &expected[..]));

    let mut flat = vec![9.0f32; 3 * COUNT + 1];
    assert_eq!(points.decode_into_slice(&mut flat).unwrap(), 3 * COUNT);
    assert_eq!(flat, [expected.as_flattened(), &[9.0]].concat());

    let mut chunks = Vec::new();
    let keep = |chunk: &[f32]| {
        chunks.extend_from_slice(chunk);
        Ok(())
    };
    assert_eq!(points.decode_chunks(&mut [0.0; 100], keep).unwrap(), 3 * COUNT);
    assert_eq!(chunks, expected.as_flattened());
}

#[cfg(feature = "half")]
#[test]
fn halves_interpolate_in_their_own_type() {
    let stage = layered("half x.timeSamples = {0: 1, 10: 2}", "");
    assert_eq!(attribute(&stage, "/A.x").get(5.0).unwrap(), Some(half::f16::from_f32(1.5)));
}

/// A bad number is only noticed when it is converted, which shows which samples are.
#[test]
fn only_the_samples_around_the_time_are_converted() {
    let stage = layered("float[] x.timeSamples = {0: [bad], 1: [1], 2: [3], 3: [bad]}", "");
    let query = attribute(&stage, "/A.x").query();
    assert_eq!(query.sample_count().unwrap(), 4);
    let mut out = Vec::<f32>::new();
    for time in [1.0, 1.5, 2.0] {
        query.value(time).unwrap().unwrap().decode_into(&mut out).unwrap();
    }
    let error = query.value(2.5).unwrap().unwrap().decode_into(&mut out).unwrap_err();
    assert_eq!((error.kind(), error.subject()), (ErrorKind::Value, Some("/A.x")));
    assert_eq!(out, [1.0, 2.0, 3.0]);
}
