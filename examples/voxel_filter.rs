//! Thins out the point clouds of a stage in one pass: prints the first point in each cube of a grid.
//!
//! `cargo run --release --example voxel_filter -- scan.usda 0.05 > thin.xyz`
//!
//! Memory grows with the points that are kept, whatever the size of the file.

use std::collections::HashSet;
use std::error::Error;
use std::io::{BufWriter, Write, stdout};

use usda_stream::asset::{FileResolver, Loader};
use usda_stream::geom::{Channels, Geometry, Placements};
use usda_stream::stage::StageOptions;

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let file = args.next().unwrap_or_else(|| "examples/scene.usda".into());
    let cell_size: f64 = args.next().map_or(Ok(0.5), |size| size.parse())?;

    // SAFETY: nothing changes the files while this program runs.
    #[expect(unsafe_code, reason = "a mapped file need not fit in memory")]
    let resolver = unsafe { FileResolver::new().map_files() };
    let stage = StageOptions::new().loader(Loader::new().resolver(resolver)).open(file)?;

    let mut out = BufWriter::new(stdout().lock());
    let (mut taken, mut total) = (HashSet::new(), 0);
    for placement in Placements::new(stage.root(), stage.start_time_code()) {
        let placement = placement?;
        let Geometry::Points(cloud) = placement.geometry() else { continue };
        let mut reader = cloud.reader(Channels::NONE)?;
        while let Some(chunk) = reader.next_chunk()? {
            total += chunk.positions().len();
            for &position in chunk.positions() {
                let world @ [x, y, z] = placement.transform().point(position);
                if taken.insert(world.map(|along| (along / cell_size).floor() as i64)) {
                    writeln!(out, "{x} {y} {z}")?;
                }
            }
        }
    }
    eprintln!("kept {} of {total} points", taken.len());
    Ok(out.flush()?)
}
