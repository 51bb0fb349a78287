//! The Rust values that a writer takes.

use std::borrow::Cow;

use super::numeric::Numeric;
use crate::decode::Literal;
use crate::types::{
    AssetPath, Dictionary, Element, ListOp, Numbers, Path, Reference, Specifier, Spline, Token,
    Value,
};

/// A value that a [`Writer`](super::Writer) can write. The declared type decides how it is spelled.
///
/// | Rust | USDA |
/// | --- | --- |
/// | A number or a `bool` | The same |
/// | An array, a slice or a `&Vec` of [`Element`]s | A tuple, a matrix or an array |
/// | `&str` | A `string`, `token`, `asset` or `pathExpression`, or a word such as `private` |
/// | An array or a slice of `&str` | An array of those, or a list of names |
/// | A [`Value`], or what converts to one | Anything, dictionaries and list operations included |
/// | A [`Literal`] | The text as it is, if it was read as the same type |
///
/// Numbers follow the rules of [`Element`]: a `float` takes `f32`, and not `f64`.
/// This trait is sealed.
pub trait Writable: Sealed {}

pub(super) use sealed::{Opaque, Sealed};

mod sealed {
    pub trait Sealed {
        fn into_data<'a>(self) -> Opaque<'a>
        where
            Self: 'a;
    }

    /// Keeps the private types of [`Data`](super::Data) out of a public signature.
    pub struct Opaque<'a>(pub(in crate::write) super::Data<'a>);

    impl std::fmt::Debug for Opaque<'_> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.debug_struct("Opaque").finish_non_exhaustive()
        }
    }
}

pub(super) enum Data<'a> {
    Numeric(Numeric<'a>),
    Value(Cow<'a, Value>),
    Literal(Literal<'a>),
}

impl<'a> Data<'a> {
    pub(super) fn new(value: impl Writable + 'a) -> Self {
        value.into_data().0
    }

    fn number(number: impl Element) -> Self {
        Self::Numeric(Numeric::single(number))
    }

    fn owned(value: impl Into<Value>) -> Self {
        Self::Value(Cow::Owned(value.into()))
    }

    fn strings(texts: &[&str]) -> Self {
        Self::owned(texts.iter().map(ToString::to_string).collect::<Vec<_>>())
    }
}

macro_rules! writable {
    ($([$($generics:tt)*] $rust:ty => $convert:expr;)*) => {$(
        impl<$($generics)*> Writable for $rust {}

        impl<$($generics)*> Sealed for $rust {
            fn into_data<'a>(self) -> Opaque<'a> where Self: 'a {
                let convert: fn(Self) -> Data<'a> = $convert;
                Opaque(convert(self))
            }
        }
    )*};
    ($convert:ident: $($rust:ty),*) => { writable! { $([] $rust => Data::$convert;)* } };
}

writable! {
    [T: Element, const N: usize] [T; N] => |elements| Data::Numeric(Numeric::slice(elements));
    [T: Element] &[T] => |elements| Data::Numeric(Numeric::slice(elements));
    [T: Element, const N: usize] &[T; N] => |elements| Data::Numeric(Numeric::slice(elements));
    [T: Element] &Vec<T> => |elements| Data::Numeric(Numeric::slice(elements));
    [] &[&str] => |texts| Data::strings(texts);
    [const N: usize] [&str; N] => |texts| Data::strings(&texts);
    [const N: usize] &[&str; N] => |texts| Data::strings(texts);
    [] &String => |text| Data::owned(text.as_str());
    [] &Value => |value| Data::Value(Cow::Borrowed(value));
    [] Literal<'_> => |literal| Data::Literal(literal);
}

#[cfg(feature = "half")]
writable!(number: half::f16);
writable!(number: bool, u8, i32, u32, i64, u64, f32, f64);
writable!(owned: Value, Numbers, &str, String, Token, AssetPath, Dictionary, Specifier, Spline);
writable!(owned: Vec<String>, Vec<Token>, Vec<AssetPath>);
writable!(owned: ListOp<Token>, ListOp<i64>, ListOp<Path>, ListOp<Reference>);
