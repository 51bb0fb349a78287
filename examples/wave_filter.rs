//! A filter that sends a wave through the points of every mesh, and leaves the layers alone.
//!
//! `cargo run --example wave_filter -- examples/scene.usda`

use std::f64::consts::TAU;

use usda_stream::Result;
use usda_stream::geom::{Filter, FilteredPrim, MeshBuffers, Placements};
use usda_stream::stage::Stage;

/// Runs along X and lifts along Y, in each mesh's own space.
#[derive(Clone, Copy)]
struct Wave {
    height: f64,
    length: f64,
    /// In time codes.
    period: f64,
}

impl Filter for Wave {
    fn apply(&self, prim: &mut FilteredPrim<'_>) -> Result<()> {
        if prim.prim().is_a("Mesh") {
            let Self { height, length, period } = *self;
            let phase = prim.time().value().unwrap_or(0.0) / period;
            prim.deform(move |_, [x, y, z]| {
                [x, y + height * (TAU * (x / length - phase)).sin(), z]
            });
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let file = std::env::args_os().nth(1).unwrap_or_else(|| "examples/scene.usda".into());
    let stage = Stage::open(file)?;

    let wave = Wave { height: 0.05, length: 2.0, period: 24.0 };
    let mut buffers = MeshBuffers::new();
    for time in [0.0, 6.0, 12.0, 18.0] {
        buffers.clear();
        for placement in Placements::new(stage.root(), time).filtered(wave) {
            buffers.append_placement(&placement?)?;
        }
        println!("at {time}, the first vertex is at {:?}", buffers.positions().first());
    }
    Ok(())
}
