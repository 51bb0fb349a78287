//! The file resolver without a mapping file, and the loader's memory.

use std::fs::File;
use std::sync::Arc;
use std::time::SystemTime;

use usda_stream::asset::{FileResolver, Loader, Resolver};
use usda_stream::{ErrorKind, Source};

use crate::folder::{EMPTY, Folder};

fn searching(folder: &Folder) -> FileResolver {
    FileResolver::new().search_path(folder.path("first")).search_path(folder.path("second"))
}

#[test]
fn dotted_paths_are_anchored_and_never_searched_for() {
    let folder = Folder::with(&["shot/a.usda", "b.usda", "first/c.usda"]);
    let resolver = searching(&folder);
    assert_eq!(folder.resolve(&resolver, "./a.usda").unwrap(), "shot/a.usda");
    assert_eq!(folder.resolve(&resolver, "../x/../b.usda").unwrap(), "b.usda");
    assert_eq!(folder.resolve(&resolver, "./c.usda").unwrap_err().kind(), ErrorKind::Unresolved);
}

#[test]
fn other_paths_are_tried_beside_the_layer_and_then_along_the_search_paths() {
    let folder = Folder::with(&["shot/a", "first/a", "first/b", "second/b", "second/sub/c"]);
    for (path, found) in [("a", "shot/a"), ("b", "first/b"), ("sub/c", "second/sub/c")] {
        assert_eq!(folder.resolve(&searching(&folder), path).unwrap(), found);
    }
}

#[test]
fn a_missing_file_comes_with_the_places_tried() {
    let folder = Folder::with(&[]);
    let error = folder.resolve(&searching(&folder), "gone.usda").unwrap_err();
    let working = std::env::current_dir().unwrap().display().to_string().replace('\\', "/");
    let tried =
        format!("tried shot/gone.usda, {working}/gone.usda, first/gone.usda, second/gone.usda");
    assert_eq!(folder.shorten(error.help().unwrap()), tried);
}

#[test]
fn each_search_path_variable_holds_a_list() {
    let folder = Folder::with(&["first/a", "second/a", "second/b"]);
    let list = std::env::join_paths([folder.path("first"), folder.path("second")]).unwrap();
    for name in ["PXR_AR_DEFAULT_SEARCH_PATH", "AR_SEARCH_PATHS", "ADSK_AR_SEARCH_PATH"] {
        let resolver = FileResolver::new().environment([(name, &list)]).unwrap();
        assert_eq!(folder.resolve(&resolver, "a").unwrap(), "first/a");
        assert_eq!(folder.resolve(&resolver, "b").unwrap(), "second/b");
    }
}

#[test]
fn variables_are_expanded_in_all_four_forms() {
    let folder = Folder::with(&["show/a.usda", "shot/v2/b.usda"]);
    let variables = [("SHOW", folder.path("show")), ("V", "v2".into())];
    let resolver = FileResolver::new().environment(variables).unwrap();
    for path in ["{SHOW}/a.usda", "${SHOW}/a.usda", "%SHOW%/a.usda", "$SHOW/../show/a.usda"] {
        assert_eq!(folder.resolve(&resolver, path).unwrap(), "show/a.usda");
    }
    for path in ["./$V/b.usda", "$V/b.usda"] {
        assert_eq!(folder.resolve(&resolver, path).unwrap(), "shot/v2/b.usda");
    }
    let error = folder.resolve(&resolver, "$SEQUENCE/a.usda").unwrap_err();
    assert!(error.message().contains("`SEQUENCE` is not set"), "{error}");
}

#[test]
fn the_environment_is_read_only_on_request() {
    let folder = Folder::with(&[]);
    let path = "$CARGO_MANIFEST_DIR/Cargo.toml";
    assert!(folder.resolve(&FileResolver::new(), path).is_err());
    let variables = [("CARGO_MANIFEST_DIR", env!("CARGO_MANIFEST_DIR"))];
    assert!(folder.resolve(&FileResolver::new().environment(variables).unwrap(), path).is_ok());
}

#[test]
fn backslashes_work_as_slashes() {
    let folder = Folder::with(&["shot/maps/a", "b", "first/maps/c"]);
    for (path, found) in [(r".\maps\a", "shot/maps/a"), (r"..\b", "b"), (r"maps\c", "first/maps/c")]
    {
        assert_eq!(folder.resolve(&searching(&folder), path).unwrap(), found);
    }
    // Tests run in the folder of the manifest, where a dotted path must not be looked for.
    assert!(folder.resolve(&searching(&folder), r".\Cargo.toml").is_err());
}

#[cfg(unix)]
#[test]
fn a_name_with_a_backslash_is_tried_as_written_first() {
    let folder = Folder::with(&[r"shot/maps\a", "shot/maps/a"]);
    assert_eq!(folder.resolve(&FileResolver::new(), r"maps\a").unwrap(), r"shot/maps\a");
}

#[test]
fn a_udim_pattern_resolves_if_a_tile_does() {
    let folder = Folder::with(&["second/wood.1012.png"]);
    let resolver = searching(&folder);
    assert_eq!(folder.resolve(&resolver, "wood.<UDIM>.png").unwrap(), "second/wood.<UDIM>.png");
    assert!(folder.resolve(&resolver, "iron.<UDIM>.png").is_err());
}

#[test]
fn only_searched_or_rewritten_paths_depend_on_the_context() {
    let resolver = FileResolver::new().environment([("V", "1")]).unwrap();
    let answers = ["a", "./$V/a", "./a", "/a"].map(|path| resolver.is_context_dependent(path));
    assert_eq!(answers, [true, true, false, false]);
}

#[test]
fn a_folder_is_not_read_as_a_layer() {
    let folder = Folder::with(&["set.usda/a"]);
    assert_eq!(Loader::new().open(folder.path("set.usda")).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn an_adopted_layer_starts_from_the_working_directory() {
    let loader = Loader::new();
    let layer = loader.adopt(Source::from(EMPTY)).unwrap();
    assert_eq!(layer.resolved_path(), None);
    assert!(loader.read("./Cargo.toml", &layer).unwrap().starts_with(b"[package]"));
}

#[test]
fn refreshing_reloads_only_what_changed() {
    let folder = Folder::with(&["same.usda", "edited.usda"]);
    let loader = Loader::new();
    let same = loader.open(folder.path("same.usda")).unwrap();
    let prims = |path| loader.load(path, &same).map(|layer| layer.root().children().count()).ok();
    assert_eq!([prims("./edited.usda"), prims("./new.usda")], [Some(0), None]);

    folder.write("new.usda", EMPTY);
    let edited =
        File::options().append(true).open(folder.write("edited.usda", "#usda 1.0\ndef \"A\" {}\n"));
    edited.unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!([prims("./edited.usda"), prims("./new.usda")], [Some(0), None]);

    loader.refresh();
    assert_eq!([prims("./edited.usda"), prims("./new.usda")], [Some(1), Some(0)]);
    assert!(Arc::ptr_eq(&same, &loader.open(folder.path("same.usda")).unwrap()));
}
