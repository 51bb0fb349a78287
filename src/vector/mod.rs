//! The few vector instructions that the kernels are written in.
//!
//! A vector has 32 bytes: two halves of 16, or four lanes of 64 bits. Everything here is safe to
//! call, because only a [`Processor`] makes vectors, and a processor exists only where its
//! instructions do. Loads take references to arrays, so none can pass the end of the text.

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod absent;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) use absent::Absent as Native;
#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2 as Native;
#[cfg(target_arch = "aarch64")]
pub(crate) use neon::Neon as Native;

/// A set of ASCII bytes that differ in their low four bits, by which each finds itself.
#[derive(Clone, Copy)]
pub(crate) struct Class([u8; 16]);

impl Class {
    pub(crate) const fn of(mut members: &[u8]) -> Self {
        // Any entry will do that is no byte with those low bits.
        let mut table = [0; 16];
        table[0] = 1;
        while let [member, rest @ ..] = members {
            table[*member as usize % 16] = *member;
            members = rest;
        }
        Self(table)
    }
}

/// Proof that a set of vector instructions is there.
pub(crate) trait Processor: Copy {
    type Vector: Vector;

    fn detect() -> Option<Self>;

    /// Runs `work` compiled for these instructions. It and all that it calls must be
    /// `#[inline(always)]`: a function that stays apart is compiled without them.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;

    fn load(self, bytes: &[u8; 32]) -> Self::Vector;
    fn load_halves(self, low: &[u8; 16], high: &[u8; 16]) -> Self::Vector;

    /// Hints that the byte at `at` will be read soon. It need not exist.
    fn prefetch(self, text: &[u8], at: usize);

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Vector {
        self.load(&[byte; 32])
    }

    #[inline(always)]
    fn twice(self, half: &[u8; 16]) -> Self::Vector {
        self.load_halves(half, half)
    }

    /// Which of `bytes` are in `class`.
    #[inline(always)]
    fn among(self, bytes: Self::Vector, class: Class) -> Self::Vector {
        bytes.look_up(self.twice(&class.0)).equals(bytes)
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

/// Comparisons give all ones where they hold and zeros elsewhere.
pub(crate) trait Vector: Copy {
    fn and(self, other: Self) -> Self;
    fn and_not(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The bytes of `set` where this comparison holds, and of `clear` elsewhere.
    fn select(self, set: Self, clear: Self) -> Self;

    fn equals(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sub_bytes(self, other: Self) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    /// For each byte, the entry of `table` at its low four bits. Any byte past ASCII gives
    /// an entry or zero.
    fn look_up(self, table: Self) -> Self;
    /// Picks bytes from the same half by their index; index `0x80` gives zero.
    fn shuffle(self, indices: Self) -> Self;
    /// One bit for each byte of a comparison.
    fn bits(self) -> u32;
    /// Whether any byte has its top bit set.
    fn any_top_bit(self) -> bool;

    /// Turns each half of 16 digit values into a lane: the number that its first eight make in
    /// the low 32 bits, that of its last eight in the high ones. The order of the lanes is that
    /// of [`low_lanes`](Self::low_lanes).
    fn fold_digits(self, other: Self) -> Self;
    /// Lane 0 of this, lane 0 of `other`, lane 2 of this, lane 2 of `other`.
    fn low_lanes(self, other: Self) -> Self;
    /// The same for lanes 1 and 3.
    fn high_lanes(self, other: Self) -> Self;
    /// The low halves of both, and the high halves of both.
    fn transpose_halves(self, other: Self) -> [Self; 2];

    fn add_lanes(self, other: Self) -> Self;
    fn sub_lanes(self, other: Self) -> Self;
    /// Moves each lane up by the bits in its lane of `counts`. Only counts below 64 mean anything.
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

    #[inline(always)]
    fn to_reals(self) -> [f64; 4] {
        bytemuck::cast(self.to_integers())
    }
}
