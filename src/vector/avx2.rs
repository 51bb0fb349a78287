//! The vector layer on x86-64 processors from Haswell and Zen on.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::{Processor, Vector};

/// The field is private, so that only `detect` can make one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

/// One 256-bit register.
#[derive(Clone, Copy)]
pub(crate) struct Ymm(__m256i);

/// `work` is inlined into this, and so is compiled with these features.
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
fn with_features<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Processor for Avx2 {
    type Vector = Ymm;

    #[inline]
    fn detect() -> Option<Self> {
        // One flag is cheaper to ask than six, and short values ask often.
        static PRESENT: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("fma")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt")
        });
        PRESENT.then_some(Self(()))
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect`, which alone makes `self`, found each of the features.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Ymm {
        Ymm(bytemuck::cast(*bytes))
    }

    #[inline(always)]
    fn load_halves(self, low: &[u8; 16], high: &[u8; 16]) -> Ymm {
        // SAFETY: `self` proves that AVX2 is there.
        Ymm(unsafe { _mm256_set_m128i(bytemuck::cast(*high), bytemuck::cast(*low)) })
    }

    #[inline(always)]
    fn prefetch(self, text: &[u8], at: usize) {
        // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(text.as_ptr().wrapping_add(at).cast()) }
    }
}

/// Defines methods from expressions over the registers of `self` and the other vectors.
macro_rules! methods {
    ($($name:ident($this:ident $(, $other:ident)*) = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)*) -> Self {
            let $this = self.0;
            $(let $other = $other.0;)*
            // SAFETY: a `Ymm` comes from an `Avx2`, which proves that the instructions are there.
            Self(unsafe { $body })
        }
    )*};
}

/// Applies an instruction for doubles to registers that are typed as integers.
macro_rules! on_reals {
    ($instruction:ident($($register:ident),*)) => {
        _mm256_castpd_si256($instruction($(_mm256_castsi256_pd($register)),*))
    };
}

impl Vector for Ymm {
    methods! {
        and(a, b) = _mm256_and_si256(a, b);
        and_not(a, b) = _mm256_andnot_si256(b, a);
        or(a, b) = _mm256_or_si256(a, b);
        xor(a, b) = _mm256_xor_si256(a, b);
        select(mask, set, clear) = _mm256_blendv_epi8(clear, set, mask);
        equals(a, b) = _mm256_cmpeq_epi8(a, b);
        max(a, b) = _mm256_max_epu8(a, b);
        sub_bytes(a, b) = _mm256_sub_epi8(a, b);
        saturating_add(a, b) = _mm256_adds_epu8(a, b);
        look_up(bytes, table) = _mm256_shuffle_epi8(table, bytes);
        shuffle(bytes, indices) = _mm256_shuffle_epi8(bytes, indices);
        fold_digits(a, b) = {
            // Each multiply-add joins neighbours, with the weights 10 and 1, then 100 and 1, then
            // 10,000 (0x2710) and 1. Numbers of four digits fit 16 bits, so the two vectors are
            // packed into one before the last.
            let (tens, hundreds) = (_mm256_set1_epi16(0x01_0a), _mm256_set1_epi32(0x0001_0064));
            let a = _mm256_madd_epi16(_mm256_maddubs_epi16(a, tens), hundreds);
            let b = _mm256_madd_epi16(_mm256_maddubs_epi16(b, tens), hundreds);
            _mm256_madd_epi16(_mm256_packus_epi32(a, b), _mm256_set1_epi32(0x0001_2710))
        };
        low_lanes(a, b) = _mm256_unpacklo_epi64(a, b);
        high_lanes(a, b) = _mm256_unpackhi_epi64(a, b);
        add_words(a, b) = _mm256_add_epi32(a, b);
        sub_words(a, b) = _mm256_sub_epi32(a, b);
        equal_words(a, b) = _mm256_cmpeq_epi32(a, b);
        add_lanes(a, b) = _mm256_add_epi64(a, b);
        sub_lanes(a, b) = _mm256_sub_epi64(a, b);
        shift_lanes(a, counts) = _mm256_sllv_epi64(a, counts);
        equal_lanes(a, b) = _mm256_cmpeq_epi64(a, b);
        mul_low_words(a, b) = _mm256_mul_epu32(a, b);
        high_words(a) = _mm256_srli_epi64::<32>(a);
        low_bit_to_sign(a) = _mm256_slli_epi64::<63>(a);
        add_reals(a, b) = on_reals!(_mm256_add_pd(a, b));
        sub_reals(a, b) = on_reals!(_mm256_sub_pd(a, b));
        mul_reals(a, b) = on_reals!(_mm256_mul_pd(a, b));
        div_reals(a, b) = on_reals!(_mm256_div_pd(a, b));
        mul_add(a, factor, addend) = on_reals!(_mm256_fmadd_pd(a, factor, addend));
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        // SAFETY: as in `methods`.
        unsafe { _mm256_movemask_epi8(self.0) as u32 }
    }

    #[inline(always)]
    fn any_top_bit(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    fn transpose_halves(self, other: Self) -> [Self; 2] {
        // SAFETY: as in `methods`.
        unsafe {
            [
                Self(_mm256_permute2x128_si256::<0x20>(self.0, other.0)),
                Self(_mm256_permute2x128_si256::<0x31>(self.0, other.0)),
            ]
        }
    }

    #[inline(always)]
    fn to_integers(self) -> [i64; 4] {
        bytemuck::cast(self.0)
    }
}
