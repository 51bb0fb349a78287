//! The Rust values that a writer takes.

use std::borrow::Cow;

use super::numeric::Numeric;
use crate::decode::Literal;
use crate::error::Result;
use crate::types::{
    AssetPath, Dictionary, Element, Form, ListOp, Numbers, Path, Reference, Specifier, Spline,
    Token, Value,
};

/// A value that a [`Writer`](super::Writer) can write. The declared type decides how it is spelled.
///
/// | Rust | USDA |
/// | --- | --- |
/// | A number or a `bool` | The same |
/// | An array, a slice or a `Vec` of [`Element`]s | A tuple, a matrix or an array |
/// | `&str` | A `string`, `token`, `asset` or `pathExpression`, or a word such as `private` |
/// | An array or a slice of `&str` | An array of those, or a list of names |
/// | A [`Value`], or what converts to one | Anything, dictionaries and list operations included |
/// | A [`Literal`] | The text as it is, if it was read as the same type |
/// | A `LazyValue` of a layer, or a `ResolvedValue` of a stage | What it decodes to. An array is never held whole |
///
/// Numbers follow the rules of [`Element`]: a `float` takes `f32`, and not `f64`.
/// This trait is sealed.
pub trait Writable: Sealed {}

pub(crate) use sealed::{Opaque, Sealed};

mod sealed {
    pub trait Sealed {
        fn into_data<'a>(self) -> crate::error::Result<Opaque<'a>>
        where
            Self: 'a;
    }

    /// Keeps the private types of [`Data`](super::Data) out of a public signature.
    pub struct Opaque<'a>(pub(crate) super::Data<'a>);

    impl std::fmt::Debug for Opaque<'_> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.debug_struct("Opaque").finish_non_exhaustive()
        }
    }
}

pub(crate) enum Data<'a> {
    Numeric(Numeric<'a>),
    Value(Cow<'a, Value>),
    Literal(Literal<'a>),
}

impl<'a> Data<'a> {
    /// Fails only for a value that has to be decoded first, and cannot be.
    pub(crate) fn new(value: impl Writable + 'a) -> Result<Self> {
        value.into_data().map(|data| data.0)
    }

    /// Whether this is a spline, which goes to a field of its own and not to the default.
    pub(crate) fn is_spline(&self) -> bool {
        match self {
            Self::Literal(literal) => matches!(literal.form, Form::Spline(_)),
            Self::Value(value) => matches!(**value, Value::Spline(_)),
            Self::Numeric(_) => false,
        }
    }

    fn number(number: impl Element) -> Self {
        Self::Numeric(Numeric::single(number))
    }

    pub(crate) fn owned(value: impl Into<Value>) -> Self {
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
            fn into_data<'a>(self) -> Result<Opaque<'a>> where Self: 'a {
                let convert: fn(Self) -> Data<'a> = $convert;
                Ok(Opaque(convert(self)))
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
    [T: Element] Vec<T> => |elements| Data::Numeric(Numeric::vec(elements));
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
