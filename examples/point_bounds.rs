//! Finds the bounds of all `points` in a file of any size, in constant memory.
//!
//! ```sh
//! cargo run --release --example point_bounds -- scan.usda
//! ```

use usda_stream::{Parser, Result, Source};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("examples/scene.usda".into());
    #[allow(unsafe_code)]
    // SAFETY: nothing changes the file while this program runs.
    let source = unsafe { Source::map(path)? };

    let (mut low, mut high) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
    let mut buffer = [[0.0f32; 3]; 4096];
    let mut count = 0;
    for event in Parser::new(&source) {
        let event = event?;
        // A default and a time sample both have a value. So has metadata, but of another type.
        let Some(value) = event.value().filter(|value| !value.is_block()) else { continue };
        let is_point_array = value.value_type().is_some_and(|ty| ty.name() == "point3f[]");
        if event.property() == Some("points") && is_point_array {
            count += value.decode_chunks(&mut buffer, |points| {
                for point in points {
                    low = [0, 1, 2].map(|axis| low[axis].min(point[axis]));
                    high = [0, 1, 2].map(|axis| high[axis].max(point[axis]));
                }
                Ok(())
            })?;
        }
    }
    println!("{count} points from {low:?} to {high:?}");
    Ok(())
}
