//! Decodes each frame of an animation straight into memory that the caller owns, such as a mapped
//! staging buffer of a graphics card.
//!
//! ```sh
//! cargo run --example fill_buffer -- examples/scene.usda
//! ```

use usda_stream::{Event, Parser, Result, Source};

fn main() -> Result<()> {
    let source = Source::read(std::env::args().nth(1).unwrap_or("examples/scene.usda".into()))?;

    // Stands for the memory that a graphics library lends out.
    let mut staging = vec![[0.0f32; 3]; 1 << 20];
    for event in Parser::new(&source) {
        if let Event::TimeSample(sample) = event?
            && sample.name() == "points"
            && !sample.value().is_block()
        {
            // A frame that does not fit is an error. `count` tells its size beforehand.
            let filled = sample.value().decode_into_slice(&mut staging)?;
            let bytes: &[u8] = bytemuck::cast_slice(&staging[..filled]);
            println!("frame {}: {filled} points, {} bytes to upload", sample.time(), bytes.len());
        }
    }
    Ok(())
}
