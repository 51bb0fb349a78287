//! Exports a stage to a `.glb` in memory, and says what the file lacks.
//!
//! `cargo run --example export_scene -- examples/scene.usda`

use usda_stream::export::{SceneExporter, SceneFormat};
use usda_stream::stage::Stage;

fn main() -> usda_stream::Result<()> {
    let file = std::env::args_os().nth(1).unwrap_or_else(|| "examples/scene.usda".into());
    let stage = Stage::open(file)?;

    let mut glb = Vec::new();
    let report = SceneExporter::new(SceneFormat::Glb).as_shown().write(stage.root(), &mut glb)?;
    println!("{} bytes of glTF", glb.len());

    for problem in stage.problems().iter().chain(report.warnings()) {
        println!("warning: {problem}");
    }
    for (name, prims) in report.omitted_types().chain(report.omitted_features()) {
        println!("not exported: {name} ({prims})");
    }
    Ok(())
}
