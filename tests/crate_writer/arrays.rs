//! Arrays: compressed, aligned, stored once, and the same however they are cut.

use usda_stream::{Element, Result};

use crate::support::{field, open};
use crate::{Binary, with_prim};

/// More than the megabyte after which an array of 4-byte numbers is no longer gathered whole.
const LONG: usize = 700_000;

fn in_pieces<T: Element>(
    writer: &mut Binary,
    ty: &str,
    name: &str,
    all: &[T],
    size: usize,
) -> Result<()> {
    writer.start_array((ty, name))?;
    all.chunks(size).try_for_each(|piece| writer.elements(piece))?;
    writer.end()
}

/// The size of the file with this array, which must read back and not depend on how it was given.
#[track_caller]
fn stored_size<T: Element>(ty: &str, all: Vec<T>) -> usize {
    let bytes = with_prim(|writer| writer.attribute((ty, "a"), &all));
    for size in [1001, 262_144] {
        assert!(with_prim(|writer| in_pieces(writer, ty, "a", &all, size)) == bytes, "by {size}");
    }
    let mut found = Vec::<T>::new();
    field(&open(&bytes), "/A.a", "default").decode_into(&mut found).unwrap();
    // `Debug` tells -0 from 0.
    assert!(format!("{found:?}") == format!("{all:?}"), "{ty} of {}", all.len());
    bytes.len()
}

fn noise(count: usize) -> impl Iterator<Item = u64> {
    let mut random = fastrand::Rng::with_seed(7);
    std::iter::repeat_with(move || random.u64(..)).take(count)
}

#[test]
fn integers_of_any_size_and_number_read_back() {
    for count in [0, 1, 15, 16, 17, 4096, 4097, 262_144, 262_145, LONG] {
        let any_size = || noise(count).map(|bits| bits.cast_signed() >> (bits % 64));
        stored_size("int[]", any_size().map(|it| it as i32).collect());
        stored_size("uint64[]", any_size().map(i64::cast_unsigned).collect());
    }
}

#[test]
fn regular_numbers_shrink() {
    assert!(stored_size("int[]", (0..LONG as i32).map(|it| it * 4 + it % 3).collect()) < LONG / 50);
    assert!(stored_size("float[]", (0..LONG).map(|it| it as f32).collect()) < LONG / 50);
    assert!(
        stored_size("double[]", noise(LONG).map(|it| [0.1, -0.0, 0.0][it as usize % 3]).collect())
            < LONG
    );
    assert!(stored_size("half[]", vec![0.5f32; LONG]) < LONG / 50);
}

#[test]
fn reals_that_stop_compressing_late_are_stored_plainly() {
    let whole = (0..LONG).map(|it| if it == LONG - 9 { -0.0 } else { (it % 2000) as f32 });
    assert!(stored_size("float[]", whole.clone().collect()) > 4 * LONG);
    assert!(stored_size("half[]", whole.collect()) > 2 * LONG);
    let few = (0..LONG).map(|it| if it < LONG / 2 { 0.5 } else { it as f64 / 7.0 });
    assert!(stored_size("double[]", few.collect()) > 8 * LONG);
}

#[test]
fn plain_arrays_can_be_borrowed() {
    let points = Vec::from_iter(noise(LONG).map(|it| [it as f64; 3]));
    let bytes = with_prim(|writer| {
        writer.attribute(("uchar[]", "odd"), [1u8, 2, 3])?;
        writer.attribute(("double3[]", "short"), &points[..5])?;
        writer.attribute(("uchar[]", "odder"), [4u8])?;
        writer.attribute(("double3[]", "long"), &points)
    });
    let layer = open(&bytes);
    assert_eq!(field(&layer, "/A.short", "default").as_slice(), Some(&points[..5]));
    assert!(field(&layer, "/A.long", "default").as_slice() == Some(&points[..]));
}

#[test]
fn equal_arrays_are_stored_once_and_nearly_equal_ones_twice() {
    for count in [1000, LONG] {
        let first = Vec::from_iter(noise(count).map(|it| [it as f32, 0.0]));
        let mut second = first.clone();
        second[count - 1][1] = -0.0;
        let bytes = with_prim(|writer| {
            let all = [("a", &first), ("b", &first), ("c", &second), ("d", &second), ("e", &first)];
            all.into_iter().try_for_each(|(name, it)| in_pieces(writer, "float2[]", name, it, 999))
        });
        assert!((16 * count..16 * count + 1000).contains(&bytes.len()), "{}", bytes.len());
        let layer = open(&bytes);
        let last = |path| {
            field(&layer, path, "default").as_slice::<f32>().unwrap()[2 * count - 1].to_bits()
        };
        assert_eq!(["/A.b", "/A.d", "/A.e"].map(last), [0, 1 << 31, 0]);
    }
}

#[test]
fn a_repeat_too_long_to_hold_leaves_room_for_one_copy_at_most() {
    let (piece, pieces) = (vec![[0.5f32, 1.5]; 1 << 17], 65);
    let bytes = with_prim(|writer| {
        writer.start_time_samples(("float2[]", "a"))?;
        for time in 0..3 {
            writer.start_array_sample(time.into())?;
            (0..pieces).try_for_each(|_| writer.elements(&piece))?;
            writer.end()?;
        }
        writer.end()?;
        writer.attribute(("float2[]", "after"), [[3.0f32, 4.5]])
    });
    assert_eq!(bytes.len() >> 20, 2 * pieces);
    let layer = open(&bytes);
    let samples = layer.spec(&"/A.a".parse().unwrap()).unwrap().time_samples().unwrap();
    let last = samples.at(2.0).unwrap().as_slice::<[f32; 2]>().unwrap();
    assert_eq!((last.len(), last[last.len() - 1]), (pieces << 17, [0.5, 1.5]));
    assert_eq!(field(&layer, "/A.after", "default").as_slice(), Some(&[3.0f32, 4.5][..]));
}

#[test]
fn arrays_that_two_crate_files_have_at_one_offset_stay_apart() {
    let mut writer = crate::writer();
    for (name, first) in [("A", 0.5f32), ("B", 1.5)] {
        let mut part = crate::writer();
        part.start_prim(usda_stream::Specifier::Def, None, name).unwrap();
        for attribute in ["a", "b"] {
            part.attribute(("float2[]", attribute), vec![[first; 2]; 5000]).unwrap();
        }
        part.end().unwrap();
        writer.layer(&open(&crate::finish(part))).unwrap();
    }
    let layer = open(&crate::finish(writer));
    let last = |path| field(&layer, path, "default").as_slice::<f32>().unwrap()[9999];
    assert_eq!(["/A.a", "/A.b", "/B.a", "/B.b"].map(last), [0.5, 0.5, 1.5, 1.5]);
}
