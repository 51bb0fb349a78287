use usda_stream::{AlignedVec, Error, ErrorKind, Source};

use crate::{first_value, layer, point, points};

/// Empty, short, and on both sides of each size at which decoding changes its way.
const LENGTHS: [usize; 9] = [0, 1, 15, 16, 17, 47, 49, 300, 25_000];

fn cloud(elements: &str) -> Source {
    Source::from(layer(&format!("point3f[] points = [{elements}]")))
}

#[test]
fn a_vec_is_appended_to_as_tuples_or_flat() {
    for length in LENGTHS {
        let source = cloud(&points(length, ", "));
        let expected = Vec::from_iter((0..length).map(point));
        let (mut tuples, mut flat) = (vec![[7.0f32; 3]], Vec::<f32>::new());
        assert_eq!(first_value(&source).decode_into(&mut tuples).unwrap(), length);
        assert_eq!(first_value(&source).decode_into(&mut flat).unwrap(), 3 * length);
        assert_eq!((tuples[0], &tuples[1..]), ([7.0; 3], &expected[..]));
        assert_eq!(flat, expected.as_flattened());
    }
}

#[test]
fn a_fresh_vec_is_sized_once_and_exactly() {
    let source = cloud(&format!("{}, # the last: (1, 2, 3)\n", points(5000, ", /* (a), */ ")));
    let mut out = Vec::<[f32; 3]>::new();
    first_value(&source).decode_into(&mut out).unwrap();
    assert_eq!((out.len(), out.capacity()), (5000, 5000));
}

#[test]
fn buffers_keep_their_length_after_an_error() {
    for length in [1, 1000] {
        let source = cloud(&format!("{}, (1, x, 3)", points(length, ", ")));
        let (mut out, mut aligned) = (vec![1.0f32, 2.0], AlignedVec::<f32>::new());
        let error = first_value(&source).decode_into(&mut out).unwrap_err();
        assert_eq!((error.kind(), error.index()), (ErrorKind::Value, Some(length)));
        assert_eq!(out, [1.0, 2.0]);
        assert!(first_value(&source).decode_into_aligned(&mut aligned).is_err());
        assert!(aligned.is_empty());
    }
}

#[test]
fn an_aligned_buffer_stays_aligned_as_it_grows_and_is_cloned() {
    let (mut out, mut expected) = (AlignedVec::<[f32; 3]>::new(), Vec::new());
    for length in LENGTHS {
        first_value(&cloud(&points(length, ","))).decode_into_aligned(&mut out).unwrap();
        expected.extend((0..length).map(point));
        for buffer in [&out, &out.clone()] {
            assert_eq!(buffer.as_ptr().addr() % 64, 0);
            assert_eq!(buffer[..], expected);
        }
    }
}

#[test]
fn a_slice_must_have_room_for_all() {
    for length in LENGTHS {
        let source = cloud(&points(length, ", "));
        let (value, mut out) = (first_value(&source), vec![9.0f32; 3 * length + 2]);
        assert_eq!(value.decode_into_slice(&mut out).unwrap(), 3 * length);
        assert_eq!(out[..3 * length], *Vec::from_iter((0..length).map(point)).as_flattened());
        assert_eq!(out[3 * length..], [9.0, 9.0]);
        assert!(value.decode_into_slice(&mut out[..3 * length]).is_ok());
        if let Some(short) = (3 * length).checked_sub(1) {
            let error = value.decode_into_slice(&mut out[..short]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Type);
        }
    }
}

#[test]
fn chunks_are_whole_tuples_and_full_but_for_the_last() {
    let source = cloud(&points(1001, ",\r\n\t"));
    for room in [3, 4, 50, 1000, 4000] {
        let mut chunks = Vec::new();
        let count = first_value(&source).decode_chunks(&mut vec![0.0f32; room], |chunk| {
            chunks.push(chunk.to_vec());
            Ok(())
        });
        assert_eq!(count.unwrap(), 3003);
        assert!(chunks[..chunks.len() - 1].iter().all(|chunk| chunk.len() == room / 3 * 3));
        assert_eq!(chunks.concat(), Vec::from_iter((0..1001).map(point)).as_flattened());
    }
}

#[test]
fn the_callers_error_stops_the_chunks_and_comes_back_unchanged() {
    let (source, mut calls) = (cloud(&points(100, ", ")), 0);
    let outcome = first_value(&source).decode_chunks(&mut [[0.0f32; 3]; 10], |_| {
        calls += 1;
        Err(Error::new(ErrorKind::Usage, "enough"))
    });
    assert_eq!((outcome.unwrap_err().to_string(), calls), ("enough".into(), 1));
}

#[test]
fn counting_sees_through_comments_strings_and_trailing_commas() {
    let cases = [
        ("int[] a = [1, 2, 3]", 3),
        ("int[] a = [1, 2, # 3, 4]\n]", 2),
        ("int[] a = [1, 2 /* , */ ]", 2),
        ("float[] a = [1, \"inf\"]", 2),
        ("int[] a = [[1, 2,], [3, 4]]", 4),
        ("int2[] a = [(1, 2,), /* ( */ (3, 4),]", 2),
        ("matrix2d[] a = [((1, 0), (0, 1)), ((1, 0), (0, 1))]", 2),
    ];
    for (body, count) in cases {
        assert_eq!(first_value(&Source::from(layer(body))).count().unwrap(), count, "{body}");
    }
}

#[test]
fn numbers_round_as_in_openusd_in_a_long_array_too() {
    let cases = [
        ("float", "1.00000005960464477539062500000001", 1.0),
        ("float", "9007199791611905", 9_007_200_328_482_816.0),
        ("float", "1e39", f32::INFINITY),
        ("float", "-0", -0.0),
        ("float", "-00", 0.0),
        ("half", "1.00048828125001", 1.0),
        ("half", "65520", f32::INFINITY),
    ];
    for (ty, text, expected) in cases {
        let source = Source::from(layer(&format!("{ty}[] a = [{}]", [text; 400].join(", "))));
        let mut out = Vec::<f32>::new();
        assert_eq!(first_value(&source).decode_into(&mut out).unwrap(), 400);
        assert!(out.iter().all(|value| value.to_bits() == expected.to_bits()), "{text} as {ty}");
    }
}
