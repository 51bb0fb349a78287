//! Decodes compressed integers one at a time. This defines the result that the kernel must give.

/// `i32` or `i64`.
pub(in crate::usdc) trait Integer: bytemuck::Pod {
    /// Widens a little-endian number that is no wider than this type.
    fn from_signed_bytes(bytes: &[u8]) -> Self;
    fn add_delta(self, delta: Self) -> Self;
}

macro_rules! integers {
    ($($rust:ty),*) => {$(
        impl Integer for $rust {
            #[inline(always)]
            fn from_signed_bytes(bytes: &[u8]) -> Self {
                // At the top, the number has its sign where a shift down copies it from.
                let spare = size_of::<Self>() - bytes.len();
                let mut top = [0; size_of::<Self>()];
                top[spare..].copy_from_slice(bytes);
                Self::from_le_bytes(top) >> (8 * spare)
            }

            #[inline(always)]
            fn add_delta(self, delta: Self) -> Self {
                self.wrapping_add(delta)
            }
        }
    )*};
}

integers!(i32, i64);

/// Where decoding stands.
pub(super) struct Progress<'a, I> {
    /// These stay as they are: callers say which code is next.
    pub(super) codes: &'a [u8],
    /// Those that have not been used.
    pub(super) deltas: &'a [u8],
    pub(super) common: I,
    pub(super) previous: I,
}

/// How many bytes the delta of a `code` takes, among integers of `width` bytes.
pub(super) const fn delta_size(code: usize, width: usize) -> usize {
    [0, width / 4, width / 2, width][code % 4]
}

/// Fills `out`, starting with code number `first_code`. `None` if the data ends first.
pub(super) fn decode<I: Integer>(
    progress: &mut Progress<'_, I>,
    first_code: usize,
    out: &mut [I],
) -> Option<()> {
    for (index, integer) in (first_code..).zip(out) {
        let code = progress.codes.get(index / 4)? >> (2 * (index % 4));
        let delta = match delta_size(code.into(), size_of::<I>()) {
            0 => progress.common,
            size => I::from_signed_bytes(progress.deltas.split_off(..size)?),
        };
        progress.previous = progress.previous.add_delta(delta);
        *integer = progress.previous;
    }
    Some(())
}
