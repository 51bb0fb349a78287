//! The tiles of `<UDIM>` paths, found by listing folders or by asking for each.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use usda_stream::asset::{FileResolver, Loader, Mapping, Resolver};
use usda_stream::{Bytes, Result};

use crate::folder::{Folder, using};

/// A file resolver that counts its look-ups, and may keep its folders to itself.
struct Counting {
    files: FileResolver,
    names_folders: bool,
    look_ups: AtomicUsize,
}

impl Resolver for Counting {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.look_ups.fetch_add(1, Relaxed);
        self.files.resolve(identifier)
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        self.files.open(resolved)
    }

    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        self.files.identifier(asset_path, anchor)
    }

    fn search_folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
        self.files.search_folders(asset_path, anchor).filter(|_| self.names_folders)
    }
}

/// The assets of a stage whose sublayer names `paths`, and how many look-ups that took. They are
/// checked against those of a resolver that is asked for every tile.
fn tiles(folder: &Folder, files: &FileResolver, paths: &[&str]) -> (String, usize) {
    let root = folder.write("root.usda", "#usda 1.0\n(subLayers = [@./set/set.usda@])\n");
    folder.write("set/set.usda", using(paths));
    let [(listed, look_ups), (asked, _)] = [true, false].map(|names_folders| {
        let resolver =
            Arc::new(Counting { files: files.clone(), names_folders, look_ups: 0.into() });
        let loader = Loader::new().resolver(Arc::clone(&resolver));
        let root = loader.open(&root).unwrap();
        let of_stage = folder.lists(&loader.stage_dependencies(&root));
        let look_ups = resolver.look_ups.load(Relaxed);
        ([of_stage, folder.lists(&loader.dependencies(&root))], look_ups)
    });
    assert_eq!(listed, asked);
    (listed[0][1].clone(), look_ups)
}

#[test]
fn only_the_tiles_that_a_folder_shows_are_looked_up() {
    let names = ["a.1000.png", "a.1001.png", "a.1100.png", "a.1101.png", "1001.1002.1003.png"];
    let folder = Folder::with(&[]);
    names.iter().for_each(|name| drop(folder.write(&format!("set/{name}"), "")));
    let paths = ["./a.<UDIM>.png", "./1001.<UDIM>.1003.png", "./b.<UDIM>.png", "./no/<UDIM>.png"];
    let (found, look_ups) = tiles(&folder, &FileResolver::new(), &paths);
    assert_eq!(found, "set/1001.1002.1003.png set/a.1001.png set/a.1100.png");
    assert!(look_ups < 20, "{look_ups}");
}

#[test]
fn tiles_are_found_in_every_place_that_is_searched() {
    let all = "env/t.1005.png library/maps/t.1003.png maps/t.1002.png set/maps/t.1001.png \
               token/t.1004.png";
    let folder = Folder::with(&Vec::from_iter(all.split(' ')));
    let files = FileResolver::new()
        .search_path(folder.path("library"))
        .mapping(Mapping::new().token("assets", &folder.path("token")))
        .environment([("SHOW", folder.path("env"))])
        .unwrap();
    let paths = ["maps/t.<UDIM>.png", "<assets>/t.<UDIM>.png", "$SHOW/t.<UDIM>.png"];
    let (found, look_ups) = tiles(&folder, &files, &paths);
    assert_eq!(found, all);
    assert!(look_ups < 40, "{look_ups}");
}

#[test]
fn a_tile_that_no_listing_would_show_is_still_found() {
    let folder = Folder::with(&["set/1001/a.png", "set/é.1002.png", "set/b.1003.png", "new.png"]);
    let files = FileResolver::new().environment([("NAME", "b")]).unwrap();
    let paths = ["./<UDIM>/a.png", "./é.<UDIM>.png", "./${NAME}.<UDIM>.png"];
    assert_eq!(tiles(&folder, &files, &paths).0, "set/1001/a.png set/b.1003.png set/é.1002.png");

    let pair = Mapping::new().pair("old.1007.png", &folder.path("new.png"));
    let pattern = Mapping::new().regex(r"old\.1007", "../new").unwrap();
    for rules in [pair, pattern] {
        let files = FileResolver::new().mapping(rules);
        assert_eq!(tiles(&folder, &files, &["old.<UDIM>.png"]).0, "new.png");
    }
}

#[test]
fn a_new_tile_shows_after_a_refresh() {
    let (folder, loader) = (Folder::with(&["a.usda"]), Loader::new());
    let layer = loader.open(folder.path("a.usda")).unwrap();
    assert!(loader.resolve("./t.<UDIM>.png", &layer).is_err());
    folder.write("t.1042.png", "");
    loader.refresh();
    assert_eq!(loader.resolve("./t.<UDIM>.png", &layer).unwrap(), folder.path("t.<UDIM>.png"));
}
