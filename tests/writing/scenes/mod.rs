//! Arbitrary scenes, written and read back. The fuzz targets use this module too.

mod author;
#[cfg(any(fuzzing, feature = "usdc"))]
pub(crate) mod conversion;
mod facts;
mod values;

use facts::{assert_same, cat, facts};
use usda_stream::{Source, check};
use values::Dice;

/// Writes the scene that `entropy` stands for, and panics unless it reads back the same.
pub(crate) fn write_then_read(entropy: &[u8]) -> Source {
    let (text, written) = author::write(Dice::new(entropy, false));
    let source = Source::from(text);
    let text = source.text();
    check(&source).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_same(&written, &facts(&source).unwrap(), text);
    assert_eq!(cat(&source).unwrap(), text);
    source
}
