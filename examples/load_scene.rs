//! Loads everything that a stage draws into one vertex buffer and one index buffer.
//!
//! `cargo run --example load_scene -- examples/scene.usda`

use usda_stream::Result;
use usda_stream::geom::{MeshBuffers, Placements};
use usda_stream::stage::Stage;

fn main() -> Result<()> {
    let file = std::env::args_os().nth(1).unwrap_or_else(|| "examples/scene.usda".into());

    let stage = Stage::open(file)?;
    let mut buffers = MeshBuffers::new();
    let placements = Placements::new(stage.root(), stage.start_time_code());
    for placement in placements.shapes(true).posed(true) {
        buffers.append_placement(&placement?)?;
    }

    // These are the bytes that a graphics API takes.
    let channels: [(&str, &[u8]); 5] = [
        ("positions", bytemuck::cast_slice(buffers.positions())),
        ("normals", bytemuck::cast_slice(buffers.normals())),
        ("texcoords", bytemuck::cast_slice(buffers.texcoords())),
        ("colors", bytemuck::cast_slice(buffers.colors())),
        ("indices", bytemuck::cast_slice(buffers.triangles())),
    ];
    println!("{} vertices, {} triangles", buffers.positions().len(), buffers.triangles().len());
    for (name, bytes) in channels {
        println!("{name:>10}: {} bytes", bytes.len());
    }
    for warning in stage.problems().iter().chain(buffers.warnings()) {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
