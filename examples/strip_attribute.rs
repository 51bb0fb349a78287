//! Copies a layer without one attribute: a filter is a loop from a parser to a writer.
//!
//! ```sh
//! cargo run --example strip_attribute -- examples/scene.usda normals > lean.usda
//! ```

use std::error::Error;
use std::{env, io};

use usda_stream::{Parser, Source, Writer};

fn main() -> Result<(), Box<dyn Error>> {
    let source = Source::read(env::args().nth(1).unwrap_or("examples/scene.usda".into()))?;
    let name = env::args().nth(2).unwrap_or("normals".into());

    let mut writer = Writer::new(io::stdout().lock());
    for event in Parser::new(&source).comments(true) {
        let event = event?;
        // The attribute's metadata, time samples and connections go by its name too.
        if event.property() != Some(&name) {
            writer.event(event)?;
        }
    }
    drop(writer.finish()?);
    Ok(())
}
