//! The events of input that arrives in pieces.
//!
//! There is no second parser. What has arrived lies in a [`Window`](crate::source::Window), which
//! the ordinary parser takes for a file, and a statement that may run past it is undone and tried
//! again when there is more. That costs a second reading of one statement for each piece.
//!
//! The one thing that need not fit the window is the array of an attribute. The statement of a long
//! one ends at its `[`, and [`long_array`] lends the elements as they come.
//!
//! | File | Job |
//! | --- | --- |
//! | [`parser`] | The calls of a caller who feeds bytes |
//! | [`steps`] | One step through the text: a statement, a part of an array, or a prim that is skipped |
//! | [`long_array`] | Telling long arrays from short ones, and cutting them into parts |
//! | [`retry`] | When a statement is worth another attempt |
//! | [`reader`], [`value`] | The same calls over a [`Read`](std::io::Read), and values that pull their own parts |

mod long_array;
mod parser;
mod reader;
mod retry;
mod steps;
mod value;

pub use parser::StreamParser;
pub use reader::StreamReader;
#[cfg(feature = "compression")]
pub(crate) use reader::read_uninterrupted;
pub use value::StreamValue;
#[cfg(feature = "export")]
pub(crate) use value::as_part;
