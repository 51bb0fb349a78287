//! The vector layer on 64-bit ARM, where a vector is a pair of registers.

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{Processor, Vector};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon(());

#[derive(Clone, Copy)]
pub(crate) struct Pair([uint8x16_t; 2]);

impl Processor for Neon {
    type Vector = Pair;

    #[inline]
    fn detect() -> Option<Self> {
        cfg!(all(target_feature = "neon", target_endian = "little")).then_some(Self(()))
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Pair {
        Pair(cast(*bytes))
    }

    #[inline(always)]
    fn load_halves(self, low: &[u8; 16], high: &[u8; 16]) -> Pair {
        Pair([cast(*low), cast(*high)])
    }

    // Stable Rust has no prefetch intrinsic for ARM.
    #[inline(always)]
    fn prefetch(self, _: &[u8], _: usize) {}
}

/// Defines methods from expressions over one half of `self` and of the other vectors, each viewed
/// as the type that the instruction takes.
macro_rules! methods {
    ($($name:ident($this:ident $(, $other:ident)*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)*) -> Self {
            let half = |index: usize| {
                let $this = cast(self.0[index]);
                $(let $other = cast($other.0[index]);)*
                // SAFETY: a `Pair` comes from a `Neon`, which proves that the instructions are
                // there.
                cast(unsafe { $body })
            };
            Self([half(0), half(1)])
        }
    )*};
}

impl Vector for Pair {
    methods! {
        and(a, b) = vandq_u8(a, b);
        and_not(a, b) = vbicq_u8(a, b);
        or(a, b) = vorrq_u8(a, b);
        xor(a, b) = veorq_u8(a, b);
        select(mask, set, clear) = vbslq_u8(mask, set, clear);
        equals(a, b) = vceqq_u8(a, b);
        max(a, b) = vmaxq_u8(a, b);
        sub_bytes(a, b) = vsubq_u8(a, b);
        saturating_add(a, b) = vqaddq_u8(a, b);
        look_up(bytes, table) = vqtbl1q_u8(table, vandq_u8(bytes, vdupq_n_u8(0x0f)));
        shuffle(bytes, indices) = vqtbl1q_u8(bytes, indices);
        fold_digits(a, b) = {
            // Each multiply-add joins neighbours: digits to numbers of two, those to four, then
            // eight.
            let twos = vmlaq_u8(vuzp2q_u8(a, b), vuzp1q_u8(a, b), vdupq_n_u8(10));
            let (firsts, seconds) = (vandq_u16(cast(twos), vdupq_n_u16(0xff)), cast(twos));
            let fours = vmlaq_n_u16(vshrq_n_u16::<8>(seconds), firsts, 100);
            let (firsts, seconds) = (vandq_u32(cast(fours), vdupq_n_u32(0xffff)), cast(fours));
            vmlaq_n_u32(vshrq_n_u32::<16>(seconds), firsts, 10_000)
        };
        low_lanes(a, b) = vzip1q_u64(a, b);
        high_lanes(a, b) = vzip2q_u64(a, b);
        add_words(a, b) = vaddq_u32(a, b);
        sub_words(a, b) = vsubq_u32(a, b);
        equal_words(a, b) = vceqq_u32(a, b);
        add_lanes(a, b) = vaddq_u64(a, b);
        sub_lanes(a, b) = vsubq_u64(a, b);
        shift_lanes(a, counts) = vshlq_u64(a, counts);
        equal_lanes(a, b) = vceqq_u64(a, b);
        mul_low_words(a, b) = vmull_u32(vmovn_u64(a), vmovn_u64(b));
        high_words(a) = vshrq_n_u64::<32>(a);
        low_bit_to_sign(a) = vshlq_n_u64::<63>(a);
        add_reals(a, b) = vaddq_f64(a, b);
        sub_reals(a, b) = vsubq_f64(a, b);
        mul_reals(a, b) = vmulq_f64(a, b);
        div_reals(a, b) = vdivq_f64(a, b);
        mul_add(a, factor, addend) = vfmaq_f64(addend, a, factor);
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        Self::mask(self, self) as u32
    }

    #[inline(always)]
    fn mask(Self([a, b]): Self, Self([c, d]): Self) -> u64 {
        // NEON cannot gather one bit from each byte. So each byte keeps only the bit that is to
        // stand for it, and three rounds of adding neighbours join eight bytes into one.
        let weights = cast([0x8040_2010_0804_0201_u64; 2]);
        // SAFETY: as in `methods`.
        unsafe {
            let first = vpaddq_u8(vandq_u8(a, weights), vandq_u8(b, weights));
            let second = vpaddq_u8(vandq_u8(c, weights), vandq_u8(d, weights));
            let both = vpaddq_u8(first, second);
            vgetq_lane_u64::<0>(cast(vpaddq_u8(both, both)))
        }
    }

    #[inline(always)]
    fn any_top_bit(self) -> bool {
        // SAFETY: as in `methods`.
        unsafe { vmaxvq_u8(vorrq_u8(self.0[0], self.0[1])) >= 0x80 }
    }

    #[inline(always)]
    fn transpose_halves(self, other: Self) -> [Self; 2] {
        [Self([self.0[0], other.0[0]]), Self([self.0[1], other.0[1]])]
    }

    #[inline(always)]
    fn to_integers(self) -> [i64; 4] {
        cast(self.0)
    }
}
