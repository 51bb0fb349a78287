//! The instructions of the AVX-512 kernel, on x86-64 processors that have VBMI2.
//!
//! They are no [`Processor`](super::Processor), because that kernel rests on what the other
//! instruction sets lack: moving any byte of a vector to any place, and comparisons that give a
//! *mask*, with one bit for each byte or lane. A vector has 64 bytes, or eight *lanes* that each
//! hold an `i64` or an `f64`.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

/// Proves that the instructions are there. The field is private, so that only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

/// One 512-bit register.
#[derive(Clone, Copy)]
pub(crate) struct Zmm(__m512i);

/// `work` is inlined into this, and so is compiled with these features.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2")]
#[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
fn with_features<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Defines methods from expressions over intrinsics.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident($($arguments:tt)*) $(-> $result:ty)? = $body:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(crate) fn $name($($arguments)*) $(-> $result)? {
            // SAFETY: `self` is an `Avx512` or was made by one, so the instructions are there.
            // Memory is reached only through references to arrays of the size that is accessed.
            unsafe { $body }
        }
    )*};
}

/// Applies an instruction for doubles to vectors.
macro_rules! on_reals {
    ($instruction:ident($($vector:ident),*)) => {
        Zmm(_mm512_castpd_si512($instruction($(_mm512_castsi512_pd($vector.0)),*)))
    };
}

impl Avx512 {
    /// `None` if any instruction is missing.
    pub(crate) fn detect() -> Option<Self> {
        let present = !cfg!(usda_no_avx512)
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    /// As [`Processor::run`](super::Processor::run).
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect`, which alone makes `self`, found each of the features.
        unsafe { with_features(work) }
    }

    methods! {
        fn load(self, bytes: &[u8; 64]) -> Zmm = Zmm(_mm512_loadu_si512(bytes.as_ptr().cast()));
        fn reals(self, lanes: &[f64; 8]) -> Zmm = Zmm(_mm512_loadu_si512(lanes.as_ptr().cast()));
        /// Each of `offsets` in a lane.
        fn widen(self, offsets: &[u16; 8]) -> Zmm =
            Zmm(_mm512_cvtepu16_epi64(bytemuck::cast(*offsets)));

        fn each_byte(self, byte: u8) -> Zmm = Zmm(_mm512_set1_epi8(byte as i8));
        fn each_lane(self, integer: i64) -> Zmm = Zmm(_mm512_set1_epi64(integer));
        fn each_real(self, real: f64) -> Zmm = Zmm(_mm512_set1_epi64(real.to_bits() as i64));

        /// The bits that `mask` selects, moved together.
        fn extract_bits(self, bits: u64, mask: u64) -> u64 = _pext_u64(bits, mask);
        /// The index of the set bit that has `below` others below it.
        fn nth_bit(self, bits: u64, below: usize) -> usize =
            _pdep_u64(1 << below, bits).trailing_zeros() as usize;
        /// Hints that the byte at `at` will be read soon. It need not exist: a hint cannot fault.
        fn prefetch(self, text: &[u8], at: usize) =
            _mm_prefetch::<_MM_HINT_T1>(text.as_ptr().wrapping_add(at).cast());
    }
}

/// Bytes, which are unsigned.
impl Zmm {
    methods! {
        fn store(self, bytes: &mut [u8; 64]) =
            _mm512_storeu_si512(bytes.as_mut_ptr().cast(), self.0);
        /// Stores `base` plus each of the first 32 bytes.
        fn store_offsets(self, base: u16, offsets: &mut [u16; 32]) = {
            let wide = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(self.0));
            let sums = _mm512_add_epi16(wide, _mm512_set1_epi16(base as i16));
            _mm512_storeu_si512(offsets.as_mut_ptr().cast(), sums);
        };

        fn and(self, other: Self) -> Self = Self(_mm512_and_si512(self.0, other.0));
        fn and_not(self, other: Self) -> Self = Self(_mm512_andnot_si512(other.0, self.0));
        fn or(self, other: Self) -> Self = Self(_mm512_or_si512(self.0, other.0));
        fn xor(self, other: Self) -> Self = Self(_mm512_xor_si512(self.0, other.0));

        fn sub_bytes(self, other: Self) -> Self = Self(_mm512_sub_epi8(self.0, other.0));
        /// What is left of each byte above that of `other`, or zero.
        fn excess(self, other: Self) -> Self = Self(_mm512_subs_epu8(self.0, other.0));
        fn equals(self, other: Self) -> u64 = _mm512_cmpeq_epi8_mask(self.0, other.0);
        fn below(self, other: Self) -> u64 = _mm512_cmplt_epu8_mask(self.0, other.0);

        /// The bytes of `other` where `mask` is set, and of this elsewhere.
        fn replace(self, mask: u64, other: Self) -> Self =
            Self(_mm512_mask_blend_epi8(mask, self.0, other.0));
        /// Zero where `mask` is clear.
        fn keep(self, mask: u64) -> Self = Self(_mm512_maskz_mov_epi8(mask, self.0));
        /// The bytes that `mask` selects, moved to the start. The rest is of no use: to leave it
        /// is faster on some processors than to zero it.
        fn compress(self, mask: u64) -> Self = Self(_mm512_mask_compress_epi8(self.0, mask, self.0));
        /// For each byte, the entry of `table` at its low six bits.
        fn look_up(self, table: Self) -> Self = Self(_mm512_permutexvar_epi8(self.0, table.0));
        /// The same with seven bits, in a table of two vectors.
        fn look_up_in_two(self, first: Self, second: Self) -> Self =
            Self(_mm512_permutex2var_epi8(first.0, self.0, second.0));
    }
}

/// Lanes, as integers.
impl Zmm {
    methods! {
        fn to_lanes(self) -> [i64; 8] = std::mem::transmute::<__m512i, [i64; 8]>(self.0);

        fn add(self, other: Self) -> Self = Self(_mm512_add_epi64(self.0, other.0));
        fn sub(self, other: Self) -> Self = Self(_mm512_sub_epi64(self.0, other.0));
        /// Shifts each lane by the same lane of `bits`. A count outside 0 to 63 gives zero.
        fn shift_left(self, bits: Self) -> Self = Self(_mm512_sllv_epi64(self.0, bits.0));
        fn shift_right(self, bits: Self) -> Self = Self(_mm512_srlv_epi64(self.0, bits.0));
        /// Drops the lowest byte of each lane, and brings in that of `above` at the top.
        fn shift_byte_from(self, above: Self) -> Self =
            Self(_mm512_shrdi_epi64::<8>(self.0, above.0));

        fn equal_lanes(self, other: Self) -> u8 = _mm512_cmpeq_epi64_mask(self.0, other.0);
        /// Compares without sign, so that a negative lane is below nothing.
        fn lanes_below(self, other: Self) -> u8 = _mm512_cmplt_epu64_mask(self.0, other.0);
        fn nonzero_lanes(self) -> u8 = _mm512_test_epi64_mask(self.0, self.0);
        fn replace_lanes(self, mask: u8, other: Self) -> Self =
            Self(_mm512_mask_blend_epi64(mask, self.0, other.0));
        /// For each lane, the entry at its low four bits in a table of two vectors.
        fn look_up_lanes(self, first: Self, second: Self) -> Self =
            Self(_mm512_permutex2var_epi64(first.0, self.0, second.0));

        /// The sum of the eight bytes of each lane.
        fn sum_bytes(self) -> Self = Self(_mm512_sad_epu8(self.0, _mm512_setzero_si512()));
        /// The lowest byte of each lane, in all eight.
        fn spread_low_byte(self) -> Self = {
            let (even, odd) = (0, 0x0808_0808_0808_0808);
            Self(_mm512_shuffle_epi8(self.0, _mm512_set4_epi64(odd, even, odd, even)))
        };
        /// Reads each lane as eight digits from 0 to 9, with the ones in the lowest byte.
        fn fold_digits(self) -> Self = {
            let twos = _mm512_maddubs_epi16(self.0, _mm512_set1_epi16(10 << 8 | 1));
            let fours = _mm512_madd_epi16(twos, _mm512_set1_epi32(100 << 16 | 1));
            // The fours fit 16 bits, so they go side by side for one more multiply-add.
            let (even, odd) = (0x0504_0100 | -1 << 32, 0x0d0c_0908 | -1 << 32);
            let both = _mm512_shuffle_epi8(fours, _mm512_set4_epi64(odd, even, odd, even));
            Self(_mm512_madd_epi16(both, _mm512_set1_epi32(10_000 << 16 | 1)))
        };
        /// The products of the low 32 bits of each lane.
        fn mul_low_words(self, other: Self) -> Self = Self(_mm512_mul_epu32(self.0, other.0));
    }
}

/// Lanes, as doubles.
impl Zmm {
    methods! {
        /// Converts integers to doubles.
        fn to_reals(self) -> Self = Self(_mm512_castpd_si512(_mm512_cvtepi64_pd(self.0)));
        fn add_reals(self, other: Self) -> Self = on_reals!(_mm512_add_pd(self, other));
        fn mul_reals(self, other: Self) -> Self = on_reals!(_mm512_mul_pd(self, other));
        fn div_reals(self, other: Self) -> Self = on_reals!(_mm512_div_pd(self, other));
        /// `self * factor + addend`, rounded once.
        fn mul_add(self, factor: Self, addend: Self) -> Self =
            on_reals!(_mm512_fmadd_pd(self, factor, addend));
        /// `self * factor - subtrahend`, rounded once.
        fn mul_sub(self, factor: Self, subtrahend: Self) -> Self =
            on_reals!(_mm512_fmsub_pd(self, factor, subtrahend));
    }
}
