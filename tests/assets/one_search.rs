//! A stage, the list of dependencies and a pinned run all find the same files.

use usda_stream::asset::{CachingResolver, FileResolver, Loader, Mapping};
use usda_stream::stage::{Stage, StageOptions};

use crate::folder::Folder;

const PLACES: [&str; 3] = ["set", "show", "library"];

fn referring(path: &str) -> String {
    format!("#usda 1.0\n(defaultPrim = \"A\")\ndef \"A\" (references = @{path}@) {{}}\n")
}

/// The root `show/shot.usda`, and `set/set.usda`, which writes `path`. Each of `places` has a chair.
fn scene(path: &str, places: &[&str]) -> Folder {
    let folder = Folder::with(&[]);
    folder.write("show/shot.usda", referring("../set/set.usda"));
    folder.write("set/set.usda", referring(path));
    places.iter().for_each(|place| add_chair(&folder, place));
    folder
}

fn add_chair(folder: &Folder, place: &str) {
    folder.write(
        &format!("{place}/props/chair.usda"),
        "#usda 1.0\n(defaultPrim = \"A\")\ndef \"A\" {}\n",
    );
}

fn with_library(folder: &Folder) -> FileResolver {
    FileResolver::new().search_path(folder.path("library"))
}

fn open(folder: &Folder, loader: Loader) -> Stage {
    StageOptions::new().loader(loader).open(folder.path("show/shot.usda")).unwrap()
}

/// The chairs that the stage loads.
fn loaded(folder: &Folder, loader: Loader) -> String {
    let stage = open(folder, loader);
    let chairs =
        stage.layers().filter_map(|it| it.resolved_path()).filter(|it| it.contains("chair"));
    folder.shorten(&Vec::from_iter(chairs).join(" "))
}

fn pinned(folder: &Folder, cache: &CachingResolver<FileResolver>) -> Loader {
    let pins = Mapping::read(folder.write("pins.usda", cache.pins().to_string())).unwrap();
    let resolver = FileResolver::new().mapping(pins);
    assert!(resolver.warnings().is_empty());
    Loader::new().resolver(resolver)
}

#[test]
fn the_nearest_chair_is_loaded_listed_and_pinned_however_its_path_is_spelled() {
    for path in [
        "props/chair.usda",
        "props//chair.usda",
        "props/./x/../chair.usda",
        "props\\chair.usda",
        "props/chair.usda:SDF_FORMAT_ARGS:a=b",
    ] {
        for nearest in 0..PLACES.len() {
            let folder = scene(path, &PLACES[nearest..]);
            let expected = format!("{}/props/chair.usda", PLACES[nearest]);
            let [of_stage, of_list] = [(); 2].map(|()| CachingResolver::new(with_library(&folder)));
            assert_eq!(
                loaded(&folder, Loader::new().resolver(of_stage.clone())),
                expected,
                "{path}"
            );
            let listed =
                folder.dependencies(&Loader::new().resolver(of_list.clone()), "show/shot.usda");
            assert!(
                listed.layers().len() == 3 && listed.layers().contains(&folder.path(&expected))
            );

            // The pins hold when nearer chairs turn up.
            PLACES.iter().for_each(|place| add_chair(&folder, place));
            for cache in [of_stage, of_list] {
                assert_eq!(loaded(&folder, pinned(&folder, &cache)), expected, "{path}");
                assert_eq!(cache.pins().to_string().contains("library"), nearest == 2);
            }
        }
    }
}

#[test]
fn tiles_are_searched_for_beside_the_root_too() {
    let folder = scene("", &[]);
    folder.write("set/set.usda", crate::folder::using(&["t.<UDIM>.png"]));
    for place in ["show", "library"] {
        folder.write(&format!("{place}/t.1001.png"), "");
    }
    let found =
        folder.dependencies(&Loader::new().resolver(with_library(&folder)), "show/shot.usda");
    assert_eq!(folder.lists(&found)[1], "show/t.1001.png");
}

#[test]
fn the_roots_folder_is_among_the_places_tried() {
    let folder = scene("props/chair.usda", &[]);
    let stage = open(&folder, Loader::new().resolver(with_library(&folder)));
    let tried = folder.shorten(stage.problems()[0].help().unwrap());
    assert!(tried.starts_with("tried set/props/chair.usda, "), "{tried}");
    assert!(tried.ends_with(", show/props/chair.usda, library/props/chair.usda"), "{tried}");
}

#[test]
fn pins_cover_the_variables_that_hold_on_the_stage() {
    let folder = scene("", &["library"]);
    let setting = |text: String, value: &str| {
        text.replace(
            "(defaultPrim",
            &format!("(expressionVariables = {{string V = \"{value}\"}}\ndefaultPrim"),
        )
    };
    folder.write("show/shot.usda", setting(referring("../set/set.usda"), "props"));
    folder.write("set/set.usda", setting(referring("`\"${V}/chair.usda\"`"), "other"));
    let cache = CachingResolver::new(with_library(&folder));
    let listed = folder.dependencies(&Loader::new().resolver(cache.clone()), "show/shot.usda");
    assert_eq!(listed.unresolved(), ["other/chair.usda"]);
    assert_eq!(loaded(&folder, pinned(&folder, &cache)), "library/props/chair.usda");
}

/// The first release wrote this for a root and a set that both name the chair beside the root.
#[test]
fn pins_of_the_first_release_give_what_they_gave() {
    let folder = scene("props/chair.usda", &["show", "library"]);
    let [show, library] =
        ["show", "library"].map(|it| folder.path(&format!("{it}/props/chair.usda")));
    let pins = folder.write_mapping(&format!(
        "bool mapAbsolute = 1\nstring[] mappingPairs = [{show:?}, {show:?}, \"props/chair.usda\", {library:?}]"
    ));
    let resolver = FileResolver::new().mapping(Mapping::read(pins).unwrap());
    assert_eq!(loaded(&folder, Loader::new().resolver(resolver)), "show/props/chair.usda");
}

#[test]
fn a_layer_can_be_muted_by_the_file_that_a_search_leads_to() {
    let folder = scene("props/chair.usda", &["library"]);
    let options = StageOptions::new().loader(Loader::new().resolver(with_library(&folder)));
    let stage =
        options.mute(&folder.path("library/props/chair.usda")).open(folder.path("show/shot.usda"));
    assert_eq!(stage.unwrap().layers().count(), 2);
}

#[test]
fn a_file_only_beside_the_root_is_missing_from_openusds_list_and_pinned_all_the_same() {
    let folder = scene("props/chair.usda", &["show"]);
    let cache = CachingResolver::new(FileResolver::new());
    let loader = Loader::new().resolver(cache.clone());
    let listed = folder.dependencies(&loader, "show/shot.usda");
    assert_eq!(listed.unresolved(), ["props/chair.usda"]);
    assert!(listed.errors().all(|it| it.help().unwrap().contains("beside the root layer")));
    let pinned = pinned(&folder, &cache);

    let of_stage = loader.stage_dependencies(&loader.open(folder.path("show/shot.usda")).unwrap());
    assert_eq!(
        folder.lists(&of_stage),
        ["set/set.usda show/props/chair.usda show/shot.usda", "", ""]
    );
    add_chair(&folder, "set");
    assert_eq!(loaded(&folder, pinned), "show/props/chair.usda");
}
