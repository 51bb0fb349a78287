//! Samples a mesh at every frame into one reused buffer, and follows its centre through the world.
//!
//! `cargo run --example animate_mesh -- examples/scene.usda /World/Flag`

use std::error::Error;

use glam::Vec3;
use usda_stream::geom::{Mesh, TransformCache};
use usda_stream::stage::Stage;

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let file = args.next().unwrap_or_else(|| "examples/scene.usda".into());
    let path = args.next().unwrap_or_else(|| "/World/Flag".into());

    let stage = Stage::open(file)?;
    let prim = stage.prim(&path.parse()?).ok_or("there is no prim at that path")?;
    let step = stage.time_codes_per_second() / stage.frames_per_second();
    let frames = ((stage.end_time_code() - stage.start_time_code()) / step) as u32;

    let mut points = Vec::new();
    let mut transforms = TransformCache::default();
    for frame in 0..=frames {
        let time = stage.start_time_code() + f64::from(frame) * step;
        // Only the two samples around this time are decoded, however long the animation is.
        points.clear();
        Mesh::new(prim, time).ok_or("that prim is not a mesh")?.points_into(&mut points)?;
        transforms.set_time(time);

        let centre = points.iter().copied().map(Vec3::from).sum::<Vec3>() / points.len() as f32;
        println!("{time}: {:.4?}", transforms.world(prim)?.point(centre.into()));
    }
    Ok(())
}
