//! The Rust types that numeric values decode to.

use super::{ComponentSlice, FromNumber, Scalar, Shape, Storage, ValueType};

/// A Rust type that holds the numbers of a value: a scalar such as `f32`, a tuple such as
/// `[f32; 3]`, or a matrix such as `[[f64; 4]; 4]`.
///
/// The scalar must be the declared one: `bool`, `u8`, `i32`, `u32`, `i64`, `u64`, `f32` (for
/// `float` and `half`), `f64` (for `double`, `timecode` and `duration`) or, with the `half`
/// feature, `half::f16`. A bare scalar takes tuples flat; an array must have the declared shape,
/// and a matrix also fits a flat array such as `[f64; 16]`.
///
/// This trait is sealed. `bytemuck` casts the results to the types of other crates.
pub trait Element: Layout {}

/// How an [`Element`] is laid out. Private, which seals `Element`.
pub(crate) use sealed::{Component, Layout};

mod sealed {
    use super::{ComponentSlice, FromNumber, Scalar, Storage};

    pub trait Layout: Copy + Send + Sync + std::fmt::Debug + 'static {
        type Component: Component;
        /// The number of components.
        const WIDTH: usize;
        /// The number of rows if this is an array of arrays, else 0.
        const ROWS: usize;
        const ZERO: Self;

        fn flatten(elements: &[Self]) -> &[Self::Component];
        fn flatten_mut(elements: &mut [Self]) -> &mut [Self::Component];
        fn flatten_vec(elements: Vec<Self>) -> Vec<Self::Component>;
        /// Views whole elements; components left over are not part of the result.
        fn group(components: &[Self::Component]) -> &[Self];
        fn group_mut(components: &mut [Self::Component]) -> &mut [Self];
    }

    pub trait Component: Layout<Component = Self> + FromNumber + PartialEq {
        /// The scalar that this type is exactly.
        const SCALAR: Scalar;

        fn wrap(components: &mut [Self]) -> ComponentSlice<'_>;
        fn store(components: Vec<Self>) -> Storage;
        fn stored(storage: &Storage) -> Option<&[Self]>;
        /// The same memory, if it is aligned and every component in it is valid.
        fn cast_bytes(bytes: &[u8]) -> Option<&[Self]>;

        /// Fills `out` with the components from `start` on. The caller has seen that they fit.
        fn load(storage: &Storage, start: usize, out: &mut [Self]) {
            if let Some(all) = Self::stored(storage) {
                out.copy_from_slice(&all[start..][..out.len()]);
            }
        }
    }
}

/// Whether values of `ty` decode to `T`.
pub(crate) fn fits<T: Element>(ty: ValueType) -> bool {
    fits_layout(ty, <T::Component>::SCALAR, T::WIDTH, T::ROWS)
}

#[inline]
fn fits_layout(ty: ValueType, scalar: Scalar, width: usize, rows: usize) -> bool {
    let scalar_fits = match (scalar, ty.scalar()) {
        (Scalar::Float, Scalar::Half) | (Scalar::Double, Scalar::TimeCode | Scalar::Duration) => {
            true
        }
        (wanted, declared) => wanted == declared,
    };
    let rows_fit = rows == 0 || ty.shape() == Shape::Matrix(rows as u8);
    scalar_fits && rows_fit && (width == 1 || width == ty.width())
}

/// Whether a value of `ty` is exactly one `T`.
pub(crate) fn is_one<T: Element>(ty: ValueType) -> bool {
    fits::<T>(ty) && !ty.is_array() && ty.width() == T::WIDTH
}

macro_rules! components {
    ($($(#[$cfg:meta])? $rust:ty = $zero:expr;)*) => {$(
        $(#[$cfg])?
        impl Element for $rust {}

        $(#[$cfg])?
        impl Layout for $rust {
            type Component = Self;
            const WIDTH: usize = 1;
            const ROWS: usize = 0;
            const ZERO: Self = $zero;

            fn flatten(elements: &[Self]) -> &[Self] {
                elements
            }
            fn flatten_mut(elements: &mut [Self]) -> &mut [Self] {
                elements
            }
            fn flatten_vec(elements: Vec<Self>) -> Vec<Self> {
                elements
            }
            fn group(components: &[Self]) -> &[Self] {
                components
            }
            fn group_mut(components: &mut [Self]) -> &mut [Self] {
                components
            }
        }
    )*};
}

components! {
    bool = false;
    u8 = 0;
    i32 = 0;
    u32 = 0;
    i64 = 0;
    u64 = 0;
    f32 = 0.0;
    f64 = 0.0;
    #[cfg(feature = "half")] ::half::f16 = ::half::f16::ZERO;
}

macro_rules! stored_components {
    ($($rust:ty: $scalar:ident),*) => {$(
        impl Component for $rust {
            const SCALAR: Scalar = Scalar::$scalar;

            #[inline]
            fn wrap(components: &mut [Self]) -> ComponentSlice<'_> {
                ComponentSlice::$scalar(components)
            }
            fn store(components: Vec<Self>) -> Storage {
                Storage::$scalar(components)
            }
            fn stored(storage: &Storage) -> Option<&[Self]> {
                match storage {
                    Storage::$scalar(components) => Some(components),
                    _ => None,
                }
            }
            fn cast_bytes(bytes: &[u8]) -> Option<&[Self]> {
                bytemuck::checked::try_cast_slice(bytes).ok()
            }
        }
    )*};
}

stored_components!(bool: Bool, u8: UChar, i32: Int, u32: UInt, i64: Int64, u64: UInt64, f32: Float, f64: Double);

// An owned value keeps halves as `f32`, so that it is the same with and without the feature.
#[cfg(feature = "half")]
impl Component for ::half::f16 {
    const SCALAR: Scalar = Scalar::Half;

    #[inline]
    fn wrap(components: &mut [Self]) -> ComponentSlice<'_> {
        ComponentSlice::Half(components)
    }
    fn store(components: Vec<Self>) -> Storage {
        Storage::Float(components.into_iter().map(Self::to_f32).collect())
    }
    fn stored(_: &Storage) -> Option<&[Self]> {
        None
    }
    fn cast_bytes(bytes: &[u8]) -> Option<&[Self]> {
        bytemuck::try_cast_slice(bytes).ok()
    }
    fn load(storage: &Storage, start: usize, out: &mut [Self]) {
        use ::half::slice::HalfFloatSliceExt;
        if let Some(all) = f32::stored(storage) {
            out.convert_from_f32_slice(&all[start..][..out.len()]);
        }
    }
}

macro_rules! arrays {
    ($($n:literal),*) => {$(
        impl<T: Element> Element for [T; $n] {}

        impl<T: Element> Layout for [T; $n] {
            type Component = T::Component;
            const WIDTH: usize = $n * T::WIDTH;
            const ROWS: usize = if T::WIDTH == 1 { 0 } else { $n };
            const ZERO: Self = [T::ZERO; $n];

            fn flatten(elements: &[Self]) -> &[Self::Component] {
                T::flatten(elements.as_flattened())
            }
            fn flatten_mut(elements: &mut [Self]) -> &mut [Self::Component] {
                T::flatten_mut(elements.as_flattened_mut())
            }
            fn flatten_vec(elements: Vec<Self>) -> Vec<Self::Component> {
                T::flatten_vec(elements.into_flattened())
            }
            fn group(components: &[Self::Component]) -> &[Self] {
                T::group(components).as_chunks().0
            }
            fn group_mut(components: &mut [Self::Component]) -> &mut [Self] {
                T::group_mut(components).as_chunks_mut().0
            }
        }
    )*};
}

arrays!(2, 3, 4, 9, 16);
