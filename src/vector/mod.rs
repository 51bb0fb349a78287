//! The few vector instructions that the kernels are written in, so that each kernel is written once
//! for AVX2 and NEON. The AVX-512 kernel has instructions of its own, in `avx512`.
//!
//! A vector has 32 bytes. Depending on the instruction, those are two *halves* of 16 bytes, four
//! *lanes* that each hold an `i64` or an `f64`, or eight *words* of 32 bits. Byte 0, which is the
//! first of the text, is the lowest of lane 0.
//!
//! Everything here is safe to call, because only a [`Processor`] makes vectors, and a value of that
//! type exists only once its instructions have been detected. Loads take references to arrays, so
//! none can pass the end of the text.

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod absent;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) use absent::Absent as Native;
#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2 as Native;
#[cfg(target_arch = "x86_64")]
pub(crate) use avx512::{Avx512, Zmm};
#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon as Native;

/// A set of ASCII bytes, as a table that has each member at the index of its low four bits. So no
/// two members may have the same low bits. A byte is a member if it equals the entry that it picks,
/// and one shuffle looks up all 32 bytes of a vector.
#[derive(Clone, Copy)]
pub(crate) struct ByteSet([u8; 16]);

impl ByteSet {
    pub(crate) const fn of(mut members: &[u8]) -> Self {
        // An unused entry must not equal a byte that picks it. Zero does for all but entry 0, which
        // the byte 0 picks.
        let mut table = [0; 16];
        table[0] = 1;
        while let [member, rest @ ..] = members {
            table[*member as usize % 16] = *member;
            members = rest;
        }
        Self(table)
    }
}

/// A token of no size, which proves that this processor has a set of vector instructions.
pub(crate) trait Processor: Copy {
    type Vector: Vector;

    /// `None` if the instructions are missing.
    fn detect() -> Option<Self>;

    /// Runs `work` compiled for these instructions. It and all that it calls must be
    /// `#[inline(always)]`: a function that is not inlined is compiled without them, and each
    /// instruction in it becomes a call. Each closure is compiled once, however often it is run.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;

    fn load(self, bytes: &[u8; 32]) -> Self::Vector;
    fn load_halves(self, low: &[u8; 16], high: &[u8; 16]) -> Self::Vector;

    /// Hints that the byte at `at` will be read soon. It need not exist.
    fn prefetch(self, text: &[u8], at: usize);

    /// `byte` in all 32 bytes.
    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Vector {
        self.load(&[byte; 32])
    }

    /// The same 16 bytes in both halves.
    #[inline(always)]
    fn repeat_half(self, half: &[u8; 16]) -> Self::Vector {
        self.load_halves(half, half)
    }

    /// Which of `bytes` are in `set`.
    #[inline(always)]
    fn in_set(self, bytes: Self::Vector, set: ByteSet) -> Self::Vector {
        bytes.look_up(self.repeat_half(&set.0)).equals(bytes)
    }

    #[inline(always)]
    fn integers(self, lanes: [i64; 4]) -> Self::Vector {
        self.load(&bytemuck::cast(lanes))
    }

    #[inline(always)]
    fn reals(self, lanes: [f64; 4]) -> Self::Vector {
        self.load(&bytemuck::cast(lanes))
    }
}

/// A *comparison* is a vector with all ones in each byte, word or lane where a test holds, and zeros
/// elsewhere. Methods work on unsigned bytes unless they name lanes, words or reals.
pub(crate) trait Vector: Copy {
    fn and(self, other: Self) -> Self;
    /// `self & !other`.
    fn and_not(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The bytes of `set` where this comparison holds, and of `clear` elsewhere.
    fn select(self, set: Self, clear: Self) -> Self;

    fn equals(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sub_bytes(self, other: Self) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    /// For each byte, the entry of `table` at its low four bits. A byte past ASCII gives
    /// zero with AVX2 and an entry with NEON, so callers must be right with either.
    fn look_up(self, table: Self) -> Self;
    /// For each byte of `indices`, the byte of `self` that has that index within the same half.
    /// The index `0x80` gives zero.
    fn shuffle(self, indices: Self) -> Self;
    /// One bit for each byte of a comparison.
    fn bits(self) -> u32;
    /// Whether any byte has its top bit set.
    fn any_top_bit(self) -> bool;

    /// Reads each half of both vectors as 16 digits, each from 0 to 9, and makes a lane of it: the
    /// number that the first eight spell in the low word, and that of the last eight in the high
    /// one. The lanes come from the low half of this, the low half of `other`, the high half of
    /// this, and the high half of `other`.
    fn fold_digits(self, other: Self) -> Self;
    /// Lane 0 of this, lane 0 of `other`, lane 2 of this, lane 2 of `other`.
    fn low_lanes(self, other: Self) -> Self;
    /// The same for lanes 1 and 3.
    fn high_lanes(self, other: Self) -> Self;
    /// The low halves of both, and the high halves of both.
    fn transpose_halves(self, other: Self) -> [Self; 2];

    fn add_words(self, other: Self) -> Self;
    fn sub_words(self, other: Self) -> Self;
    fn equal_words(self, other: Self) -> Self;

    fn add_lanes(self, other: Self) -> Self;
    fn sub_lanes(self, other: Self) -> Self;
    /// Shifts each lane left by the same lane of `counts`. For 64 or more, processors differ.
    fn shift_lanes(self, counts: Self) -> Self;
    fn equal_lanes(self, other: Self) -> Self;
    /// The products of the low 32 bits of each lane.
    fn mul_low_words(self, other: Self) -> Self;
    /// The high 32 bits of each lane, moved down.
    fn high_words(self) -> Self;
    /// The lowest bit of each lane, moved to the top.
    fn low_bit_to_sign(self) -> Self;

    fn add_reals(self, other: Self) -> Self;
    fn sub_reals(self, other: Self) -> Self;
    fn mul_reals(self, other: Self) -> Self;
    fn div_reals(self, other: Self) -> Self;
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;

    fn to_integers(self) -> [i64; 4];

    /// One bit for each of the 64 bytes of two comparisons.
    #[inline(always)]
    fn mask(low: Self, high: Self) -> u64 {
        u64::from(low.bits()) | u64::from(high.bits()) << 32
    }

    #[cfg(test)]
    fn to_reals(self) -> [f64; 4] {
        bytemuck::cast(self.to_integers())
    }
}
