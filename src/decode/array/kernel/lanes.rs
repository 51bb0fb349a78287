//! Turns the results of a vector kernel into components.
//!
//! A kernel leaves each number in 64 bits: a double if the components are real, and else an integer.
//! So it is compiled once, and only this short loop is compiled for each type.

use super::KernelOutput;
use crate::types::{ComponentSlice, with_slice};

/// Whether the lanes for `out` are to hold the bits of doubles.
#[inline(always)]
pub(super) fn is_real(out: &ComponentSlice<'_>) -> bool {
    fn of<C: KernelOutput>(_: &[C]) -> bool {
        C::IS_REAL
    }
    with_slice!(out, out => of(out))
}

/// Stores `lanes` in `out` from the index `at`, and returns how many come before the first that is
/// out of range. It is inlined, to be compiled for the kernel's instructions.
#[inline(always)]
pub(super) fn store(lanes: &[i64], out: &mut ComponentSlice<'_>, at: usize) -> usize {
    with_slice!(out, out => store_as(lanes, &mut out[at..]))
}

#[inline(always)]
fn store_as<C: KernelOutput>(lanes: &[i64], out: &mut [C]) -> usize {
    let convert = |lane: i64| match C::IS_REAL {
        true => Some(C::from_real(f64::from_bits(lane as u64))),
        false => C::from_integer(lane),
    };
    // With no exit from the loop, the compiler makes vector code of it.
    let mut all_fit = true;
    for (out, &lane) in out.iter_mut().zip(lanes) {
        all_fit &= convert(lane).is_some();
        *out = convert(lane).unwrap_or(C::ZERO);
    }
    match all_fit {
        true => lanes.len(),
        false => lanes.iter().take_while(|&&lane| convert(lane).is_some()).count(),
    }
}
