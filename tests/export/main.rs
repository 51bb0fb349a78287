//! The exporters, as a Rust program calls them.

mod arrays;
mod cancelling;
mod finding;
mod glb;
mod hierarchy;
mod json;
mod materials;
mod scenes;
mod splats;

use std::io::{self, Write};

use usda_stream::Source;
use usda_stream::stage::Stage;

fn source(body: &str) -> Source {
    Source::from(format!("#usda 1.0\n{body}\n"))
}

fn stage(body: &str) -> Stage {
    Stage::new(source(body)).unwrap()
}

/// An output that takes nothing.
struct FullDisk;

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
