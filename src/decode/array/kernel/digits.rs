//! Steps that short and long numbers share.

use crate::vector::{Processor, Vector};

/// Sets the top bit of each byte that is not the value of a digit.
#[inline(always)]
pub(super) fn faults<P: Processor>(cpu: P, values: P::Vector) -> P::Vector {
    values.saturating_add(cpu.splat(0x80 - 10))
}

/// Joins the two groups of eight digits in each lane.
#[inline(always)]
pub(super) fn join<P: Processor>(cpu: P, groups: P::Vector) -> P::Vector {
    groups.mul_low_words(cpu.integers([100_000_000; 4])).add_lanes(groups.high_words())
}

/// Integers below 2^52 as doubles: they fit the fraction of 2^52, which is then taken away.
#[inline(always)]
pub(super) fn to_reals<P: Processor>(cpu: P, integers: P::Vector) -> P::Vector {
    let offset = cpu.reals([(1_u64 << 52) as f64; 4]);
    integers.or(offset).sub_reals(offset)
}
