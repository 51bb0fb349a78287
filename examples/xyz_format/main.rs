//! Teaches a loader to read `.xyz` point lists, so that layers can refer to them.
//!
//! ```sh
//! cargo run --example xyz_format
//! cargo run --example xyz_format -- 'scan.xyz:SDF_FORMAT_ARGS:scale=0.001'
//! ```

mod format;

use format::Xyz;
use usda_stream::Result;
use usda_stream::asset::{Loader, MemoryResolver};

fn main() -> Result<()> {
    let samples = MemoryResolver::new().with("sample:corner.xyz", "0 0 0\n1 0 0\n0 1 0.5\n");
    let loader = Loader::new().scheme("sample", samples).format(Xyz);

    let sample = || "sample:corner.xyz:SDF_FORMAT_ARGS:scale=100".into();
    let layer = loader.open(std::env::args_os().nth(1).unwrap_or_else(sample))?;

    let mut points: Vec<[f32; 3]> = Vec::new();
    if let Some(value) = layer.spec(&"/Cloud.points".parse()?).and_then(|it| it.field("default")) {
        value.decode_into(&mut points)?;
    }
    println!("{} has {} points", layer.identifier(), points.len());
    points.iter().take(5).for_each(|point| println!("{point:?}"));
    Ok(())
}
