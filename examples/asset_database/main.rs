//! Resolves `studio://` URIs through an asset database, pins the answers, and loads the same
//! versions again once the database has moved on and stopped.
//!
//! ```sh
//! cargo run --example asset_database
//! ```

mod resolver;
mod server;

use std::fs;
use std::path::Path;

use resolver::StudioResolver;
use server::Server;
use usda_stream::Result;
use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping};

const SHOT: &str = r#"#usda 1.0
def "Chair" (references = @studio://show/chair?product=model&version=latest@) {}
"#;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (shot, pins) = (folder.path().join("shot.usda"), folder.path().join("pins.usda"));
    fs::write(&shot, SHOT)?;
    publish(folder.path(), "v001")?;
    publish(folder.path(), "v002")?;

    let server = Server::start(folder.path())?;
    let database = CachingResolver::new(StudioResolver { server: server.address });
    for artist in ["layout", "lighting"] {
        show(artist, &Loader::new().scheme("studio", database.clone()), &shot)?;
    }
    fs::write(&pins, database.pins().to_string())?;

    publish(folder.path(), "v003")?;
    println!("the database has stopped; requests answered: {}", server.stop()?);

    let pinned = FileResolver::new().mapping(Mapping::read(&pins)?);
    show("the farm", &Loader::new().resolver(pinned), &shot)
}

fn publish(library: &Path, version: &str) -> Result<()> {
    let folder = library.join("show/chair/model");
    fs::create_dir_all(&folder)?;
    let text = "#usda 1.0\n(defaultPrim = \"Chair\")\ndef Mesh \"Chair\" {}\n";
    Ok(fs::write(folder.join(version).with_extension("usda"), text)?)
}

fn show(who: &str, loader: &Loader, shot: &Path) -> Result<()> {
    let found = loader.dependencies(&*loader.open(shot)?);
    if let Some(error) = found.errors().next() {
        return Err(error.clone());
    }
    for file in found.of(found.root()).iter().filter_map(|it| it.resolved_path()) {
        println!("{who} uses {file}");
    }
    Ok(())
}
