//! The example of an asset database, whose server listens on the loopback address.

#[path = "../../examples/asset_database/resolver.rs"]
mod resolver;
#[path = "../../examples/asset_database/server.rs"]
mod server;

use resolver::StudioResolver;
use server::Server;
use usda_stream::ErrorKind;
use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping, Resolver};

use crate::folder::{EMPTY, Folder};

const CHAIR: &str = "studio://show/chair?product=model&version=latest";

fn start() -> (Folder, Server, StudioResolver) {
    let folder = Folder::with(&["show/chair/model/v001.usda", "show/chair/model/v002.usda"]);
    folder.write("shot.usda", format!("#usda 1.0\ndef \"Chair\" (references = @{CHAIR}@) {{}}\n"));
    let server = Server::start(folder.path("").as_ref()).unwrap();
    let resolver = StudioResolver { server: server.address };
    (folder, server, resolver)
}

#[test]
fn the_database_chooses_the_version() {
    let (folder, server, resolver) = start();
    for wrong in
        [CHAIR.replace("latest", "v009"), CHAIR.replace("show", ".."), format!("{CHAIR} x")]
    {
        assert_eq!(resolver.resolve(&wrong).unwrap_err().kind(), ErrorKind::Unresolved);
    }
    let loader = Loader::new().scheme("studio", resolver);
    let shot = loader.open(folder.path("shot.usda")).unwrap();
    assert_eq!(loader.version(CHAIR, &shot).unwrap().unwrap(), "v002");
    assert_eq!(loader.version(&CHAIR.replace("latest", "v001"), &shot).unwrap().unwrap(), "v001");
    server.stop().unwrap();
}

#[test]
fn a_pinned_run_gives_the_same_result_with_the_server_stopped() {
    let (folder, server, resolver) = start();
    let cache = CachingResolver::new(resolver);
    let lists = |loader: Loader| folder.lists(&folder.dependencies(&loader, "shot.usda"));
    let live = lists(Loader::new().scheme("studio", cache.clone()));
    assert!(live[0].ends_with("v002.usda"), "{live:?}");
    assert_eq!(lists(Loader::new().scheme("studio", cache.clone())), live);
    let pins = Mapping::read(folder.write("pins.usda", cache.pins().to_string())).unwrap();
    assert_eq!(server.stop().unwrap(), 1);

    folder.write("show/chair/model/v003.usda", EMPTY);
    cache.clear();
    let farm = Loader::new().resolver(FileResolver::new().mapping(pins));
    assert_eq!(lists(farm.clone()), live);
    assert_eq!(lists(farm.scheme("studio", cache)), live);
}

#[cfg(feature = "edit")]
#[test]
fn saving_to_the_next_version_publishes_it_and_leaves_the_others() {
    let (folder, server, resolver) = start();
    let loader = Loader::new().scheme("studio", CachingResolver::new(resolver));
    let mut editor = usda_stream::edit::LayerEditor::load(&loader, &loader.open(CHAIR).unwrap());
    editor.ensure(&"/Leg".parse().unwrap()).unwrap();
    assert_eq!(editor.save().unwrap_err().kind(), ErrorKind::Unsupported);
    let taken = editor.save_through(&loader, CHAIR.replace("latest", "v001"), None);
    assert_eq!(taken.unwrap_err().kind(), ErrorKind::Conflict);

    editor.save_through(&loader, CHAIR.replace("latest", "next"), None).unwrap();
    assert!(editor.resolved_path().unwrap().ends_with("v003.usda"));
    assert!(loader.open(CHAIR).unwrap().root().child("Leg").is_some());
    for version in ["v001", "v002"] {
        let file = folder.path(&format!("show/chair/model/{version}.usda"));
        assert_eq!(std::fs::read_to_string(file).unwrap(), EMPTY);
    }
    server.stop().unwrap();
}
