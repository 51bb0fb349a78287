//! The crate writer: text, layers and a user's own values, long arrays, and what is refused.

mod arrays;
mod own_scenes;
#[allow(dead_code, reason = "the tests of reading use the rest")]
#[path = "../crates/support.rs"]
mod support;
mod text;

use std::io::Cursor;

use usda_stream::{CrateWriter, Result, Source, Specifier};

type Binary = CrateWriter<Cursor<Vec<u8>>>;

fn writer() -> Binary {
    CrateWriter::new(Cursor::new(Vec::new()))
}

/// The finished file, which must be valid.
fn finish(writer: Binary) -> Vec<u8> {
    let bytes = writer.finish().unwrap().into_inner();
    let problem = support::file(&bytes).unwrap().problems(true).next();
    assert_eq!(problem.map(|it| it.to_string()), None);
    bytes
}

/// The file with one prim, `/A`, that `write` fills.
fn with_prim(write: impl FnOnce(&mut Binary) -> Result<()>) -> Vec<u8> {
    let mut writer = writer();
    writer.start_prim(Specifier::Def, None, "A").unwrap();
    write(&mut writer).unwrap();
    writer.end().unwrap();
    finish(writer)
}

fn convert(text: &str) -> Result<Vec<u8>> {
    let mut writer = writer();
    writer.source(&Source::from(text))?;
    Ok(finish(writer))
}

/// A layer whose only prim, `/A`, has `body` from line 3 on.
fn prim(body: &str) -> String {
    format!("#usda 1.4\ndef \"A\" {{\n{body}\n}}\n")
}
