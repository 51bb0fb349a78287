//! Writes points spread evenly over a sphere, in the same memory however many there are.
//!
//! ```sh
//! cargo run --release --example write_point_cloud -- 1000000 > sphere.usda
//! ```

use std::error::Error;
use std::f64::consts::PI;
use std::{env, io};

use usda_stream::{Specifier, Writer};

const PIECE: usize = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let count: usize = env::args().nth(1).map_or(Ok(1000), |count| count.parse())?;

    let mut writer = Writer::new(io::stdout().lock());
    writer.metadata("defaultPrim", "Sphere")?;
    writer.metadata("upAxis", "Z")?;
    writer.start_prim(Specifier::Def, Some("Points"), "Sphere")?;
    writer.attribute(("float3[]", "extent"), [[-1.01f32; 3], [1.01; 3]])?;
    writer.attribute(("float[]", "widths"), [0.02f32])?;
    writer.metadata("interpolation", "constant")?;

    writer.start_array(("point3f[]", "points"))?;
    for start in (0..count).step_by(PIECE) {
        let indices = start..count.min(start + PIECE);
        let piece: Vec<[f32; 3]> = indices.map(|index| point(index, count)).collect();
        writer.elements(&piece)?;
    }
    writer.end()?;

    writer.end()?;
    drop(writer.finish()?);
    Ok(())
}

/// One point of a spiral from pole to pole that turns by the golden angle.
fn point(index: usize, count: usize) -> [f32; 3] {
    let z = 1.0 - (2 * index + 1) as f64 / count as f64;
    let radius = (1.0 - z * z).sqrt();
    let (sin, cos) = (PI * (3.0 - 5f64.sqrt()) * index as f64).sin_cos();
    [radius * cos, radius * sin, z].map(|coordinate| coordinate as f32)
}
