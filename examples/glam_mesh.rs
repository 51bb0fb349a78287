//! Reads one mesh into `glam` types, and skips the prims that do not lead to it.
//!
//! ```sh
//! cargo run --example glam_mesh -- examples/scene.usda /World/Table/Top
//! ```

use std::env;
use std::error::Error;

use glam::Vec3;
use usda_stream::{Event, Parser, Path, Source};

fn main() -> Result<(), Box<dyn Error>> {
    let source = Source::read(env::args().nth(1).unwrap_or("examples/scene.usda".into()))?;
    let mesh: Path = env::args().nth(2).unwrap_or("/World/Table/Top".into()).parse()?;

    let (mut points, mut counts, mut indices) = (Vec::<[f32; 3]>::new(), Vec::new(), Vec::new());
    let mut parser = Parser::new(&source);
    while let Some(event) = parser.next() {
        match event? {
            Event::PrimStart(_) if !mesh.starts_with(&parser.path()) => parser.skip_prim()?,
            Event::Attribute(attribute) if parser.path().parent().as_ref() == Some(&mesh) => {
                match (attribute.name(), attribute.value()) {
                    ("points", Some(value)) => value.decode_into(&mut points)?,
                    ("faceVertexCounts", Some(value)) => value.decode_into::<i32>(&mut counts)?,
                    ("faceVertexIndices", Some(value)) => value.decode_into::<i32>(&mut indices)?,
                    _ => continue,
                };
            }
            _ => {}
        }
    }

    // The same memory under another type: nothing is copied.
    let points: Vec<Vec3> = bytemuck::cast_vec(points);
    let point = |&index: &i32| points.get(usize::try_from(index).ok()?).copied();
    let (mut rest, mut area) = (indices.as_slice(), 0.0);
    for &count in &counts {
        let face = rest.split_off(..usize::try_from(count)?).ok_or("too few indices")?;
        let corners: Vec<Vec3> =
            face.iter().map(point).collect::<Option<_>>().ok_or("bad index")?;
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        area += edges.map(|(from, to)| from.cross(*to)).sum::<Vec3>().length() / 2.0;
    }
    println!("{mesh}: {} points, {} faces, area {area:.3}", points.len(), counts.len());
    Ok(())
}
