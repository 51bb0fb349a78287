//! Arbitrary scenes, written and read back. The fuzz targets use this module too.

mod author;
mod facts;
mod values;

use arbitrary::Unstructured;
use facts::{assert_same, cat, facts};
use usda_stream::{Source, check};

/// Writes the scene that `entropy` stands for, and panics unless it reads back the same.
pub(crate) fn write_then_read(entropy: &[u8]) -> Source {
    let (text, written) = author::write(Unstructured::new(entropy));
    let source = Source::from(text);
    let text = source.text();
    check(&source).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_same(&written, &facts(&source).unwrap(), text);
    assert_eq!(cat(&source).unwrap(), text);
    source
}
