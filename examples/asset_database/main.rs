//! Resolves `studio://` URIs through an asset database, pins the answers, publishes a new version,
//! and loads the pinned ones again once the database has stopped.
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
use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping};
use usda_stream::edit::LayerEditor;
use usda_stream::{Result, Specifier};

const LATEST: &str = "studio://show/chair?product=model&version=latest";
const NEXT: &str = "studio://show/chair?product=model&version=next";

const SHOT: &str = r#"#usda 1.0
def "Chair" (references = @studio://show/chair?product=model&version=latest@) {}
"#;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (shot, pins) = (folder.path().join("shot.usda"), folder.path().join("pins.usda"));
    fs::write(&shot, SHOT)?;

    let server = Server::start(folder.path())?;
    let database = CachingResolver::new(StudioResolver { server: server.address });
    let modelling = Loader::new().scheme("studio", database.clone());
    create_chair(&modelling)?;
    for artist in ["layout", "lighting"] {
        show(artist, &Loader::new().scheme("studio", database.clone()), &shot)?;
    }
    fs::write(&pins, database.pins().to_string())?;

    revise_chair(&modelling)?;
    show("modelling", &modelling, &shot)?;
    println!("the database has stopped; requests answered: {}", server.stop()?);

    let pinned = FileResolver::new().mapping(Mapping::read(&pins)?);
    show("the farm", &Loader::new().resolver(pinned), &shot)
}

fn create_chair(loader: &Loader) -> Result<()> {
    let mut editor = LayerEditor::empty("chair");
    editor.add_prim(&"/Chair".parse()?, Specifier::Def, Some("Mesh"))?;
    editor.set_field(&"/".parse()?, "defaultPrim", "Chair")?;
    editor.save_through(loader, NEXT, None)
}

fn revise_chair(loader: &Loader) -> Result<()> {
    let mut editor = LayerEditor::load(loader, &*loader.open(LATEST)?);
    editor.set_field(&"/Chair".parse()?, "kind", "component")?;
    editor.save_through(loader, NEXT, None)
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
