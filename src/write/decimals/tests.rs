//! The batches against the plain spelling.

use super::*;
use crate::types::{Component, ValueType};

/// Compares with the plain spelling, with and without the processor's own instructions.
fn compare<C: Short + Component>(type_name: &str, numbers: &[C]) {
    let arrangement = Arrangement::from(ValueType::from_name(type_name).unwrap());
    let numbers = &numbers[..numbers.len() - numbers.len() % arrangement.width];
    let [mut plain, mut native, mut portable] = [b"x"; 3].map(Vec::from);
    arrangement.spell_plainly(&C::store(numbers.to_vec()), &mut plain);
    spell(arrangement, numbers, &mut native);
    spell_batches(arrangement, numbers, &mut portable);
    assert_eq!(str::from_utf8(&native), str::from_utf8(&plain));
    assert_eq!(str::from_utf8(&portable), str::from_utf8(&plain));
}

#[test]
fn floats_of_every_exponent_are_spelled_as_one_by_one() {
    let mut random = fastrand::Rng::with_seed(1);
    for sign_and_exponent in 0..512 {
        let edges = [0, 1, 2, 1 << 22, (1 << 23) - 1];
        // Fractions that end in zeros make ties, and short digits.
        let others = (0..300).map(|at| random.u32(..1 << 23) >> (at % 23) << (at % 23));
        let fractions = edges.into_iter().chain(others);
        let floats = fractions.map(|it| f32::from_bits(sign_and_exponent << 23 | it));
        compare("float", &Vec::from_iter(floats));
    }
}

#[test]
fn floats_with_few_digits_and_their_neighbours_are_spelled_as_one_by_one() {
    for exponent in -9..9 {
        let round = (1..1000).map(|digits| format!("{digits}e{exponent}").parse().unwrap());
        let floats = round.flat_map(|it: f32| [it.next_down(), it, -it.next_up()]);
        compare("float3", &Vec::from_iter(floats));
    }
}

#[test]
#[ignore = "takes a minute with --release"]
fn every_short_float_is_spelled_as_one_by_one() {
    for start in ((127 - 17) << 23..(127 + 24) << 23).step_by(1024) {
        compare("float", &Vec::from_iter((start..start + 1024).map(f32::from_bits)));
    }
}

#[test]
fn integers_of_every_length_are_spelled_as_one_by_one() {
    let mut random = fastrand::Rng::with_seed(2);
    let powers = (0..10).map(|exponent| 10i32.pow(exponent));
    let mut integers = Vec::from_iter(powers.flat_map(|it| [it - 1, it, it + 1, -it, 1 - it]));
    integers.extend([i32::MIN, i32::MAX]);
    integers.extend((0..10_000).chain((0..20_000).map(|at| random.i32(..) >> (at % 32))));
    compare("int", &integers);
}

#[test]
fn every_shape_is_punctuated_at_every_length() {
    // The longest text comes first, so that it fills a whole batch.
    let mut floats = vec![-1.234_567_8e-6; BATCH];
    floats.extend((0..2 * BATCH).map(|at| at as f32 / 7.0));
    let shapes = ["float", "float2", "float3", "quatf", "matrix2d", "matrix3d", "matrix4d"];
    for type_name in shapes {
        let width = ValueType::from_name(type_name).unwrap().width();
        (width..=floats.len()).for_each(|count| compare(type_name, &floats[..count]));
    }
}
