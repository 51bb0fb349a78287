//! Stands for the vector layer on processors that have none, so that no other code needs a `cfg`.

use super::{Processor, Vector};

/// No value of this type can exist, so its methods are never called and need no bodies.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Absent {}

macro_rules! methods {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(self $(, _: $argument)*) $(-> $result)? {
            match self {}
        }
    )*};
    ($($name:ident),*: binary) => {
        methods!($($name(Self) -> Self;)*);
    };
}

impl Processor for Absent {
    type Vector = Self;

    fn detect() -> Option<Self> {
        None
    }

    fn run<R>(self, _: impl FnOnce() -> R) -> R {
        match self {}
    }

    methods! {
        load(&[u8; 32]) -> Self;
        load_halves(&[u8; 16], &[u8; 16]) -> Self;
        prefetch(&[u8], usize);
    }
}

impl Vector for Absent {
    methods! {
        and, and_not, or, xor, equals, max, sub_bytes, saturating_add, look_up, shuffle, fold_digits,
        low_lanes, high_lanes, add_lanes, sub_lanes, shift_lanes, equal_lanes, mul_low_words,
        add_words, sub_words, equal_words, add_reals, sub_reals, mul_reals, div_reals: binary
    }

    methods! {
        select(Self, Self) -> Self;
        bits() -> u32;
        any_top_bit() -> bool;
        transpose_halves(Self) -> [Self; 2];
        high_words() -> Self;
        low_bit_to_sign() -> Self;
        mul_add(Self, Self) -> Self;
        to_integers() -> [i64; 4];
    }
}
