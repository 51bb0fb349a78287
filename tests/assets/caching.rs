//! The shared cache, and the pins that it gives.

use std::sync::{Arc, Mutex};
use std::thread;

use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping, Resolver};
use usda_stream::{Bytes, Error, ErrorKind, Result};

use crate::folder::{EMPTY, Folder, using};

/// Finds files, and notes each identifier that it is asked for.
#[derive(Clone, Default)]
struct Counting(Arc<Mutex<Vec<String>>>);

impl Counting {
    fn take(&self) -> Vec<String> {
        let mut asked = std::mem::take(&mut *self.0.lock().unwrap());
        asked.sort();
        asked
    }
}

impl Resolver for Counting {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.0.lock().unwrap().push(identifier.to_owned());
        // Gives other threads the chance to ask for the same identifier meanwhile.
        thread::yield_now();
        match identifier {
            "down" => Err(Error::new(ErrorKind::Io, "the server is down")),
            _ => FileResolver::new().resolve(identifier),
        }
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        Bytes::read(resolved)
    }
}

#[test]
fn a_hundred_loads_on_several_threads_look_each_identifier_up_once() {
    let folder = Folder::with(&["b.usda"]);
    folder.write("a.usda", using(&["./b.usda", "./gone.png"]));
    folder.write("shot.usda", using(&["./a.usda", "./b.usda"]));
    let counting = Counting::default();
    let cache = CachingResolver::new(counting.clone());
    let load = || folder.dependencies(&Loader::new().resolver(cache.clone()), "shot.usda");
    thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| (0..10).for_each(|_| assert_eq!(load().layers().len(), 3)));
        }
    });
    let all = ["a.usda", "b.usda", "gone.png", "shot.usda"].map(|name| folder.path(name));
    assert_eq!(counting.take(), all);

    cache.forget(&all[1]);
    load();
    assert_eq!(counting.take(), all[1..2]);

    cache.clear();
    load();
    assert_eq!(counting.take(), all);
}

#[test]
fn a_failure_that_may_pass_is_not_remembered() {
    let counting = Counting::default();
    let cache = CachingResolver::new(counting.clone());
    assert!(cache.resolve("down").is_err() && cache.resolve("down").is_err());
    assert_eq!(counting.take(), ["down", "down"]);
}

#[test]
fn pins_repeat_a_run_without_its_rules() {
    let folder = Folder::with(&["library/b.usda", "assets/c.usda", "set/b.usda", "shot/new.usda"]);
    folder.write("set/set.usda", using(&["b.usda"]));
    folder.write(
        "shot/shot.usda",
        using(&["b.usda", "<assets>/c.usda", "./old.usda", "../set/set.usda"]),
    );
    let rules = Mapping::new().token("assets", &folder.path("assets")).regex("old", "new").unwrap();
    let cache = CachingResolver::new(
        FileResolver::new().mapping(rules).search_path(folder.path("library")),
    );
    let first = folder.dependencies(&Loader::new().resolver(cache.clone()), "shot/shot.usda");
    let layers =
        "assets/c.usda library/b.usda set/b.usda set/set.usda shot/new.usda shot/shot.usda";
    assert_eq!(folder.lists(&first), [layers, "", ""]);

    folder.write("shot/b.usda", EMPTY);
    let pins = Mapping::read(folder.write("pins.usda", cache.pins().to_string())).unwrap();
    let pinned = Loader::new().resolver(FileResolver::new().mapping(pins));
    assert_eq!(folder.lists(&folder.dependencies(&pinned, "shot/shot.usda")), folder.lists(&first));
}

#[test]
fn a_loader_resolves_an_asset_once_however_many_layers_name_it() {
    let folder = Folder::with(&["shared.usda"]);
    folder.write("set/set.usda", using(&["../shared.usda"]));
    folder.write("shot.usda", using(&["./shared.usda", "./set/set.usda"]));
    let counting = Counting::default();
    folder.dependencies(&Loader::new().resolver(counting.clone()), "shot.usda");
    let all = ["set/set.usda", "shared.usda", "shot.usda"].map(|name| folder.path(name));
    assert_eq!(counting.take(), all);
}

/// Fetches a file that is missing, and fetches it again before it is opened.
struct Fetching(FileResolver);

impl Resolver for Fetching {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.0.resolve(identifier).or_else(|_| {
            std::fs::write(identifier, EMPTY)?;
            self.0.resolve(identifier)
        })
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        std::fs::write(resolved, "#usda 1.0\ndef \"Latest\" {}\n")?;
        self.0.open(resolved)
    }
}

#[test]
fn a_resolver_may_write_a_file_while_it_is_being_loaded() {
    let (folder, loader) =
        (Folder::with(&[]), Loader::new().resolver(Fetching(FileResolver::new())));
    let layer = loader.open(folder.path("a.usda")).unwrap();
    assert!(layer.root().child("Latest").is_some());
}

#[test]
fn a_file_resolver_remembers_nothing_after_a_load() {
    let (folder, files) = (Folder::with(&["a.usda"]), FileResolver::new());
    let (loader, path) = (Loader::new(), folder.path("a.usda"));
    // The second finds the file, and has no need to open it.
    assert!(loader.open(&path).is_ok() && loader.open(&path).is_ok());
    std::fs::remove_file(&path).unwrap();
    assert!(files.resolve(&path).is_err());
}
