//! From the text of a value to numbers, strings and everything made of them.
//!
//! Each reader takes a cursor at the first byte of its value and leaves it after the last.

mod arcs;
pub(crate) mod array;
mod dictionary;
mod edit;
mod list;
mod literal;
mod mistakes;
pub(crate) mod path_expression;
mod paths;
mod plain;
mod spline;
mod text;
mod typed;
mod unknown;
mod value;

pub(crate) use array::ArrayReader;
pub use literal::Literal;
pub(crate) use plain::real;
pub(crate) use text::unescape;
pub(crate) use typed::Arrays;
#[cfg(feature = "layer")]
pub(crate) use value::read;
pub(crate) use value::{Reading, verify};

/// Evaluates `$body` with `$C` as the Rust type that holds the numeric `$scalar`.
macro_rules! with_component {
    ($scalar:expr, $C:ident => $body:expr) => {
        $crate::decode::with_component!(@table $scalar, $C, $body,
            Bool: bool, UChar: u8, Int: i32, UInt: u32, Int64: i64, UInt64: u64, Half: f32, Float: f32)
    };
    (@table $scalar:expr, $C:ident, $body:expr, $($name:ident: $rust:ty),*) => {
        match $scalar {
            $($crate::types::Scalar::$name => {
                type $C = $rust;
                $body
            })*
            _ => {
                type $C = f64;
                $body
            }
        }
    };
}

pub(crate) use with_component;
