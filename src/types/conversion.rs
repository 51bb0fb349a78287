//! How a number, as it was written, becomes each scalar.

pub(crate) use sealed::{FromNumber, Number};

mod sealed {
    /// A literal before it has a type. Integers stay exact, so that they are rounded only once.
    #[derive(Clone, Copy, Debug)]
    pub enum Number {
        Unsigned(u64),
        Negative(i64),
        Real(f64),
    }

    pub trait FromNumber: Sized {
        /// `None` if the number is out of range.
        fn from_number(number: Number) -> Option<Self>;
    }
}

macro_rules! integers {
    ($($rust:ty),*) => {$(
        impl FromNumber for $rust {
            #[inline]
            fn from_number(number: Number) -> Option<Self> {
                match number {
                    Number::Unsigned(whole) => whole.try_into().ok(),
                    Number::Negative(whole) => whole.try_into().ok(),
                    Number::Real(real) => {
                        let fits = real > Self::MIN as f64 - 1.0 && real < Self::MAX as f64 + 1.0;
                        fits.then_some(real as Self)
                    }
                }
            }
        }
    )*};
}

integers!(u8, i32, u32, i64, u64);

macro_rules! reals {
    ($($rust:ty),*) => {$(
        impl FromNumber for $rust {
            #[inline]
            fn from_number(number: Number) -> Option<Self> {
                Some(match number {
                    Number::Unsigned(whole) => whole as Self,
                    Number::Negative(whole) => whole as Self,
                    Number::Real(real) => real as Self,
                })
            }
        }
    )*};
}

reals!(f32, f64);

impl FromNumber for bool {
    #[inline]
    fn from_number(number: Number) -> Option<Self> {
        f64::from_number(number).map(|real| real != 0.0)
    }
}

#[cfg(feature = "half")]
impl FromNumber for ::half::f16 {
    #[inline]
    fn from_number(number: Number) -> Option<Self> {
        f32::from_number(number).map(Self::from_f32)
    }
}
