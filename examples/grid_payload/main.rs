//! Composes a dynamic payload: a grid whose size is an attribute that stronger opinions can change.
//!
//! ```sh
//! cargo run --example grid_payload
//! ```

mod format;

use format::Grid;
use usda_stream::Result;
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::StageOptions;

const SCENE: &str = r#"#usda 1.0
def "Small" (payload = @./cubes.grid@) {
    int count = 2
}
def "Large" (references = </Small>) {
    int count = 5
}
"#;

fn main() -> Result<()> {
    let assets = MemoryResolver::new().with("/scene.usda", SCENE).with("/cubes.grid", "");
    let loader = Loader::new().resolver(assets).format(Grid::new());
    let stage = StageOptions::new().loader(loader).open("/scene.usda")?;
    for problem in stage.problems() {
        eprintln!("{problem}");
    }
    for grid in stage.root().children() {
        println!("{} has {} cubes", grid.path(), grid.children().count());
    }
    Ok(())
}
