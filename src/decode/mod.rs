//! From the text of a value to numbers, strings and everything made of them.
//!
//! Each reader takes a cursor at the first byte of its value and leaves it after the last.

mod arcs;
pub(crate) mod array;
mod dictionary;
mod edit;
mod errors;
mod interface;
mod list;
mod literal;
mod part;
pub(crate) mod path_expression;
mod paths;
mod plain;
mod reader;
mod spline;
mod text;
mod typed;
mod unknown;
mod value;

pub(crate) use array::{Buffer, TextReader, too_small};
#[cfg(feature = "edit")]
pub(crate) use dictionary::entry_head;
pub use interface::Decode;
pub(crate) use interface::implement_decode;
pub(crate) use interface::sealed::Sealed;
pub(crate) use literal::Actual;
pub use literal::Literal;
pub use part::ArrayPart;
pub(crate) use plain::real;
pub use reader::ArrayReader;
pub(crate) use reader::{for_each_chunk, holds_an_element};
pub(crate) use text::unescape;
pub(crate) use typed::{Arrays, text_array};
pub(crate) use value::{ValueContext, verify};

// What a layer needs, to decode the values that it owns as text is decoded.
#[cfg(feature = "layer")]
pub(crate) use value::read;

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
