//! The vocabulary of the format.

mod aligned;
mod array_edit;
mod asset_path;
mod component_slice;
mod conversion;
mod dictionary;
mod element;
mod fields;
mod half;
mod keywords;
mod layer_offset;
mod list_op;
mod numbers;
mod path;
mod reference;
pub mod spline;
mod storage;
mod time_code;
mod token;
mod value;
mod value_type;

pub use self::aligned::*;
pub use self::array_edit::*;
pub use self::asset_path::*;
pub(crate) use self::component_slice::*;
pub(crate) use self::conversion::*;
pub use self::dictionary::*;
pub use self::element::*;
pub(crate) use self::fields::*;
pub(crate) use self::half::*;
pub use self::keywords::*;
pub use self::layer_offset::*;
pub use self::list_op::*;
pub use self::numbers::*;
pub use self::path::*;
pub use self::reference::*;
pub(crate) use self::spline::{
    Extrapolation, InnerLoop, Knot, Segment, Spline, Tangent, TangentAlgorithm,
};
pub(crate) use self::storage::*;
pub use self::time_code::*;
pub use self::token::*;
pub use self::value::*;
pub use self::value_type::*;
